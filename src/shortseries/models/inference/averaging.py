"""Inference averaged over θ, under the marginal likelihood and a prior."""

from collections.abc import Iterator

import numpy as np
import scipy

from shortseries.models.gls.solution import GLSSolution, Solution
from shortseries.models.inference.distributions import Mixture
from shortseries.models.inference.targets import Target

_COMPONENTS_AT_ONCE = 3000


def averaged(solution: GLSSolution, target: Target, count: int) -> Iterator[tuple[slice, Mixture]]:
    """Yield blocks of rows, each with the mixture over θ for a target of ``count`` quantities.

    Given θ, each quantity is Student's t about its GLS estimate or prediction. Each error
    parameter costs a degree of freedom, as each coefficient does.
    """
    residual_df = solution.n - solution.beta.shape[1]
    df = residual_df - solution.theta.shape[1]
    for rows, theta, log_prior in solution.nodes(max(1, _COMPONENTS_AT_ONCE // (2 * count))):
        gls = solution.gls_at(rows, theta)
        form = target(rows, theta)
        log_posterior = log_prior - (residual_df * np.log(gls.squares) + gls.log_determinants) / 2
        usable = np.isfinite(log_posterior)
        log_posterior = np.where(usable, log_posterior, -np.inf)
        weights = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))

        location = form.location(gls.beta)
        scale = np.sqrt(gls.squares[..., None] / df * form.unit_variance(gls))
        if not usable.all():
            # A node at which Ω is not valid has no weight, but its NaN would still spread.
            best = weights.argmax(axis=1)[:, None, None]
            location = np.where(usable[..., None], location, np.take_along_axis(location, best, 1))
            scale = np.where(usable[..., None], scale, np.take_along_axis(scale, best, 1))
        weights /= weights.sum(axis=1, keepdims=True)
        yield rows, Mixture(location.swapaxes(1, 2), scale.swapaxes(1, 2), weights, df)


@np.errstate(all="ignore")
def tail_sampling_error(solution: Solution, target: Target, count: int) -> float:
    """Return the largest standard error of a 2.5% tail, for one series whose nodes are sampled."""
    assert isinstance(solution, GLSSolution)
    _, mixture = next(averaged(solution, target, count))
    errors = []
    for limit, tail in zip(mixture.limits(0.05), (0.025, 0.975), strict=True):
        t = (limit[..., None] - mixture.location) / mixture.scale
        deviations = scipy.special.stdtr(mixture.df, t) - tail
        errors.append(np.sqrt(deviations**2 @ mixture.weights[0] ** 2).max())
    return float(max(errors))
