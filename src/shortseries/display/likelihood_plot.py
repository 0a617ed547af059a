"""Slices of a likelihood, with each method's estimate marked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shortseries.display.palette import look
from shortseries.exceptions import InputError

_POINTS, _PER_ROW = 161, 3


def _new_axes(count: int) -> list[Any]:
    import matplotlib.pyplot as plt

    across = min(count, _PER_ROW)
    down = -(-count // across)
    size = (max(7.0, 3.2 * across), 1.4 + 2.6 * down)
    _, grid = plt.subplots(down, across, figsize=size, layout="constrained", squeeze=False)
    for spare in grid.flat[count:]:
        spare.remove()
    return list(grid.flat[:count])


def plot_slices(
    curves: Mapping[str, tuple[str, Any]],
    centre: pd.Series,
    ranges: Sequence[tuple[float, float]],
    estimates: Mapping[str, pd.Series],
    ax: Any,
) -> Any:
    """One panel a parameter. A curve is a method and its negative log-likelihood function."""
    panels = _new_axes(len(ranges)) if ax is None else list(np.ravel(ax))
    if len(panels) != len(ranges):
        raise InputError(f"ax must hold {len(ranges)} axes, one for each parameter")
    for column, (axes, span) in enumerate(zip(panels, ranges, strict=True)):
        name = centre.index[column]
        marks = [found[name] for found in estimates.values()]
        x = np.union1d(np.linspace(*span, _POINTS), np.clip(marks, *span))
        points = np.tile(centre.to_numpy(), (len(x), 1))
        points[:, column] = x
        for label, (method, criterion) in curves.items():
            values = criterion(points)
            axes.plot(
                x, np.exp(np.nanmin(values) - values), label=label, **look(method) | {"marker": ""}
            )
        for position, (method, mark) in enumerate(zip(estimates, marks, strict=True)):
            style = look(method) | {"linestyle": ""}
            axes.axvline(mark, color=style["color"], linewidth=0.7, alpha=0.6)
            axes.plot(mark, 0.06 + 0.07 * position, label=method, markersize=7, **style)
        axes.set_xlabel(name, parse_math=False)
        axes.locator_params(axis="x", nbins=4)
        axes.set(ylabel="Relative likelihood", ylim=(0, 1.05))
        axes.spines[["top", "right"]].set_visible(False)
    if ax is None:
        handles = panels[0].get_legend_handles_labels()[0]
        panels[0].figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    else:
        panels[0].legend(frameon=False)
    return panels[0] if len(panels) == 1 else panels
