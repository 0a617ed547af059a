"""Plots of a regression's data with its fit, and of the checks of its innovations."""

from collections.abc import Callable, Sequence
from statistics import NormalDist

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices, Mask
from shortseries.exceptions import InputError
from shortseries.models.diagnostics import LjungBox, autocorrelations
from shortseries.specification import Specification

_FIT_COLOUR = "#0072B2"
_COUNTERFACTUAL_COLOUR = "#D55E00"
_GUIDE_COLOUR = "#666666"
_MOST_POINTS = 400
_MOST_WITH_MARKERS = 300


def _time_axis(axes: Axes, specification: Specification) -> NDArray[np.generic]:
    """Label the axis of time, and return the position on it of each differenced observation."""
    timeline = specification.data.timeline
    places = np.arange(specification.problem.differencing.lost, timeline.length)
    times = timeline.labels(places)
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    axes.set_xlabel(str(times.name or "Time"), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    if timeline.grid and isinstance(times, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        return times.tz_localize(None).to_numpy()
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=times.dtype.kind != "f"))
    if times.dtype.kind in "iuf" and times.is_monotonic_increasing:
        return times.to_numpy()
    axes.set_xlabel("Observation")
    return 1 + places


def _thinned(rows: Indices) -> Indices:
    """Keep evenly spaced rows, if there are more than can be seen."""
    kept = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).astype(int)
    return rows[np.unique(kept)]


def _marker_size(values: Array) -> int:
    return 3 if len(values) <= _MOST_WITH_MARKERS else 0


def _set_height(axes: Axes, lines: list[Array], bands: list[Array]) -> None:
    """Show all of the lines. A very wide band runs off the plot, so as not to flatten them."""
    values = np.concatenate(lines)
    low, high = np.nanmin(values), np.nanmax(values)
    shown = np.concatenate([*bands, [low, high]]).clip(2 * low - high, 2 * high - low)
    margin = 0.04 * (high - low)
    axes.set_ylim(shown.min() - margin, shown.max() + margin)


def plot_fit(
    specification: Specification,
    beta: Array,
    band_at: Callable[[Array], Array],
    alpha: float,
    ax: Axes | None,
) -> Axes:
    """Plot one series and its fitted mean. ``band_at`` gives (2, rows) for rows of regressors."""
    if ax is None:
        _, ax = plt.subplots(figsize=(7.2, 4.2), layout="constrained")
    problem, change = specification.problem, specification.interruption
    times = _time_axis(ax, specification)
    (y,) = problem.y
    ax.plot(times, y, "o-", color="black", markersize=_marker_size(y), linewidth=0.5, label="Data")
    lines = [y]
    bands: list[Array] = []

    def draw(x: Array, chosen: Mask, colour: str, dash: str, label: str | None) -> None:
        rows = _thinned(np.flatnonzero(chosen & ~np.isnan(x).any(axis=1)))
        line = x[rows] @ beta
        ax.plot(times[rows], line, dash, color=colour, label=label)
        lines.append(line)
        is_estimated = x[rows].any(axis=1)
        if is_estimated.any():
            band = np.array([line, line])
            band[:, is_estimated] = band_at(x[rows][is_estimated])
            ax.fill_between(times[rows], band[0], band[1], color=colour, alpha=0.16, linewidth=0)
            bands.append(band.ravel())

    with_band = f"with its {100 * (1 - alpha):g}% band"
    places = np.arange(len(y)) + problem.differencing.lost
    is_after = places >= (change.place if change else np.inf)
    draw(problem.x, ~is_after, _FIT_COLOUR, "-", f"Fit, {with_band}")
    if change:
        draw(problem.x, is_after, _FIT_COLOUR, "-", None)
        counterfactual = problem.x * ~np.isin(problem.names, change.names)
        # A lagged outcome soon carries the effect too, and then this is not the course without it.
        is_direct = is_after & (places < specification.first_feedback)
        label = f"Without the interruption, {with_band}"
        draw(counterfactual, is_direct, _COUNTERFACTUAL_COLOUR, "--", label)
        # Differencing can remove the time of an early interruption from the plot.
        for time in times[places == change.place]:
            ax.axvline(time, color=_GUIDE_COLOUR, linestyle=":", linewidth=1)

    _set_height(ax, lines, bands)
    name = specification.data.name or "y"
    ax.set_ylabel(f"Change in {name}" if problem.differencing.lost else name, parse_math=False)
    ax.legend(
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        fontsize=8.5,
        borderaxespad=0.2,
    )
    return ax


def _plot_autocorrelations(axes: Axes, standardised: Array, test: LjungBox) -> None:
    bound = 1.96 / np.sqrt(np.isfinite(standardised).sum())
    correlations = autocorrelations(standardised, test.lags)
    axes.axhspan(-bound, bound, color=_GUIDE_COLOUR, alpha=0.15, linewidth=0)
    axes.bar(1 + np.arange(test.lags), correlations, 0.35, color=_FIT_COLOUR)
    axes.axhline(0, color=_GUIDE_COLOUR, linewidth=0.7)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(title=f"Ljung-Box p = {test.pvalue:.2g}", xlabel="Lag", ylabel="Autocorrelation")


def _plot_quantiles(axes: Axes, standardised: Array) -> None:
    ordered = np.sort(standardised[~np.isnan(standardised)])
    ranks = _thinned(np.arange(len(ordered)))
    expected = [NormalDist().inv_cdf((rank + 0.5) / len(ordered)) for rank in ranks]
    axes.axline((0, 0), slope=1, color=_GUIDE_COLOUR, linewidth=0.7)
    axes.plot(expected, ordered[ranks], "o", color=_FIT_COLOUR, markersize=3)
    axes.set(title="Against the normal", xlabel="Normal quantile", ylabel="Innovation")


def plot_diagnostics(
    specification: Specification, standardised: Array, test: LjungBox, ax: Sequence[Axes] | None
) -> list[Axes]:
    """Plot the standardised innovations over time, by lag, and against normal quantiles."""
    if ax is None:
        _, mosaic = plt.subplot_mosaic("aa;bc", figsize=(7.2, 5), layout="constrained")
        ax = list(mosaic.values())
    panels: list[Axes] = list(np.array(ax, dtype=object).flat)
    if len(panels) != 3:
        raise InputError("ax must hold 3 axes")
    over_time, by_lag, by_quantile = panels

    times = _time_axis(over_time, specification)
    size = _marker_size(standardised)
    over_time.plot(times, standardised, "o-", color=_FIT_COLOUR, markersize=size, linewidth=0.6)
    over_time.axhline(0, color=_GUIDE_COLOUR, linewidth=0.7)
    over_time.set(title="Innovations", ylabel="Standard deviations")
    _plot_autocorrelations(by_lag, standardised, test)
    _plot_quantiles(by_quantile, standardised)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return panels
