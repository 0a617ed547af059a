"""Future values as targets of inference: x′β, plus the best prediction of the error."""

from collections.abc import Callable

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.gls.batch import Mask
from shortseries.estimators.inference.targets import Linear, Target
from shortseries.estimators.regression.models.base import ErrorModel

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


def future_values(predict: Predictor, y: Array, x: Array, future_x: Array) -> Target:
    """``y`` (series, observations) and ``x`` hold only the times that were seen."""

    def target(rows: slice, theta: Array) -> Linear:
        h = len(future_x)
        of_y, variances = predict(theta, y[rows, :, None], h)
        of_x = predict(theta, x[None], h)[0] if x.shape[1] else np.zeros((1, 1, h, 0))
        return Linear(of_y[..., 0], future_x - of_x, variances)

    return target
