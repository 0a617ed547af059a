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
from shortseries.replication.summaries import Label, Quantity, where
from shortseries.replication.verdicts.claims import HOLDS
from shortseries.replication.verdicts.comparison import (
    Place,
    Printed,
    agrees,
    read_printed,
    scatter,
    tally,
)
from shortseries.replication.verdicts.errata import reasons
from shortseries.replication.verdicts.judge import Predictions, Publication, Version, rule_on
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Claim, Verdicts


def _entry(value: Printed) -> tuple[str, str]:
    """Name a value's entry. The four parts of a table are statistics of the same estimates."""
    table, _, _ = value.artefact.partition("_")
    return table, value.cell


def publication_of(artefacts: dict[str, Artefact]) -> Publication:
    return Publication(
        printed=read_printed("peiris"),
        tables=artefacts,
        neighbours={
            "wrong parameters": PARAMETERS,
            "wrong m": ("group", "m"),
            "wrong estimator": ("estimator",),
        },
        entry=_entry,
    )


def versions(rows: list[Quantity], predictions: list[Prediction]) -> list[Version]:
    """Return our numbers for the tables and the matrices."""
    sizes = {table: k for table, (_, k) in PAPER_SIZES.items()} | {"section3": MATRIX_REPLICATIONS}
    of_paper_size = [row for row in rows if row.replications == sizes.get(str(row["group"]))]
    # The paper did not simulate its theoretical matrices or its null moments.
    theory = [Prediction.normal(row) for row in where(rows, group="section3")]
    return [Version(predictions=predictions, fallbacks=theory, own_tables=of_paper_size)]


_PAPER_EXAMPLE = ([0.8, 4, 2], 100)


def _is_printed_design(value: Printed, ours: Prediction, length: int, example: Example) -> bool:
    if length != PAPER_LENGTH:
        return False
    if value.artefact == "covariances":
        return (example["parameters"], example["series"]) == _PAPER_EXAMPLE
    return value.artefact == "cox_solomon" or ours["m"] == PAPER_SIZES[str(ours["group"])].series


def _against_own_formulae(printed: list[Printed], ours: Predictions) -> dict[Place, str]:
    return {
        value.place: f"The paper's own formula gives {ours[value.place].value:.4f}."
        for value in printed
        if value.keys.get("source") == "asymptotic" and not agrees(value, ours[value.place])
    }


def _as_quantities(printed: list[Printed], misprinted: dict[Place, str]) -> Iterator[Quantity]:
    """Yield the printed tables with their rounding error, and the theory for them."""
    for value in printed:
        keys = value.keys
        (table, _, part) = value.artefact.partition("_")
        if table in PAPER_SIZES:
            m = PAPER_SIZES[table].series
            labels: dict[str, Label] = {**keys, "group": table, "m": m}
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


def _conclusion(unbiased: Claim, large: list[Quantity]) -> str:
    is_unbiased = "is" if unbiased.verdict == HOLDS else "is not shown here to be"
    (for_mean, at), (for_phi, _) = (worst_ratio(large, name) for name in ("mu", "phi"))
    return (
        f"For many very short series, maximum likelihood {is_unbiased} nearly unbiased. Its "
        f"simpler form, which takes first values as given, has up to {for_phi:.1f} times the "
        f"squared error for the correlation, and {for_mean:.1f} times for the mean when the "
        f"correlation is {at:g}."
    )


def judge(
    rows: list[Quantity],
    *,
    predictions: list[Prediction],
    artefacts: dict[str, Artefact],
    length: int,
    example: Example,
) -> Verdicts:
    publication = publication_of(artefacts)
    printed = publication.printed
    (version,) = versions(rows, predictions)
    ours = publication.predictions(version)
    stand_ins = {
        value.place: "Not the paper's design."
        for value in printed
        if value.place in ours and not _is_printed_design(value, ours[value.place], length, example)
    }
    misprints = find_misprints(printed)
    as_printed = [value for value in printed if value.place not in stand_ins]
    misprinted = reasons(misprints) | _against_own_formulae(as_printed, ours)
    ruling = rule_on(publication, version, misprints=misprinted, stand_ins=stand_ins)
    assumed = f"The paper's number of replications is assumed to be {MATRIX_REPLICATIONS}."
    comparison = [
        row.noting(assumed) if row.keys.get("source") == "simulated" else row
        for row in ruling.comparison
    ]
    plotted = []
    for part, statistic in enumerate(STATISTICS, 1):
        names = tuple(f"{table}_{part}" for table in PAPER_SIZES)
        shown = [row for row in comparison if row.artefact in names]
        plotted += scatter(statistic, shown, with_ranges=statistic == "bias")
    large = where(rows, group="large", parameter=PARAMETERS)
    null = where(rows, moment=("mean", "m_variance"))
    in_print = list(_as_quantities(printed, misprinted))
    claims = check_claims(large, null, in_print, length)
    set_aside = sum(row.verdict == "misprint" for row in comparison)
    return Verdicts(
        conclusion=_conclusion(claims[0], large),
        advice=(
            "With many very short series, use the exact likelihood. The first values hold "
            "information, and more series do not make up for leaving it out."
        ),
        findings=[
            f"{tally(comparison).agreeing} of the {len(comparison)} printed values agree with "
            f"ours. {set_aside} are set aside as misprints, since they contradict the paper's own "
            "tables or formulae.",
            f"The conditional MLE gives up the information in one observation in {length}, and a "
            "large m does not shrink that share. The paper's own tables and formulae show it too.",
        ],
        quantities=plotted,
        comparison=comparison,
        scores=ruling.scores,
        claims=claims,
        errata=[
            *check_errata(where(rows, group="section3"), comparison),
            *(each.erratum for each in misprints),
        ],
    )
