"""What replicates in Laskar and King."""

from statistics import fmean

from shortseries.montecarlo.measures import ratio
from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.comparison import (
    agreement,
    among,
    by_place,
    compare,
    read_printed,
    scatter,
)
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import (
    Compared,
    Verdicts,
    misprint_errata,
)
from shortseries.studies.laskar_king.claims import check_claims
from shortseries.studies.laskar_king.design import ESTIMATORS, MOMENTS, VARIANTS
from shortseries.studies.laskar_king.errata import check_errata
from shortseries.studies.laskar_king.misprints import find_misprints

_PAPER_REPLICATIONS = 2000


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


def _findings(compared: dict[str, list[Compared]], clip: float) -> list[str]:
    def share(variant: str, *estimators: str) -> str:
        return agreement(among(compared[variant], "estimator", *estimators))

    findings = [
        f"Of the maximum likelihood values, {share('rule', 'MLE')} agree; of the message length "
        f"values, {share('rule', *(name for name in ESTIMATORS if name != 'MLE'))}.",
        f"In the AML columns, {share('rule', 'AML1', 'AML2')} values agree as the estimators are "
        f"defined, and {share('clipped', 'AML1', 'AML2')} once they are clipped at ±{clip:g}, a "
        "bound found after the fact.",
    ]
    if biases := among(_counted(compared["rule"], "MLE"), "statistic", "bias"):
        offset = fmean(row.published_value - row.reproduced for row in biases)
        findings.append(f"The MLE's printed biases differ from ours by {offset:+.3f} on average.")
    return findings


def judge(
    rows: list[Quantity], *, artefacts: dict[str, Artefact], stand_ins: list[str], clip: float
) -> Verdicts:
    printed = read_printed("laskar_king")
    # A variant's rows take the place of the rule's, so that it is judged by the same code.
    ours = {
        v: by_place(artefacts, [row.labelled(variant="rule") for row in where(rows, variant=v)])
        for v in VARIANTS
    }
    misprints = find_misprints(printed, ours["rule"], stand_ins)
    compared = {
        variant: [
            compare(
                value,
                ours[variant][value.place],
                _PAPER_REPLICATIONS,
                misprint=misprints.get(value.place, ""),
                stand_in="Other regressors." * (value.keys["design"] in stand_ins),
            )
            for value in printed
            if value.place in ours[variant]
        ]
        for variant in VARIANTS
    }
    comparison = compared["rule"]
    plotted = [_sensitivity(v, e, compared[v]) for v in VARIANTS for e in ESTIMATORS]
    for statistic in (*MOMENTS, "loss"):
        plotted += scatter(statistic, among(comparison, "statistic", statistic))
    return Verdicts(
        quantities=plotted,
        comparison=comparison,
        claims=check_claims(rows, stand_ins),
        errata=[*check_errata(rows, printed), *misprint_errata(comparison)],
        findings=_findings(compared, clip),
    )
