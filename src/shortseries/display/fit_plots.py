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
from shortseries.data.time.timeline import Timeline
from shortseries.display.numbers import level_text, pvalue_text
from shortseries.display.users_style import band_opacity, figure_size, on, text_size
from shortseries.exceptions import InputError
from shortseries.models.diagnostics import LjungBox, autocorrelations
from shortseries.specification import Specification

FIT_COLOUR = "#0072B2"
COUNTERFACTUAL_COLOUR = "#D55E00"
GUIDE_COLOUR = "#666666"
_MOST_POINTS = 400
_MOST_WITH_MARKERS = 300


def time_axis(axes: Axes, timeline: Timeline) -> NDArray[np.generic]:
    """Label the axis of time, and return the position on it of each place."""
    places = np.arange(timeline.length)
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


def panels_of(ax: Sequence[Axes], count: int) -> list[Axes]:
    """List a user's axes, whatever their arrangement, and check that there are so many."""
    panels: list[Axes] = list(np.array(ax, dtype=object).flat)
    if len(panels) != count:
        raise InputError(f"ax must hold {count} axes")
    return panels


def plot_data(axes: Axes, times: NDArray[np.generic], y: Array) -> None:
    axes.plot(
        times,
        y,
        "o-",
        color=on(axes, "black"),
        markersize=_marker_size(y),
        linewidth=0.5,
        label="Data",
    )


def legend_above(axes: Axes) -> None:
    axes.legend(
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=4,
        fontsize=0.85 * text_size(),
        borderaxespad=0.2,
    )


def _start(specification: Specification, ax: Axes | None) -> tuple[Axes, NDArray[np.generic]]:
    """Plot the data in levels. Return the axes and the times."""
    if ax is None:
        _, ax = plt.subplots(figsize=figure_size(7.2, 4.2), layout="constrained")
    times = time_axis(ax, specification.data.timeline)
    plot_data(ax, times, specification.problem.levels_y[0])
    ax.set_ylabel(specification.data.name or "y", parse_math=False)
    return ax, times


def _finish(axes: Axes, specification: Specification, times: NDArray[np.generic]) -> Axes:
    if change := specification.interruption:
        axes.axvline(times[change.first], color=GUIDE_COLOUR, linestyle=":", linewidth=1)
    legend_above(axes)
    return axes


def plot_levels(
    specification: Specification,
    beta: Array,
    innovations: Array,
    band_at: Callable[[Array], Array],
    alpha: float,
    ax: Axes | None,
) -> Axes:
    """Plot a differenced model in levels, where it has no mean but only predictions.

    The course without an interruption is then the data less the effect.
    """
    ax, times = _start(specification, ax)
    problem, change = specification.problem, specification.interruption
    (y,), lost = problem.levels_y, problem.differencing.lost
    predicted = y[lost:] - innovations
    ax.plot(times[lost:], predicted, color=FIT_COLOUR, linewidth=1, label="Predicted a step ahead")
    if change:
        places = np.arange(change.first, int(min(len(y), specification.first_feedback)))
        rows = _thinned(places)
        weights = np.zeros((len(rows), len(beta)))
        weights[:, np.isin(problem.names, change.names)] = change.columns(rows)
        line, band = y[rows] - weights @ beta, y[rows] - band_at(weights)
        label = f"Without the interruption, with its {level_text(alpha)} band"
        ax.plot(times[rows], line, "--", color=COUNTERFACTUAL_COLOUR, label=label)
        ax.fill_between(
            times[rows],
            band[0],
            band[1],
            color=COUNTERFACTUAL_COLOUR,
            alpha=band_opacity(ax),
            linewidth=0,
        )
        _set_height(ax, [y, predicted, line], [band[~np.isnan(band)]])
    return _finish(ax, specification, times)


def plot_fit(
    specification: Specification,
    beta: Array,
    band_at: Callable[[Array], Array],
    alpha: float,
    ax: Axes | None,
) -> Axes:
    """Plot one series and its fitted mean. ``band_at`` gives (2, rows) for rows of regressors."""
    ax, times = _start(specification, ax)
    problem, change = specification.problem, specification.interruption
    (y,) = problem.y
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
            ax.fill_between(
                times[rows], band[0], band[1], color=colour, alpha=band_opacity(ax), linewidth=0
            )
            bands.append(band.ravel())

    with_band = f"with its {level_text(alpha)} band"
    places = np.arange(len(y))
    is_after = places >= (change.first if change else np.inf)
    draw(problem.x, ~is_after, FIT_COLOUR, "-", f"Fit, {with_band}")
    if change:
        draw(problem.x, is_after, FIT_COLOUR, "-", None)
        counterfactual = problem.x * ~np.isin(problem.names, change.names)
        # A lagged outcome soon carries the effect too, and then this is not the course without it.
        is_direct = is_after & (places < specification.first_feedback)
        label = f"Without the interruption, {with_band}"
        draw(counterfactual, is_direct, COUNTERFACTUAL_COLOUR, "--", label)

    _set_height(ax, lines, bands)
    return _finish(ax, specification, times)


def _plot_autocorrelations(axes: Axes, standardised: Array, test: LjungBox) -> None:
    bound = 1.96 / np.sqrt(np.isfinite(standardised).sum())
    correlations = autocorrelations(standardised, test.lags)
    axes.axhspan(-bound, bound, color=GUIDE_COLOUR, alpha=0.15, linewidth=0)
    axes.bar(1 + np.arange(test.lags), correlations, 0.35, color=FIT_COLOUR)
    axes.axhline(0, color=GUIDE_COLOUR, linewidth=0.7)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(title=f"Ljung-Box {pvalue_text(test.pvalue)}", xlabel="Lag", ylabel="Autocorrelation")


def _plot_quantiles(axes: Axes, standardised: Array) -> None:
    ordered = np.sort(standardised[~np.isnan(standardised)])
    ranks = _thinned(np.arange(len(ordered)))
    expected = [NormalDist().inv_cdf((rank + 0.5) / len(ordered)) for rank in ranks]
    axes.axline((0, 0), slope=1, color=GUIDE_COLOUR, linewidth=0.7)
    axes.plot(expected, ordered[ranks], "o", color=FIT_COLOUR, markersize=3)
    axes.set(title="Against the normal", xlabel="Normal quantile", ylabel="Innovation")


def plot_diagnostics(
    specification: Specification, standardised: Array, test: LjungBox, ax: Sequence[Axes] | None
) -> list[Axes]:
    """Plot the standardised innovations over time, by lag, and against normal quantiles."""
    if ax is None:
        _, mosaic = plt.subplot_mosaic("aa;bc", figsize=figure_size(7.2, 5), layout="constrained")
        ax = list(mosaic.values())
    panels = panels_of(ax, 3)
    over_time, by_lag, by_quantile = panels

    times = time_axis(over_time, specification.data.timeline)[-len(standardised) :]
    size = _marker_size(standardised)
    over_time.plot(times, standardised, "o-", color=FIT_COLOUR, markersize=size, linewidth=0.6)
    over_time.axhline(0, color=GUIDE_COLOUR, linewidth=0.7)
    over_time.set(title="Innovations", ylabel="Standard deviations")
    _plot_autocorrelations(by_lag, standardised, test)
    _plot_quantiles(by_quantile, standardised)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return panels
