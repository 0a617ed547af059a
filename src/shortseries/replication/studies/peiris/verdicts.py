"""What replicates in Peiris, Mellor and Ainkaran."""

from collections.abc import Iterator

from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.peiris.artefacts import STATISTICS
from shortseries.replication.studies.peiris.claims import check_claims, worst_ratio
from shortseries.replication.studies.peiris.design import (
    MATRIX_REPLICATIONS,
    PAPER_LENGTH,
    PAPER_SIZES,
    PARAMETERS,
    Example,
    Key,
)
from shortseries.replication.studies.peiris.errata import check_errata, find_misprints
from shortseries.replication.studies.peiris.summary import asymptotic_covariance
from shortseries.replication.studies.peiris.versions import versions
from shortseries.replication.summaries import Label, Quantity, where
from shortseries.replication.verdicts.claims import HOLDS
from shortseries.replication.verdicts.comparison import (
    Place,
    Printed,
    agrees,
    compare,
    counted,
    read_printed,
    scatter,
    tally,
)
from shortseries.replication.verdicts.errata import reasons
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Claim, Verdicts
from shortseries.replication.verdicts.versions import Predictions

_PAPER_EXAMPLE = ([0.8, 4, 2], 100)


def _is_printed_design(value: Printed, ours: Prediction, length: int, example: Example) -> bool:
    if length != PAPER_LENGTH:
        return False
    if value.artefact == "covariances":
        return (example["parameters"], example["series"]) == _PAPER_EXAMPLE
    return value.artefact == "cox_solomon" or ours["m"] == PAPER_SIZES[str(ours["group"])][0]


def _against_own_formulae(printed: list[Printed], ours: Predictions) -> dict[Place, str]:
    return {
        value.place: f"The paper's own formula gives {ours[value.place].value:.4f}."
        for value in printed
        if value.keys.get("source") == "asymptotic" and not agrees(value, ours[value.place])
    }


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


def _conclusion(unbiased: Claim, ratio: float) -> str:
    is_unbiased = "is" if unbiased.verdict == HOLDS else "is not shown here to be"
    return (
        f"For many very short series, maximum likelihood {is_unbiased} nearly unbiased, but its "
        f"simpler form, which takes first values as given, has up to {ratio:.1f} times the squared "
        "error."
    )


def judge(
    rows: list[Quantity],
    *,
    predictions: list[Prediction],
    artefacts: dict[str, Artefact],
    length: int,
    example: Example,
) -> Verdicts:
    printed = read_printed("peiris")
    (version,) = versions(printed, artefacts, rows, predictions)
    ours = version.predictions
    stand_ins = {
        value.place: "Not the paper's design."
        for value in printed
        if value.place in ours and not _is_printed_design(value, ours[value.place], length, example)
    }
    misprints = find_misprints(printed)
    as_printed = [value for value in printed if value.place not in stand_ins]
    misprinted = reasons(misprints) | _against_own_formulae(as_printed, ours)
    assumed = f"The paper's number of replications is assumed to be {MATRIX_REPLICATIONS}."
    comparison = [
        row.noting(assumed) if row.keys.get("source") == "simulated" else row
        for row in compare(printed, ours, misprints=misprinted, stand_ins=stand_ins)
    ]
    plotted = []
    for part, statistic in enumerate(STATISTICS, 1):
        names = tuple(f"{table}_{part}" for table in PAPER_SIZES)
        plotted += scatter(statistic, [row for row in comparison if row.artefact in names])
    large = where(rows, group="large", parameter=PARAMETERS)
    null = where(rows, moment=("mean", "m_variance"))
    in_print = list(_as_quantities(printed, misprinted))
    claims = check_claims(large, null, in_print, (length, PAPER_LENGTH))
    set_aside = sum(row.verdict == "misprint" for row in comparison)
    return Verdicts(
        conclusion=_conclusion(claims[0], worst_ratio(large)),
        findings=[
            f"{tally(comparison)[0]} of the {len(comparison)} printed values agree with ours. "
            f"{set_aside} are set aside as misprints, since they contradict the paper's own tables "
            "or formulae.",
            f"The conditional MLE gives up the information in one observation in {length}, and a "
            "large m does not shrink that share. The paper's own tables and formulae show it too.",
        ],
        quantities=plotted,
        comparison=comparison,
        scores=[version.score(counted(comparison))],
        claims=claims,
        errata=[
            *check_errata(where(rows, group="section3"), comparison),
            *(each.erratum for each in misprints),
        ],
    )
