"""What the plot of an interrupted series draws."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import shortseries as ss

T = np.arange(30)
NOISE = np.random.default_rng(0).standard_normal((3, 30))
Y = pd.Series((100 + T + 20 * (T >= 15) + 3 * NOISE[0]).round(), 2000 + T, name="y")


def drawn(y=Y, interruption=2015, alpha=0.05, **options):
    fit = ss.fit_interrupted(y, interruption, inference="plugin", **options)
    above, below = fit.plot(alpha=alpha)
    plt.close("all")
    return fit, above, below


def lines_of(axes, colour="#0072B2"):
    return [line for line in axes.lines if line.get_color() == colour]


def limits_at(band, time):
    corners = band.get_paths()[0].vertices
    return np.unique(corners[corners[:, 0] == time, 1])[[0, -1]]


def test_each_phase_has_its_own_line_and_a_phase_in_is_shaded_and_left_blank():
    fit, above, below = drawn(interruption=[2010, 2020], phase_in=2, until=2026)
    spans = [tuple(line.get_xdata()[[0, -1]]) for line in lines_of(above)]
    assert spans == [(2000, 2009), (2012, 2019), (2022, 2026), (2027, 2029)]
    assert [tuple(line.get_xdata()[[0, -1]]) for line in lines_of(below)] == spans[1:3]
    assert lines_of(above)[1].get_ydata() == pytest.approx(
        fit.regression.fittedvalues.loc[2012:2019]
    )
    assert [(each.get_x(), each.get_width()) for each in above.patches] == [(2010, 2), (2020, 2)]
    legend = [text.get_text() for text in above.get_legend().get_texts()]
    assert legend == ["Data", "Fit", "Without the interruption"]
    assert lines_of(above, "#D55E00")[0].get_xdata()[[0, -1]].tolist() == [2010, 2026]


@pytest.mark.parametrize("options", [{}, {"change": "level"}, {"log": True}])
def test_the_band_is_each_times_interval_to_within_a_hundredth_of_its_width(options):
    fit, _, below = drawn(alpha=0.2, **options)
    for time in range(2015, 2030):
        limits = fit.effects(time, 0.2).loc["effect", ["lower", "upper"]].to_numpy()
        limits = np.expm1(limits) if "log" in options else limits
        assert limits_at(below.collections[0], time) == pytest.approx(
            limits, abs=np.ptp(limits) / 100
        )
    assert "80% interval" in lines_of(below)[0].get_label()


@pytest.mark.parametrize(
    ("options", "shown", "label", "tick"),
    [
        ({}, lambda y, course: y - course, "Effect", None),
        ({"counts": True}, lambda y, course: y / course - 1, "Effect", "%"),
        (
            {"trials": 200},
            lambda y, c: y / (200 - y) * (200 - c) / c - 1,
            "Effect on the odds",
            "%",
        ),
    ],
)
def test_the_dots_are_the_datas_gaps_on_the_scale_of_the_effect(options, shown, label, tick):
    fit, _, below = drawn(**options)
    (dots,) = (line for line in below.lines if line.get_label().startswith("Data less"))
    assert dots.get_ydata() == pytest.approx(shown(Y, fit.counterfactual))
    assert below.get_ylabel() == label
    assert getattr(below.yaxis.get_major_formatter(), "symbol", None) == tick
    assert lines_of(below, "#D55E00")[0].get_ydata() == [0, 0]


def test_a_phase_of_one_time_is_a_mark_since_a_line_would_not_show():
    _, above, below = drawn(interruption=2029, change="level")
    assert [line.get_marker() for line in lines_of(above)] == ["None", "_"]
    assert below.collections[0].get_linewidth()[0] > 0


def test_an_excess_has_no_fitted_line_where_the_effect_is_free_and_its_own_times_below():
    _, above, below = drawn(change="any", until=2020, control=list(NOISE[1:]))
    assert [line.get_xdata()[0] for line in lines_of(above)] == [2000, 2021]
    assert 2014 < below.get_xlim()[0] < below.get_xlim()[1] < 2021
    assert "Mean of the controls" in [line.get_label() for line in above.lines]
