"""The ranking and the calibration, on replications whose answers are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shortseries.advisor.ranking import (
    Experiment,
    Replications,
    calibrate_deviance,
    coefficient_coverage,
    rank_methods,
    replicate,
)

NOISE = np.random.default_rng(0).normal(size=(400, 1))


def with_errors(errors):
    return Replications(errors, np.zeros(len(errors)), np.ones((*errors.shape, 0), dtype=bool))


def with_deviances(deviances):
    return Replications(np.empty(0), np.array(deviances, dtype=float), np.empty(0))


@pytest.mark.parametrize(
    ("rival", "ratio", "chosen"),
    [("mle", 0.89, "mle"), ("mle", 0.91, "rmele"), ("cmml1", 0.5, "rmele")],
)
def test_a_rival_must_gain_a_tenth_and_not_by_its_bias(rival, ratio, chosen):
    method, table = rank_methods([with_errors(NOISE * [1, ratio])], ("rmele", rival))
    assert (method, list(table.index)) == (chosen, [rival, "rmele"])


def test_rmse_and_bias_are_taken_over_every_theta_without_the_failures():
    first, second = NOISE * [1, 2] + 0.1, NOISE[::-1] * [3, 4] + 0.3
    first[:7, 1] = np.nan
    _, table = rank_methods([with_errors(first), with_errors(second)], ("rmele", "mle"))
    both = np.vstack([first, second])
    assert table.loc["rmele", "rmse"] == pytest.approx(np.sqrt(np.mean(both[:, 0] ** 2)))
    assert table.loc["mle", "rmse"] ** 2 == pytest.approx(
        np.mean([first[7:, 1] ** 2, second[7:, 1] ** 2])
    )
    assert_allclose(table["bias"], np.nanmean(both, axis=0))
    assert list(table["failed"]) == [0, 7]
    assert table["coefficient_coverage"].isna().all()


@pytest.mark.parametrize(("t", "tied"), [(1.9, True), (-1.9, True), (2.1, False), (-2.1, False)])
def test_a_tie_is_a_paired_t_within_2(t, tied):
    gaps = 0.01 * (stats.zscore(NOISE[:, 0], ddof=1) + t / 20)
    errors = np.sqrt(np.c_[np.ones(400), 1 + gaps])
    _, table = rank_methods([with_errors(errors)], ("rmele", "mle"))
    assert table["tied"].to_dict() == {"rmele": True, "mle": tied}


def test_coverage_is_of_the_worst_coefficient_and_at_the_worst_theta():
    def covering(shares):
        covered = np.arange(400)[:, None, None] < 400 * np.array(shares)
        return Replications(NOISE * [2, 1], np.zeros(400), covered)

    by_theta = [covering([[0.5, 0.6], [0.9, 0.8]]), covering([[0.7, 0.2], [1.0, 0.95]])]
    _, ranking = rank_methods(by_theta, ("mle", "rmele"))
    assert ranking["coefficient_coverage"].to_dict() == pytest.approx({"mle": 0.4, "rmele": 0.875})
    table = coefficient_coverage(by_theta, ("mle", "rmele"), ["a", "b"])
    assert_allclose(table[["coverage", "worst"]], [[0.95, 0.9], [0.875, 0.8]])
    assert table.loc["a", "mcse"] == pytest.approx(stats.sem([1] * 360 + [0.5] * 40))


def test_coverage_is_checked_on_the_half_that_did_not_set_the_critical_value():
    training = np.arange(1, 22)
    by_theta = [with_deviances(np.c_[training, factor * training].ravel()) for factor in (1, 2)]
    found = calibrate_deviance(by_theta, alpha=0.1)
    assert list(found.critical) == [19, 19]
    assert_allclose(found.coverage_by_theta, [19 / 21, 9 / 21])
    assert found.coverage.value == pytest.approx(14 / 21)


def test_a_failed_fit_counts_against_the_interval():
    found = calibrate_deviance([with_deviances([np.nan, np.nan, np.nan, 1])], alpha=0.05)
    assert (found.critical.item(), found.coverage.value) == (60, 0.5)


def test_the_simulated_intervals_are_calibrated_over_the_stated_range():
    options = {"methods": ("reml", "rmele"), "inference": "calibrated", "persistence": (0, 0.2)}
    narrow = Experiment("ar1", "ct", b"", bytes(30), replications=100, seed=0, **options)
    of_trend = [replicate(narrow, theta, 0.05).covered[:, 1, 1].mean() for theta in (0.1, 0.9)]
    assert of_trend[0] > 0.88 and of_trend[1] < 0.7
