"""What replicates in McLeod and Quenneville, whose results are nearly all figures."""

from typing import Any

from shortseries.reporting.comparison import compare, read_printed, scatter
from shortseries.reporting.rows import Row, where
from shortseries.studies.mcleod_quenneville.claims import check_claims, check_errata

_PAPER_LENGTH = 50


def judge(rows: list[Row], settings: dict[str, Any]) -> dict[str, Any]:
    curve = where(rows, figure="figure10", panel="plus")
    comparison = [
        compare(
            value,
            where(curve, x=float(value.keys["theta"]))[0],
            None,
            stand_in="Not the paper's n." * (settings["length"] != _PAPER_LENGTH),
            note="Compared with the exact probability of a local maximum at 1.",
        )
        for value in read_printed("mcleod_quenneville")
    ]
    claims = check_claims(rows, settings)
    return {
        "rows": scatter("text", comparison),
        "comparison": comparison,
        "claims": claims,
        "errata": list(check_errata(rows)),
        "findings": [
            f"“{row['claim'].rstrip('.')}”: this {row['verdict']}. "
            f"{row['evidence'].split(' Each ')[0]}"
            for row in claims
            if "dominates" in row["claim"]
        ],
    }
