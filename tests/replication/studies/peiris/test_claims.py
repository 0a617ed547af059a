"""Peiris, Mellor and Ainkaran's summaries and claims, on made-up results with obvious verdicts."""

from itertools import product

import numpy as np
import pytest
from replication.studies.in_process import assert_says, changed

from shortseries.replication.studies.peiris import summary
from shortseries.replication.studies.peiris.claims import _null, check_claims, worst_ratio
from shortseries.replication.studies.peiris.design import ESTIMATORS, PARAMETERS
from shortseries.replication.summaries import Quantity, where

KEY = {"phi": 0.5, "mu": 4.0, "sigma2": 2.0, "m": 100, "n": 5}
TRUTH = np.array([0.5, 4.0, 2.0])


def estimates():
    """The exact errors are -0.1 and 0.3, and the conditional ones twice that. One fit failed."""
    errors = np.append(np.resize([-0.1, 0.3], 2000), np.nan)[:, None]
    return {"exact": TRUTH + errors, "conditional": TRUTH + 2 * errors}


def test_the_measures_are_about_each_parameters_own_truth():
    rows = list(summary.measures(estimates(), key=KEY))
    found = {r["statistic"]: r.value for r in where(rows, estimator="conditional", parameter="mu")}
    expected = {"mean": 4.2, "variance": 0.16, "bias": 0.2, "mse": 0.2, "theory": 0.02}
    assert found == pytest.approx(expected, rel=1e-3)
    biases = where(rows, estimator="exact", statistic="bias")
    assert [row.value for row in biases] == pytest.approx([0.1] * 3)


def test_each_prediction_is_centred_on_its_own_measure():
    def measures(results):
        return summary.measures(results, key=KEY)

    found = list(summary.predict(estimates(), summarise=measures, size=200, group="table1"))
    assert len(found) == 48
    for each in where(found, scale=1.0):
        assert each.resampled.mean() == pytest.approx(each.value, rel=0.02)
    (off,) = where(
        [each for each in found if each.scale == 1.05],
        estimator="exact",
        parameter="mu",
        statistic="mean",
    )
    assert off.value == pytest.approx(1.05 * 4.1)


def tables(as_claimed):
    """Every s.d. is 2, so that a quarter of one is 0.5."""
    biases = {"exact": 0.4, "conditional": 0.45} if as_claimed else {"exact": 0.6, "conditional": 2}
    squares = {"exact": 4.0, "conditional": 4.8} if as_claimed else {"exact": 6, "conditional": 9}
    spreads = ("theory", 4.0), ("variance", 4.0)
    rows = []
    for m, parameter, name in product((100, 500), PARAMETERS, ESTIMATORS):
        cell = KEY | {"m": m, "parameter": parameter, "estimator": name}
        for statistic, value in (("bias", biases[name]), ("mse", squares[name]), *spreads):
            rows.append(Quantity(cell | {"statistic": statistic}, value, 0.001))
    return rows


def null_moments(as_claimed):
    moments = (
        ("cox-solomon", "mean"),
        ("cox-solomon", "m_variance"),
        ("conditional", "m_variance"),
    )
    values = (-0.1, 0.2, 0.25) if as_claimed else (0.0, 0.5, 0.35)
    return [
        Quantity({"group": "cox_solomon", "estimator": name, "moment": moment}, value)
        for (name, moment), value in zip(moments, values, strict=True)
    ]


@pytest.mark.parametrize(
    ("in_ours", "verdicts"), [(True, ("holds", "fails")), (False, ("fails", "holds"))]
)
def test_every_claim_holds_on_just_the_numbers_that_bear_it_out(in_ours, verdicts):
    claims = check_claims(tables(in_ours), null_moments(in_ours), tables(not in_ours), 5)
    found = [(claim.verdict, claim.printed_verdict) for claim in claims]
    # The paper simulates no null moment.
    assert found == [*[verdicts] * 4, (verdicts[0], "not graded")]


def test_in_print_only_the_claim_about_the_formulae_rests_on_them():
    printed = changed(tables(True), {"statistic": "theory"}, 0.01)
    claims = check_claims(tables(True), null_moments(True), printed, 5)
    assert [claim.printed_verdict for claim in claims[:4]] == ["holds", "holds", "fails", "holds"]


def test_the_worst_ratio_is_at_the_largest_m():
    rows = where(tables(True), m=500) + where(tables(False), m=100)
    persistent = [row.labelled(phi=0.8) for row in where(rows, parameter="mu")]
    rows += changed(persistent, {"statistic": "mse", "estimator": "conditional"}, 12)
    assert [*worst_ratio(rows, "phi"), *worst_ratio(rows, "mu")] == pytest.approx(
        [1.2, 0.5, 3, 0.8]
    )


def claims_on(rows):
    return check_claims(rows, null_moments(True), tables(True), 5)


def test_the_evidence_gives_each_bias_and_squared_error_in_units_of_the_theory():
    rows = changed(
        tables(True),
        {"statistic": "mse", "estimator": "conditional", "parameter": "mu", "m": 500},
        8,
        0.001,
    )
    unbiased, efficient, formulae, similar, null = (claim.evidence for claim in claims_on(rows))
    assert_says(unbiased, "in 12 of 12 cases, and at most 0.23.")
    assert_says(
        efficient, "1.00 to 1.00 times", "1.20 for φ, 1.60 for μ and 1.20 for σ², and reaches 2.0."
    )
    assert_says(formulae, "averages 1.00 to 1.60 times")
    assert_says(
        similar, "in 3 of 3 cases", "25% in 2 of 3.", "up to 1.2 times as large for φ, and 2.0"
    )
    assert_says(null, "mean is -0.1000, and m times its variance is 0.200, against 0.250")


@pytest.mark.parametrize(
    ("place", "statistic", "value", "largest_error"),
    [
        # The bias is 0.05 s.d. inside the limit, and an s.d. is 2.
        (0, "bias", 0.4, 0.05 * 2 / 4),
        # The ratio is 0.05 inside, and it averages two independent cells whose theory is 4.
        (1, "mse", 4.8, 0.05 * 4 * 2**0.5 / 4),
        (2, "mse", 4.8, 0.05 * 4 * 2**0.5 / 4),
        # The two estimators are level, and the errors of both count.
        (3, "bias", 0.4, 0.25 * 2 / 2**0.5 / 4),
        (3, "mse", 4.8, 0.25 * 4.8 / 2**0.5 / 4),
    ],
)
def test_a_claim_holds_while_its_margin_is_four_errors(place, statistic, value, largest_error):
    noisy = (
        changed(tables(True), {"statistic": statistic}, value, share * largest_error)
        for share in (0.98, 1.02)
    )
    assert [claims_on(rows)[place].verdict for rows in noisy] == ["holds", "too close to call"]


def test_the_null_claim_weighs_each_moment_by_its_error():
    def parts(mean_error):
        rows = changed(null_moments(True), {"estimator": "conditional"}, 0.3, 0.02)
        rows = changed(rows, {"estimator": "cox-solomon", "moment": "m_variance"}, 0.2, 0.005)
        return [
            part.z for part in _null(changed(rows, {"moment": "mean"}, -0.1, mean_error), 5).parts
        ]

    # The variance 0.3 ± 0.02 is 1.2 ± 0.08 times 1/(n − 1).
    assert parts(0.01) == pytest.approx([0.1 / 0.025, 10, 0.05 / 0.08])
    assert parts(None)[1] == np.inf
