"""A plan's power, against fits of series that have the change."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import shortseries as ss
from shortseries.advisor.power import (
    StudyPlan,
    planned_thetas,
    power_table,
    scaled_place,
    unit_errors,
)
from shortseries.advisor.ranking import simulate_errors
from shortseries.cli.main import main
from shortseries.montecarlo.measures import Measure
from shortseries.montecarlo.processes import ar1


@pytest.mark.parametrize(("errors", "variance"), [("ma1", 1.36), ("ar1", 1 / 0.64)])
@pytest.mark.parametrize(
    ("change", "size"), [("level_change", 4), ("level_change", -4), ("slope_change", -0.8)]
)
@pytest.mark.parametrize(("n", "before"), [(24, 8), (36, 12)])
def test_power_is_the_share_of_series_in_which_the_change_is_significant(
    errors, variance, change, size, n, before
):
    plan = StudyPlan(
        errors, "ct", n=24, before=8, sd=2.5, alpha=0.1, replications=200, seed=5, change="both"
    )
    (noise,) = simulate_errors(errors, n, 0.6, 200, 5)
    since = np.arange(n) - before
    effect = size * (since >= 0 if change == "level_change" else np.maximum(since, 0))
    y = 2.5 * noise / np.sqrt(variance) + effect
    fit = ss.fit_regression(y, errors=errors, trend="ct", interruption=before, method="rmele")
    significant = fit.pvalues[change] < 0.1
    assert 0.1 < significant.mean() < 1
    assert plan.power(change, size, 0.6, n) == pytest.approx(
        (significant.mean(), stats.sem(significant))
    )


def test_a_tiny_change_is_found_in_either_tail_as_often_as_alpha():
    plan = StudyPlan(
        "ar1", "c", n=100, before=50, sd=1, alpha=0.5, replications=5000, seed=0, change="level"
    )
    power = plan.power("level_change", 1e-6, 0.0, 100)
    assert power.value == pytest.approx(0.5, abs=0.05)
    assert power.mcse == pytest.approx(0.5 / np.sqrt(2000), rel=0.01)


@pytest.mark.parametrize(("before", "shortened"), [(3, 2), (97, 8), (44, 4)])
def test_a_shorter_study_keeps_two_times_on_each_side(before, shortened):
    assert scaled_place(before, 100, 10) == shortened


@pytest.mark.parametrize("start", [4, 30, 700])
@pytest.mark.parametrize("needed", [1, 8, 9, 31, 47, 333, 2000, 2001])
def test_the_length_needed_is_found_to_2_percent(monkeypatch, start, needed):
    monkeypatch.setattr(StudyPlan, "power", lambda *call: Measure(0.8 * (call[-1] >= needed), 0.01))
    plan = StudyPlan("ar1", "c", start, 2, 1, 0.05, 40, 0, "level")
    row = power_table(plan, {"level_change": 1.5}, [0.3], 0.8, 2000).loc["level_change", 0.3]
    assert list(row[:3]) == [1.5, 0.8 * (start >= needed), 0.01]
    if needed > 2000:
        assert np.isnan(row["n_needed"])
    else:
        assert max(needed, 8) <= row["n_needed"] <= 1.02 * max(needed, 8)


def test_the_values_of_theta_have_a_default_and_no_repeats():
    assert planned_thetas(None, "averaged") == [0, 0.3, 0.6]
    assert planned_thetas([1.2, -0.2, 1.2], "calibrated") == [1.2, -0.2]


def test_a_change_of_slope_implies_a_trend_and_an_interruption_half_way():
    advice = ss.advise(n=15, slope_change=-3, theta=0, replications=40)
    assert list(advice.coefficient_coverage.index) == [
        *("const", "trend", "level_change", "slope_change")
    ]
    plan = StudyPlan("ma1", "ct", 15, 7, sd=1, alpha=0.05, replications=40, seed=0, change="both")
    assert advice.power.equals(power_table(plan, {"slope_change": -3}, [0.0], 0.8, 2000))
    assert advice.wanted_power == 0.8


def test_a_plans_power_and_length():
    plan = ss.advise(n=60, errors="ar1", level_change=1.0, sd=2, theta=0.3, replications=1000)
    row = plan.power.loc["level_change", 0.3]
    rng = np.random.default_rng(9)
    for n, power in ((60, row["power"]), (int(row["n_needed"]), 0.8)):
        y = 2 * np.sqrt(1 - 0.3**2) * ar1(rng, (2000, n), 0.3) + (np.arange(n) >= n // 2)
        fit = ss.fit_regression(y, errors="ar1", interruption=n // 2, method="rmele")
        assert (fit.pvalues["level_change"] < 0.05).mean() == pytest.approx(power, abs=0.05)


@pytest.mark.parametrize(
    ("options", "theta"),
    [
        ({}, 0.3),
        pytest.param({"change": "level"}, 1.2, marks=pytest.mark.slow),
        pytest.param({"persistence": (-0.5, 0.5)}, 0.3, marks=pytest.mark.slow),
    ],
)
def test_a_calibrated_plan_has_the_power_of_fit_interrupted(options, theta):
    rng, sd = np.random.default_rng(0), 2.0
    steps = ar1(rng, (150, 16), theta % 1) * sd * np.sqrt(1 - (theta % 1) ** 2)
    series = (steps.cumsum(axis=1) if theta >= 1 else steps) + 4.5 * (np.arange(16) >= 8)
    fits = (ss.fit_interrupted(y, 8, **options).regression for y in series)
    found = np.mean([fit.contrast({"level_change": 1})["pvalue"] < 0.05 for fit in fits])
    plan = ss.advise(
        n=16,
        level_change=4.5,
        sd=sd,
        theta=theta,
        power=0.01,
        replications=400,
        inference="calibrated",
        **options,
    )
    assert 0.3 < found < 0.8 and plan.power["power"].item() == pytest.approx(found, abs=0.12)
    assert "ar1 errors, a trend" in plan.notes[0] and "calibrated test" in repr(plan)


def test_the_command_and_the_library_agree_on_a_calibrated_plan():
    line = (
        "advise --n 12 --slope-change 4 --theta 0 --replications 40 --inference calibrated --json"
    )
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    plan = ss.advise(n=12, slope_change=4, theta=0, replications=40, inference="calibrated")
    assert json.loads(result.stdout)["advice"]["power"] == plan.power.reset_index().to_dict(
        "records"
    )


@pytest.mark.parametrize("theta", [0.6, 1, 1.6])
def test_a_plans_errors_or_the_steps_of_its_walk_have_a_variance_of_one(theta):
    errors = np.vstack(list(unit_errors("ar1", 20, theta, 2000, 0)))
    assert (np.diff(errors) if theta >= 1 else errors).var() == pytest.approx(1, abs=0.05)
