"""What replicates in Laskar and King."""

from collections import Counter
from statistics import fmean

from shortseries.montecarlo.measures import ratio
from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.claims import HOLDS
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
    tally,
)
from shortseries.reporting.errata import reasons
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Claim, Compared, Verdicts
from shortseries.studies.laskar_king.claims import check_claims
from shortseries.studies.laskar_king.design import (
    ESTIMATORS,
    ORTHOGONAL,
    PAPER_REPLICATIONS,
    STATISTICS,
    VARIANTS,
)
from shortseries.studies.laskar_king.errata import check_errata
from shortseries.studies.laskar_king.misprints import find_misprints

# The share of values that must agree before we say that a set of tables is accounted for.
_NEARLY_ALL = 0.9


def _sensitivity(variant: str, estimator: str, comparison: list[Compared]) -> Quantity:
    """The share that agrees. Values of one cell share their draws, so cells are the units."""
    import pandas as pd

    counted = pd.DataFrame(
        (row.keys | {"agrees": row.verdict == "agrees"} for row in _counted(comparison, estimator)),
        columns=["design", "n", "theta", "agrees"],
    )
    cells = counted.groupby(["design", "n", "theta"], sort=False)["agrees"]
    value, mcse = ratio(100 * cells.sum().to_numpy(float), cells.size().to_numpy(float))
    labels = {"figure": "sensitivity", "variant": variant, "estimator": estimator}
    labels |= {"panel": "agreement", "series": variant, "x": estimator}
    return Quantity(labels, value, mcse, max(value - mcse, 0), min(value + mcse, 100))


def _counted(comparison: list[Compared], estimator: str) -> list[Compared]:
    own = among(comparison, "estimator", estimator)
    return [row for row in own if row.verdict in ("agrees", "differs")]


def _typical_z(comparison: list[Compared]) -> float:
    return fmean(row.z**2 for name in ORTHOGONAL for row in _counted(comparison, name)) ** 0.5


def _accounts_for(comparison: list[Compared]) -> bool:
    agreeing, counted = tally(comparison)
    return agreeing > _NEARLY_ALL * counted


def _conclusion(compared: dict[str, list[Compared]], mle_loses: Claim) -> str:
    lead = "Estimators that minimise a message length "
    lead += "do" if mle_loses.verdict == HOLDS else "are not shown here to"
    lead += " beat maximum likelihood for a regression's moving-average errors"
    defined, rebuilt = (all_or_some(compared[variant]) for variant in ("rule", "reconstructed"))
    if not tally(compared["rule"])[1]:
        return f"{lead}. This run has none of the paper's own designs to compare."
    if _accounts_for(compared["rule"]):
        return f"{lead}, and {defined} printed numbers agree with ours."
    outcome = "account for" if _accounts_for(compared["reconstructed"]) else "bring that only to"
    return (
        f"{lead}. But only {defined} printed numbers fit the estimators as defined; a search that "
        f"can stick at ±1 and one altered term, both inferred by us, {outcome} {rebuilt}."
    )


def _findings(compared: dict[str, list[Compared]], rows: list[Quantity]) -> list[str]:
    def share(variant: str, *estimators: str) -> str:
        return agreement(among(compared[variant], "estimator", *estimators))

    others = [name for name in ESTIMATORS if name not in ORTHOGONAL]
    findings = [
        f"As the estimators are defined, {share('rule', 'MLE')} of the maximum likelihood values "
        f"agree, and {share('rule', *(name for name in ESTIMATORS if name != 'MLE'))} of the "
        "message length values.",
        f"The search alone takes the columns other than AML from {share('rule', *others)} to "
        f"{share('search', *others)}. In the AML columns it gives {share('search', *ORTHOGONAL)}, "
        f"and with the larger term {share('reconstructed', *ORTHOGONAL)}.",
    ]
    if all(_counted(compared["rule"], name) for name in ORTHOGONAL):
        findings.append(
            "Taken together, the AML values have a root mean square z of "
            f"{_typical_z(compared['reconstructed']):.1f} under the reconstruction, against "
            f"{_typical_z(compared['clipped']):.1f} under a plain clip of the estimates. A clip "
            "also follows from no criterion."
        )
    ends = where(rows, statistic="at an end", estimator=("ML1", "ML2"))
    stuck = {v: max(row.value for row in where(ends, variant=v)) for v in ("rule", "search")}
    findings.append(
        f"In the worst cell, {stuck['search']:.0%} of the ML estimates end on the bound under the "
        f"search. Under our rule, at most {stuck['rule']:.0%} lack an interior minimum."
    )
    left = [row.keys for row in compared["reconstructed"] if row.verdict == "differs"]
    places = Counter(f"{keys['design']}, n = {keys['n']}, θ = {keys['theta']}" for keys in left)
    listed = "; ".join(f"{number} at {place}" for place, number in places.most_common())
    findings.append(f"Values that still differ under the reconstruction: {listed or 'none'}.")
    if biases := among(_counted(compared["reconstructed"], "MLE"), "statistic", "bias"):
        offset = fmean(row.published_value - row.reproduced for row in biases)
        findings.append(
            f"The MLE's printed biases differ from the reconstruction's by {offset:+.3f} on "
            "average. If the paper's cells share their draws, their errors lean one way together."
        )
    return findings


def _as_quantities(printed: list[Printed], misprinted: dict[Place, str]) -> list[Quantity]:
    return [Quantity(value.keys, value.value) for value in printed if value.place not in misprinted]


def judge(
    rows: list[Quantity],
    *,
    artefacts: dict[str, Artefact],
    stand_ins: list[str],
    printed: list[Printed] | None = None,
) -> Verdicts:
    printed = printed or read_printed("laskar_king")
    tabled = [row for row in rows if str(row["group"]).startswith("theta")]
    # A variant's rows take the place of the rule's, so that it is judged by the same code.
    ours = {
        v: by_place(artefacts, [row.labelled(variant="rule") for row in where(tabled, variant=v)])
        for v in VARIANTS
    }
    real = {p: row for p, row in ours["reconstructed"].items() if row["design"] not in stand_ins}
    misprints = find_misprints(printed, real)
    misprinted = reasons(misprints)
    compared = {
        variant: [
            compare(
                value,
                ours[variant][value.place],
                PAPER_REPLICATIONS,
                misprint=misprinted.get(value.place, ""),
                stand_in="Other regressors." * (value.keys["design"] in stand_ins),
            )
            for value in printed
            if value.place in ours[variant]
        ]
        for variant in VARIANTS
    }
    pairs = zip(compared["rule"], compared["reconstructed"], strict=True)
    comparison = [row.with_reconstruction(other) for row, other in pairs]
    plotted = [_sensitivity(v, e, compared[v]) for v in VARIANTS for e in ESTIMATORS]
    for statistic in STATISTICS:
        plotted += scatter(statistic, among(comparison, "statistic", statistic))
    claims = check_claims(rows, _as_quantities(printed, misprinted), stand_ins)
    untabled = where(rows, group="example")
    return Verdicts(
        conclusion=_conclusion(compared, claims[0]),
        findings=_findings(compared, tabled),
        quantities=[*plotted, false_alarm_rate(tabled)],
        comparison=comparison,
        claims=claims,
        errata=[*check_errata(tabled + untabled, printed), *(each.erratum for each in misprints)],
    )
