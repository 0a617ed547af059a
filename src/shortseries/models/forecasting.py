"""Future values as targets of inference: x′β, plus the prediction of the error."""

from collections.abc import Callable

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.differencing import UNDIFFERENCED, DiffuseStart
from shortseries.models.error_models.base import ErrorModel, Forecast
from shortseries.models.gls.batch import Group
from shortseries.models.inference.targets import LinearForm, Target
from shortseries.models.problem import Problem
from shortseries.models.regression import error_model

# Predicts h steps of columns (series, observations, columns) at θ (series, nodes, p), for σ² = 1.
# Either may have one row that all series share.
_Predictor = Callable[[Array, Array, int], Forecast]

# An observation whose weight has fallen this far is left out.
_NEGLIGIBLE_WEIGHT = 1e-17


def _powers(theta: Array, count: int) -> Array:
    """Return 1, θ, θ², … along the last axis. Products are many times as quick as ``**``."""
    return np.vander(theta.ravel(), count, increasing=True).reshape(*theta.shape[:-1], count)


def _ma1_predictor(observed: Mask) -> _Predictor:
    """Predict MA(1) errors. Only the last unbroken run says anything, and only of one value."""
    last_gap = int(max(np.flatnonzero(~observed), default=-1))
    run = len(observed) - 1 - last_gap

    def predict(theta: Array, columns: Array, h: int) -> Forecast:
        # With |θ| < 1 a value's weight falls by |θ| a step. At ±1 it falls only linearly.
        largest = np.abs(theta).max()
        used = run
        if 0 < largest < 1:
            used = min(run, int(np.log(_NEGLIGIBLE_WEIGHT) / np.log(largest)) + 1)
        powers = _powers(-theta, used + 2)
        # These are the determinants of Ω for 0, 1, 2, … values.
        determinants = (powers**2).cumsum(axis=2)
        weights = -powers[..., used:0:-1] * determinants[..., :used] / determinants[..., used, None]
        next_value = weights @ columns[:, columns.shape[1] - used :]

        series, nodes, width = next_value.shape
        means = np.zeros((series, nodes, h, width))
        means[:, :, 0] = next_value
        variances = np.repeat(1 + theta**2, h, axis=2)
        variances[..., 0] = determinants[..., -1] / determinants[..., -2]
        return Forecast(means, variances)

    return predict


def _ar1_predictor(observed: Mask) -> _Predictor:
    """Predict AR(1) errors from the last observation, which gaps may follow."""
    steps_to_first = len(observed) - np.flatnonzero(observed)[-1]

    def predict(phi: Array, columns: Array, h: int) -> Forecast:
        decay = phi**steps_to_first * _powers(phi, h)
        return Forecast(decay[..., None] * columns[:, None, -1:], (1 - decay**2) / (1 - phi**2))

    return predict


def _model_predictor(model: ErrorModel) -> _Predictor:
    """Predict any errors, by their model's own method."""

    def predict(theta: Array, columns: Array, h: int) -> Forecast:
        if not theta.size:
            theta = theta[:1]
        if len(theta) == 1 and len(columns) > 1:
            # The series share θ, so they can go side by side through one call.
            means, variances = model.predict(theta[0], np.hstack(list(columns)), h)
            by_series = means.reshape(*means.shape[:2], len(columns), -1)
            return Forecast(np.moveaxis(by_series, 2, 0), variances[None])
        columns = np.broadcast_to(columns, (len(theta), *columns.shape[1:]))
        each = [model.predict(nodes, own, h) for nodes, own in zip(theta, columns, strict=True)]
        return Forecast(np.array([p.means for p in each]), np.array([p.variances for p in each]))

    return predict


