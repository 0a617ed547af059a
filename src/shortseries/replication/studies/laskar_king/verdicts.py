"""What replicates in Laskar and King."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import StatisticsError, correlation, fmean

import numpy as np

from shortseries.locations import HELD_OUT
from shortseries.montecarlo.measures import ratio
from shortseries.replication.artefacts import Artefact
from shortseries.replication.csv_files import read_csv
from shortseries.replication.studies.laskar_king.claims import (
    MLE_LOSES,
    ORTHOGONALITY,
    check_claims,
)
from shortseries.replication.studies.laskar_king.design import (
    ESTIMATORS,
    FITTED_DESIGNS,
    ORTHOGONAL,
    PAPER_REPLICATIONS,
    REML,
    STATISTICS,
    VARIANTS,
)
from shortseries.replication.studies.laskar_king.errata import check_errata, find_misprints
from shortseries.replication.summaries import Quantity, Row, where
from shortseries.replication.verdicts.claims import FAILS, HOLDS
from shortseries.replication.verdicts.comparison import (
    Place,
    Printed,
    agreement,
    among,
    compare,
    counted,
    read_printed,
    scatter,
    tally,
)
from shortseries.replication.verdicts.errata import PROVEN, reasons, table_name
from shortseries.replication.verdicts.judge import (
    DEFINED,
    RECONSTRUCTED,
    Publication,
    Version,
    rule_on,
)
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Claim, Compared, JointTest, Score, Verdicts

# In this order each estimator is followed by one of another family, and not by its near twin.
_BY_TURNS = ("ML1", "CML1", "AML1", "ML2", "CML2", "AML2", "MLE")
# The paper does not say whether all its cells share their draws, those of one n, or none.
SHARINGS = ((), ("n",), ("design", "n", "theta"))
_MESSAGE_LENGTHS = [name for name in ESTIMATORS if name != "MLE"]
_AS_DEFINED = "“As defined” follows the paper's formulae, with our own rule for minimising them."


def publication_of(artefacts: dict[str, Artefact]) -> Publication:
    return Publication(
        printed=read_printed("laskar_king"),
        tables=artefacts,
        neighbours={f"wrong {key}": (key,) for key in ("theta", "design", "n", "estimator")},
        estimator_order=_BY_TURNS,
        sharings=SHARINGS,
    )


def _as_rule(rows: list[Row], variant: str) -> list[Row]:
    """Put any variant in the place of our rule in Tables 1-4, so that all are judged alike."""
    return [row.labelled(variant="rule") for row in where(rows, variant=variant)]


def versions(rows: list[Quantity], predictions: list[Prediction]) -> list[Version]:
    """Return our numbers as defined and as reconstructed."""
    of_paper_size = [
        row for row in rows if row["group"] != "large" and row.replications == PAPER_REPLICATIONS
    ]
    reml = where(predictions, estimator=REML)
    as_reml = [each.labelled(estimator=name) for each in reml for name in _MESSAGE_LENGTHS]
    return [
        Version(
            name=name,
            label=label,
            predictions=_as_rule(where(predictions, run="large"), variant),
            # A stand-in is not in the large run, so it is shown with the value from our tables.
            fallbacks=_as_rule(where(predictions, run="tables"), variant),
            own_tables=_as_rule(of_paper_size, variant),
            caveat=_AS_DEFINED if name == DEFINED else "",
            impostors={"REML for the message lengths": as_reml},
        )
        for name, label, variant in (
            (DEFINED, "As defined, by our rule", "rule"),
            (RECONSTRUCTED, "Reconstructed", "reconstructed"),
        )
    ]


# A version is partly rejected if a smaller share agrees. False alarms take far less than 1%.
_NEARLY_ALL = 0.99


def _counted(comparison: list[Compared], *estimators: str) -> list[Compared]:
    return [row for row in among(comparison, "estimator", *estimators) if row.counts]


def _sensitivity(variant: str, estimator: str, comparison: list[Compared]) -> Quantity:
    """Measure the share that agrees, with cells as units since their values share draws."""
    agreeing: Counter[tuple[str, ...]] = Counter()
    values: Counter[tuple[str, ...]] = Counter()
    for row in _counted(comparison, estimator):
        cell = tuple(row.keys[key] for key in ("design", "n", "theta"))
        agreeing[cell] += row.verdict == "agrees"
        values[cell] += 1
    value, mcse = ratio(100.0 * np.array([*agreeing.values()]), np.array([*values.values()]))
    labels = {"figure": "sensitivity", "variant": variant, "estimator": estimator}
    labels |= {"panel": "agreement", "series": variant, "x": estimator}
    return Quantity(labels, value, mcse, max(value - mcse, 0), min(value + mcse, 100))


def _conclusion(comparison: list[Compared], claims: list[Claim]) -> str:
    verdicts = {row.claim: row.verdict for row in claims}
    beats = "beats" if verdicts[MLE_LOSES] == HOLDS else "is not shown here to beat"
    agreeing, total = tally(comparison)
    doubts = []
    if agreeing < _NEARLY_ALL * total:
        doubts.append("the printed tables are not the ones that we get")
    if verdicts[ORTHOGONALITY] == FAILS:
        doubts.append("the variant that the authors prefer is no better than the plain one")
    lead = (
        "Choosing the estimate that describes the data in the fewest bits (its message length) "
        f"{beats} maximum likelihood"
    )
    return f"{lead}, but {', and '.join(doubts)}." if doubts else f"{lead}."


def _advice(claims: list[Claim]) -> str:
    verdicts = {row.claim: row.verdict for row in claims}
    if verdicts[MLE_LOSES] != HOLDS:
        return ""
    text = (
        "In a short regression, estimate the errors' correlation by a criterion that allows for "
        "the fitted coefficients, as a message length does and maximum likelihood does not."
    )
    if verdicts[ORTHOGONALITY] == FAILS:
        text += " The plain message lengths are enough."
    return f"{text} For a moving average, see that the search did not end at ±1."


def _held_out(comparison: list[Compared]) -> tuple[str, list[tuple[str, str]]]:
    """Return the real X2's verdicts under both versions, from this run or a recorded one."""
    if own := [row for row in among(comparison, "design", "X2") if row.counts]:
        return "in this run", [(row.verdict, row.reconstructed_verdict) for row in own]
    recorded = (row for row in read_csv(HELD_OUT) if row["verdict"] in ("agrees", "differs"))
    return "in a recorded run", [(row["verdict"], row["reconstructed_verdict"]) for row in recorded]


