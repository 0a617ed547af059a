"""Calibrated inference for each group of a batch, and what must be averaged instead."""

from collections.abc import Iterator

import numpy as np

from shortseries.arrays import Array, Mask
from shortseries.models.first_order.solution import FirstOrderSolution
from shortseries.models.gls.batch import Group
from shortseries.models.inference.calibrated import LONGEST_CALIBRATED, Calibrated, Calibrator
from shortseries.models.problem import Problem
from shortseries.options import USUAL_PERSISTENCE, Persistence, checked_persistence


def calibrated_range(stated: Persistence | None, bounds: tuple[float, float] | None) -> Persistence:
    """Return the persistence over which intervals are calibrated. Bounds on φ state it too."""
    if stated is not None:
        return checked_persistence(stated)
    if bounds is None:
        return USUAL_PERSISTENCE
    # At -1 an AR(1) has no covariance, so the range stops short of it.
    low, high = bounds
    return max(low, min(USUAL_PERSISTENCE[0], (high - 1) / 2)), high


class GroupCalibration:
    """Calibrated inference for the series of a problem that share their gaps.

    Attributes:
        obstacle: Why nothing can be calibrated, or "" if something can.
    """

    def __init__(self, problem: Problem, group: Group, persistence: Persistence, seed: int) -> None:
        self._problem, self._group = problem, group
        self.obstacle = ""
        if not isinstance(group.solution, FirstOrderSolution):
            self.obstacle = "the series has both differences and gaps"
        elif group.solution.n > LONGEST_CALIBRATED:
            self.obstacle = f"the series has more than {LONGEST_CALIBRATED} observations"
        elif not problem.names:
            self.obstacle = "the model has no coefficient"
        else:
            x, times = problem.x[group.observed], np.flatnonzero(group.observed)
            self._calibrator = Calibrator(x, times, persistence, seed)
            if not self._calibrator.has_constant:
                self.obstacle = "the model has no constant"

    @property
    def _y(self) -> Array:
        return self._problem.y[np.ix_(self._group.rows, self._group.observed)]

    def can_calibrate(self, matrix: Array) -> Mask:
        """Say of each row of ``matrix`` whether its contrast can be calibrated."""
        able = [not self.obstacle and self._calibrator.can_calibrate(row) for row in matrix]
        return np.array(able, dtype=bool)

    def distributions(self, contrast: Array) -> Iterator[Calibrated]:
        return self._calibrator.distributions(self._y, contrast)

    def coverage_error(self, matrix: Array) -> float:
        """Return the largest simulation error in the coverage of these contrasts, or 0 for none."""
        rows = matrix[self.can_calibrate(matrix)]
        return max((self._calibrator.calibration(row).coverage_error for row in rows), default=0.0)

    def likeliest(self) -> Array:
        """Return each series' likeliest persistence."""
        return self._calibrator.likeliest(self._y)
