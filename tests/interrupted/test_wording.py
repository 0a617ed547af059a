"""What the summary says, for series whose changes are known almost exactly."""

import re

import numpy as np
import pandas as pd
import pytest

import shortseries as ss

T = np.arange(36)
MONTHS = pd.period_range("2020-01", periods=36, freq="M")
NOISE = np.random.default_rng(0).standard_normal((4, 36))
STEP, RAMP = T >= 24, (T - 24).clip(0)
DATA = pd.DataFrame(
    {
        "y": (1e6 + 2e3 * T + 1e5 * STEP + 3e3 * RAMP + 30 * NOISE[0]).round(),
        "growth": (1e8 * 1.01**T * 0.8**STEP * 1.02**RAMP + 3e3 * NOISE[0]).round(),
        "a": 1e6 + 30 * NOISE[1],
        "b": 1e6 + 30 * NOISE[2],
        "x": NOISE[3],
        "n": 4e6 + 1e3 * (T % 2),
    },
    MONTHS,
)


def summary(y="y", interruption="2022-01", at=None, **options):
    fit = ss.fit_interrupted(y, interruption, data=DATA, **{"inference": "plugin"} | options)
    return fit.summary(at)


def stated(sentences):
    """Map each sentence's words before its estimate to that estimate."""
    found = (re.match(r"(.*?) (-?[\d,.]+)%?( a month)? \(95%", each) for each in sentences)
    return {each[1]: float(each[2].replace(",", "")) for each in found if each}


def test_each_sentence_of_a_step_and_a_ramp_gives_its_own_quantity():
    assert stated(summary().findings) == pytest.approx(
        {
            "At 2022-01 the level of y changed by": 1e5,
            "Its slope changed by": 3e3,
            "The slope afterwards is": 5e3,
            "At 2022-12 the effect is": 133_000,
            "From 2022-01 to 2022-12 the effect averages": 116_500,
            "Over that time the effect adds up to": 12 * 116_500,
            "That is": 100 * 116_500 / 1_059_000,
        },
        rel=0.002,
    )


@pytest.mark.parametrize("options", [{"log": True}, {"counts": True}])
def test_in_logs_the_sentences_give_percentages_and_a_total_in_units(options):
    without = 1e8 * 1.01 ** T[24:]
    assert stated(summary("growth", **options).findings) == pytest.approx(
        {
            "At 2022-01 the level of growth changed by": -20,
            "Its rate of growth changed by": 2,
            "The rate of growth afterwards is": 3.02,
            "At 2022-12 the effect is": 100 * (0.8 * 1.02**11 - 1),
            "From 2022-01 to 2022-12 the effect averages": 100 * (0.8 * 1.02**5.5 - 1),
            "Over that time that changed the total of growth by": (
                DATA["growth"].iloc[24:] - without
            ).sum(),
        },
        rel=0.02,
    )


@pytest.mark.parametrize(
    ("options", "starts"),
    [
        (
            {"change": "level"},
            ["At 2022-01 the level", "From 2022-01 to 2022-12 the effect adds", "That is"],
        ),
        (
            {"change": "slope", "at": "2022-01"},
            ["At 2022-01 the slope of y changed", "The slope after"],
        ),
        (
            {"change": "level", "until": "2022-06", "at": "2022-09"},
            [
                "At 2022-01 the level",
                "From 2022-01 to 2022-09 the effect averages",
                "Over that",
                "That is",
            ],
        ),
        (
            {"change": "any", "at": "2022-01"},
            ["At 2022-01 the total of y was", "The difference", "That is", "At 2022-01 the effect"],
        ),
        (
            {"change": "any", "trials": "n"},
            [
                "From 2022-01",
                "The difference",
                "Over that time the effect on the odds",
                "At 2022-12",
            ],
        ),
        ({"y": "x", "change": "level"}, ["At 2022-01 the level", "From 2022-01"]),
    ],
)
def test_a_sentence_is_there_only_if_it_says_something(options, starts):
    found = [each for each in summary(**options).findings if "own gap" not in each]
    assert [each[: len(start)] for each, start in zip(found, starts, strict=True)] == starts


