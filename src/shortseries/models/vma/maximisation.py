"""Maximise the exact likelihood. The search may cross the unit circle, and is reflected back."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.vma.likelihood import Likelihood
from shortseries.models.vma.linear import default_var_order, fit_linear
from shortseries.models.vma.polynomials import UNIT_CIRCLE, largest_root, reflect

_ITERATIONS, _RESTARTS = 400, 6
_FLAT, _ROUNDING, _LEVEL = 1e-6, 1e-12, 1e-7
_DAMPING, _NEAR_CIRCLE = 0.9, 0.99
# A climb has arrived when it is this near a summit's height, and expects to gain no more than this.
_ARRIVING = 1e-4
# A minute or two. The size of a sample does not tell its cost: a search takes under a hundred
# evaluations if the roots are well inside the unit circle, and thousands if they are on it.
_MOST_WORK = 5_000_000_000


class Summit(NamedTuple):
    """``value`` is the negative log-likelihood."""

    value: float
    ma: Array
    sigma: Array
    converged: bool


def _descend(
    likelihood: Likelihood, point: Array, known: Sequence[Summit]
) -> tuple[Array, float, bool] | None:
    """BFGS with backtracking, which copes with points where the likelihood is not computable.

    Gives None once it levels off at a ``known`` summit, which it would only find again.
    """
    here = likelihood.evaluate(point)
    if here is None:
        return point, np.inf, False
    inverse = np.eye(len(point)) / (3 * likelihood.length)
    limit = _FLAT * np.sqrt(likelihood.length / 100)
    for _ in range(_ITERATIONS):
        if np.abs(here.gradient).max() < limit:
            return point, here.value, True
        if likelihood.work > _MOST_WORK:
            raise InputError(
                f"eml has not converged within its limit of work for {likelihood.k} series of this "
                "length. The search is slow if a root is near the unit circle, as after one "
                "difference too many or too few. Use the method hr, or a smaller model or sample"
            )
        step = -inverse @ here.gradient
        if -step @ here.gradient < _ARRIVING and any(
            summit.converged and 0 <= here.value - summit.value < _ARRIVING for summit in known
        ):
            return None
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


def _climb(
    likelihood: Likelihood, ma: Array, sigma: Array, known: Sequence[Summit]
) -> list[Summit]:
    """The summits that are known after one more climb."""
    for _ in range(_RESTARTS):
        if not (reached := _descend(likelihood, likelihood.pack(ma, sigma), known)):
            return list(known)
        point, value, converged = reached
        ma, sigma = reflect(*likelihood.unpack(point))
        if converged:
            break
    return [*known, Summit(value, ma, sigma, converged)]


def _better(first: Summit, second: Summit) -> Summit:
    """The higher maximum or, of two that are level, one that converged."""
    if abs(first.value - second.value) < _LEVEL:
        return first if first.converged else second
    return second if second.value < first.value else first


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
    summits: list[Summit] = []
    for start in starts:
        summits = _climb(likelihood, *start, summits)
    best = reduce(_better, summits)
    if 0 < largest_root(best.ma) < 1 - UNIT_CIRCLE:
        beside = _with_largest_root(best.ma, _NEAR_CIRCLE)
        best = reduce(_better, _climb(likelihood, beside, best.sigma, summits))
    return best.ma, best.sigma, best.converged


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
