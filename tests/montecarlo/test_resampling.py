"""Runs that are resampled from ours, against the moments of the Bayesian bootstrap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortseries.montecarlo.resampling import _batch_size, means_in_runs, unseen_extremes


def test_the_unseen_values_lie_half_as_far_again_as_the_extremes():
    values = np.array(
        [[1, np.nan, 7], [2, np.nan, np.nan], [np.nan, np.nan, np.nan], [6, np.inf, np.nan]]
    )
    assert_allclose(unseen_extremes(values), [[0, 0, 7], [7.5, 0, 7]])


@pytest.mark.parametrize(("ours", "size"), [(8, 20), (300, 100), (5000, 1000)])
def test_a_runs_mean_varies_with_the_errors_of_both_runs(ours, size):
    terms = np.random.default_rng(0).normal(3, 1, (ours, 40))
    centre = terms.mean(axis=0)
    runs = means_in_runs(terms, np.array([centre, centre]), size, runs=4000)
    assert runs.resampled.shape == (40, 4000) and runs.disjoint.shape == (40, ours // size)
    # This is the variance of a mean of draws from Pólya's urn. The unseen values dilute it.
    variance = terms.var(axis=0) / size * (ours + size) / (ours + 1) * (ours / (ours + 1)) ** 2
    assert np.mean(runs.resampled.var(axis=1) / variance) == pytest.approx(1, abs=0.05)
    assert_allclose(runs.resampled.mean(axis=1), centre, atol=0.1 * np.sqrt(variance.max()))


def test_each_unseen_value_counts_as_half_a_replication():
    runs = means_in_runs(np.zeros((200, 2)), np.eye(2), 100)
    assert_allclose(runs.resampled.mean(axis=1), 0.5 / 201, rtol=0.08)


def test_a_small_run_of_a_large_one_still_draws_ten_batches():
    values = np.random.default_rng(0).normal(size=(40_000, 1))
    runs = means_in_runs(values, unseen_extremes(values), 20, runs=200)
    assert_allclose(runs.disjoint[0], values.reshape(-1, 20).mean(axis=1))
    assert [_batch_size(40_000, size, 20) for size in (9, 20, 70, 77)] == [1, 2, 7, 7]
