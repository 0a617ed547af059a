import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from shortseries import InputError
from shortseries.display.likelihood_plot import LikelihoodCurve, plot_slices
from shortseries.display.palette import style_of


def slices(count, ax=None):
    """Plot a likelihood that peaks where each parameter is minus the sum of the others."""
    centre = pd.Series(0.125, index=[f"$p{i}^$" for i in range(count)])
    curve = LikelihoodCurve("Curve", "reml", lambda points: 7 + points.sum(axis=1) ** 2)
    estimates = {"mle": centre + 0.001, "reml": centre + 5}
    return plot_slices([curve], centre, [(-1, 1 + i) for i in range(count)], estimates, ax)


def lines(axes):
    return {line.get_label(): line for line in axes.lines}


def test_each_slice_is_the_likelihood_over_its_range_relative_to_its_peak():
    for place, axes in enumerate(slices(2)):
        x, y = lines(axes)["Curve"].get_data()
        assert (x[0], x[-1]) == (-1, 1 + place) and np.diff(x).max() < 0.02 and 0.126 in x
        assert y == pytest.approx(np.exp(-((x + 0.125) ** 2)), abs=1e-3) and y.max() == 1
        assert lines(axes)["Curve"].get_color() == style_of("reml").colour
        assert axes.get_xlabel() == f"$p{place}^$" and not axes.xaxis.label.get_parse_math()
        bottom, top = axes.get_ylim()
        assert bottom == 0 and 1 < top < 1.2


def test_each_estimate_is_marked_low_on_the_plot_and_none_hides_another():
    axes = slices(1)
    (mle, low), (reml, high) = (lines(axes)[name].get_xydata()[0] for name in ("mle", "reml"))
    assert (mle, reml) == (0.126, 5.125) and 0 < low < high < 0.25
    assert lines(axes)["reml"].get_marker() == style_of("reml").marker
    assert [line.get_xdata()[0] for line in axes.lines if len(line.get_xdata()) == 2] == [mle, reml]


@pytest.mark.parametrize(("count", "grid"), [(1, (1, 1)), (3, (1, 3)), (4, (2, 3))])
def test_a_new_figure_has_rows_of_three_panels_of_a_readable_size_and_one_legend(count, grid):
    found = slices(count)
    panels = [found] if count == 1 else found
    figure = panels[0].figure
    assert figure.axes == panels and panels[0].get_gridspec().get_geometry() == grid
    width, height = figure.get_size_inches() / grid[::-1]
    assert 3 <= width <= 7 and 3 <= height <= 4
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == ["Curve", "mle", "reml"]


def test_a_users_axes_are_drawn_on_and_must_be_one_for_each_parameter():
    figure, grid = plt.subplots(2, 1, squeeze=False)
    assert slices(2, grid) == figure.axes and figure.legends == []
    assert [axes.get_legend() is not None for axes in figure.axes] == [True, False]
    for count in (1, 3):
        with pytest.raises(InputError, match=f"ax must hold {count} axes"):
            slices(count, grid)
