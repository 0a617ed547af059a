"""A figure in words, for its alt text. The words come from the plotted numbers, so they hold."""

import math
from collections.abc import Iterator

from shortseries.replication.artefacts import Figure
from shortseries.replication.summaries import Quantity, where


def _number(value: object) -> str:
    return f"{value:z.3g}".replace("-", "−") if isinstance(value, float) else str(value)


def _point(figure: Figure, row: Quantity) -> str:
    title = figure.panels[str(row["panel"])].title
    place = f"at {_number(row['x'])}" + (f" in the panel “{title}”" if title else "")
    return f"{_number(row.value)} ({place})"


def _scatter(figure: Figure, rows: list[Quantity]) -> Iterator[str]:
    yield "Our values are plotted against the printed ones."
    for key, panel in figure.panels.items():
        points = where(rows, panel=key)
        agreeing = len(where(points, series="agrees"))
        yield f"{panel.title}: {agreeing} of {len(points)} points agree."


def _curves(figure: Figure, rows: list[Quantity]) -> Iterator[str]:
    """Give each series' lowest and highest point, over all the panels with the same axes."""
    axes = {key: (panel.y, panel.x) for key, panel in figure.panels.items()}
    for y, x in dict.fromkeys(axes.values()):
        shown = [row for row in rows if axes.get(str(row["panel"])) == (y, x)]
        yield f"{y} is plotted against {x}."
        for series in dict.fromkeys(str(row["series"]) for row in shown):
            points = where(shown, series=series)
            low, high = (end(points, key=lambda row: round(row.value, 9)) for end in (min, max))
            lowest, highest = _point(figure, low), _point(figure, high)
            course = f"is {lowest}" if low is high else f"ranges from {lowest} to {highest}"
            yield f"{figure.labels.get(series, series)} {course}."


def describe(figure: Figure, rows: list[Quantity]) -> str:
    """Describe a figure in words, from its plotted numbers."""
    known = [row for row in figure.as_drawn(rows) if math.isfinite(row.value)]
    is_scatter = all(panel.marks == "agreement" for panel in figure.panels.values())
    return " ".join((_scatter if is_scatter else _curves)(figure, known))
