"""What a figure draws, and how it is laid out on a page and on a phone."""

from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_equal

from shortseries.replication.artefacts import Figure, Panel
from shortseries.replication.report.figures import save_figure
from shortseries.replication.summaries import Quantity


def figure(*panels, **options):
    named = {str(place): panel for place, panel in enumerate(panels or [Panel("", "θ", "RMSE")])}
    return Figure(title="", caption="", sources=(), select=list, panels=named, **options)


def curve(series, *values, panel="0", mcse=None):
    labels = {"panel": panel, "series": series}
    return [Quantity(labels | {"x": x}, value, mcse) for x, value in enumerate(values)]


@pytest.fixture
def look(monkeypatch, tmp_path):
    """Return what ``at`` finds on the wide canvas and on the narrow one, when each is saved."""

    def look(figure, rows, at=lambda canvas: canvas.axes):
        seen = []
        monkeypatch.setattr(Canvas, "savefig", lambda canvas, *_, **__: seen.append(at(canvas)))
        save_figure(figure, rows, [tmp_path / "wide.svg"], tmp_path / "narrow.svg")
        return seen

    return look


@pytest.mark.parametrize(("count", "sizes"), [(6, [6]), (7, [5, 2]), (11, [5, 4, 2])])
def test_many_lines_are_shared_out_over_panels_on_one_scale(look, count, sizes):
    rows = [row for number in range(count) for row in curve(f"m{number}", number, number + 0.5)]
    drawn, _ = look(figure(apart=("m1", "m3")), rows)
    panels = [[line.get_label() for line in axes.lines] for axes in drawn]
    assert [len(names) for names in panels] == sizes and {"m1", "m3"} <= set(panels[-1])
    assert len({axes.get_ylim() for axes in drawn}) == 1


@pytest.mark.parametrize(
    ("merges", "labels"),
    [(True, ["A, near", "far", "short"]), (False, ["A", "near", "far", "short"])],
)
def test_series_within_half_an_error_share_a_line_that_goes_on_top(look, merges, labels):
    rows = (
        curve("a", 1, 2, mcse=0.2)
        + curve("near", 0.9, 2.1)
        + curve("far", 1, 2.11)
        + curve("short", 1)
    )
    ((axes,), _) = look(figure(merges=merges, labels={"a": "A"}), rows)
    assert [line.get_label() for line in axes.lines] == labels
    assert (axes.lines[0].zorder > axes.lines[1].zorder) == merges


@pytest.mark.parametrize(
    ("series", "marks", "has_line", "has_marker"),
    [
        ("mle", "line", True, False),
        ("mle", "both", True, True),
        ("mle", "points", False, True),
        ("path", "line", True, True),
        ("exact-probability", "points", True, False),
    ],
)
def test_a_series_has_the_line_and_markers_of_its_panel(look, series, marks, has_line, has_marker):
    ((axes,), _) = look(figure(Panel("", "", "", marks=marks)), curve(series, 3, 4))
    (line,) = axes.lines
    assert line.get_xydata().tolist() == [[0, 3], [1, 4]]
    assert (line.get_linestyle() != "None", bool(line.get_marker())) == (has_line, has_marker)


def test_bars_join_the_limits_and_with_the_guide_are_thinner_than_the_curve_above_them(look):
    rows = [row.with_bar(2) for row in curve("mle", 3, 5, mcse=0.5)]
    ((axes,), _) = look(figure(Panel("Title", "θ", "RMSE", 0)), rows)
    line, bars, guide = axes.lines
    assert_equal(bars.get_xydata(), [[0, 2], [0, 4], [0, np.nan], [1, 4], [1, 6], [1, np.nan]])
    assert (list(guide.get_ydata()), bars.get_color()) == ([0, 0], line.get_color())
    assert 0 < guide.get_linewidth() < bars.get_linewidth() < line.get_linewidth() < 2
    assert axes.yaxis.zorder < guide.zorder < line.zorder
    assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == ("Title", "θ", "RMSE")
    assert [side for side, spine in axes.spines.items() if spine.get_visible()] == [
        "left",
        "bottom",
    ]
    assert axes.get_ygridlines()[0].get_visible()


