"""``fit_interrupted``, against regressions whose columns are written out by hand."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import shortseries as ss
from shortseries.display.numbers import pvalue_text, rounded
from shortseries.interrupted.effects import Effect

T = np.arange(36)
MONTHS = pd.period_range("2020-01", periods=36, freq="M", name="month")
NOISE = np.random.default_rng(0).standard_normal((5, 36))
DATA = pd.DataFrame(
    {
        "cases": 200 + T + 25 * (T >= 18) + 6 * NOISE[0],
        "north": 150 + 3 * NOISE[1],
        "south": 170 + 3 * NOISE[2],
        "people": 1e4 + 30 * T + 20 * NOISE[3],
        "price": NOISE[4],
    },
    MONTHS,
)
Y = DATA["cases"]
COLUMNS = ["estimate", "lower", "upper", "pvalue"]


def step(start):
    return 1.0 * (start <= T)


def ramp(start):
    return (T - start).clip(0)


def by_hand(y, inference="calibrated", **columns):
    exog = pd.DataFrame(columns).to_numpy(dtype=float)
    return ss.fit_regression(
        np.asarray(y), exog, errors="ar1", trend="ct", method="rmele", inference=inference
    )


def contrast(fit, *weights):
    return fit.contrast({f"x{i + 1}": w for i, w in enumerate(weights)})[COLUMNS].to_numpy()


def words(fit, **options):
    return " ".join(str(fit.summary(**options)).split())


def test_the_effects_are_contrasts_of_a_segmented_regression():
    effects = ss.fit_interrupted(Y, "2021-07").effects(at="2022-03")
    hand = by_hand(Y, level=step(18), slope=ramp(18))
    average = contrast(hand, 1, 4)
    expected = {
        "level_change": contrast(hand, 1, 0),
        "slope_change": contrast(hand, 0, 1),
        "effect": contrast(hand, 1, 8),
        "average_effect": average,
        "cumulative_effect": [*9 * average[:3], average[3]],
    }
    relative = average[0] / (Y.iloc[18:27].mean() - average[0])
    assert effects.loc["relative_effect"].iloc[[0, 3]].tolist() == pytest.approx(
        [relative, average[3]]
    )
    pd.testing.assert_frame_equal(
        effects.drop("relative_effect"), pd.DataFrame(expected, COLUMNS).T, rtol=1e-6
    )


def test_several_interruptions_add_up_in_order_of_time():
    fit = ss.fit_interrupted(Y, ["2022-03", "2021-01"], inference="averaged")
    effects, slopes = fit.effects(), fit.slopes()
    hand = by_hand(Y, "averaged", a=step(12), b=ramp(12), c=step(26), d=ramp(26))
    for name, weights in {"before": [0, 0], "after": [1, 0], "after_2": [1, 1]}.items():
        expected = hand.contrast([0, 1, 0, weights[0], 0, weights[1]])[COLUMNS]
        assert slopes.loc[f"slope_{name}"].tolist() == pytest.approx(expected.tolist())
    assert list(effects.index[:5]) == [
        "level_change",
        "slope_change",
        "level_change_2",
        "slope_change_2",
        "effect",
    ]
    assert effects.loc["level_change_2"].to_numpy() == pytest.approx(contrast(hand, 0, 0, 1, 0))
    assert effects.loc["effect"].to_numpy() == pytest.approx(contrast(hand, 1, 23, 1, 9))
    average = contrast(hand, 1, 11.5, 10 / 24, 45 / 24)
    assert effects.loc["average_effect"].to_numpy() == pytest.approx(average)


@pytest.mark.parametrize(
    ("options", "y", "columns"),
    [
        ({"change": "level"}, Y, {"a": step(18)}),
        ({"change": "slope"}, Y, {"a": ramp(18)}),
        ({"change": "level", "until": "2022-02"}, Y, {"a": step(18) - step(26)}),
        ({"phase_in": 3}, Y.mask((T >= 18) & (T < 21)), {"a": step(18), "b": ramp(18)}),
        ({"change": "level", "exog": "price"}, Y, {"a": step(18), "b": DATA["price"].array}),
        ({"change": "level", "control": "north"}, Y - DATA["north"], {"a": step(18)}),
        ({"change": "level", "exposure": "people"}, Y / DATA["people"], {"a": step(18)}),
        (
            {"change": "level", "control": ["north", "south"], "log": True, "exposure": "people"},
            np.log(Y / DATA["people"] / np.sqrt(DATA["north"] * DATA["south"])),
            {"a": step(18)},
        ),
        (
            {"change": "level", "season": 1},
            Y,
            {"a": step(18), "s": np.sin(T * np.pi / 6 + 1), "c": np.cos(T * np.pi / 6 + 1)},
        ),
        *(
            (
                options | {"change": "level"},
                Y,
                {"a": step(18), **{f"m{m}": m == T % 12 for m in range(11)}},
            )
            for options in ({"season": "dummies"}, {"season": 6})
        ),
        ({"change": "level", "season": "dummies", "period": 2}, Y, {"a": step(18), "m": T % 2}),
    ],
)
def test_each_option_gives_the_regression_that_it_describes(options, y, columns):
    fit = ss.fit_interrupted("cases", "2021-07", data=DATA, inference="averaged", **options)
    expected = contrast(by_hand(y, "averaged", **columns), 1)
    assert fit.effects().iloc[0].to_numpy() == pytest.approx(expected, rel=1e-5)


def test_sums_count_a_gap_but_not_a_phase_in_nor_the_time_after_the_end():
    def counted(y, **options):
        effects = ss.fit_interrupted(y, "2021-07", inference="plugin", **options).effects()[
            "estimate"
        ]
        return effects["cumulative_effect"] / effects["average_effect"]

    assert counted(Y.drop(MONTHS[25])) == pytest.approx(18)
    assert counted(Y, phase_in=3) == pytest.approx(15)
    assert counted(Y, until="2021-12") == pytest.approx(6)


def test_the_counterfactual_is_in_the_series_own_units():
    options = {"control": "north", "log": True, "exposure": "people", "inference": "plugin"}
    fit = ss.fit_interrupted("cases", "2021-07", data=DATA, **options)
    line = fit.params["const"] + fit.params["trend"] * (T + 1)
    assert fit.counterfactual.index.equals(MONTHS)
    assert fit.counterfactual.to_numpy() == pytest.approx(
        np.exp(line) * DATA["north"] * DATA["people"]
    )
    effects = fit.effects().iloc[:, :3]
    assert effects.loc["relative_effect"].to_numpy() == pytest.approx(
        np.expm1(effects.loc["average_effect"])
    )


@pytest.mark.parametrize(
    "control",
    [
        DATA[["north", "south"]].iloc[::-1],
        [DATA["north"], DATA["south"].iloc[::-1]],
        {"a": DATA["north"].set_axis(MONTHS.astype(str)), "b": list(DATA["south"])},
        DATA[["north", "south"]].to_numpy(),
        DATA[["north", "south"]].to_numpy().T,
    ],
)
def test_controls_go_by_label_or_else_by_position(control):
    named = ss.fit_interrupted(
        "cases", "2021-07", data=DATA.sample(frac=1, random_state=0), control=["north", "south"]
    )
    assert ss.fit_interrupted(Y, "2021-07", control=control).params.to_numpy() == pytest.approx(
        named.params
    )


def test_a_time_that_one_control_lacks_is_left_out_with_a_note():
    data = DATA.assign(north=DATA["north"].mask(T == 5))
    fit = ss.fit_interrupted(
        "cases", "2021-07", data=data, control=["north", "south"], inference="plugin"
    )
    assert fit.regression.nobs == 35 and "north is missing at 1 time(s)" in words(fit)


@pytest.mark.parametrize(
    ("mean", "expected"),
    [
        (10, [0.25, 1 / 9, 3 / 7]),
        (2.5, [4, 2 / 3, np.inf]),
        (1.5, [-4, -np.inf, np.inf]),
        (-2, [-0.5, -0.6, -1 / 3]),
    ],
)
def test_a_relative_effect_has_no_limit_where_the_mean_without_it_may_be_zero(mean, expected):
    assert Effect(2, 1, 3, 0.01).relative_to(np.float64(mean))[:3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ((-289.7, -435.2, -146.1), ["-290", "-440", "-150"]),
        ((-0.5032, -8.36, 7.29), ["-0.5", "-8.4", "7.3"]),
        ((22345.0, 19876.0, 25432.0), ["22,300", "19,900", "25,400"]),
        ((31.2, 0.34, 60.7), ["31.2", "0.3", "60.7"]),
        ((1.871e-11, 1.28e-11, 2.514e-11), ["1.87e-11", "1.28e-11", "2.51e-11"]),
        ((0.43, 0.1, np.inf), ["0.43", "0.10", "inf"]),
    ],
)
def test_numbers_have_the_digits_that_the_interval_supports(numbers, texts):
    assert rounded(*numbers) == texts


def test_a_pvalue_is_never_zero():
    texts = [pvalue_text(p, 0.2) for p in (0.0, 0.0011, 0.05, 0.9)]
    assert texts == ["p < 0.001", "p = 0.0011", "p = 0.050", "p > 0.2"]


@pytest.mark.parametrize(
    ("index", "unit"),
    [
        (MONTHS, "a month"),
        (pd.period_range("2000Q1", periods=36, freq="Q"), "a quarter"),
        (pd.date_range("2000-01", periods=36, freq="6MS"), "a half-year"),
        (pd.date_range("2020-01-06", periods=36, freq="14D"), "every 2 weeks"),
        (pd.Index(T + 1, name="session"), "per unit of session"),
        (pd.RangeIndex(36), "per observation"),
    ],
)
def test_a_slope_is_in_the_units_of_the_times(index, unit):
    assert f" {unit} (95% interval" in words(ss.fit_interrupted(Y.set_axis(index), index[18]))


def test_the_sentences_give_the_effects_and_under_a_log_percentages_and_a_total():
    fit = ss.fit_interrupted(Y, "2021-07", change="level", log=True)
    ratios = np.exp(fit.effects(alpha=0.1).iloc[0, :3].to_numpy())
    percent = "{}% (90% interval {}% to {}%;".format(*rounded(*100 * (ratios - 1)))
    total = "{} (90% interval {} to {})".format(*rounded(*Y.iloc[18:].sum() * (1 - 1 / ratios)))
    assert f"At 2021-07 the level of cases changed by {percent}" in words(fit, alpha=0.1)
    assert f"changed the total of cases by {total}" in words(fit, alpha=0.1)


def test_the_plot_shows_the_data_the_control_the_counterfactual_and_the_effect():
    fit = ss.fit_interrupted(Y, "2021-07", control=DATA["north"])
    above, below = fit.plot()
    lines = {line.get_label(): line.get_ydata() for line in [*above.lines, *below.lines]}
    assert lines["Data"] == pytest.approx(Y) and lines["Control"] == pytest.approx(DATA["north"])
    assert lines["Without the interruption"] == pytest.approx(fit.counterfactual.iloc[18:])
    estimate, lower, upper, _ = fit.effects().loc["effect"]
    assert lines["Effect, with its 95% interval"][-1] == pytest.approx(estimate)
    corners = below.collections[0].get_paths()[0].vertices
    at_end = corners[corners[:, 0] == corners[:, 0].max(), 1]
    assert [at_end.min(), at_end.max()] == pytest.approx([lower, upper])
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interruption": []}, "at least one interruption"),
        ({"interruption": ["2021-07", "2021-07-09"]}, "two interruptions fall at 2021-07"),
        ({"interruption": ["2021-07", "2021-08"]}, "from 2021-07 has 1 obs.*set change to level"),
        ({"interruption": "2020-01"}, "before 2020-01 has 0"),
        ({"interruption": "2022-12", "change": "slope"}, "needs an observation after it"),
        ({"phase_in": 18}, "once the phase-in is left out"),
        ({"until": "2021-06"}, "until is before"),
        ({"change": "step"}, "unknown change"),
        ({"season": 7}, "at most 6"),
        ({"season": "monthly"}, "dummies or a number"),
        ({"season": 1, "time": False, "interruption": MONTHS[18]}, "needs a period"),
        ({"season": 1, "period": 36}, "no longer than its season"),
        ({"period": 1}, "at least 2"),
        ({"y": "price", "log": True}, "price is -.* at 2020-0.*positive"),
        ({"control": "price", "log": True}, "price is -"),
        ({"exposure": "price"}, "an exposure must be positive"),
        ({"exposure": ["people", "north"]}, "one series"),
        ({"control": "cases"}, "called 'cases'"),
        ({"control": "nort"}, "did you mean north"),
        ({"control": np.ones(35)}, "needs 36 values"),
        ({"control": DATA["north"].iloc[1:]}, "no row labelled 2020-01"),
        ({"y": "cases ~ lag(cases)"}, "own past"),
        ({"y": NOISE, "data": None, "interruption": 18}, "for one series"),
        ({"log": "yes"}, "True or False"),
        ({"noise": 0, "inference": "plugin"}, "noise must be True or False"),
        ({"interruption": ["2021-07", "2022-01"], "change": "any"}, "takes one interruption"),
        (
            {"interruption": "2020-04", "change": "any"},
            "at least 4 unaffected observations, but has 3",
        ),
    ],
)
def test_refusals_name_their_cause(options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_interrupted(**{"y": "cases", "interruption": "2021-07", "data": DATA} | options)


@pytest.mark.parametrize(
    ("at", "message"),
    [("2021-06", "before"), ("2021-08", "phase-in"), ("2023-01", "after the last")],
)
def test_an_effect_is_refused_where_the_model_has_none(at, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_interrupted(Y, "2021-07", phase_in=2).effects(at)


@pytest.mark.slow
def test_every_single_case_series_fits_or_has_a_phase_too_short_for_its_own_line(shared_data):
    cases = pd.read_csv(shared_data / "interrupted" / "single_case.csv").groupby("series")
    assert len(cases) == 333
    for _, case in cases:
        begins = case["phase"] != case["phase"].shift()
        lengths, starts = begins.cumsum().value_counts(), case["time"][begins].iloc[1:]
        if len(lengths) > 1:
            change = "both" if lengths.min() > 1 else "level"
            fit = ss.fit_interrupted("y", starts, data=case, time="time", change=change)
            assert np.isfinite(fit.params).all()
        if len(lengths) == 1 or lengths.min() == 1:
            with pytest.raises(ss.InputError, match=r"has 1 observation|at least one interruption"):
                ss.fit_interrupted("y", starts, data=case, time="time")


def test_rows_without_a_regressor_are_not_counted_as_data():
    x = np.where(T < 30, NOISE[1], np.nan)
    fit = ss.fit_regression(NOISE[0], x, errors="ar1", trend="ct", interruption=20)
    assert fit.summary().facts["Data"].startswith("30 ") and fit.effect().equals(fit.effect(29))
    panel = ss.fit_ar1_panel(NOISE, exog={"x": np.tile(x, (5, 1))})
    assert panel.summary().facts["Data"].startswith("150 ")


def test_a_time_that_the_series_skips_takes_no_value_from_a_labelled_control():
    fit = ss.fit_interrupted(Y.drop(MONTHS[7]), "2021-07", control=DATA["north"].drop(MONTHS[7]))
    assert fit.counterfactual.isna().tolist() == (T == 7).tolist()
