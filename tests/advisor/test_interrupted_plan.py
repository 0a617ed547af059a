"""A plan for ``fit_interrupted``, against that function on series that have the change."""

from dataclasses import replace

import numpy as np
import pytest

import shortseries as ss
from shortseries.advisor import advising
from shortseries.advisor.power import unit_errors
from shortseries.interrupted.effects import change_of

T = np.arange(30)
STEP, SIZE = 1.0 * (T >= 15), np.linspace(50, 200, 30)
RANKED = ss.Advice(*[None] * 11)


@pytest.fixture
def plan_of(monkeypatch):
    """Return the plan that ``advise`` makes, without its ranking or its search for a length."""

    def plan_of(**options):
        plans = []
        ranked = replace(RANKED, replications=options.get("replications", 40))
        monkeypatch.setattr(advising, "advise_on", lambda *_, **__: ranked)
        monkeypatch.setattr(advising, "power_table", lambda plan, *_: plans.append(plan))
        ss.advise(n=30, **{"level_change": 1} | options)
        return plans[0]

    return plan_of


@pytest.mark.parametrize(
    ("options", "name", "effect"),
    [
        ({"phase_in": 3}, "level_change", 4.5 * STEP),
        ({"season": "dummies", "period": 4}, "slope_change", 0.5 * (T - 15).clip(0)),
        ({"until": 20, "change": "level"}, "level_change", 1.5 * STEP * (T <= 20)),
        ({"interruption": [10, 20], "change": "level"}, "level_change", 3 * (T >= 10)),
        ({"exog": np.cos(T), "phase_in": 1}, "level_change", 3 * STEP),
        ({"change": "any"}, "slope_change", 0.9 * (T - 15).clip(0)),
        (
            {"exposure": SIZE, "inference": "calibrated", "change": "level"},
            "level_change",
            3 * STEP,
        ),
    ],
)
def test_the_power_is_the_share_of_the_same_series_that_the_analysis_finds(
    plan_of, options, name, effect
):
    options = {"interruption": 15, "inference": "averaged"} | options
    plan = plan_of(sd=1.2, **options)
    (errors,) = unit_errors("ar1", 30, 0.3, 40, 0)
    size = options.get("exposure", np.ones(30))
    series = (1.2 * errors * np.sqrt(size.mean() / size) + effect) * size
    row = "average_effect" if options.get("change") == "any" else name
    found = [ss.fit_interrupted(y, **options).effects().loc[row, "pvalue"] < 0.05 for y in series]
    assert 0.1 < np.mean(found) < 0.95
    assert plan.power(name, np.diff(effect).max(), 0.3, 30).value == np.mean(found)


def test_another_length_keeps_the_shares_of_the_design_and_one_too_short_has_no_power(plan_of):
    plan = plan_of(interruption=[10, 20], until=24, season=2, phase_in=2, exposure=SIZE, exog=T**2)
    model = plan._at_length(60)
    assert (model.interruption.starts, model.interruption.end) == ((20, 40), 49)
    assert model.outcome.divisor == pytest.approx(SIZE.repeat(2))
    assert model.outcome.data.regressors.x[:, 0] == pytest.approx(T.repeat(2) ** 2)
    assert np.isnan(plan.power("level_change", 1, 0, 9).value)
    assert "2 pairs of harmonics for a season of period 12, a phase-in of 2 and calib" in str(plan)


@pytest.mark.parametrize(("options", "baseline"), [({"counts": True}, 4), ({"trials": 20}, 0.2)])
def test_a_plan_for_counts_has_about_the_power_of_their_analysis(plan_of, options, baseline):
    options |= {"inference": "averaged", "change": "level"}
    plan = plan_of(baseline=baseline, replications=100, **options)
    rng, ratio = np.random.default_rng(0), np.exp(0.9 * STEP)
    series = rng.poisson(4 * ratio, (100, 30))
    if "trials" in options:
        series = rng.binomial(20, ratio / (4 + ratio), (100, 30))
    fits = (ss.fit_interrupted(y, 15, **options)._model for y in series)
    found = np.mean([change_of(fit, "level_change", 0.05).pvalue < 0.05 for fit in fits])
    assert 0.3 < found < 0.9
    assert plan.power("level_change", 0.9, 0, 30).value == pytest.approx(found, abs=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"counts": True}, "needs a baseline"),
        ({"counts": True, "baseline": 0}, "needs a baseline"),
        ({"trials": 10, "baseline": 3}, "needs a baseline"),
        ({"baseline": 3}, "baseline is for a plan with counts"),
        ({"counts": True, "baseline": 3, "theta": 0.5}, "give their sd"),
        ({"season": 1, "errors": "ma1"}, "season is for fit_interrupted"),
        ({"phase_in": 1, "level_change": None}, "phase_in is for a plan with"),
        ({"log": True, "change": "slope"}, "cannot find a level_change"),
    ],
)
def test_refusals_name_their_cause(plan_of, options, message):
    with pytest.raises(ss.InputError, match=message):
        plan_of(**options)


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({"log": True, "sd": 0.1}, "The changes and sd are in logs.", "counts"),
        (
            {"trials": 9, "baseline": 0.5},
            "in log odds. It is for counts with a baseline of 0.5",
            "noise",
        ),
        (
            {"change": "any", "noise": False},
            "any effect and calibrated intervals that do not",
            "logs",
        ),
    ],
)
def test_a_plan_says_which_analysis_it_is_for(plan_of, options, said, unsaid):
    text = str(plan_of(**options))
    assert said in text and unsaid not in text
