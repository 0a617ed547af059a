"""Where a paper would print one of our numbers, if its authors had computed what we compute."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shortseries.arrays import Array
from shortseries.montecarlo.resampling import Runs
from shortseries.replication.summaries import Quantity

# A printed value differs if its z is beyond this, which happens by chance once in 1,000 times.
THRESHOLD = 3.3
LEVEL = 2 * NormalDist().cdf(-THRESHOLD)
# What the estimates are multiplied by: not at all, and for a negative control.
SCALES = (1.0, 1.05)
_SCORES = np.array([1.0, 2.0, THRESHOLD])
_TAILS = np.array([NormalDist().cdf(-score) for score in _SCORES])


@dataclass(frozen=True, kw_only=True)
class Prediction(Quantity):
    """Our value, with its distribution in a run of the paper's size.

    ``below`` and ``above`` are the distances from our value to that distribution's quantiles at
    the normal scores 1, 2 and 3.3. A joint test needs the ``resampled`` runs themselves. The
    ``disjoint`` runs are parts of our own, which can be passed off as print to another. The
    estimates were multiplied by ``scale``.
    """

    below: Array
    above: Array
    resampled: NDArray[np.float32] | None = None
    disjoint: tuple[float, ...] = ()
    scale: float = 1.0

    @staticmethod
    def from_runs(
        ours: Quantity, runs: Runs, scale: float = 1.0, *, for_joint_test: bool = True
    ) -> "Prediction":
        """Predict from resampled runs. They take much memory, so only a joint test keeps them."""
        ordered = np.sort(runs.resampled[np.isfinite(runs.resampled)])
        beyond = np.maximum(np.rint(_TAILS * len(ordered)).astype(int) - 1, 0)
        return Prediction(
            **vars(ours),
            below=np.maximum(ours.value - ordered[beyond], 0),
            above=np.maximum(ordered[-1 - beyond] - ours.value, 0),
            resampled=runs.resampled.astype(np.float32) if for_joint_test and scale == 1 else None,
            scale=scale,
            disjoint=tuple(runs.disjoint.tolist()),
        )

    @staticmethod
    def normal(ours: Quantity, paper_replications: int | None = None) -> "Prediction":
        """Predict from our standard error, and the paper's too if it simulated the value."""
        variance = ours.error**2
        if paper_replications and ours.replications:
            variance *= 1 + ours.replications / paper_replications
        distances = _SCORES * math.sqrt(variance)
        return Prediction(**vars(ours), below=distances, above=distances)

    def _distances(self, unit: float) -> tuple[Array, Array]:
        """Widen the distances for rounding to a multiple of ``unit``, which is a uniform error."""
        rounding = _SCORES * unit / math.sqrt(12)
        return np.hypot(self.below, rounding), np.hypot(self.above, rounding)

    def accepted(self, unit: float) -> tuple[float, float]:
        """Return the range in which a printed value agrees."""
        below, above = self._distances(unit)
        return float(self.value - below[-1]), float(self.value + above[-1])

    def z(self, printed: ArrayLike, unit: float) -> Array:
        """Return the normal score of our value less each printed one.

        It is ±3.3 at the ends of the accepted range, and grows in proportion beyond them.
        """
        gaps = self.value - np.asarray(printed, dtype=float)
        below, above = self._distances(unit)
        within = np.interp(gaps, [*-above[::-1], 0, *below], [*-_SCORES[::-1], 0, *_SCORES])
        with np.errstate(divide="ignore", invalid="ignore"):
            beyond = THRESHOLD * gaps / np.where(gaps > 0, below[-1], above[-1])
        return np.where(gaps == 0, 0.0, np.where(abs(beyond) <= THRESHOLD, within, beyond))
