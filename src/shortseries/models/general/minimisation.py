"""The minimum of a criterion over the unit box, for any model of the errors."""

from collections.abc import Callable

import numpy as np

from shortseries.arrays import Array
from shortseries.status import Status

# From points (nodes, p) to the criterion at each.
Objective = Callable[[Array], Array]
EDGE = 1e-4
_STARTS, _SCAN, _HUGE = 4, 32, 1e8


def lattice(count: int, size: int) -> Array:
    """The centre, and then points spread evenly over the box."""
    steps = np.arange(count)[:, None] * 2 ** (np.arange(1, size + 1) / (size + 1))
    return (0.5 + steps) % 1


def _descend(objective: Objective, start: Array) -> tuple[float, Array, Status]:
    """A local search. Small units keep its first step from leaping over a nearby minimum."""
    from scipy.optimize import minimize

    unit = 0.02
    found = minimize(
        lambda x: np.clip(objective(unit * x[None])[0], -_HUGE, _HUGE),
        start / unit,
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(0, 1 / unit)] * len(start),
        options={"ftol": 1e-13, "gtol": 1e-7, "maxiter": 100, "finite_diff_rel_step": 1e-5},
    )
    point = (unit * found.x).clip(0, 1)
    if (edge := np.minimum(point, 1 - point) < EDGE).any():
        return found.fun, np.where(edge, np.rint(point), point), Status.BOUNDARY
    settled = np.abs(found.jac).max() < 1e-3 and abs(found.fun) < _HUGE
    return found.fun, point, Status.OK if settled else Status.NOT_CONVERGED


def minimum(
    objective: Objective, size: int, guide: Objective | None = None, interior: bool = False
) -> tuple[Array, Status]:
    """The best of searches from a scan's best points.

    A message length falls without limit where the information vanishes. So its search starts
    from the good points of a ``guide``, and with ``interior`` prefers a true local minimum.
    """
    scan = 0.01 + 0.98 * lattice(_SCAN * size, size)
    starts = scan[np.argsort((guide or objective)(scan), kind="stable")[:_STARTS]]
    if guide:
        starts[0] = _descend(guide, starts[0])[1].clip(0.02, 0.98)
    found = [_descend(objective, start) for start in starts]
    if interior:
        found = [end for end in found if end[2] == Status.OK] or found
    lowest = min(end[0] for end in found)
    _, point, status = min(
        found, key=lambda end: (end[0] > lowest + 1e-7, end[2] == Status.NOT_CONVERGED)
    )
    return point, status
