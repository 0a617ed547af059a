"""The effects of an interruption: contrasts of the changes, and the totals and ratios from them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.interrupted.model import Assumption, SegmentedModel
from shortseries.models.counts import LOGIT
from shortseries.options import USUAL_PERSISTENCE, check_alpha

# Each allows all that those before it do.
ASSUMPTIONS = {
    "independent errors": Assumption("plugin", noise=False, independent=True),
    "plug-in AR(1)": Assumption("plugin", noise=False),
    "no wandering": Assumption(persistence=(USUAL_PERSISTENCE[0], 0.9), noise=False),
    "wandering without noise": Assumption(noise=False),
    "default": Assumption(),
}


class Effect(NamedTuple):
    """An estimate with its interval, and the p-value of the test that there is no effect."""

    estimate: float
    lower: float
    upper: float
    pvalue: float

    def mapped(self, rising: Callable[[Array], Array]) -> "Effect":
        """Apply a rising function that keeps 0 at 0. The interval's coverage is unchanged."""
        estimate, lower, upper = rising(np.array(self[:3])).tolist()
        return Effect(estimate, lower, upper, self.pvalue)

    def times(self, factor: float) -> "Effect":
        """Return the effect of so many times, or in other units. ``factor`` is positive."""
        return self.mapped(lambda values: factor * values)

    def from_logs(self) -> "Effect":
        """Turn an effect on the log into a proportion."""
        with np.errstate(over="ignore"):
            return self.mapped(np.expm1)

    @np.errstate(all="ignore")
    def relative_to(self, mean: float, margin: float = 0.0, correlation: float = 0.0) -> "Effect":
        """Divide an average effect a by ``mean`` − a, which is the mean without it.

        The mean is known to within a ``margin``, and its error has a ``correlation`` with a's. A
        ratio ρ is accepted if (1 + ρ)a − ρ mean is within its own margin of 0 (Fieller, 1954). Each
        side uses a's margin on that side (Donner and Zou, 2012, Stat. Methods Med. Res. 21, 347).
        """
        a, without = self.estimate, np.float64(mean - self.estimate)
        estimate = float(a / without)

        def boundaries(own: float) -> list[float]:
            shared = correlation * own * margin
            square = without**2 - (own**2 - 2 * shared + margin**2)
            half_linear, constant = a * without + own**2 - shared, a**2 - own**2
            root = np.sqrt(half_linear**2 - square * constant)
            return [(half_linear - root) / square, (half_linear + root) / square]

        # The ratio rises with a if the mean is positive, and otherwise falls.
        below, above = (a - self.lower, self.upper - a)[:: 1 if mean > 0 else -1]
        lower = max((x for x in boundaries(below) if x <= estimate), default=-np.inf)
        upper = min((x for x in boundaries(above) if x >= estimate), default=np.inf)
        if estimate < -1 and np.isinf(upper - lower):
            # The mean without the effect may be on either side of 0.
            lower, upper = -np.inf, np.inf
        return Effect(estimate, float(lower), float(upper), self.pvalue)


_NO_EFFECT = Effect(0.0, 0.0, 0.0, np.nan)


def _estimated(model: SegmentedModel, contrast: Array, alpha: float, null: float = 0.0) -> Effect:
    """Estimate a contrast, and test it against ``null``. With no weight it is 0 by the model."""
    if not contrast.any():
        return _NO_EFFECT
    fit = model.with_effects
    statistics = fit._of_contrasts(
        contrast[None], fit.inference, lambda d: [*d.limits(alpha), d.pvalues(null)], 3
    )
    return Effect(float(fit._beta()[0] @ contrast), *statistics.ravel().tolist())


def _bridged(values: Array) -> Array:
    """Fill the gaps along straight lines."""
    return pd.Series(values).interpolate(limit_direction="both").to_numpy()


def _seen(model: SegmentedModel) -> Array:
    """Return the rate at every time: as it was observed, or else as it is fitted."""
    rate = model.outcome.rate
    return _bridged(np.where(np.isnan(rate), model.fitted, rate))


class Totals(NamedTuple):
    """The mean rate over some times, as ``seen`` and as ``expected`` without the interruption.

    The p-value is of the test that the two are equal. ``size`` is the times' whole exposure, or
    their number.
    """

    size: float
    seen: float
    expected: Effect

    def gap(self, scale: Callable[[Array], Array] = np.positive) -> Effect:
        """Return what was seen less what was expected, on some rising scale."""
        seen, expected, lowest, highest = scale(np.array([self.seen, *self.expected[:3]])).tolist()
        # No events were seen, and perhaps none were to be expected.
        lower = -np.inf if seen == highest == np.inf else seen - highest
        upper = np.inf if seen == lowest == -np.inf else seen - lowest
        return Effect(seen - expected, lower, upper, self.expected.pvalue)

    @property
    def change(self) -> Effect:
        """The change in the outcome's total, in its own units."""
        return self.gap().times(self.size)


def _seen_and_expected(model: SegmentedModel, places: Indices) -> Array:
    """Return the rates at some times with the interruption and without it, as (2, places)."""
    link, seen = model.outcome.link, _seen(model)[places]
    if len(model.free):
        return np.array([seen, model.counterfactual[places]])
    if link == LOGIT:
        # The odds of a few trials are often 0 or infinite, and no effect would move them.
        seen = _bridged(model.fitted)[places]
    return np.array([seen, link.inverse(link.of(seen) - model.effect[places])])


