"""Increasing numbers as whole steps from the first."""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.time.faults import TimeError

IRREGULAR = "is out of step with the other times"
# A few times off an otherwise exact grid are faults or holidays, not evidence of a finer step.
_MOST_ARE_EXACT, _ENOUGH_TO_TELL = 0.8, 8


class Lattice(NamedTuple):
    places: Indices
    start: float
    step: float


def commonest(values: Indices) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _refuse_strays(places: Indices, offsets: Array, tolerance: float) -> None:
    shared = np.flatnonzero(np.diff(places) == 0)
    farther = shared + (np.abs(offsets[shared + 1]) > np.abs(offsets[shared]))
    if len(strays := np.append(np.flatnonzero(np.abs(offsets) > tolerance), farther)):
        raise TimeError(strays.min(), IRREGULAR)


def rounded_lattice(times: Array, tolerance: float) -> Lattice:
    """For times that were rounded, as 1990.083 is, or that wander about their grid."""
    gaps = np.diff(times)
    usual = np.quantile(gaps, 0.25, method="lower")
    usual = gaps[(gaps > usual / 1.5) & (gaps < usual * 1.5)].mean()
    if not times[-1] - times[0] < 1e15 * usual:
        raise TimeError(len(times) - 1, IRREGULAR)
    steps = gaps / usual
    if (
        odd := (np.abs(steps - np.rint(steps)) > 2 * tolerance + 0.01 * steps) | (steps < 0.5)
    ).any():
        raise TimeError(odd.argmax() + 1, IRREGULAR)
    places = np.append(0, np.rint(steps).cumsum()).astype(np.int64)
    step = (times[-1] - times[0]) / places[-1]
    offsets = (times - times[0]) / step - places
    _refuse_strays(places, offsets - np.median(offsets), tolerance)
    return Lattice(places, times[0], step)


def exact_lattice(ticks: Indices) -> Lattice:
    step = max(1, int(np.gcd.reduce(np.diff(ticks))))
    return Lattice((ticks - ticks[0]) // step, int(ticks[0]), step)


def whole_lattice(ticks: Indices, tolerance: float, week: int | None = None) -> Lattice:
    """A tick may be ``tolerance`` of a step off the grid. A holiday may move a ``week`` further."""
    exact = exact_lattice(ticks)
    if len(ticks) < 3 or (usual := commonest(np.diff(ticks))) == exact.step:
        return exact
    phase = commonest(ticks % usual)
    if len(ticks) >= _ENOUGH_TO_TELL and np.mean(ticks % usual == phase) >= _MOST_ARE_EXACT:
        start = phase + usual * round(int(ticks[0] - phase) / usual)
        steps = (ticks - start) / usual
        places = np.rint(steps).astype(np.int64)
        _refuse_strays(places, steps - places, 0.45 if usual == week else tolerance)
        return Lattice(places, start, usual)
    if exact.places[-1] < 2 * len(ticks):
        return exact
    try:
        rounded, _, step = rounded_lattice((ticks - ticks[0]).astype(float), tolerance)
    except TimeError:
        return exact
    return Lattice(rounded, int(ticks[0]), usual if abs(step / usual - 1) < 0.1 else round(step))