def test_a_plot_of_agreement_has_the_diagonal_where_it_has_points(look):
    rows = [Quantity({"panel": "0", "series": "agrees", "x": 2}, 3)]
    ((axes, empty), _) = look(figure(*[Panel("", "", "", marks="agreement")] * 2), rows)
    points, diagonal = axes.lines
    assert (diagonal.get_xy1(), diagonal.get_slope(), len(empty.lines)) == ((2, 2), 1, 0)
    assert 0 < points.get_alpha() < 1 and points.get_markeredgewidth() == 0


def test_single_points_of_note_are_drawn_over_the_curves_and_hollow_ones_have_an_edge(look):
    names = ("criterion", "path", "minimum", "published", "stand-in")
    rows = [row for name in names for row in curve(name, 1)]
    ((axes,), _) = look(figure(), rows)
    criterion, *noted, hollow = axes.lines
    assert all(line.zorder > criterion.zorder for line in noted)
    assert 0 < hollow.get_markeredgewidth() < 1


def test_by_series_each_series_has_a_panel_and_the_lines_take_turns_in_colour(look):
    rows = [row for n in "abcde" for row in curve("1", 1, panel=n)]
    ((first, second), _) = look(figure(Panel("", "", ""), Panel("", "", ""), by_series=True), rows)
    assert (len(first.lines), [line.get_label() for line in second.lines]) == (0, list("abcde"))
    colours = [line.get_color() for line in second.lines]
    assert len(set(colours)) == 4 and colours[4] == colours[0]


def ticks(axis):
    low, high = axis.get_view_interval()
    return [
        t.get_text()
        for t in axis.get_ticklabels()
        if low <= t.get_position()[axis.axis_name == "y"] <= high
    ]


@pytest.mark.parametrize(
    ("end", "across", "up"),
    [(1, 0.5, 0.2), (0.8, 0.2, 0.2), (2.4, 1, 0.5), (4, 1, 1), (5, 2, 1), (6, 2, 2), (12, 5, 5)],
)
def test_ticks_are_round_with_at_most_five_steps_across_and_six_up(look, end, across, up):
    rows = [Quantity({"panel": "0", "series": "mle", "x": x}, x) for x in (0.0, end)]
    ((axes,), _) = look(figure(), rows)
    assert_allclose([np.diff(axes.get_xticks())[0], np.diff(axes.get_yticks())[0]], [across, up])


def test_a_log_axis_has_plain_numbers_and_an_axis_of_names_has_every_name(look):
    rows = [
        Quantity({"panel": "0", "series": "mle", "x": x}, 1.6**i) for i, x in enumerate("abcdefgh")
    ]
    ((axes,), _) = look(figure(Panel("", "", "", log=True)), rows)
    assert (ticks(axes.xaxis), ticks(axes.yaxis)) == (list("abcdefgh"), ["1", "2", "5", "10", "20"])


def boxes(canvas):
    """Return the page's size and the boxes of its parts, in inches."""
    canvas.draw_without_rendering()

    def inches(box):
        return box.transformed(canvas.dpi_scale_trans.inverted())

    def extent(artist):
        return inches(artist.get_window_extent())

    axes, (legend,) = canvas.axes[-1], canvas.legends
    return {
        "page": inches(canvas.bbox.frozen()),
        "plots": [extent(each) for each in canvas.axes],
        "panels": [inches(each.get_tightbbox()) for each in canvas.axes],
        "legend": extent(legend),
        "entries": [extent(text) for text in legend.texts],
        "labels": [extent(text) for text in (axes.title, axes.xaxis.label, axes.yaxis.label)],
        "ticks": [extent(axis.get_ticklabels()[1]) for axis in (axes.xaxis, axes.yaxis)],
    }


LONG_NAME = "A name that is far too long to fit on one line of a narrow phone"


