"""What ``advise`` simulates, against theory and against fits made one by one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shortseries as ss
from shortseries.advisor import advising
from shortseries.advisor.ranking import Experiment, replicate, simulate_errors

NILE = ss.load_nile()
NOISE = np.random.default_rng(0).normal(size=61)
Y = NOISE[1:] + 0.4 * NOISE[:-1]


@pytest.fixture
def simulated(monkeypatch):
    """The experiment and θ of each simulation that is asked for. Only 40 replications are run."""
    calls = []

    def recorded(experiment, theta, alpha):
        calls.append((experiment, theta))
        quick = vars(experiment) | {"replications": 40, "methods": ("reml", "rmele")}
        found = replicate(Experiment(**quick), 0.0, alpha)
        columns = [1] * len(experiment.methods)
        return found._replace(errors=found.errors[:, columns], covered=found.covered[:, columns])

    monkeypatch.setattr(advising, "replicate", recorded)
    return calls


@pytest.mark.parametrize(("errors", "name"), [("ma1", "ma.L1"), ("ar1", "ar.L1")])
def test_a_replication_is_the_fit_that_a_user_would_make(errors, name):
    x, missing = np.sin(np.arange(20)), np.arange(20) == 4
    experiment = Experiment(errors, "ct", x.tobytes(), missing.tobytes(), ("mle", "reml"), 12, 3)
    found = replicate(experiment, 0.4, 0.5)
    (series,) = simulate_errors(errors, 20, 0.4, 12, 3)
    for row, y in enumerate(np.where(missing, np.nan, series)):
        options = {"errors": errors, "trend": "ct"}
        mle, reml = (ss.fit_regression(y, x, method=m, **options) for m in ("mle", "reml"))
        assert_allclose(found.errors[row] + 0.4, [mle.params[name], reml.params[name]], atol=1e-8)
        at_truth, at_estimate = reml.criterion([0.4, reml.params[name]])
        assert found.deviance[row] == pytest.approx(2 * (at_truth - at_estimate), abs=1e-6)
        assert list(found.covered[row, 0]) == list(mle.pvalues[:3] > 0.5)


def test_the_deviance_of_a_long_series_is_chi_squared():
    experiment = Experiment("ar1", "c", b"", bytes(200), ("reml",), 2000, 0)
    assert stats.kstest(replicate(experiment, 0.3, 0.05).deviance, stats.chi2(1).cdf).pvalue > 0.001


def test_the_interval_ends_where_the_deviance_meets_its_simulated_critical_value():
    advice = ss.advise(NILE[:50], errors="ar1", alpha=0.2, replications=400)
    reml = ss.fit_regression(NILE[:50], errors="ar1", method="reml")
    *ends, best = reml.criterion([*advice.interval, reml.params["ar.L1"]])
    critical = np.interp(advice.interval, advice.plausible.index, advice.plausible["critical"])
    assert_allclose(2 * (ends - best), critical, atol=0.02)
    assert advice.plausible["critical"].mean() == pytest.approx(stats.chi2(1).ppf(0.8), rel=0.2)
    assert advice.estimate == advice.fit.params["ar.L1"]
    assert (advice.fit.method, advice.fit.inference) == (advice.method, "averaged")


@pytest.mark.parametrize(
    ("n", "alpha", "level", "steps"), [(100, 0.2, 0.01, 10), (101, 0.001, 0.0002, 20)]
)
def test_the_plausible_values_are_those_of_a_grid_within_a_wide_interval(
    simulated, n, alpha, level, steps
):
    y = np.resize(NILE, n)
    advice = ss.advise(y, errors="ar1", alpha=alpha)
    lower, upper = ss.fit_regression(y, errors="ar1", method="reml").conf_int(level).loc["ar.L1"]
    expected = np.arange(np.ceil(steps * lower), np.floor(steps * upper) + 1) / steps
    assert_allclose(advice.plausible.index, expected)


@pytest.mark.parametrize(
    ("y", "errors", "end"),
    [
        (np.diff(NOISE, 2), "ma1", -1),
        (NOISE[1:] + NOISE[:-1], "ma1", 1),
        (NOISE.cumsum().cumsum(), "ar1", 0.99),
        (NOISE.cumsum().cumsum() * (-1) ** np.arange(61), "ar1", -0.99),
    ],
)
def test_the_grid_reaches_the_edge_of_the_parameter_space(simulated, y, errors, end):
    assert end in ss.advise(y, errors=errors).plausible.index


@pytest.mark.parametrize(("n", "replications"), [(4, 4000), (80, 3000), (1000, 400)])
def test_a_plan_covers_19_values_with_fewer_replications_if_it_is_long(simulated, n, replications):
    steps = []
    advice = ss.advise(n=n, progress=lambda *step: steps.append(step))
    assert_allclose([theta for _, theta in simulated], np.linspace(-0.9, 0.9, 19), atol=1e-12)
    assert steps == [(done, 19) for done in range(1, 20)]
    assert (advice.replications, advice.seed, advice.alpha) == (replications, 0, 0.05)
    assert (advice.fit, advice.estimate, advice.interval, advice.power) == (None,) * 4


def test_the_simulation_has_the_users_regressors_and_gaps_and_the_methods_that_they_allow(
    simulated,
):
    y, x = Y[:8].copy(), NOISE[:8] ** 2
    y[2] = x[5] = np.nan
    ss.advise(y, x, trend="ct")
    experiment, _ = simulated[0]
    assert list(np.flatnonzero(np.frombuffer(experiment.missing, dtype=bool))) == [2, 5]
    assert_allclose(np.frombuffer(experiment.exog), x)
    assert "mml1" in experiment.methods and "cmml2" not in experiment.methods


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either data, or n"),
        ({"y": Y, "n": 20}, "either data, or n"),
        ({"y": [Y, Y]}, "not a batch"),
        ({"y": np.resize(Y, 2001)}, "limited to 2000"),
        ({"y": Y[:3], "trend": "ct"}, "at least 4 observations, but has 3"),
        ({"n": 3}, r"\bn must"),
        ({"n": 20, "replications": 39}, "replications"),
        ({"n": 20, "replications": 200_001}, "replications"),
        ({"n": 2000, "replications": 10_001}, "replications"),
        ({"n": 20, "seed": -1}, "seed"),
        ({"n": 20, "progress": True}, "must be a function"),
        ({"y": Y, "level_change": 1}, "for a plan"),
        ({"n": 60, "exog": Y, "level_change": 1}, "for a plan"),
        ({"n": 20, "level_change": 0}, "level_change must be a number other than 0"),
        ({"n": 20, "level_change": np.inf}, "level_change must be a number"),
        ({"n": 20, "level_change": 1, "sd": -0.5}, "sd must be positive"),
        ({"n": 20, "level_change": 1, "power": 1}, "power between 0 and 1"),
        ({"n": 20, "level_change": 1, "power": -0.5}, "power between 0 and 1"),
        ({"n": 20, "level_change": 1, "theta": 1}, "between -1 and 1"),
        ({"n": 20, "level_change": 1, "theta": []}, "between -1 and 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.advise(**options)


def test_advice_is_seeded_and_its_interval_is_checked():
    first, again, other = (
        ss.advise(Y[:30], trend="ct", replications=200, seed=s) for s in (0, 0, 1)
    )
    assert first.ranking.equals(again.ranking)
    assert not first.ranking.equals(other.ranking)
    assert first.ranking.loc[first.method, "rmse"] < first.ranking.loc["mle", "rmse"]
    assert first.interval[0] <= first.estimate <= first.interval[1]
    assert first.coverage.value == pytest.approx(0.95, abs=0.04)
    assert ss.advise(n=20, errors="ar1", replications=40).fit is None


def test_advice_stays_with_rmele_unless_the_gain_matters():
    advice = ss.advise(NILE, errors="ar1", replications=1000)
    assert advice.ranking.index[0] != advice.method == "rmele"
    assert advice.coefficient_coverage.loc["const", "worst"] > 0.93
    overdifferenced = np.diff(np.random.default_rng(3).normal(size=201))
    assert ss.advise(overdifferenced, replications=400).method in (
        "mle",
        "reml",
        "jeffreys",
        "mml1",
        "mml2",
        "amml1",
        "amml2",
    )


def test_an_interruption_without_a_change_to_detect_has_no_power(simulated):
    advice = ss.advise(n=20, interruption=8)
    assert list(advice.coefficient_coverage.index) == ["const", "level_change"]
    assert advice.power is None
