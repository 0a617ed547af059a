"""Maximise the exact likelihood. The search may cross the unit circle, and is reflected back."""

from contextlib import suppress
from functools import reduce

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.vma.likelihood import Likelihood
from shortseries.estimators.vma.linear import default_var_order, fit_linear
from shortseries.estimators.vma.polynomials import UNIT_CIRCLE, largest_root, reflect

# The negative log-likelihood, Θ, Σ, and whether the climb converged.
Summit = tuple[float, Array, Array, bool]
_ITERATIONS, _RESTARTS = 400, 6
_FLAT, _ROUNDING, _LEVEL = 1e-6, 1e-12, 1e-7
_DAMPING, _NEAR_CIRCLE = 0.9, 0.99


def _descend(likelihood: Likelihood, point: Array) -> tuple[Array, float, bool]:
    """BFGS with backtracking, which copes with points where the likelihood is not computable."""
    here = likelihood.evaluate(point)
    if here is None:
        return point, np.inf, False
    inverse = np.eye(len(point)) / (3 * likelihood.length)
    limit = _FLAT * np.sqrt(likelihood.length / 100)
    for _ in range(_ITERATIONS):
        if np.abs(here.gradient).max() < limit:
            return point, here.value, True
        step = -inverse @ here.gradient
        step /= max(1.0, 5 * np.abs(step).max())
        for _ in range(12):
            there = likelihood.evaluate(point + step)
            allowed = here.value + 1e-4 * step @ here.gradient + _ROUNDING * abs(here.value)
            if there is not None and there.value <= allowed:
                break
            step *= 0.3
        else:
            break
        change = there.gradient - here.gradient
        if (curvature := step @ change) > 0:
            pulled = inverse @ change / curvature
            update = np.outer(step, (1 + change @ pulled) / (2 * curvature) * step - pulled)
            inverse += update + update.T
        point, here = point + step, there
    return point, here.value, False


def _climb(likelihood: Likelihood, ma: Array, sigma: Array) -> Summit:
    for _ in range(_RESTARTS):
        point, value, converged = _descend(likelihood, likelihood.pack(ma, sigma))
        ma, sigma = reflect(*likelihood.unpack(point))
        if converged:
            break
    return value, ma, sigma, converged


def _better(first: Summit, second: Summit) -> Summit:
    """The higher maximum or, of two that are level, one that converged."""
    if abs(first[0] - second[0]) < _LEVEL:
        return first if first[3] else second
    return second if second[0] < first[0] else first


def _with_largest_root(ma: Array, size: float) -> Array:
    return ma * (size / largest_root(ma)) ** np.arange(1, len(ma) + 1)[:, None, None]


def maximise(likelihood: Likelihood, z: Array) -> tuple[Array, Array, bool]:
    """The best of the maxima reached from white noise, from ``hr`` and from ``dr``.

    A maximum inside often has a rival on the unit circle, so one more climb starts beside it.
    """
    filled, q, k = np.nan_to_num(z), likelihood.order, likelihood.k
    starts: list[tuple[Array, Array]] = [(np.zeros((q, k, k)), filled.T @ filled / len(z))]
    for method in ("hr", "dr"):
        with suppress(np.linalg.LinAlgError, ValueError), np.errstate(all="ignore"):
            ma, sigma = reflect(*fit_linear(filled, q, method, default_var_order(len(z), k, q))[:2])
            np.linalg.cholesky(sigma)
            damp = method == "hr" and largest_root(ma) > _DAMPING
            starts.append((_with_largest_root(ma, _DAMPING) if damp else ma, sigma))
    best = reduce(_better, (_climb(likelihood, *start) for start in starts))
    if 0 < largest_root(best[1]) < 1 - UNIT_CIRCLE:
        rival = _climb(likelihood, _with_largest_root(best[1], _NEAR_CIRCLE), best[2])
        best = _better(best, rival)
    return best[1:]


def observed_covariance(likelihood: Likelihood, ma: Array, sigma: Array) -> Array:
    """The inverse Hessian's block for Θ, by differences of the gradient; NaN if not a maximum."""
    point, step = likelihood.pack(ma, sigma), 1e-6
    unknown = np.full((ma.size, ma.size), np.nan)
    found = [likelihood.evaluate(p) for p in (point, *(point + step * np.eye(len(point))))]
    gradients = np.array([evaluation.gradient for evaluation in found if evaluation])
    if len(gradients) < len(found):
        return unknown
    hessian = (gradients[1:] - gradients[0]) / step
    hessian = (hessian + hessian.T) / 2
    return (
        np.linalg.inv(hessian)[: ma.size, : ma.size]
        if np.linalg.eigvalsh(hessian)[0] > 0
        else unknown
    )
