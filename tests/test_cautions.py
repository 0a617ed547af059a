"""The older ways to fit or plan an interruption point to the safer one."""

import numpy as np
import pytest

import shortseries as ss
from shortseries.montecarlo.processes import walk

NILE = ss.load_nile()
WALKS = walk(np.random.default_rng(0), 20, 60, 0)


def notes(y=NILE, exog=None, **options):
    fit = ss.fit_regression(
        y, exog, **{"errors": "ar1", "interruption": 1899 if y is NILE else 30} | options
    )
    return " ".join(fit.summary().notes)


def test_only_a_trend_that_is_missing_by_default_is_cautioned():
    assert "without a trend" in notes() and "fit_interrupted" in notes(trend="ct")
    for options in ({"trend": "c"}, {"trend": "ct"}, {"diff": 1}, {"exog": 3.0 * np.arange(100)}):
        assert "without a trend" not in notes(**options)
    assert "fit_interrupted" not in notes(interruption=None)


@pytest.mark.parametrize("errors", ["ar1", "ma1"])
def test_a_walk_is_cautioned_and_a_stationary_series_is_not(errors):
    options = {"trend": "ct", "errors": errors}
    assert np.mean(["wanders as a random walk" in notes(y, **options) for y in WALKS]) >= 0.9
    assert "random walk" not in notes(**options)


@pytest.mark.parametrize("options", [{"inference": "calibrated"}, {"diff": 1}])
def test_a_fit_that_allows_for_a_walk_is_not_cautioned(options):
    assert "random walk" not in notes(WALKS[0], trend="ct", **options)


def test_advice_says_which_model_it_assumes():
    plan = {"n": 16, "level_change": 9.0, "theta": 0.3, "replications": 40}
    usual = " ".join(ss.advise(**plan).notes)
    assert "ma1 errors, no trend" in usual and "without a trend" in usual and "calibrated" in usual
    assert "without a trend" not in " ".join(ss.advise(**plan, trend="c").notes)
    with_data = ss.advise(WALKS[0][:20], errors="ar1", trend="ct", interruption=9, replications=40)
    assert "random walk" in repr(with_data) and "fit_interrupted" in repr(with_data)
