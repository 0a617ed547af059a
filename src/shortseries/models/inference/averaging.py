"""Inference averaged over θ, under the marginal likelihood and a prior."""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from shortseries.models.gls.solution import Generalised, Solution
from shortseries.models.inference.distributions import Mixture
from shortseries.models.inference.targets import Target

_COMPONENTS_AT_ONCE = 3000


def averaged(solution: Generalised, target: Target, count: int) -> Iterator[tuple[slice, Mixture]]:
    """Given θ, each of ``count`` quantities is Student's t about its GLS estimate or prediction.

    Each error parameter costs a degree of freedom, as each coefficient does.
    """
    residual = solution.n - solution.beta.shape[1]
    freedom = residual - solution.theta.shape[1]
    for rows, theta, log_weights in solution.nodes(max(1, _COMPONENTS_AT_ONCE // (2 * count))):
        given, linear = solution.given(rows, theta), target(rows, theta)
        log_mass = log_weights - (residual * np.log(given.squares) + given.log_determinants) / 2
        usable = np.isfinite(log_mass)
        log_mass = np.where(usable, log_mass, -np.inf)
        weights = np.exp(log_mass - log_mass.max(axis=1, keepdims=True))
        location = linear.location(given.beta)
        scale = np.sqrt(given.squares[..., None] / freedom * linear.factor(given))
        if not usable.all():
            best = weights.argmax(axis=1)[:, None, None]
            location, scale = (
                np.where(usable[..., None], part, np.take_along_axis(part, best, axis=1))
                for part in (location, scale)
            )
        weights /= weights.sum(axis=1, keepdims=True)
        yield rows, Mixture(location.swapaxes(1, 2), scale.swapaxes(1, 2), weights, freedom)


@np.errstate(all="ignore")
def numerical_error(solution: Solution, target: Target, count: int) -> float:
    """For one series with sampled nodes: the largest standard error of a 2.5% tail."""
    assert isinstance(solution, Generalised)
    _, mixture = next(averaged(solution, target, count))
    errors = []
    for limit, tail in zip(mixture.limits(0.05), (0.025, 0.975), strict=True):
        below = stdtr(mixture.freedom, (limit[..., None] - mixture.location) / mixture.scale)
        errors.append(np.sqrt((below - tail) ** 2 @ mixture.weights[0] ** 2).max())
    return float(max(errors))
