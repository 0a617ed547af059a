"""Future values as targets of inference: x′β, plus the best prediction of the error."""

from collections.abc import Callable

import numpy as np

from shortseries.arrays import Array
from shortseries.models.differencing import UNDIFFERENCED, Anchored
from shortseries.models.error_models.base import ErrorModel
from shortseries.models.gls.batch import Mask, Piece
from shortseries.models.inference.targets import Linear, Target
from shortseries.models.regression import error_model
from shortseries.specification import Problem

# At θ (series, nodes, p), for columns (series, observations, columns) and h steps: the means
# (series, nodes, steps, columns), and for σ² = 1 the variances (series, nodes, steps).
Predictor = Callable[[Array, Array, int], tuple[Array, Array]]
# With |θ| < 1 a value's weight falls by |θ| a step, and at ±1 it falls linearly.
_FORGOTTEN = 1e-17


def moving_average(seen: Mask) -> Predictor:
    """Only the last unbroken run says anything, and only of the next value."""
    run = len(seen) - 1 - max(np.flatnonzero(~seen), default=-1)

    def predict(theta: Array, columns: Array, h: int) -> tuple[Array, Array]:
        largest = np.abs(theta).max()
        length = min(run, int(np.log(_FORGOTTEN) / np.log(largest)) + 1) if 0 < largest < 1 else run
        powers = (-theta) ** np.arange(length + 2)
        # The determinants of Ω for 0, 1, 2, … values.
        sizes = (powers**2).cumsum(axis=2)
        gain = -powers[..., length:0:-1] * sizes[..., :length] / sizes[..., length, None]
        first = gain @ columns[:, columns.shape[1] - length :]
        means = np.zeros((*first.shape[:2], h, first.shape[2]))
        variances = np.repeat(1 + theta**2, h, axis=2)
        means[:, :, 0], variances[..., 0] = first, sizes[..., -1] / sizes[..., -2]
        return means, variances

    return predict


def autoregression(seen: Mask) -> Predictor:
    since_last = len(seen) - np.flatnonzero(seen)[-1]

    def predict(theta: Array, columns: Array, h: int) -> tuple[Array, Array]:
        decay = theta ** (since_last + np.arange(h))
        return decay[..., None] * columns[:, None, -1:], (1 - decay**2) / (1 - theta**2)

    return predict


def by_model(model: ErrorModel) -> Predictor:
    def predict(theta: Array, columns: Array, h: int) -> tuple[Array, Array]:
        theta = theta if theta.size else theta[:1]
        if len(theta) == 1 < len(columns):
            means, variances = model.predict(theta[0], np.hstack(list(columns)), h)
            by_series = means.reshape(*means.shape[:2], len(columns), -1)
            return np.moveaxis(by_series, 2, 0), variances[None]
        columns = np.broadcast_to(columns, (len(theta), *columns.shape[1:]))
        found = [model.predict(*pair, h) for pair in zip(theta, columns, strict=True)]
        return np.array([f.means for f in found]), np.array([f.variances for f in found])

    return predict


def _target(predict: Predictor, y: Array, x: Array, known: Array, future_x: Array) -> Target:
    """``y`` (series, observations) and ``x`` are the past, and ``known`` is added to the future."""

    def target(rows: slice, theta: Array) -> Linear:
        h = len(future_x)
        of_y, variances = predict(theta, y[rows, :, None], h)
        of_x = predict(theta, x[None], h)[0] if x.shape[1] else np.zeros((1, 1, h, 0))
        return Linear(known[rows, None] + of_y[..., 0], future_x - of_x, variances)

    return target


def _observed(y: Array, x: Array) -> Mask:
    """The series of a piece share their gaps."""
    return ~np.isnan(y[0]) & ~np.isnan(x).any(axis=1)


def future_changes(problem: Problem, future_x: Array, piece: Piece) -> Target:
    """Of the differenced series, from the differences that are known. ``future_x`` is in levels."""
    y, h = problem.y[piece.rows], len(future_x)
    if not (seen := _observed(y, problem.x)).any():
        return _target(
            moving_average(seen),
            y[:, seen],
            problem.x[seen],
            np.full((len(y), h), np.nan),
            future_x,
        )
    if problem.structure:
        predict = (moving_average if problem.structure == "ma1" else autoregression)(seen)
    else:
        predict = by_model(error_model(problem, seen, UNDIFFERENCED))
    changes = problem.differencing.apply(np.vstack([problem.levels_x, future_x]))[-h:]
    return _target(predict, y[:, seen], problem.x[seen], np.zeros((len(y), h)), changes)


def future_levels(problem: Problem, future_x: Array, piece: Piece) -> Target:
    if not problem.differencing.lost:
        return future_changes(problem, future_x, piece)
    y, x, h = problem.data.y[piece.rows], problem.levels_x, len(future_x)
    seen = _observed(y, x)
    model, anchored = (
        error_model(problem, seen, problem.differencing),
        Anchored(problem.differencing, seen),
    )
    y, x, paths = y[:, seen].T, x[seen], anchored.paths(len(seen) + h)[-h:]
    known, future_x = (paths @ y[anchored.anchors]).T, future_x - paths @ x[anchored.anchors]
    return _target(by_model(model), anchored.contrasts(y).T, anchored.contrasts(x), known, future_x)
