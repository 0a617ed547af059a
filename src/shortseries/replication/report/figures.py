"""Draw any figure from its rows, in one style, to files that are the same on every run."""

import math
import textwrap
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from fontTools.subset import Options
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from shortseries.display.palette import style_of
from shortseries.replication.artefacts import MOST_LINES, Figure, Panel
from shortseries.replication.summaries import Quantity, where

# A PDF states where each glyph goes, so its font needs no tables of kerning and ligatures. Cutting
# those down to the glyphs in use would take a fifth of a figure's time.
getattr(Options, "_drop_tables_default", []).extend(["GPOS", "GSUB", "GDEF", "MATH"])

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.2,
    "pdf.fonttype": 42,
    "svg.hashsalt": "shortseries",
    "text.parse_math": False,
}
_SAVING: dict[str, dict[str, Any]] = {
    ".svg": {"metadata": {"Date": None}},
    ".pdf": {"metadata": {"CreationDate": None}},
    ".png": {"pil_kwargs": {"compress_level": 3}},
}
_OTHER_LOOKS: dict[str, dict[str, Any]] = {
    "agrees": {"color": "#0072B2", "marker": "o", "alpha": 0.6, "markeredgewidth": 0},
    "differs": {"color": "#D55E00", "marker": "x", "markersize": 4},
    "stand-in": {"color": "#888888", "marker": "s", "fillstyle": "none", "markeredgewidth": 0.5},
    "exact-probability": {"color": "#777777", "marker": "", "linestyle": "-"},
    "local": {"color": "#882255", "marker": "o", "fillstyle": "none", "markersize": 6},
    "true-jeffreys": {"color": "#882255", "marker": "v", "linestyle": ":"},
    "published": {"color": "#D55E00", "marker": "*", "markersize": 12, "zorder": 3},
    "rule": {"color": "#000000", "marker": "o", "markersize": 7},
    "search": {"color": "#D55E00", "marker": "^", "markersize": 6, "linestyle": "--"},
    "reconstructed": {"color": "#009E73", "marker": "D", "markersize": 5, "linestyle": "-."},
    "bounded": {"color": "#0072B2", "marker": "s", "fillstyle": "none", "markersize": 8},
    "clipped": {"color": "#888888", "marker": "x", "markersize": 6},
    "criterion": {"color": "#332288", "marker": ""},
}
# These keep their markers, whatever the panel's ``marks``.
_MARKED: dict[str, dict[str, Any]] = {
    "path": {"color": "#CC79A7", "marker": "o", "markersize": 6, "linestyle": ":", "zorder": 3},
    "minimum": {"color": "#000000", "marker": "*", "markersize": 10, "linestyle": "", "zorder": 3},
}
_ACCEPTED_RANGES: dict[str, Any] = {"color": "#b8cfe0", "zorder": 0.8}
_ROUNDING = 1e-7
# For the lines of a figure that has a panel for each series.
_IN_TURN = [("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", "-."), ("#000000", ":")]
# Inches. Fixed margins draw three times as fast as a layout engine, and never vary.
_WIDE = 7.2
_NARROW = 3.7
_AXIS_LABEL = 0.4
_X_LABEL_GAP = 0.27
_Y_LABEL_GAP = 0.15
_CHARACTER = 0.075
_RIGHT = 0.14
_TOP = 0.32
_BELOW = 0.5
_LEGEND_LINE = 0.2


@dataclass(frozen=True)
class _Line:
    """One entry of the legend, with its points in every panel."""

    series: str
    label: str
    style: dict[str, Any]
    keeps_markers: bool
    rows: list[Quantity]


def _look(estimator: str) -> dict[str, Any]:
    style = style_of(estimator)
    return {"color": style.colour, "linestyle": style.dash, "marker": style.marker}


def _coincide(first: list[Quantity], second: list[Quantity]) -> bool:
    return len(first) == len(second) and all(
        abs(a.value - b.value) <= a.error / 2 + _ROUNDING
        for a, b in zip(first, second, strict=True)
    )


def _lines(figure: Figure, rows: list[Quantity]) -> list[_Line]:
    same: dict[str, list[str]] = {}
    points = {
        name: where(rows, series=name) for name in dict.fromkeys(str(r["series"]) for r in rows)
    }
    for name, own in points.items():
        twins = (other for other in same if figure.merges and _coincide(points[other], own))
        same.setdefault(next(twins, name), []).append(name)
    lines = []
    for turn, (first, *others) in enumerate(same.values()):
        style = _MARKED.get(first) or _OTHER_LOOKS.get(first) or _look(first)
        if figure.by_series:
            colour, dash = _IN_TURN[turn % len(_IN_TURN)]
            style = {"color": colour, "linestyle": dash, "marker": ""}
        # A line that stands for several goes on top of one that stands alone.
        style = {"zorder": 2 + len(others) / 100} | style
        label = ", ".join(figure.labels.get(name, name) for name in (first, *others))
        lines.append(_Line(first, label, style, first in _MARKED, points[first]))
    return lines


def _uncrowded(figure: Figure, lines: list[_Line]) -> list[list[_Line]]:
    """Split the lines into sets that are few enough to tell apart in one panel."""
    if len(lines) <= MOST_LINES:
        return [lines]
    sets = []
    for is_apart in (False, True):
        own = [line for line in lines if (line.series in figure.apart) == is_apart]
        count = math.ceil(len(own) / MOST_LINES)
        sets += [own[first::count] for first in range(count)]
    return sets


