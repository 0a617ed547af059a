"""Plot an interrupted series: the data with its counterfactual, and below them the effect."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices
from shortseries.display.fit_plots import (
    COUNTERFACTUAL_COLOUR,
    FIT_COLOUR,
    GUIDE_COLOUR,
    legend_above,
    panels_of,
    plot_data,
    time_axis,
)
from shortseries.interrupted.model import SegmentedModel

_CONTROL_COLOUR = "#009E73"
# Each time's interval needs a calibration of its own, so the band is drawn through only so many.
_MOST_INTERVALS = 7


def _phases(model: SegmentedModel) -> list[Indices]:
    """Split the places into phases, without any phase-in, so that no line joins two of them."""
    places = np.arange(model.observed[0], model.observed[-1] + 1)
    places = places[~model.interruption.is_phasing_in(places)]
    phase = model.interruption.phase(places)
    return [places[phase == each] for each in np.unique(phase)]


def _style(places: Indices, line: str) -> str:
    return line if len(places) > 1 else "_"


def _plot_series(axes: Axes, model: SegmentedModel, times: NDArray[np.generic]) -> None:
    outcome, fitted = model.outcome, model.fitted
    plot_data(axes, times, outcome.rate)
    if outcome.controls:
        label = "Control" if len(outcome.controls) == 1 else "Mean of the controls"
        axes.plot(times, outcome.as_rate(0.0), color=_CONTROL_COLOUR, linewidth=1, label=label)
    for number, places in enumerate(_phases(model)):
        line = _style(places, "-")
        axes.plot(
            times[places], fitted[places], line, color=FIT_COLOUR, label=None if number else "Fit"
        )
    after = np.arange(model.interruption.first, model.place_of_effect(None) + 1)
    axes.plot(
        times[after],
        model.counterfactual[after],
        _style(after, "--"),
        color=COUNTERFACTUAL_COLOUR,
        label="Without the interruption",
    )
    axes.set_ylabel(outcome.name, parse_math=False)
    legend_above(axes)


def _band(model: SegmentedModel, places: Indices, alpha: float) -> Array:
    """Return the effect's limits in a phase, as (2, places)."""
    count = 1 if model.interruption.change == "level" else _MOST_INTERVALS
    # The width changes fastest just after the interruption.
    knots = np.unique(np.round(np.linspace(0, 1, count) ** 2 * (len(places) - 1)).astype(int))
    effects = [
        model.effect(weights, alpha) for weights in model.interruption.columns(places[knots])
    ]
    limits = np.array([(effect.lower, effect.upper) for effect in effects]).T
    return np.array([np.interp(places, places[knots], limit) for limit in limits])


def _plot_effect(
    axes: Axes, model: SegmentedModel, times: NDArray[np.generic], alpha: float
) -> None:
    def shown(effect: Array) -> Array:
        return np.expm1(effect) if model.outcome.log else effect

    gaps = shown(model.outcome.modelled - model.without_changes)
    axes.axhline(0, color=COUNTERFACTUAL_COLOUR, linestyle="--", linewidth=1)
    axes.plot(
        times, gaps, ".", color=GUIDE_COLOUR, markersize=3, label="Data less the counterfactual"
    )
    label: str | None = f"Effect, with its {100 * (1 - alpha):g}% interval"
    for places in _phases(model):
        if not model.interruption.columns(places).any():
            continue
        effect, (lower, upper) = shown(model.effect_at(places)), shown(_band(model, places, alpha))
        axes.plot(times[places], effect, _style(places, "-"), color=FIT_COLOUR, label=label)
        edge = 0 if len(places) > 1 else 4
        axes.fill_between(times[places], lower, upper, color=FIT_COLOUR, alpha=0.16, linewidth=edge)
        label = None
    if model.outcome.log:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Effect")
    legend_above(axes)


def plot_interrupted(model: SegmentedModel, alpha: float, ax: Sequence[Axes] | None) -> list[Axes]:
    """Draw the two panels, on the axes ``ax`` or on a new figure."""
    if ax is None:
        _, ax = plt.subplots(
            2, figsize=(7.2, 6), height_ratios=(3, 2), layout="constrained", sharex=True
        )
    panels = panels_of(ax, 2)
    interruption = model.interruption
    for axes in panels:
        times = time_axis(axes, model.timeline)
        for start in interruption.starts:
            axes.axvline(times[start], color=GUIDE_COLOUR, linestyle=":", linewidth=1)
            if interruption.phase_in:
                stop = times[min(start + interruption.phase_in, len(times) - 1)]
                axes.axvspan(times[start], stop, color=GUIDE_COLOUR, alpha=0.12, linewidth=0)
    panels[0].set_xlabel("")
    _plot_series(panels[0], model, times)
    _plot_effect(panels[1], model, times, alpha)
    return panels
