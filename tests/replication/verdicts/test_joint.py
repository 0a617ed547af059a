"""The p-value of a column, against the distributions that normal scores have."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from shortseries.montecarlo.resampling import Runs
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.joint import joint_tests
from shortseries.replication.verdicts.predictions import Prediction


def columns_of(values, runs):
    printed = [Printed("table", f"row={row}", f"{value:.4f}") for row, value in enumerate(values)]
    ours = Quantity({"estimator": "A", "statistic": "mean"}, 0.0)
    predictions = {
        value.place: Prediction.from_runs(ours, Runs(own, np.empty(0)), for_joint_test=True)
        for value, own in zip(printed, runs, strict=True)
    }
    return list(joint_tests(printed, predictions, "defined"))


@pytest.mark.parametrize("correlation", [0, 0.7])
@pytest.mark.parametrize(
    "values", [[1.6, 1.5, 1.4], [-1.6, -1.5, -1.4], [1.3, -1.1, 0.2], [0, 0, 0]]
)
def test_the_pvalue_is_twice_the_smaller_of_the_sums_and_the_distances(values, correlation):
    covariance = correlation + (1 - correlation) * np.eye(3)
    runs = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance, 50_000).T
    of_sum = stats.chi2(1).sf(sum(values) ** 2 / covariance.sum())
    of_distance = stats.chi2(3).sf(values @ np.linalg.solve(covariance, values))
    (test,) = columns_of(values, runs)
    assert test.pvalue == pytest.approx(min(1, 2 * of_sum, 2 * of_distance), rel=0.1)


def test_two_values_make_a_column_and_a_miss_of_a_constant_is_certain():
    noise = np.random.default_rng(0).normal(size=(2, 4000))
    assert columns_of([0.1], noise[:1]) == []
    assert [test.verdict for test in columns_of([0.1, 0], noise * [[1], [0]])] == ["agrees"]
    assert [test.verdict for test in columns_of([0.1, 1], noise * [[1], [0]])] == ["differs"]


def pvalue_among(values, runs):
    """Test values against runs whose z is their distance from 0."""
    printed = [Printed("table", f"row={row}", f"{value:.4f}") for row, value in enumerate(values)]
    ours = Prediction.normal(Quantity({"estimator": "A", "statistic": "mean"}, 0.0, 1.0))
    predictions = {
        value.place: replace(ours, resampled=np.array(own))
        for value, own in zip(printed, runs, strict=True)
    }
    (test,) = joint_tests(printed, predictions, "defined")
    return test.pvalue


def test_the_print_is_ranked_among_itself_and_the_runs_that_did_not_fail():
    runs = np.random.default_rng(0).normal(size=(2, 20))
    assert pvalue_among([9, 9], runs) == pytest.approx(2 / 21)
    runs[1, 0] = np.nan
    assert pvalue_among([9, 9], runs) == pytest.approx(2 / 20)


def test_a_column_is_measured_from_the_centre_of_the_runs_and_not_from_our_values():
    runs = 5 + np.random.default_rng(0).normal(size=(2, 4000))
    assert pvalue_among([5, 5], runs) == 1 and pvalue_among([0, 0], runs) < 0.001


def test_two_values_that_repeat_each_other_in_our_runs_may_differ_a_little_in_print():
    runs = np.random.default_rng(0).normal(size=(1, 4000)).repeat(2, axis=0)
    assert pvalue_among([0.1, -0.1], runs) > 0.1 and pvalue_among([0.5, -0.5], runs) < 0.001
