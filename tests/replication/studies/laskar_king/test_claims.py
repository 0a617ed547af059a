"""Laskar and King's summaries and claims, on made-up results whose verdict is obvious."""

from itertools import product

import numpy as np
import pytest

from shortseries.replication.studies.laskar_king import summary
from shortseries.replication.studies.laskar_king.claims import check_claims
from shortseries.replication.studies.laskar_king.design import ESTIMATORS, LONG, REML, STATISTICS
from shortseries.replication.summaries import Quantity, where

KEY = {"design": "X3", "n": 30, "theta": 0.4}
# How far each estimator is from the ideal, in the order that the paper claims.
FAULTS = {"AML2": 0.1, "AML1": 0.11, "ML1": 0.2, "ML2": 0.2, "CML1": 0.3, "CML2": 0.3, "MLE": 0.4}


def estimates(count=4000):
    """By our rule the errors are -0.1 and 0.3. As reconstructed, a quarter of the fits are at 1."""
    found = {name: np.resize([0.3, 0.7], count) for name in ESTIMATORS}
    return found | {f"{name} reconstructed": np.resize([0, 0, 0, 1.0], count) for name in found}


def values(rows, **labels):
    return {row["statistic"]: row.value for row in where(rows, **labels)}


def test_the_summary_is_of_the_errors_of_each_variant():
    results = estimates()
    results["AML2"] = results["AML2"] - 0.05
    rows = list(summary.summarise(results, key=KEY))
    rule = values(rows, estimator="ML1", variant="rule", **KEY)
    expected = {"bias": 0.1, "sd": 0.2, "skewness": 0, "kurtosis": 1, "at an end": 0}
    assert {name: rule[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    # These are the moments of a Bernoulli variable with p = ¼.
    rebuilt = values(rows, estimator="ML1", variant="reconstructed")
    expected = {"bias": -0.15, "skewness": 4 / 3, "third moment": 3 / 32, "at an end": 0.25}
    assert {name: rebuilt[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    assert values(rows)["AML2 - ML2"] == pytest.approx(0.05)


def test_a_prediction_scales_and_clips_the_estimates_and_not_their_errors():
    results = estimates() | {REML: np.resize([0.1, 0.3], 4000)}
    options = {"variants": ("rule", "clipped"), "scales": (1.0, 1.05), "clip": 0.5}
    biases = where(summary.predict(results, key=KEY, run="tables", **options), statistic="bias")
    found = {(row["variant"], row["scale"]): row.value for row in where(biases, estimator="MLE")}
    assert found == pytest.approx(
        {("rule", 1): 0.1, ("rule", 1.05): 0.125, ("clipped", 1): 0, ("clipped", 1.05): 0.02}
    )
    assert [row.value for row in where(biases, estimator=REML)] == pytest.approx([-0.2])


def tables(as_claimed, **labels):
    """Every statistic ranks the estimators, and the values of θ, as claimed or in reverse."""
    cells = product(("X3", "X4"), (0.0, 0.4, -0.4), FAULTS, STATISTICS)
    rows = []
    for design, theta, name, statistic in cells:
        fault = FAULTS[name] + abs(theta)
        value = (fault if as_claimed else 1 - fault) + (3 if statistic == "kurtosis" else 0)
        cell = {"design": design, "n": 30, "theta": theta, "estimator": name}
        rows.append(Quantity(cell | {"statistic": statistic} | labels, value))
    return rows


def long_series(as_claimed, **labels):
    spread = np.sqrt((1 - LONG["theta"] ** 2) / LONG["n"])
    near = {"bias": 0.2 * spread, "sd": 1.2 * spread, "skewness": 0.2, "kurtosis": 3.6}
    far = {"bias": 0.3 * spread, "sd": 1.3 * spread, "skewness": 0.3, "kurtosis": 3.9}
    return [
        Quantity({"group": "long", "estimator": "ML1", "statistic": name, **labels}, value)
        for name, value in (near if as_claimed else far).items()
    ]


@pytest.mark.parametrize("true_of", ["rule", "printed", "reconstructed"])
def test_every_claim_holds_on_just_the_numbers_that_bear_it_out(true_of):
    rows = []
    for variant in ("rule", "reconstructed"):
        rows += tables(variant == true_of, group="large", variant=variant)
        rows += long_series(variant == true_of, variant=variant)
    *on_tables, asymptotic = claims = check_claims(rows, tables(true_of == "printed"))
    found = {
        "rule": {claim.verdict for claim in claims},
        "printed": {claim.printed_verdict for claim in on_tables},
        "reconstructed": {claim.reconstructed_verdict for claim in claims},
    }
    assert found == {name: {"holds" if name == true_of else "fails"} for name in found}
    assert (len(claims), asymptotic.printed_verdict) == (10, "")