def _caveat(comparison: list[Compared]) -> str:
    """Write what must be said beside the reconstruction's score."""
    _, fitted = tally(among(comparison, "design", *FITTED_DESIGNS))
    values = (
        f"these {fitted} values" if fitted == tally(comparison).counted else "the values for X3-X5"
    )
    source, verdicts = _held_out(comparison)
    defined, rebuilt = (column.count("agrees") for column in zip(*verdicts, strict=True))
    outcome = ", which partly rejects it" if rebuilt < _NEARLY_ALL * len(verdicts) else ""
    return (
        f"The reconstruction is our guess at the authors' program, fitted to {values} in about 300 "
        f"tries. Of {len(verdicts)} others that we held back, {rebuilt} agree {source} "
        f"({defined} as defined){outcome}."
    )


def _correlations(comparison: list[Compared]) -> str:
    found = []
    for statistic in ("skewness", "kurtosis", "loss"):
        rows = [row for row in among(comparison, "statistic", statistic) if row.counts]
        try:
            r = correlation([row.published_value for row in rows], [row.reproduced for row in rows])
        except StatisticsError:
            return "unknown"
        found.append(f"{r:.2f} for {statistic}")
    return ", ".join(found)


def _findings(comparison: list[Compared], large: list[Quantity]) -> Iterator[str]:
    if not tally(comparison).counted:
        yield "This run has none of the paper's own designs, so no printed value is judged."
        return
    rebuilt = [row.as_reconstructed() for row in comparison]
    yield (
        f"With the estimators as defined, {agreement(_counted(comparison, 'MLE'))} of the maximum "
        f"likelihood values agree, and {agreement(_counted(comparison, *_MESSAGE_LENGTHS))} of "
        "the message length values. The authors name no optimiser, so these counts also depend on "
        "our rule of taking the lowest interior minimum."
    )
    yield (
        "One thing is proven whatever the optimiser: AML2 is ML2, so their two printed columns, "
        "which differ widely, cannot both be the estimators as defined."
    )
    yield (
        f"The correlation of our values with the printed ones is {_correlations(comparison)} as "
        f"defined. Under the fitted reconstruction it is {_correlations(rebuilt)}."
    )
    ends = where(large, statistic="at an end", estimator=("ML1", "ML2"))
    stuck, lacking = (
        max(row.value for row in where(ends, variant=variant))
        for variant in ("reconstructed", "rule")
    )
    yield (
        f"In the worst cell, the reconstruction's search leaves {stuck:.0%} of the estimates by "
        f"ML1 or ML2 on the bound. At most {lacking:.0%} of the samples lack an interior minimum."
    )
    left = [row.keys for row in rebuilt if row.verdict == "differs"]
    places = Counter(f"{keys['design']}, n = {keys['n']}, θ = {keys['theta']}" for keys in left)
    listed = "; ".join(f"{number} at {place}" for place, number in places.most_common())
    yield f"Values that still differ under the reconstruction: {listed or 'none'}."
    if biases := among(_counted(rebuilt, "MLE"), "statistic", "bias"):
        offset = fmean(row.published_value - row.reproduced for row in biases)
        yield (
            f"The MLE's printed biases differ from the reconstruction's by {offset:+.3f} on "
            "average. If the paper's cells share their draws, their errors lean one way together."
        )


