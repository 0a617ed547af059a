"""The distribution of a target under each kind of inference.

Under calibrated inference, only what cannot be calibrated comes here, and it is averaged.
"""

from collections.abc import Iterable

import numpy as np

from shortseries.arrays import Array
from shortseries.models.gls.solution import GLSSolution, Solution
from shortseries.models.inference.averaging import averaged
from shortseries.models.inference.distributions import Mixture, Student
from shortseries.models.inference.satterthwaite import satterthwaite
from shortseries.models.inference.targets import Target, contrasts
from shortseries.options import Inference

# Blocks of a solution's rows, each with its distribution.
Distributions = Iterable[tuple[slice, Student | Mixture]]


def _allowing_for_theta(
    solution: Solution, target: Target, count: int, inference: Inference
) -> Distributions:
    assert isinstance(solution, GLSSolution)
    if inference == "satterthwaite":
        return satterthwaite(solution, target)
    return averaged(solution, target, count)


def of_contrasts(solution: Solution, matrix: Array, inference: Inference) -> Distributions:
    """Return the distribution of ``matrix @ β``."""
    if inference != "plugin":
        return _allowing_for_theta(solution, contrasts(matrix), len(matrix), inference)
    if np.array_equal(matrix, np.eye(matrix.shape[1])):
        variance = solution.beta_variance
    else:
        variance = np.vecdot(matrix @ solution.beta_covariance(), matrix)
    # As in R, this is Student's t where σ² allows for the coefficients, and otherwise the normal.
    df = np.inf if solution.divisor == solution.n else solution.divisor
    return [(slice(None), Student(solution.beta @ matrix.T, np.sqrt(variance), df))]


def forecasts(solution: Solution, target: Target, inference: Inference, alpha: float) -> Array:
    """Return the mean, standard error and limits of future values, as (series, values, 4).

    The mean is the prediction at the estimates, whatever the inference.
    """
    form = target(slice(None), solution.theta[:, None])
    means = form.location(solution.beta[:, None])[:, 0]
    distributions: Distributions
    if inference == "plugin":
        scale = np.sqrt(solution.sigma2[:, None] * form.noise[:, 0])
        distributions = [(slice(None), Student(means, scale, np.inf))]
    else:
        distributions = _allowing_for_theta(solution, target, means.shape[1], inference)
    blocks = []
    for rows, distribution in distributions:
        se = distribution.standard_errors(means[rows])
        blocks.append(np.stack([means[rows], se, *distribution.limits(alpha)], axis=-1))
    return np.concatenate(blocks)