def _draw_line(axes: Axes, panel: Panel, line: _Line, rows: list[Quantity]) -> None:
    style = dict(line.style)
    if panel.marks == "line" and not line.keeps_markers:
        style["marker"] = ""
    elif panel.marks not in ("line", "both") and style["marker"]:
        style["linestyle"] = ""
    axes.plot([row["x"] for row in rows], [row.value for row in rows], label=line.label, **style)
    if bounded := [row for row in rows if row.lower is not None]:
        # One broken line is much quicker to draw than a line for each bar.
        at = [row["x"] for row in bounded for _ in range(3)]
        ends = [end for row in bounded for end in (row.lower, row.upper, math.nan)]
        bars = _ACCEPTED_RANGES if panel.marks == "agreement" else {"color": style["color"]}
        axes.plot(at, np.array(ends), linewidth=0.8, solid_capstyle="butt", **bars)


def _draw_panel(axes: Axes, key: str, panel: Panel, lines: list[_Line]) -> None:
    shown = []
    for line in lines:
        if rows := where(line.rows, panel=key):
            _draw_line(axes, panel, line, rows)
            shown += rows
    guide: Any = {"color": "#666666", "linewidth": 0.7, "zorder": 1}
    if panel.reference is not None:
        axes.axhline(panel.reference, **guide)
    if panel.marks == "agreement" and shown:
        axes.axline((shown[0].x, shown[0].x), slope=1, **guide)
    if not (shown and isinstance(shown[0]["x"], str)):
        # Printed values have more digits than the true values of a design.
        most_steps = 4 if panel.marks == "agreement" else 5
        axes.xaxis.set_major_locator(MaxNLocator(most_steps, steps=[1, 2, 5, 10]))
    if panel.log:
        axes.set_yscale("log")
        heights = [row.value for row in shown if row.value > 0] or [1]
        spans_decades = max(heights) > 100 * min(heights)
        if spans_decades:
            # A bar that starts at 0 would stretch the axis without end.
            axes.set_ylim(min(heights) / 2, 2 * max(heights))
        axes.yaxis.set_major_locator(LogLocator(subs=(1,) if spans_decades else (1, 2, 5)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.minorticks_off()
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    # A fixed position spares matplotlib a search for one.
    axes.set_title(panel.title, y=1.0)
    axes.set(xlabel=panel.x, ylabel=panel.y)


def _longest_tick(axes: Axes) -> int:
    return max(map(len, axes.yaxis.get_major_formatter().format_ticks(axes.get_yticks().tolist())))


def _arrange(canvas: Canvas, lines: list[_Line], width: float, per_row: int) -> None:
    """Place the panels, with room for their longest tick label, and the legend below them."""
    across = min(per_row, len(canvas.axes))
    down = math.ceil(len(canvas.axes) / across)
    characters = int(13 * width)
    labels = {line.label: textwrap.fill(line.label, characters - 8) for line in lines}
    longest = max(map(len, labels.values()), default=0)
    columns = max(1, min(len(labels), characters // (longest + 8)))
    rows = math.ceil(sum(1 + text.count("\n") for text in labels.values()) / columns)
    longest_tick = max(map(_longest_tick, canvas.axes))
    left = _AXIS_LABEL + _CHARACTER * longest_tick
    inner = width / across - left - _RIGHT
    tallest = 2.3
    if down > 1:
        tallest = 1.5 if across == 1 and width == _WIDE else 2.0
    height = min(0.95 * inner, tallest)
    pitch = _TOP + height + _BELOW
    total = down * pitch + _LEGEND_LINE * rows + 0.12
    canvas.set_size_inches(width, total)
    handles: dict[str, Any] = {}
    for position, axes in enumerate(canvas.axes):
        row, column = divmod(position, across)
        x = column / across + left / width
        y = (total - (row + 1) * pitch + _BELOW) / total
        axes.set_position((x, y, inner / width, height / total))
        # Left to itself, matplotlib would measure every tick label for these, in every format.
        axes.xaxis.set_label_coords(0.5, -_X_LABEL_GAP / height)
        axes.yaxis.set_label_coords(-(_Y_LABEL_GAP + _CHARACTER * longest_tick) / inner, 0.5)
        drawn, names = axes.get_legend_handles_labels()
        handles |= {labels[name]: handle for name, handle in zip(names, drawn, strict=True)}
    canvas.legends.clear()
    if handles:
        canvas.legend(handles.values(), handles.keys(), loc="lower center", ncols=columns)


def save_figure(figure: Figure, rows: list[Quantity], paths: list[Path], narrow: Path) -> None:
    """Write each path's format, and to ``narrow`` an SVG of one column, for a phone."""
    with matplotlib.rc_context():
        # A user's matplotlibrc must not change a tracked artefact.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        canvas = Canvas()
        lines = _lines(figure, figure.as_drawn(rows))
        first_copy: dict[str, Axes] = {}
        sets = _uncrowded(figure, lines)
        for (key, panel), own in product(figure.panels.items(), sets):
            scale = "" if figure.one_scale else key
            axes = canvas.add_axes((0, 0, 1, 1), sharey=first_copy.get(scale))
            first_copy.setdefault(scale, axes)
            _draw_panel(axes, key, panel, own)
        _arrange(canvas, lines, _WIDE, min(3, len(sets)) if len(sets) > 1 else figure.per_row)
        for path in paths:
            canvas.savefig(path, dpi=200, **_SAVING[path.suffix])
        _arrange(canvas, lines, _NARROW, 1)
        canvas.savefig(narrow, **_SAVING[".svg"])
