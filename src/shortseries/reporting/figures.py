"""Draw any figure from its rows, in one style, to files that are the same on every run."""

import math
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from shortseries.estimators.display.palette import look
from shortseries.reporting.artefacts import Figure, Panel
from shortseries.reporting.summaries import Quantity, where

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
_UNDATED: dict[str, Any] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}, ".png": {}}
_OTHER_LOOKS: dict[str, dict[str, Any]] = {
    "agrees": {"color": "#0072B2", "marker": "o", "alpha": 0.6, "markeredgewidth": 0},
    "differs": {"color": "#D55E00", "marker": "x", "markersize": 4},
    "stand-in": {"color": "#888888", "marker": "s", "fillstyle": "none", "markeredgewidth": 0.5},
    "exact-probability": {"color": "#777777", "marker": "", "linestyle": "-"},
    "local": {"color": "#882255", "marker": "o", "fillstyle": "none", "markersize": 6},
    "true-jeffreys": {"color": "#882255", "marker": "v", "linestyle": ":"},
    "rule": {"color": "#000000", "marker": "o", "markersize": 7},
    "bounded": {"color": "#0072B2", "marker": "s", "fillstyle": "none", "markersize": 8},
    "clipped": {"color": "#D55E00", "marker": "^", "markersize": 6},
}
# Inches. Fixed margins draw three times as fast as a layout engine, and never vary.
_WIDTH, _LEFT, _RIGHT, _TOP, _BELOW, _LEGEND_LINE = 7.2, 0.72, 0.12, 0.32, 0.5, 0.2


def _draw_series(axes: Axes, panel: Panel, series: str, name: str, rows: list[Quantity]) -> None:
    style = dict(_OTHER_LOOKS.get(series) or look(series))
    if panel.marks == "line":
        style["marker"] = ""
    elif panel.marks != "both" and style["marker"]:
        style["linestyle"] = ""
    x, values = [row["x"] for row in rows], [row.value for row in rows]
    axes.plot(x, values, label=name, **style)
    if bounded := [row for row in rows if row.lower is not None]:
        at, lower, upper = zip(*((row["x"], row.lower, row.upper) for row in bounded), strict=True)
        axes.vlines(at, lower, upper, color=style["color"], linewidth=0.8)


def _draw_panel(axes: Axes, panel: Panel, figure: Figure, rows: list[Quantity]) -> None:
    for series in dict.fromkeys(str(row["series"]) for row in rows):
        members = where(rows, series=series)
        _draw_series(axes, panel, series, figure.labels.get(series, series), members)
    guide: Any = {"color": "#666666", "linewidth": 0.7, "zorder": 1}
    if panel.reference is not None:
        axes.axhline(panel.reference, **guide)
    if panel.marks == "agreement" and rows:
        axes.axline((rows[0].x, rows[0].x), slope=1, **guide)
    if not (rows and isinstance(rows[0]["x"], str)):
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if panel.log:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.minorticks_off()
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    # A fixed position spares matplotlib a search for one.
    axes.set_title(panel.title, y=1.0)
    axes.set(xlabel=panel.x, ylabel=panel.y)


def _draw(figure: Figure, rows: list[Quantity]) -> Canvas:
    across = min(figure.per_row, len(figure.panels))
    down = math.ceil(len(figure.panels) / across)
    names = {figure.labels.get(name := str(row["series"]), name) for row in rows} or {""}
    legend_columns = max(1, min(len(names), 95 // (max(map(len, names)) + 8)))
    legend = _LEGEND_LINE * math.ceil(len(names) / legend_columns) + 0.12
    width = _WIDTH / across - _LEFT - _RIGHT
    height = min(0.95 * width, 3.0 if down == 1 else 2.1)
    pitch = _TOP + height + _BELOW
    total = down * pitch + legend
    canvas = Canvas(figsize=(_WIDTH, total))
    handles: dict[object, Any] = {}
    for position, (key, panel) in enumerate(figure.panels.items()):
        row, column = divmod(position, across)
        left, bottom = column / across + _LEFT / _WIDTH, total - (row + 1) * pitch + _BELOW
        axes = canvas.add_axes((left, bottom / total, width / _WIDTH, height / total))
        _draw_panel(axes, panel, figure, where(rows, panel=key))
        handles |= {line.get_label(): line for line in axes.get_legend_handles_labels()[0]}
    if handles:
        canvas.legend(handles=list(handles.values()), loc="lower center", ncols=legend_columns)
    return canvas


def save_figure(figure: Figure, rows: list[Quantity], paths: list[Path]) -> None:
    """Write the figure in the format that each path's suffix names."""
    with matplotlib.rc_context():
        # A user's matplotlibrc must not change a tracked artefact.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        canvas = _draw(figure, rows)
        for path in paths:
            canvas.savefig(path, dpi=200, metadata=_UNDATED[path.suffix])