def _sharing_finding(
    publication: Publication, reconstructed: Version, printed: list[Printed]
) -> Iterator[str]:
    """Report the sharper joint test that applies if the paper's cells share their draws."""
    if tests := replace(publication, sharings=SHARINGS[:-1]).joint_tests(printed, reconstructed):
        rejected = Counter(test.estimator for test in tests if test.verdict == "differs")
        listed = ", ".join(f"{number} for {name}" for name, number in rejected.most_common())
        yield (
            "The joint tests do not assume that the paper's cells share their draws. If they do "
            f"share them, a sharper test applies, and it rejects {rejected.total()} of the "
            f"reconstruction's {len(tests)} columns{f' ({listed})' if listed else ''}."
        )


def _likely_finding(
    publication: Publication,
    version: Version,
    score: Score,
    likely: Printed,
    printed: list[Printed],
) -> Iterator[str]:
    """Say how far a ``likely`` reading explains the joint tests that its estimator fails."""
    name = likely.keys["estimator"]
    rejected = [test for test in score.rejected if test.estimator == name]
    own = [value for value in printed if value.keys["estimator"] == name]
    if not rejected or likely.place not in [value.place for value in own]:
        return
    (as_printed,) = (value.text for value in own if value.place == likely.place)
    mended = [likely if value.place == likely.place else value for value in own]
    left = [test for test in publication.joint_tests(mended, version) if test.verdict == "differs"]
    yield (
        f"{version.label}, the joint test rejects these columns of the {name}: "
        f"{_columns(rejected)}. With the likely {likely.text} for the printed {as_printed} (see "
        f"the errata), it rejects {_columns(left)}."
    )


