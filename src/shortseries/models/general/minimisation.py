"""The minimum of a criterion over the unit box, by local searches from several starts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.status import Status

# A function from points of the unit box, as (points, p), to the criterion at each.
Objective = Callable[[Array], Array]

# A point this near a face of the box counts as on it.
_EDGE = 1e-4
_STARTS = 4
_SCANNED_PER_PARAMETER = 32
_HUGE = 1e8
# The optimiser works in these small units, so that its first step leaps over no nearby minimum.
_UNIT = 0.02


class Minimum(NamedTuple):
    """The end of a search."""

    value: float
    point: Array
    status: Status


def spread_points(count: int, size: int) -> Array:
    """Return the centre of the unit box, and then a low-discrepancy (Kronecker) sequence in it."""
    steps = np.arange(count)[:, None] * 2 ** (np.arange(1, size + 1) / (size + 1))
    return (0.5 + steps) % 1


def _local_minimum(objective: Objective, start: Array) -> Minimum:
    def value(x: Array) -> float:
        return float(np.clip(objective(_UNIT * x[None])[0], -_HUGE, _HUGE))

    found = scipy.optimize.minimize(
        value,
        np.asarray(start / _UNIT, dtype=np.float64),
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(0, 1 / _UNIT)] * len(start),
        options={"ftol": 1e-13, "gtol": 1e-7, "maxiter": 100, "finite_diff_rel_step": 1e-5},
    )
    point = (_UNIT * found.x).clip(0, 1)
    on_edge = np.minimum(point, 1 - point) < _EDGE
    if on_edge.any():
        return Minimum(found.fun, np.where(on_edge, np.rint(point), point), Status.BOUNDARY)
    converged = np.abs(found.jac).max() < 1e-3 and abs(found.fun) < _HUGE
    return Minimum(found.fun, point, Status.OK if converged else Status.NOT_CONVERGED)


def lowest_minimum(
    objective: Objective, size: int, guide: Objective | None = None, interior: bool = False
) -> Minimum:
    """Scan a box of ``size`` parameters, and return the best of searches from its best points.

    A message length falls without limit where the information vanishes. So its searches start
    from the good points of a ``guide``, and with ``interior`` a true local minimum is preferred.
    """
    scanned = 0.01 + 0.98 * spread_points(_SCANNED_PER_PARAMETER * size, size)
    starts = scanned[np.argsort((guide or objective)(scanned), kind="stable")[:_STARTS]]
    if guide:
        starts[0] = _local_minimum(guide, starts[0]).point.clip(0.02, 0.98)
    minima = [_local_minimum(objective, start) for start in starts]
    if interior:
        minima = [minimum for minimum in minima if minimum.status == Status.OK] or minima
    lowest = min(minimum.value for minimum in minima)
    tied = [minimum for minimum in minima if minimum.value <= lowest + 1e-7] or minima
    converged = [minimum for minimum in tied if minimum.status != Status.NOT_CONVERGED]
    return (converged or tied)[0]