@pytest.mark.parametrize(
    ("count", "per_row", "names", "grid", "height", "columns"),
    [
        (1, 2, ["mle"], (1, 1), 2.3, (1, 1)),
        (2, 1, [LONG_NAME, "mle"], (2, 1), 1.5, (1, 1)),
        (3, 2, [letter * 16 for letter in "abcdef"], (2, 2), 2, (3, 2)),
        (3, 3, ["a", "b", "c"], (1, 3), None, (3, 3)),
    ],
)
def test_panels_and_legend_fill_the_page_and_nothing_overlaps(
    look, count, per_row, names, grid, height, columns
):
    rows = [
        row for p in range(count) for name in names for row in curve(name, 0, 1000, panel=str(p))
    ]
    wide, narrow = look(
        figure(*[Panel("Title", "Across", "Up")] * count, per_row=per_row), rows, boxes
    )
    assert (wide["page"].width, narrow["page"].width) == (7.2, 3.7)
    # A plot is a little wider than it is tall, unless that would be too tall.
    assert wide["plots"][0].height == pytest.approx(height or 0.95 * wide["plots"][0].width)
    assert narrow["plots"][0].height == pytest.approx(2.3 if count == 1 else 2)
    for found, shape, legend_columns in zip(
        (wide, narrow), (grid, (count, 1)), columns, strict=True
    ):
        page, plots, parts = found["page"], found["plots"], [*found["panels"], found["legend"]]
        corners = [(-round(plot.y0, 6), round(plot.x0, 6)) for plot in plots]
        assert corners == sorted(corners)
        assert tuple(len(set(places)) for places in zip(*corners, strict=True)) == shape
        assert len({round(entry.x0, 6) for entry in found["entries"]}) == legend_columns
        assert not any(a.overlaps(b) for a, b in combinations(parts, 2))
        assert not any(a.overlaps(b) for a, b in combinations(found["labels"] + found["ticks"], 2))
        whole = page.union(parts)
        margins = [*whole.min, *(page.max - whole.max)]
        assert min(margins) > 0 and max(margins) < 0.25
        assert min(panel.y0 for panel in found["panels"]) - found["legend"].y1 < 0.25
        (title, across, up), last = found["labels"], plots[-1]
        assert 0 < title.y0 - last.y1 < 0.15
        assert (across.x0 + across.x1, up.y0 + up.y1) == pytest.approx(
            (last.x0 + last.x1, last.y0 + last.y1)
        )


def test_the_files_are_the_same_on_every_run_whatever_the_users_own_style(tmp_path):
    paths = [tmp_path / f"figure.{extension}" for extension in ("svg", "pdf", "png")]

    def saved():
        save_figure(figure(), curve("$not^^maths$", 1, 2), paths, tmp_path / "narrow.svg")
        return [path.read_bytes() for path in paths]

    first = saved()
    with matplotlib.rc_context({"axes.facecolor": "red"}):
        assert saved() == first
    # The PNG has 200 dots to the inch, and the PDF a font whose text can be selected.
    assert imread(paths[2]).shape[1] == 1440 and b"/CIDFontType2" in first[1]


@pytest.mark.parametrize(("one_scale", "scales"), [(True, 1), (False, 2)])
def test_panels_can_share_one_scale(look, one_scale, scales):
    rows = curve("mle", 0, 1) + curve("mle", 0, 5, panel="1")
    drawn, _ = look(figure(*[Panel("", "p", "Efficiency")] * 2, one_scale=one_scale), rows)
    assert len({axes.get_ylim() for axes in drawn}) == scales


def test_a_bar_from_nearly_0_does_not_stretch_a_log_axis(look):
    none = Quantity({"panel": "0", "series": "mle", "x": 3}, 0, lower=1e-20, upper=0.001)
    (axes,), _ = look(figure(Panel("", "θ", "p", log=True)), [*curve("mle", 1e-4, 0.1), none])
    assert axes.get_ylim() == pytest.approx((5e-5, 0.2))