def totals(model: SegmentedModel, places: Indices, alpha: float) -> Totals:
    """Find what some times would have come to without the interruption.

    To first order, the error of that total is a contrast of the changes, in which each time weighs
    as much as its expected events respond to the effect. The link maps the contrast's limits back.

    A predicted count also has noise of its own, which is even about its mean and can take it to 0.
    Each of its limits is therefore the farther of that by the link and that by a straight line.
    """
    link, variances = model.outcome.link, model.variances
    sizes, rates = _bridged(model.outcome.divisor)[places], _seen_and_expected(model, places)
    means = rates @ sizes / sizes.sum()
    (seen, expected), (_, slope) = means.tolist(), link.slope(means)
    seen_on_link, expected_on_link = link.of(means)

    weights = sizes * link.slope(rates[1])
    # With no effect, the expected course would be out by so much on the link's scale.
    shift = seen_on_link - expected_on_link
    predicts_counts = len(model.free) and model.outcome.is_counted
    if predicts_counts and variances is not None:
        weights = 1 / variances[places]
        shift = min(shift, (seen - expected) / slope, key=abs)
    weights = weights / (weights.sum() or 1)

    contrast = model.contrast(weights @ model.changes[places])
    found = _estimated(model, contrast, alpha, null=weights @ model.effect[places] - shift)
    shifts = found.estimate - np.array([found.upper, found.lower])
    lowest, highest = link.inverse(expected_on_link + shifts).tolist()
    if predicts_counts:
        straight = (expected + slope * shifts).clip(0, link.largest).tolist()
        lowest, highest = min(lowest, straight[0]), max(highest, straight[1])
    return Totals(float(sizes.sum()), seen, Effect(expected, lowest, highest, found.pvalue))


def change_of(model: SegmentedModel, name: str, alpha: float) -> Effect:
    """Estimate one change of level or of slope."""
    return _estimated(model, model.contrast(1.0 * np.isin(model.interruption.names, name)), alpha)


def mean_effect(model: SegmentedModel, places: Indices, alpha: float) -> Effect:
    """Estimate the mean effect at some times, on the scale that is modelled."""
    if len(model.free) and model.outcome.is_counted:
        # A count of 0 has no log, so the totals are compared and not the single times.
        return totals(model, places, alpha).gap(model.outcome.link.of)
    return _estimated(model, model.contrast(model.changes[places].mean(axis=0)), alpha)


def _relative(model: SegmentedModel, places: Indices, average: Effect, alpha: float) -> Effect:
    """Divide the average effect by the mean without it, over the same times."""
    if model.outcome.in_logs:
        return average.from_logs()
    mean = _seen(model)[places].mean()
    if len(model.free) or average is _NO_EFFECT:
        # An effect of any shape is measured from these very values, so their mean has no error.
        return average.relative_to(mean)
    fit = model.with_effects
    of_mean = np.nanmean(fit._problem.x[places], axis=0)
    pair = np.array([model.contrast(model.changes[places].mean(axis=0)), of_mean])
    covariance = pair @ fit.cov_params().to_numpy()[: len(of_mean), : len(of_mean)] @ pair.T
    correlation = covariance[0, 1] / np.sqrt(covariance.diagonal()).prod()
    lower, upper = fit._contrast_limits(of_mean[None], alpha)
    return average.relative_to(mean, (upper - lower).item() / 2, correlation)


def main_contrasts(model: SegmentedModel, last: int) -> Array:
    """Return the contrasts of the changes, of the effect at ``last`` and of its average."""
    over_time = model.changes[model.counted(last)]
    of_changes = np.eye(len(model.interruption.names), over_time.shape[1])
    weights = [*of_changes, over_time[-1], over_time.mean(axis=0)]
    contrasts = np.array([model.contrast(each) for each in weights])
    return contrasts[contrasts.any(axis=1)]


def effects(model: SegmentedModel, last: int, alpha: float) -> dict[str, Effect]:
    """Estimate the changes, the effect at the place ``last``, and the effects until then."""
    check_alpha(alpha)
    places = model.counted(last)
    changes = {name: change_of(model, name, alpha) for name in model.interruption.names}
    average = mean_effect(model, places, alpha)
    return changes | {
        "effect": mean_effect(model, places[-1:], alpha),
        "average_effect": average,
        "cumulative_effect": average.times(len(places)),
        "relative_effect": _relative(model, places, average, alpha),
    }


def slopes(model: SegmentedModel, alpha: float) -> dict[str, Effect]:
    """Estimate the old slope, and the slope after each interruption that may change it."""
    check_alpha(alpha)
    weights = np.zeros(model.changes.shape[1])
    found = {"slope_before": _estimated(model, model.contrast(weights, trend=1), alpha)}
    for column, name in enumerate(model.interruption.names):
        if name.startswith("slope"):
            weights[column] = 1
            contrast = model.contrast(weights, trend=1)
            found[name.replace("change", "after")] = _estimated(model, contrast, alpha)
    return found


def sensitivity(model: SegmentedModel, last: int, alpha: float) -> dict[str, dict[str, Effect]]:
    """Estimate the effects under each assumption, or average where none can be calibrated."""
    found: dict[str, dict[str, Effect]] = {}
    for name, assumption in ASSUMPTIONS.items():
        other = replace(model, assumption=assumption)
        if other.with_effects._obstacles:
            # The remaining assumptions are calibrated too, and would all be averaged alike.
            return found | {"averaged AR(1)": effects(other, last, alpha)}
        found[name] = effects(other, last, alpha)
    return found


def as_table(rows: dict[str, Effect]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), list(rows), list(Effect._fields))
