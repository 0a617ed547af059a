"""Laskar and King's summaries and claims, on made-up results whose verdict is obvious."""

from itertools import product

import numpy as np
import pytest
from replication.studies.in_process import assert_says, changed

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
    (bias,) = where(rows, estimator="ML1", variant="rule", statistic="bias")
    assert np.mean(bias.folds) == pytest.approx(0.1)


def test_a_prediction_scales_and_clips_the_estimates_and_not_their_errors():
    results = estimates() | {REML: np.resize([0.1, 0.3], 4000)}
    options = {"variants": ("rule", "clipped"), "scales": (1.0, 1.05), "clip": 0.5}
    biases = where(summary.predict(results, key=KEY, run="tables", **options), statistic="bias")
    found = {(row["variant"], row.scale): row.value for row in where(biases, estimator="MLE")}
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
    assert (len(claims), asymptotic.printed_verdict) == (9, "")


def claim_on(rows, words, long=()):
    ours = [row.labelled(group="large", variant="rule") for row in rows]
    (found,) = (claim for claim in check_claims([*ours, *long], []) if words in claim.claim)
    return found


@pytest.mark.parametrize(
    ("words", "labels", "value", "numbers"),
    [
        # At θ = 0 the MLE's loss is 0.4, and a gain must show in three decimals.
        ("largest loss", {"estimator": "CML2", "theta": 0}, 0.3994, "It has in 6 of 6 cells."),
        ("largest loss", {"estimator": "CML2", "theta": 0}, 0.3996, "It has in 4 of 6 cells."),
        ("largest loss", {"estimator": "CML2", "theta": 0}, np.nan, "It has in 4 of 4 cells."),
        # There AML1's is 0.11, and a tie in three decimals keeps AML2 first.
        ("smallest loss", {"estimator": "AML2", "theta": 0}, 0.1104, "three decimals, 6 of 6."),
        ("smallest loss", {"estimator": "AML2", "theta": 0}, 0.1106, "three decimals, 4 of 6."),
        ("most biased", {"estimator": "CML1", "theta": 0}, 0, "θ = 0, 0 of 2; CML overall, 4 of 6"),
        ("less biased", {"estimator": "AML1", "theta": 0.4}, -0.9, "less biased in 2 of 4 cells."),
        (
            "nearer to normal",
            {"estimator": "AML1", "statistic": "kurtosis"},
            2.85,
            "2 of 2 for kurt",
        ),
        (
            "nearer to normal",
            {"estimator": "AML1", "statistic": "kurtosis"},
            2.75,
            "0 of 2 for kurt",
        ),
        ("can do well", {"estimator": "AML1", "statistic": "sd"}, 1, "bias, 6 of 6; s.d., 0 of 6."),
        ("nearest to normal", {"estimator": "MLE", "theta": 0}, 0, "skewness than the MLE, 4 of 6"),
        ("rise", {"statistic": "sd", "theta": 0.4}, 0, "bias 4 of 4; s.d. 2 of 4; skewness 4 of 4"),
        ("rise", {"statistic": "sd", "estimator": "ML1"}, np.nan, "s.d. 4 of 4"),
    ],
)
def test_the_evidence_counts_the_cells_that_bear_a_claim_out(words, labels, value, numbers):
    assert_says(claim_on(changed(tables(True), labels, value), words).evidence, numbers)


@pytest.mark.parametrize(("share", "verdict"), [(0.99, "holds"), (1.01, "too close to call")])
def test_a_gain_has_its_jackknife_error(share, verdict):
    """Twenty folds at ±d have the error d√19. AML1's gain on ML1 is 0.09, less half a unit."""
    d = share * 0.0895 / 4 / np.sqrt(19)
    rows = where(tables(True), statistic="skewness", theta=0)
    rows = changed(rows, {"estimator": "AML1"}, 0.11, folds=(0.11 - d, 0.11 + d) * 10)
    assert claim_on(rows, "nearer to normal").verdict == verdict


@pytest.mark.parametrize(("error", "verdict"), [(0.012, "holds"), (0.013, "too close to call")])
def test_the_long_series_is_measured_in_units_of_the_normal_limit(error, verdict):
    """Each statistic is 0.05 of its own unit inside the limit."""
    spread = np.sqrt(0.84 / 300)
    rows = long_series(True, variant="rule")
    for row, unit in zip(rows, (spread, spread, 1, 3), strict=True):
        rows = changed(rows, {"statistic": row["statistic"]}, row.value, error * unit)
    found = claim_on([], "asymptotically", rows)
    assert found.verdict == verdict
    assert_says(found.evidence, "over 0.20 of", "over 20% from", "most 0.200,", "within 20% of 3")


def test_no_resampled_error_can_lie_beyond_where_its_estimates_can(monkeypatch):
    calls, original = [], summary.shape_in_runs

    def noted(errors, size, low, high, runs):
        calls.append((size, low, high))
        return original(errors, size, low, high, runs)

    monkeypatch.setattr(summary, "shape_in_runs", noted)
    monkeypatch.setattr(summary, "ESTIMATORS", ["MLE"])
    options = {"variants": ("rule", "clipped"), "scales": (1.0, 2.0), "clip": 0.6}
    list(summary.predict(estimates(), key=KEY, run="tables", **options))
    ((size, low, high),) = calls
    assert (size, [*low + 0.4, *high + 0.4]) == (
        2000,
        pytest.approx([-1, -2, -0.6, -1.2, 1, 2, 0.6, 1.2]),
    )


def test_the_abstract_holds_where_aml_only_equals_ml_and_one_claim_fails_for_that():
    rows = tables(True, group="large", variant="rule")
    plain = where(rows, estimator=("ML1", "ML2"))
    twins = [row.labelled(estimator=f"A{row['estimator']}") for row in plain]
    claims = check_claims([*rows, *twins], [])
    assert [c.verdict for c in claims if "Abstract" in c.section] == ["holds"]
    (gain,) = (c for c in claims if "This is one fact" in c.evidence)
    assert [c for c in claims if c.verdict == "fails"] == [gain]
