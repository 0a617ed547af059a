"""Plot an interrupted series: the data with its counterfactual, and below them the effect."""

from collections.abc import Callable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter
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
from shortseries.display.numbers import level_text
from shortseries.display.users_style import band_opacity, figure_size, on
from shortseries.interrupted.effects import Effect, mean_effect, totals
from shortseries.interrupted.model import SegmentedModel
from shortseries.models.counts import LOGIT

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
    phases = [places for places in _phases(model) if not np.isin(places, model.free).any()]
    for number, places in enumerate(phases):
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


def _band(
    places: Indices,
    estimates: Array,
    interval_at: Callable[[int], Effect],
    unit: Array | float = 1.0,
    most: int = _MOST_INTERVALS,
) -> Array:
    """Return limits around the ``estimates``, as (2, places).

    Between the rows whose interval is found, the margins run straight, counted in some ``unit``.
    """
    # The width changes fastest just after the interruption.
    knots = np.unique(np.round(np.linspace(0, 1, most) ** 2 * (len(places) - 1)).astype(int))
    knots = np.arange(len(places)) if len(places) <= most else knots
    units = np.broadcast_to(unit, len(places))
    limits = np.array([interval_at(row)[1:3] for row in knots.tolist()]).T
    margins = (limits - estimates[knots]) / units[knots]
    return estimates + units * [np.interp(places, places[knots], margin) for margin in margins]


def _shade(
    axes: Axes, times: NDArray[np.generic], band: Array, colour: str, label: str | None = None
) -> None:
    edge = 0 if len(times) > 1 else 4
    axes.fill_between(
        times, *band, color=colour, alpha=band_opacity(axes), linewidth=edge, label=label
    )


def _plot_expected_band(
    axes: Axes, model: SegmentedModel, times: NDArray[np.generic], alpha: float
) -> None:
    free, outcome = model.free, model.outcome
    expected = model.counterfactual[free]
    band = _band(
        free,
        expected,
        lambda row: totals(model, free[[row]], alpha).expected,
        outcome.link.slope(expected),
    )
    band = band.clip(0, outcome.link.largest) if outcome.in_logs else band
    _shade(axes, times[free], band, COUNTERFACTUAL_COLOUR, f"Its {level_text(alpha)} band")


def _plot_running_total(
    axes: Axes, model: SegmentedModel, times: NDArray[np.generic], alpha: float
) -> None:
    free, outcome = model.free, model.outcome
    running = ((outcome.rate - model.counterfactual) * outcome.divisor)[free].cumsum()
    band = _band(free, running, lambda row: totals(model, free[: row + 1], alpha).change)
    axes.axhline(0, color=COUNTERFACTUAL_COLOUR, linestyle="--", linewidth=1)
    label = f"Running total of the effect, with its {level_text(alpha)} interval"
    axes.plot(times[free], running, _style(free, "-"), color=FIT_COLOUR, label=label)
    _shade(axes, times[free], band, FIT_COLOUR)
    axes.set_ylabel(f"Excess {outcome.own_name}", parse_math=False)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))


def _plot_effect(
    axes: Axes, model: SegmentedModel, times: NDArray[np.generic], alpha: float
) -> None:
    def shown(effect: Array) -> Array:
        return np.expm1(effect) if model.outcome.in_logs else effect

    def band_in(places: Indices) -> Array:
        most = 1 if model.interruption.change == "level" else _MOST_INTERVALS
        effect = model.effect[places]
        return _band(places, effect, lambda row: mean_effect(model, places[[row]], alpha), 1, most)

    gaps = shown(model.outcome.modelled - model.without_changes)
    axes.axhline(0, color=COUNTERFACTUAL_COLOUR, linestyle="--", linewidth=1)
    axes.plot(
        times,
        gaps,
        ".",
        color=on(axes, GUIDE_COLOUR),
        markersize=3,
        label="Data less the counterfactual",
    )
    label: str | None = f"Effect, with its {level_text(alpha)} interval"
    for places in _phases(model):
        if not model.changes[places].any():
            continue
        effect = shown(model.effect[places])
        axes.plot(times[places], effect, _style(places, "-"), color=FIT_COLOUR, label=label)
        _shade(axes, times[places], shown(band_in(places)), FIT_COLOUR)
        label = None
    if model.outcome.in_logs:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Effect on the odds" if model.outcome.link == LOGIT else "Effect")


def plot_interrupted(model: SegmentedModel, alpha: float, ax: Sequence[Axes] | None) -> list[Axes]:
    """Draw the two panels, on the axes ``ax`` or on a new figure."""
    if ax is None:
        # A running total has only the affected times, which may be a sliver of the whole.
        shares_times = not len(model.free)
        _, ax = plt.subplots(
            2,
            figsize=figure_size(7.2, 6),
            height_ratios=(3, 2),
            layout="constrained",
            sharex=shares_times,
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
    if len(model.free):
        _plot_expected_band(panels[0], model, times, alpha)
        _plot_running_total(panels[1], model, times, alpha)
    else:
        _plot_effect(panels[1], model, times, alpha)
    for axes in panels:
        legend_above(axes)
    return panels