def _target(predict: _Predictor, y: Array, x: Array, offset: Array, future_x: Array) -> Target:
    """Return the future as a target, from the past ``y`` (series, observations) and ``x``.

    The forecast is offset + future_x β + predict(y - x β), which is linear in β.
    """
    h = len(future_x)

    def target(rows: slice, theta: Array) -> LinearForm:
        of_y = predict(theta, y[rows, :, None], h)
        of_x = predict(theta, x[None], h).means if x.shape[1] else np.zeros((1, 1, h, 0))
        return LinearForm(offset[rows, None] + of_y.means[..., 0], future_x - of_x, of_y.variances)

    return target


def _observed(y: Array, x: Array) -> Mask:
    """Return the times at which a group's series, which share their gaps, can be used."""
    return ~np.isnan(y[0]) & ~np.isnan(x).any(axis=1)


def future_differences(problem: Problem, future_x: Array, group: Group) -> Target:
    """Return the future of the differenced series, given its known differences.

    ``future_x`` holds the regressors in levels.
    """
    y, h = problem.y[group.rows], len(future_x)
    observed = _observed(y, problem.x)
    past_y, past_x = y[:, observed], problem.x[observed]
    if not observed.any():
        # Gaps can leave enough levels to fit, and yet no difference to forecast from.
        unknown = np.full((len(y), h), np.nan)
        return _target(_ma1_predictor(observed), past_y, past_x, unknown, future_x)

    if problem.first_order == "ma1":
        predict = _ma1_predictor(observed)
    elif problem.first_order == "ar1":
        predict = _ar1_predictor(observed)
    else:
        predict = _model_predictor(error_model(problem, observed, UNDIFFERENCED))
    differenced_x = problem.differencing.apply(np.vstack([problem.levels_x, future_x]))[-h:]
    return _target(predict, past_y, past_x, np.zeros((len(y), h)), differenced_x)


def future_levels(problem: Problem, future_x: Array, group: Group) -> Target:
    """Return the future of the series itself, for regressors ``future_x`` in levels."""
    if not problem.differencing.lost:
        return future_differences(problem, future_x, group)
    h = len(future_x)
    observed = _observed(problem.levels_y[group.rows], problem.levels_x)
    y = problem.levels_y[group.rows][:, observed].T
    x = problem.levels_x[observed]
    model = error_model(problem, observed, problem.differencing)

    # The model predicts contrasts. What the initial observations fix is added back.
    start = DiffuseStart(problem.differencing, observed)
    basis = start.basis(len(observed) + h)[-h:]
    return _target(
        _model_predictor(model),
        start.contrasts(y).T,
        start.contrasts(x),
        offset=(basis @ y[start.initial]).T,
        future_x=future_x - basis @ x[start.initial],
    )


def future_of_panel(
    y: Array, x: Array, series: Indices, times: Indices, length: int, future_x: Array, h: int
) -> Target:
    """Return the next h values of every series. Each one's latest value decays towards its mean.

    Args:
        y: The observations, in order of series and then of time.
        x: Their regressors.
        series: The series of each observation.
        times: The time of each observation, among the panel's ``length`` times.
        future_x: The regressors at the h times of the first series, then of the second, and so on.
    """
    count = len(future_x) // h
    # Later observations overwrite earlier ones, so each series keeps its latest.
    latest = np.full(count, -1)
    latest[series] = np.arange(len(series))
    latest = np.repeat(latest, h)
    has_data = latest >= 0
    # A series without data starts just before the panel's first time.
    steps = length - np.where(has_data, times[latest], -1) + np.tile(np.arange(h), count)

    def target(rows: slice, phi: Array) -> LinearForm:
        decay = np.where(has_data, phi**steps, 0)
        # Without data the variance is the stationary one, if there is one.
        explained = np.where(has_data | (np.abs(phi) >= 1), phi ** (2.0 * steps), 0)
        variance = np.where(np.abs(phi) == 1, steps, (1 - explained) / (1 - phi**2))
        return LinearForm(decay * y[latest], future_x - decay[..., None] * x[latest], variance)

    return target
