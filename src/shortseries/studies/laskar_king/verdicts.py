"""What replicates in Laskar and King."""

from statistics import fmean
from typing import Any

import numpy as np

from shortseries.montecarlo.measures import ratio
from shortseries.reporting.claims import misprint_errata
from shortseries.reporting.comparison import (
    agreement,
    by_place,
    compare,
    read_printed,
    scatter,
    tally,
)
from shortseries.reporting.rows import Row, group_by, where
from shortseries.studies.laskar_king.artefacts import catalogue
from shortseries.studies.laskar_king.claims import check_claims
from shortseries.studies.laskar_king.design import ESTIMATORS, MOMENTS, VARIANTS
from shortseries.studies.laskar_king.errata import check_errata
from shortseries.studies.laskar_king.misprints import find_misprints

_PAPER_REPLICATIONS = 2000


def _sensitivity(variant: str, estimator: str, comparison: list[Row]) -> Row:
    """The share that agrees. Values of one cell share their draws, so cells are the units."""
    cells = group_by(where(comparison, estimator=estimator), "design", "n", "theta")
    counts = np.array([pair for cell in cells.values() if (pair := tally(cell))[1]], dtype=float)
    agreeing, counted = counts.reshape(-1, 2).T
    value, mcse = ratio(100 * agreeing, counted)
    return {
        "figure": "sensitivity",
        **{"variant": variant, "estimator": estimator, "value": value, "mcse": mcse},
        **{"panel": "agreement", "series": variant, "x": estimator},
        **{"lower": max(value - mcse, 0), "upper": min(value + mcse, 100)},
    }


def _findings(compared: dict[str, list[Row]], clip: float) -> list[str]:
    rule, orthogonal = compared["rule"], ("AML1", "AML2")
    findings = [
        f"Of the maximum likelihood values, {agreement(where(rule, estimator='MLE'))} agree; of "
        f"the message length values, {agreement(r for r in rule if r['estimator'] != 'MLE')}.",
        f"In the AML columns, {agreement(where(rule, estimator=orthogonal))} values agree as the "
        f"estimators are defined, and {agreement(where(compared['clipped'], estimator=orthogonal))}"
        f" once they are clipped at ±{clip:g}, a bound found after the fact.",
    ]
    if biases := where(rule, estimator="MLE", statistic="bias", verdict=("agrees", "differs")):
        offset = fmean(row["published_value"] - row["reproduced"] for row in biases)
        findings.append(f"The MLE's printed biases differ from ours by {offset:+.3f} on average.")
    return findings


def judge(rows: list[Row], settings: dict[str, Any]) -> dict[str, Any]:
    printed, tables = read_printed("laskar_king"), catalogue(settings)
    # A variant's rows take the place of the rule's, so that it is judged by the same code.
    ours = {
        variant: by_place(tables, [r | {"variant": "rule"} for r in where(rows, variant=variant)])
        for variant in VARIANTS
    }
    misprints = find_misprints(printed, ours["rule"], settings["stand_ins"])
    compared = {
        variant: [
            value.keys
            | compare(
                value,
                ours[variant][value.place],
                _PAPER_REPLICATIONS,
                misprint=misprints.get(value.place, ""),
                stand_in="Other regressors." * (value.keys["design"] in settings["stand_ins"]),
            )
            for value in printed
            if value.place in ours[variant]
        ]
        for variant in VARIANTS
    }
    comparison = compared["rule"]
    plotted = [_sensitivity(v, e, compared[v]) for v in VARIANTS for e in ESTIMATORS]
    for statistic in (*MOMENTS, "loss"):
        plotted += scatter(statistic, where(comparison, statistic=statistic))
    return {
        "rows": plotted,
        "comparison": comparison,
        "claims": check_claims(rows, settings["stand_ins"]),
        "errata": [*check_errata(rows, printed), *misprint_errata(comparison)],
        "findings": _findings(compared, settings["sensitivity"]["clip"]),
    }
