"""What replicates in Flores de Frutos and Serrano."""

from collections.abc import Iterator
from dataclasses import replace

from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.claims import FAILS
from shortseries.reporting.comparison import (
    Place,
    Printed,
    agreement,
    all_or_some,
    among,
    by_place,
    compare,
    false_alarm_rate,
    read_printed,
    scatter,
)
from shortseries.reporting.errata import reasons, table_name
from shortseries.reporting.summaries import Label, Quantity, cell_name, where
from shortseries.reporting.verdicts import Claim, Compared, Verdicts
from shortseries.studies.flores_serrano.artefacts import STATISTICS
from shortseries.studies.flores_serrano.claims import (
    PRECISION,
    check_claims,
    printed_measures,
    quote,
)
from shortseries.studies.flores_serrano.design import PAPER_REPLICATIONS
from shortseries.studies.flores_serrano.errata import check_errata, lost_signs

_QUOTED = "The paper quotes this from Koreisha and Pukkila (1989)."
_POSITION = ("lag", "row", "column")
_PRINTED_UNIT = 0.01


def _expected(rows: list[Quantity]) -> dict[Place, Quantity]:
    """The expected information's standard errors, by the place of exact ML's printed ones."""
    return {
        (str(row["table"]), f"estimator=EML statistic=se {cell_name(row.labels, _POSITION)}"): row
        for row in where(rows, group="exact")
    }


def _fits(row: Compared, expected: Quantity) -> bool:
    return abs(row.published_value - expected.value) <= _PRINTED_UNIT


def _with_expected(row: Compared, expected: Quantity | None) -> Compared:
    if expected is None:
        return row
    verdict = "within" if _fits(row, expected) else "not within"
    note = f"Ours is from the observed information. The expected gives {expected.value:.3f}"
    return replace(row, note=f"{row.note} {note}, {verdict} {_PRINTED_UNIT} of print.")


def _side_by_side(pairs: list[tuple[Compared, Quantity]]) -> Iterator[Quantity]:
    for source in ("published", "observed", "expected"):
        for row, expected in pairs:
            labels: dict[str, Label] = {**expected.labels, "source": source}
            yield {
                "published": Quantity(labels, row.published_value),
                "observed": Quantity(labels, row.reproduced, row.mcse),
                "expected": Quantity(labels, expected.value),
            }[source]


def _row_name(row: Compared) -> str:
    return f"{table_name(row.artefact)}, lag {row.keys['lag']}, row {row.keys['row']}"


def _quoted_finding(comparison: list[Compared], pairs: list[tuple[Compared, Quantity]]) -> str:
    quoted = among(comparison, "estimator", "EML")
    differing = [(row, expected) for row, expected in pairs if row.verdict == "differs"]
    first = [_fits(*pair) for pair in pairs if pair[0].artefact == "table1"]
    neither = [row for row, expected in differing if not _fits(row, expected)]
    return (
        f"Of the quoted exact ML values, {agreement(quoted)} agree. {len(differing)} of the "
        f"{sum(row.verdict == 'differs' for row in quoted)} that differ are standard errors. Ours "
        f"come from the observed information, while {sum(first)} of the {len(first)} in Table 1 "
        f"lie within {_PRINTED_UNIT} of those from the expected information. That explains "
        f"{len(differing) - len(neither)}. The {len(neither)} that fit neither kind are in: "
        f"{'; '.join(dict.fromkeys(map(_row_name, neither))) or 'no row'}."
    )


def _conclusion(rows: list[Quantity], own: list[Compared], precision: Claim) -> str:
    lead = (
        f"For a fast estimator of vector moving averages, {all_or_some(own)} of the authors' own "
        "numbers agree with ours."
    )
    if precision.verdict != FAILS:
        return f"{lead} Its gain in precision: {precision.verdict}."
    proposed, simpler = (where(rows, measure="rmse", estimator=name) for name in ("GHR", "DR"))
    ratios = " and ".join(
        f"{a.value / b.value:.1f}" for a, b in zip(proposed, simpler, strict=True)
    )
    return (
        f"{lead} But its gain in precision is an understated standard error: its actual error is "
        f"{ratios} times that of the simpler method that it would replace."
    )


def judge(
    rows: list[Quantity],
    *,
    artefacts: dict[str, Artefact],
    as_printed: list[str],
    printed: list[Printed] | None = None,
) -> Verdicts:
    printed, ours = printed or read_printed("flores_serrano"), by_place(artefacts, rows)
    misprints, expected = list(lost_signs(printed)), _expected(rows)
    misprinted = reasons(misprints)
    comparison = []
    for value in printed:
        # The values that the text quotes are from Table 1.
        table = "table1" if value.artefact == "text" else value.artefact
        if (table, value.cell) in ours:
            row = compare(
                value,
                ours[table, value.cell],
                PAPER_REPLICATIONS,
                misprint=misprinted.get(value.place, ""),
                stand_in="" if table in as_printed else "Not the paper's design.",
                note=_QUOTED * (value.keys["estimator"] == "EML"),
            )
            comparison.append(_with_expected(row, expected.get(value.place)))
    pairs = [
        (r, expected[r.artefact, r.cell]) for r in comparison if (r.artefact, r.cell) in expected
    ]
    unexplained = [
        _row_name(row)
        for row, theory in pairs
        if row.verdict == "differs" and not _fits(row, theory)
    ]
    sound = [value for value in printed if value.place not in misprinted]
    assessed = where(rows, group=tuple(f"{table}_assessment" for table in as_printed))
    claims = check_claims(assessed, list(printed_measures(sound)))
    own = among(comparison, "estimator", "GHR", "DR")
    plotted = [p for s in STATISTICS for p in scatter(s, among(comparison, "statistic", s))]
    return Verdicts(
        conclusion=_conclusion(
            assessed, own, next(row for row in claims if row.claim == PRECISION)
        ),
        findings=[
            f"GHR's RMSE is {quote(rows, 'rmse', 'GHR')}, against DR's {quote(rows, 'rmse', 'DR')}."
            f" At the 5% level it calls {quote(rows, 'false_significance', 'GHR', '{:.0f}%')} of "
            "true zeros significant.",
            f"Of the GHR and DR values, {agreement(own)} agree.",
            _quoted_finding(comparison, pairs),
        ],
        quantities=[*plotted, *_side_by_side(pairs), false_alarm_rate(rows)],
        comparison=comparison,
        claims=claims,
        errata=[
            *(each.erratum for each in misprints),
            *check_errata(rows, list(dict.fromkeys(unexplained))),
        ],
    )
