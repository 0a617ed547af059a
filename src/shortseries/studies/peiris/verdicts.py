"""What replicates in Peiris, Mellor and Ainkaran."""

from collections.abc import Iterator

from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.claims import HOLDS
from shortseries.reporting.comparison import (
    Place,
    Printed,
    agreement,
    all_or_some,
    by_place,
    compare,
    false_alarm_rate,
    read_printed,
    scatter,
    z_score,
)
from shortseries.reporting.errata import reasons
from shortseries.reporting.reach import THRESHOLD
from shortseries.reporting.summaries import Label, Quantity, where
from shortseries.reporting.verdicts import Claim, Compared, Verdicts
from shortseries.studies.peiris.artefacts import STATISTICS
from shortseries.studies.peiris.claims import check_claims, worst_ratio
from shortseries.studies.peiris.design import (
    MATRIX_REPLICATIONS,
    PAPER_LENGTH,
    PAPER_SIZES,
    PARAMETERS,
    Example,
    Key,
)
from shortseries.studies.peiris.errata import check_errata, find_misprints
from shortseries.studies.peiris.summary import asymptotic_covariance

_PAPER_EXAMPLE = ([0.8, 4, 2], 100)


def _compare(
    value: Printed, ours: Quantity, length: int, example: Example, misprint: str
) -> Compared:
    same_design = length == PAPER_LENGTH
    replications, note = None, ""
    if value.artefact.startswith("table"):
        series, replications = PAPER_SIZES[str(ours["group"])]
        same_design &= ours["m"] == series
    elif value.artefact == "covariances":
        same_design &= (example["parameters"], example["series"]) == _PAPER_EXAMPLE
        if ours["source"] == "simulated":
            replications = MATRIX_REPLICATIONS
            note = f"The paper's number of replications is assumed to be {replications}."
        elif same_design and abs(z_score(value, ours, None)) > THRESHOLD:
            misprint = f"The paper's own formula gives {ours.value:.4f}."
    stand_in = "" if same_design else "Not the paper's design."
    return compare(value, ours, replications, misprint=misprint, stand_in=stand_in, note=note)


def _as_quantities(printed: list[Printed], misprinted: dict[Place, str]) -> Iterator[Quantity]:
    """The printed tables with their rounding error and their theory, and the null moments."""
    for value in printed:
        keys, (table, _, part) = value.keys, value.artefact.partition("_")
        if value.artefact == "cox_solomon":
            yield Quantity({**keys, "group": value.artefact}, value.value)
        elif table in PAPER_SIZES:
            labels: dict[str, Label] = {**keys, "group": table, "m": (m := PAPER_SIZES[table][0])}
            statistic = list(STATISTICS)[int(part) - 1]
            if value.place not in misprinted:
                yield Quantity(labels | {"statistic": statistic}, value.value, value.unit / 12**0.5)
            if statistic == "variance":
                phi, mu, sigma2 = (float(keys[name]) for name in PARAMETERS)
                key = Key(phi=phi, mu=mu, sigma2=sigma2, m=m, n=PAPER_LENGTH)
                theory = asymptotic_covariance(keys["estimator"], key).diagonal()
                yield Quantity(
                    labels | {"statistic": "theory"}, theory[PARAMETERS.index(keys["parameter"])]
                )


def _conclusion(comparison: list[Compared], unbiased: Claim, ratio: float) -> str:
    return (
        f"For many very short series, {all_or_some(comparison)} printed numbers agree with ours"
        + (
            ", and likelihood estimates are nearly unbiased. "
            if unbiased.verdict == HOLDS
            else ". "
        )
        + "Conditioning on each series' first value multiplies the mean squared error by up to "
        f"{ratio:.1f}."
    )


def judge(
    rows: list[Quantity],
    *,
    artefacts: dict[str, Artefact],
    length: int,
    example: Example,
    printed: list[Printed] | None = None,
) -> Verdicts:
    printed, ours = printed or read_printed("peiris"), by_place(artefacts, rows)
    misprints = find_misprints(printed)
    misprinted = reasons(misprints)
    comparison = [
        _compare(value, ours[value.place], length, example, misprinted.get(value.place, ""))
        for value in printed
        if value.place in ours
    ]
    plotted = []
    for part, statistic in enumerate(STATISTICS, 1):
        names = tuple(f"{table}_{part}" for table in PAPER_SIZES)
        plotted += scatter(statistic, [row for row in comparison if row.artefact in names])
    tables = [r for r in rows if str(r["group"]).startswith("table") and "statistic" in r.labels]
    null = where(rows, moment=("mean", "m_variance"))
    stated = list(_as_quantities(printed, misprinted))
    claims = check_claims(tables, null, stated, (length, PAPER_LENGTH))
    return Verdicts(
        conclusion=_conclusion(comparison, claims[0], worst_ratio(tables)),
        findings=[
            f"{agreement(comparison)} values agree, apart from "
            f"{sum(row.verdict == 'misprint' for row in comparison)} that contradict the paper's "
            "own tables or formulae.",
            f"Conditional ML gives up the information in one observation in {length}, and a large "
            "m does not shrink that share. The paper's own tables and formulae show this too.",
        ],
        quantities=[*plotted, false_alarm_rate(rows)],
        comparison=comparison,
        claims=claims,
        errata=[*check_errata(rows, comparison), *(each.erratum for each in misprints)],
    )
