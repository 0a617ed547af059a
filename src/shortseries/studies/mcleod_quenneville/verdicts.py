"""What replicates in McLeod and Quenneville, whose results are nearly all figures."""

from shortseries.reporting.comparison import compare, read_printed, scatter
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Verdicts
from shortseries.studies.mcleod_quenneville.claims import check_claims, check_errata

_PAPER_LENGTH = 50


def judge(rows: list[Quantity], *, length: int) -> Verdicts:
    curve = where(rows, figure="figure10", panel="plus")
    comparison = [
        compare(
            value,
            where(curve, x=float(value.keys["theta"]))[0],
            None,
            stand_in="Not the paper's n." * (length != _PAPER_LENGTH),
            note="Compared with the exact probability of a local maximum at 1.",
        )
        for value in read_printed("mcleod_quenneville")
    ]
    claims = check_claims(rows, length)
    return Verdicts(
        quantities=scatter("text", comparison),
        comparison=comparison,
        claims=claims,
        errata=list(check_errata(rows)),
        findings=[
            f"“{row.claim.rstrip('.')}”: this {row.verdict}. {row.evidence.split(' Each ')[0]}"
            for row in claims
            if "dominates" in row.claim
        ],
    )
