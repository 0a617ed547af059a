"""What replicates in Peiris, Mellor and Ainkaran."""

from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.comparison import (
    THRESHOLD,
    Printed,
    agreement,
    by_place,
    compare,
    read_printed,
    scatter,
    z_score,
)
from shortseries.reporting.summaries import Quantity
from shortseries.reporting.verdicts import Compared, Verdicts, misprint_errata
from shortseries.studies.peiris.artefacts import STATISTICS
from shortseries.studies.peiris.claims import check_claims, check_errata
from shortseries.studies.peiris.design import Example
from shortseries.studies.peiris.misprints import find_misprints

# The paper's m and k. It gives no k for the simulated matrices, so Table 1's is assumed.
_PAPER_SIZES = {"table1": (100, 300), "table2": (500, 500), "table3": (1000, 1000)}
_PAPER_LENGTH, _PAPER_EXAMPLE = 5, ([0.8, 4, 2], 100)


def _compare(
    value: Printed, ours: Quantity, length: int, example: Example, misprint: str
) -> Compared:
    same_design = length == _PAPER_LENGTH
    replications, note = None, ""
    if value.artefact.startswith("table"):
        series, replications = _PAPER_SIZES[str(ours["group"])]
        same_design &= ours["m"] == series
    elif value.artefact == "covariances":
        same_design &= (example["parameters"], example["series"]) == _PAPER_EXAMPLE
        if ours["source"] == "simulated":
            replications = _PAPER_SIZES["table1"][1]
            note = f"The paper's number of replications is assumed to be {replications}."
        elif same_design and abs(z_score(value, ours, None)) > THRESHOLD:
            misprint = f"The paper's own formula gives {ours.value:.4f}."
    stand_in = "" if same_design else "Not the paper's design."
    return compare(value, ours, replications, misprint=misprint, stand_in=stand_in, note=note)


def judge(
    rows: list[Quantity], *, artefacts: dict[str, Artefact], length: int, example: Example
) -> Verdicts:
    printed, ours = read_printed("peiris"), by_place(artefacts, rows)
    misprints = find_misprints(printed)
    comparison = [
        _compare(value, ours[value.place], length, example, misprints.get(value.place, ""))
        for value in printed
        if value.place in ours
    ]
    plotted = []
    for part, statistic in enumerate(STATISTICS, 1):
        tables = tuple(f"{table}_{part}" for table in _PAPER_SIZES)
        plotted += scatter(statistic, [row for row in comparison if row.artefact in tables])
    claims = list(check_claims(rows, length))
    return Verdicts(
        quantities=plotted,
        comparison=comparison,
        claims=claims,
        errata=[*check_errata(rows, comparison), *misprint_errata(comparison)],
        findings=[
            f"{agreement(comparison)} values agree, apart from "
            f"{sum(row.verdict == 'misprint' for row in comparison)} that contradict the paper's "
            "own tables or formulae.",
            next(row.evidence for row in claims if "efficient" in row.claim),
        ],
    )