def _repeat_finding(
    publication: Publication, defined: Version, comparison: list[Compared], repeated: list[Place]
) -> Iterator[str]:
    """Show what setting the ``repeated`` entry aside does, since it favours agreement."""
    aside = [value for value in publication.printed if value.place in repeated]
    kept = {value.place for value in counted(comparison) + aside}
    for name in dict.fromkeys(value.keys["estimator"] for value in aside):
        own = [v for v in publication.printed if v.place in kept and v.keys["estimator"] == name]
        if not (tests := publication.joint_tests(own, defined)):
            continue
        yield (
            f"One entry of the {name} is printed twice, and is set aside. If it were counted, the "
            f"joint test as defined would reject "
            f"{_columns([t for t in tests if t.verdict == 'differs'])}."
        )


def _columns(tests: list[JointTest]) -> str:
    named = (f"the {STATISTICS[t.statistic].lower()} in {table_name(t.artefact)}" for t in tests)
    return " and ".join(named) or "none"


def _clip_finding(by_variant: dict[str, list[Compared]]) -> Iterator[str]:
    clipped, altered = (_counted(by_variant[v], *ORTHOGONAL) for v in ("clipped", "reconstructed"))
    if clipped:
        yield (
            "A count alone does not identify the altered term. In the sensitivity table, "
            f"{agreement(clipped)} of the AML values agree with a plain clip of our estimates, "
            f"against {agreement(altered)} with that term. Both were fitted to those values."
        )


def _as_quantities(printed: list[Printed], misprinted: dict[Place, str]) -> list[Quantity]:
    return [Quantity(value.keys, value.value) for value in printed if value.place not in misprinted]


def judge(
    rows: list[Quantity],
    *,
    predictions: list[Prediction],
    artefacts: dict[str, Artefact],
    stand_ins: list[str],
) -> Verdicts:
    publication = publication_of(artefacts)
    printed = publication.printed
    defined, reconstructed = versions(rows, predictions)
    misprints = find_misprints(
        printed, *(publication.place(each.at_scale(1.0)) for each in (defined, reconstructed))
    )
    misprinted = reasons(misprints)
    standing_in = {v.place: "Other regressors." for v in printed if v.keys["design"] in stand_ins}
    comparison, (defined_score, reconstructed_score) = rule_on(
        publication, defined, reconstructed, misprints=misprinted, stand_ins=standing_in
    )
    by_variant = {}
    for variant in VARIANTS:
        ours = publication.place(_as_rule(where(predictions, run="tables"), variant))
        by_variant[variant] = compare(printed, ours, misprints=misprinted, stand_ins=standing_in)
    plotted = [_sensitivity(v, e, by_variant[v]) for v in VARIANTS for e in ESTIMATORS]
    for statistic in STATISTICS:
        shown = [row for row in among(comparison, "statistic", statistic) if row.counts]
        plotted += scatter(statistic, shown)
        plotted += scatter(f"reconstructed {statistic}", [row.as_reconstructed() for row in shown])
    claims = check_claims(rows, _as_quantities(printed, misprinted))
    simulated = [row for row in rows if row["group"] not in ("large", "long")]
    proven = (misprint for misprint in misprints if misprint.erratum.kind == PROVEN)
    repeated = [place for each in proven for place in each.places if place not in standing_in]
    with_likely = [
        finding
        for likely in filter(None, (misprint.likely for misprint in misprints))
        for scored in ((defined, defined_score), (reconstructed, reconstructed_score))
        for finding in _likely_finding(publication, *scored, likely, counted(comparison))
    ]
    return Verdicts(
        conclusion=_conclusion(comparison, claims),
        advice=_advice(claims),
        findings=[
            *_findings(comparison, where(rows, group="large")),
            *with_likely,
            *_repeat_finding(publication, defined, comparison, repeated),
            *_sharing_finding(publication, reconstructed, counted(comparison)),
            *_clip_finding(by_variant),
        ],
        quantities=plotted,
        comparison=comparison,
        scores=[defined_score, replace(reconstructed_score, caveat=_caveat(comparison))],
        claims=claims,
        errata=[*check_errata(simulated, printed), *(each.erratum for each in misprints)],
    )