def test_only_tests_of_a_change_have_a_pvalue():
    has_test = ["; p " in sentence for sentence in summary().findings]
    assert has_test == [True, True, False, True, True, False, False]


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({}, "of y on a constant and a linear trend, with AR(1) errors, to 36 obs", "phase-in"),
        ({}, "could change its level and its slope at 2022-01. The autoc", "working response"),
        ({"control": "a"}, "y, relative to the control, changed", "the mean of"),
        ({"control": "a", "log": True}, "of the log of y, less the log of a, on", "controls"),
        ({"control": ["a", "b"]}, "of y, less the mean of a and b, on", "log"),
        ({"control": ["a", "b"], "log": True}, "less the mean of the logs of a and b,", "odds"),
        ({"control": ["a", "b"]}, "relative to the controls,", "control, changed"),
        (
            {"exog": "x", "season": 1},
            "trend, one pair of harmonics for a season of period 12 and the regressor x,",
            "No season",
        ),
        (
            {"exog": ["x", "a"], "season": 2},
            "2 pairs of harmonics for a season of period 12 and the regressors x, a",
            "dummies",
        ),
        ({"counts": True}, "of the log of the mean of y on", "binomial"),
        ({"counts": True}, "in logs", "odds"),
        ({"trials": "n"}, "of the log odds of the mean of y / n on", "Poisson"),
        (
            {"phase_in": 2},
            "a phase-in of 2 time(s) from each interruption on, and the average and cumulative "
            "effects do not count it. The line after",
            "returned",
        ),
        ({"phase_in": 2, "change": "any"}, "The 24 unaffected observations alone", "extended back"),
        ({"until": "2022-06"}, "and returned to its old course after 2022-06.", "unaffected"),
        (
            {"interruption": ["2021-01", "2022-01", "2022-07"]},
            "at 2021-01, 2022-01 and 2022-07",
            "any way",
        ),
        ({}, "p-values took the estimated autocorrelation as known.", "by simulation"),
        ({"inference": "averaged"}, "p-values were averaged over", "could not be"),
        ({"period": 13}, "with under 3 periods of 13", "period 12"),
        ({"period": 12}, "Data y: 36 observations", "No season"),
        ({"period": 36}, "Data y: 36 observations", "No season"),
    ],
)
def test_the_method_describes_each_option_and_no_other(options, said, unsaid):
    text = " ".join(str(summary(**options)).split())
    assert said in text and unsaid not in text


@pytest.mark.parametrize(
    ("options", "errors"),
    [
        ({"persistence": (0, 0.3)}, "for AR(1) errors with a coefficient from 0 to 0.3"),
        (
            {"persistence": (0.95, 1), "noise": False},
            "for AR(1) errors with a coefficient from 0.95 to 1 and for a random walk",
        ),
        (
            {"persistence": (1.1, 1.3)},
            "for a random walk whose steps have an autocorrelation from 0.1 to 0.3 and for these "
            "from a persistence of 1.25 when they are seen through noise",
        ),
        (
            {"persistence": (0.7, 0.75), "exposure": "n"},
            "for AR(1) errors with a coefficient from 0.7 to 0.75, for these when they are seen "
            "through noise and for noise alone, whose variance follows the exposure",
        ),
    ],
)
def test_the_method_names_the_errors_under_which_the_intervals_hold(options, errors):
    found = summary("x", inference="calibrated", change="level", seed=4, **options)
    assert f"to hold {errors}. The simulation, with the seed 4," in found.notes[-1]
    assert found.table.loc["level_change", "p"] == ">0.2"


def test_the_table_of_other_coefficients_has_the_old_trend_the_new_slope_and_the_regressors():
    fit = ss.fit_interrupted("y", "2022-01", data=DATA, exog="x", inference="plugin")
    table = fit._wording(None, 0.1).other_coefficients
    assert table.columns[1] == "lower 90%" and table.index.tolist() == ["trend", "slope_after", "x"]
    estimates = table["estimate"].str.replace(",", "").astype(float)
    assert estimates.tolist() == pytest.approx([2000, 5000, fit.params["x"]], abs=2)
