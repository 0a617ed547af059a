"""Slices of a likelihood, with each method's estimate marked."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from shortseries.arrays import Array
from shortseries.data.types import Floats
from shortseries.display.palette import style_of
from shortseries.display.users_style import figure_size, on
from shortseries.exceptions import InputError

_POINTS = 161
_PANELS_PER_ROW = 3


class LikelihoodCurve(NamedTuple):
    """A negative log-likelihood of (points, parameters), drawn in the style of a method."""

    label: str
    method: str
    negative_llf: Callable[[Array], Array]


def _new_panels(count: int) -> list[Axes]:
    across = min(count, _PANELS_PER_ROW)
    down = math.ceil(count / across)
    size = (max(7.0, 3.2 * across), 1.4 + 2.6 * down)
    _, grid = plt.subplots(
        down, across, figsize=figure_size(*size), layout="constrained", squeeze=False
    )
    for spare in grid.flat[count:]:
        spare.remove()
    return list(grid.flat[:count])


def plot_slices(
    curves: Sequence[LikelihoodCurve],
    centre: Floats,
    ranges: Sequence[tuple[float, float]],
    estimates: Mapping[str, Floats],
    ax: Axes | Sequence[Axes] | None,
) -> Axes | list[Axes]:
    """Draw one panel for each parameter over its range, with the others held at ``centre``."""
    panels = _new_panels(len(ranges)) if ax is None else list(np.array(ax, dtype=object).flat)
    if len(panels) != len(ranges):
        raise InputError(f"ax must hold {len(ranges)} axes, one for each parameter")
    for column, (axes, (low, high)) in enumerate(zip(panels, ranges, strict=True)):
        name = centre.index[column]
        marks = {method: estimate[name] for method, estimate in estimates.items()}
        x = np.union1d(np.linspace(low, high, _POINTS), np.clip(list(marks.values()), low, high))
        points = np.tile(centre.to_numpy(), (len(x), 1))
        points[:, column] = x
        for curve in curves:
            values = curve.negative_llf(points)
            style = style_of(curve.method)
            relative = np.exp(np.nanmin(values) - values)
            axes.plot(
                x, relative, label=curve.label, color=on(axes, style.colour), linestyle=style.dash
            )
        for position, (method, mark) in enumerate(marks.items()):
            style = style_of(method)
            height = 0.06 + 0.07 * position
            axes.axvline(mark, color=on(axes, style.colour), linewidth=0.7, alpha=0.6)
            axes.plot(
                mark, height, style.marker, label=method, markersize=7, color=on(axes, style.colour)
            )
        axes.set_xlabel(name, parse_math=False)
        axes.locator_params(axis="x", nbins=4)
        axes.set(ylabel="Relative likelihood", ylim=(0, 1.05))
        axes.spines[["top", "right"]].set_visible(False)

    first = panels[0]
    if ax is None:
        handles, _ = first.get_legend_handles_labels()
        first.figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    else:
        first.legend(frameon=False)
    return first if len(panels) == 1 else panels
