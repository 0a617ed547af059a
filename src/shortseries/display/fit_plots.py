"""A regression's data with its fit, and the checks of its innovations."""

from collections.abc import Callable, Sequence
from statistics import NormalDist

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.models.diagnostics import autocorrelations
from shortseries.specification import Problem

_FIT, _WITHOUT, _GUIDE = "#0072B2", "#D55E00", "#666666"
_MOST_POINTS = 400


def _time_axis(axes: Axes, problem: Problem) -> np.ndarray:
    """Label the axis, and give each of the problem's rows its position on it."""
    timeline = problem.data.timeline
    places = np.arange(timeline.length - len(problem.x), timeline.length)
    times = timeline.labels(places)
    times = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
    axes.set_xlabel(str(times.name or "Time"), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    if timeline.grid and isinstance(times, pd.DatetimeIndex):
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        return times.tz_localize(None).to_numpy()
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=times.dtype.kind != "f"))
    if times.dtype.kind in "iuf" and times.is_monotonic_increasing:
        return times.to_numpy()
    axes.set_xlabel("Observation")
    return 1 + places


def _thinned(rows: Indices) -> Indices:
    return rows[np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).astype(int))]


def plot_fit(
    problem: Problem, beta: Array, limits: Callable[[Array], Array], alpha: float, ax: Axes | None
) -> Axes:
    """``limits`` gives the lower and upper band of rows of regressors."""
    axes = ax or plt.subplots(figsize=(7.2, 4.2), layout="constrained")[1]
    times, y, change = _time_axis(axes, problem), problem.y[0], problem.interruption
    level, shown = f"{100 * (1 - alpha):g}% band", [y]

    def draw(x: Array, rows: Indices, colour: str, dash: str, label: str | None) -> None:
        rows = _thinned(rows[~np.isnan(x[rows]).any(axis=1)])
        shown.append(line := x[rows] @ beta)
        axes.plot(times[rows], line, dash, color=colour, label=label)
        if (varies := x[rows].any(axis=1)).any():
            band = np.array([line, line])
            band[:, varies] = limits(x[rows][varies])
            axes.fill_between(times[rows], band[0], band[1], color=colour, alpha=0.16, linewidth=0)
            bands.append(band.ravel())

    bands: list[Array] = []
    axes.plot(
        times, y, "o-", color="black", markersize=3 * (len(y) <= 300), linewidth=0.5, label="Data"
    )
    rows = np.arange(len(y))
    places = rows + problem.differencing.lost
    after = places >= (change.place if change else np.inf)
    draw(problem.x, rows[~after], _FIT, "-", f"Fit, with its {level}")
    if change:
        without = problem.x * ~np.isin(problem.names, change.names)
        draw(problem.x, rows[after], _FIT, "-", None)
        # A lagged outcome soon carries the effect too, and then this is not the course without it.
        direct = rows[after & (places < problem.first_feedback)]
        draw(without, direct, _WITHOUT, "--", f"Without the interruption, with its {level}")
        # Differencing can remove the time of an early interruption from the plot.
        for time in times[places == change.place]:
            axes.axvline(time, color=_GUIDE, linestyle=":", linewidth=1)
    # A very wide band runs off the plot, and does not flatten the data.
    low, high = np.nanmin(np.concatenate(shown)), np.nanmax(np.concatenate(shown))
    reach = np.concatenate([*bands, [low, high]]).clip(2 * low - high, 2 * high - low)
    axes.set_ylim(reach.min() - 0.04 * (high - low), reach.max() + 0.04 * (high - low))
    name = problem.data.name or "y"
    axes.set_ylabel(
        f"Change in {name}" if len(y) < problem.data.timeline.length else name, parse_math=False
    )
    axes.legend(
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        fontsize=8.5,
        borderaxespad=0.2,
    )
    return axes


def plot_diagnostics(
    problem: Problem, scaled: Array, lags: int, pvalue: float, ax: Sequence[Axes] | None
) -> list[Axes]:
    if ax is None:
        _, mosaic = plt.subplot_mosaic("aa;bc", figsize=(7.2, 5), layout="constrained")
        ax = list(mosaic.values())
    if len(panels := list(np.ravel(np.array(ax, dtype=object)))) != 3:
        raise InputError("ax must hold 3 axes")
    course, correlogram, quantiles = panels
    known = np.sort(scaled[~np.isnan(scaled)])
    course.plot(
        _time_axis(course, problem),
        scaled,
        "o-",
        color=_FIT,
        markersize=3 * (len(scaled) <= 300),
        linewidth=0.6,
    )
    course.axhline(0, color=_GUIDE, linewidth=0.7)
    course.set(title="Innovations", ylabel="Standard deviations")

    bound = 1.96 / np.sqrt(len(known))
    correlogram.axhspan(-bound, bound, color=_GUIDE, alpha=0.15, linewidth=0)
    correlogram.bar(1 + np.arange(lags), autocorrelations(scaled, lags)[0], 0.35, color=_FIT)
    correlogram.axhline(0, color=_GUIDE, linewidth=0.7)
    correlogram.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    correlogram.set(title=f"Ljung-Box p = {pvalue:.2g}", xlabel="Lag", ylabel="Autocorrelation")

    ranks = _thinned(np.arange(len(known)))
    expected = [NormalDist().inv_cdf((rank + 0.5) / len(known)) for rank in ranks]
    quantiles.axline((0, 0), slope=1, color=_GUIDE, linewidth=0.7)
    quantiles.plot(expected, known[ranks], "o", color=_FIT, markersize=3)
    quantiles.set(title="Against the normal", xlabel="Normal quantile", ylabel="Innovation")
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return panels
