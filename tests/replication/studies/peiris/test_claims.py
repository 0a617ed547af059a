"""Peiris, Mellor and Ainkaran's summaries and claims, on made-up results with obvious verdicts."""

from itertools import product

import numpy as np
import pytest

from shortseries.replication.studies.peiris import summary
from shortseries.replication.studies.peiris.claims import check_claims, worst_ratio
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


def test_the_exact_asymptotic_covariance_inverts_the_information_of_a_normal_vector():
    def covariance(phi, sigma2):
        return sigma2 * phi ** abs(np.subtract.outer(range(5), range(5))) / (1 - phi**2)

    precision = np.linalg.inv(covariance(0.5, 2))
    by_phi = (covariance(0.5 + 1e-6, 2) - covariance(0.5 - 1e-6, 2)) / 2e-6
    slopes = [precision @ slope for slope in (by_phi, np.zeros((5, 5)), covariance(0.5, 1))]
    information = np.array([[np.trace(a @ b) / 2 for a in slopes] for b in slopes])
    information[1, 1] = precision.sum()
    found = summary.asymptotic_covariance("exact", KEY)
    np.testing.assert_allclose(found, np.linalg.inv(100 * information), atol=1e-9)
    conditional = summary.asymptotic_covariance("conditional", KEY)
    np.testing.assert_allclose(conditional, np.diag([0.75, 8, 8]) / 400)


def test_each_prediction_is_centred_on_its_own_measure():
    def measures(results):
        return summary.measures(results, key=KEY)

    found = list(summary.predict(estimates(), summarise=measures, size=200, group="table1"))
    assert len(found) == 48
    for each in where(found, scale=1.0):
        assert each.resampled.mean() == pytest.approx(each.value, rel=0.02)
    (off,) = where(found, scale=1.05, estimator="exact", parameter="mu", statistic="mean")
    assert off.value == pytest.approx(1.05 * 4.1)


def tables(as_claimed):
    """Every asymptotic s.d. is 2, so that a quarter of one is 0.5."""
    biases = {"exact": 0.4, "conditional": 0.45} if as_claimed else {"exact": 0.6, "conditional": 2}
    squares = {"exact": 4.0, "conditional": 4.8} if as_claimed else {"exact": 6, "conditional": 9}
    rows = []
    for m, parameter, name in product((100, 500), PARAMETERS, ESTIMATORS):
        cell = KEY | {"m": m, "parameter": parameter, "estimator": name}
        for statistic, value in (("bias", biases[name]), ("mse", squares[name]), ("theory", 4.0)):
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
    printed = tables(not in_ours) + null_moments(not in_ours)
    claims = check_claims(tables(in_ours), null_moments(in_ours), printed, (5, 5))
    assert [(claim.verdict, claim.printed_verdict) for claim in claims] == [verdicts] * 5


def test_the_worst_ratio_is_at_the_largest_m():
    rows = where(tables(True), m=500) + where(tables(False), m=100)
    assert worst_ratio(rows) == pytest.approx(1.2)
