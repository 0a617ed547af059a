"""Sort a batch into series that share their gaps, and set aside those that cannot be fitted."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.data.conversion import ROUNDING
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.status import Status

Mask = NDArray[np.bool_]
_SUSPECT, _SMALLEST, _LARGEST = 1e-9, 1e-140, 1e150


class Piece(NamedTuple):
    """Some ``rows`` of a batch, which were fitted at the times ``seen``."""

    rows: NDArray[np.intp]
    seen: Mask
    solution: Solution


class Noise(NamedTuple):
    """The size of the rounding errors that each series, and each regressor, has brought along."""

    y: Array
    x: Array


def _patterns(y: Array, sizes: Array) -> Iterator[tuple[NDArray[np.intp], Mask]]:
    whole = np.isfinite(sizes)
    if whole.any():
        yield np.flatnonzero(whole), np.ones(y.shape[1], dtype=bool)
    groups: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(~whole):
        if not np.isinf(y[row]).any() and np.isnan(y[row]).any():
            groups.setdefault(np.isfinite(y[row]).tobytes(), []).append(int(row))
    for pattern, rows in groups.items():
        yield np.array(rows), np.frombuffer(pattern, dtype=bool)


def _is_perfect_fit(design: Design, y: Array, sizes: Array) -> Mask:
    if design.k == 0:
        # Without regressors only a constant series is left without noise.
        flat = y[:, 0] == y[:, -1]
        flat[flat] = np.ptp(y[flat], axis=1) == 0
        return flat
    projection = y @ design.basis
    # This difference is only good enough to clear the series that are far from a perfect fit.
    perfect = sizes - np.vecdot(projection, projection) <= _SUSPECT * sizes
    residuals = design.least_squares(y[perfect])[1]
    perfect[perfect] = np.vecdot(residuals, residuals) <= (4 * ROUNDING) ** 2 * sizes[perfect]
    return perfect


def _is_only_noise(design: Design, y: Array, noise: Array) -> Mask:
    residuals = design.least_squares(y)[1]
    return np.asarray(np.vecdot(residuals, residuals) <= design.n * noise**2)


def _checked_codes(solution: Solution, single: bool) -> NDArray[np.int8]:
    """No estimate that has overflowed or lost all its digits is called ``ok``."""
    sound = np.isfinite(solution.sigma2) & (solution.sigma2 > np.finfo(float).tiny)
    if sound.all():
        return solution.codes
    if single:
        raise DegenerateError("the model fits the data perfectly, so no noise is left to model")
    return np.where(sound, solution.codes, Status.DEGENERATE.code).astype(np.int8)


@np.errstate(all="ignore")
def solve_batch(
    y: Array,
    x: Array,
    names: list[str],
    fewest: int,
    solve: Callable[[Array, Design, Mask], Solution],
    single: bool,
    noise: Noise | None = None,
    reduce: Callable[[Mask, Array], Array] | None = None,
) -> tuple[list[Piece], NDArray[np.int8]]:
    """Solutions with their rows, and every row's status.

    A fault that the whole batch shares is an error. Any other gives its series a status.
    ``reduce`` turns the columns at the times seen into the fewer values that are fitted.
    """
    codes = np.full(len(y), Status.INVALID_DATA.code, dtype=np.int8)
    pieces = []
    sizes = np.vecdot(y, y)
    if single and np.nanmax(np.abs(y), initial=0) > _LARGEST:
        raise InputError("the values are too large to square; rescale them")
    if single and 0 < np.nanmax(np.abs(y), initial=0) < _SMALLEST:
        raise InputError("the values are too small to square; rescale them")
    known = ~np.isnan(x).any(axis=1)
    for rows, observed in _patterns(y, sizes):
        complete, seen = observed.all(), observed & known
        try:
            values = y if len(rows) == len(y) and seen.all() else y[np.ix_(rows, seen)]
            regressors = x[seen]
            if reduce:
                values, regressors = (
                    np.ascontiguousarray(reduce(seen, values.T).T),
                    reduce(seen, regressors),
                )
            if (n := len(regressors)) < fewest:
                raise InputError(f"this fit needs at least {fewest} observations, but has {n}")
            design = Design(regressors, names, noise.x if noise else 0.0)
            size = sizes[rows] if n == len(seen) else np.vecdot(values, values)
            perfect = _is_perfect_fit(design, values, size)
            if noise:
                perfect |= _is_only_noise(design, values, noise.y[rows])
            if perfect.any():
                if single:
                    flat = np.ptp(values) == 0 or not design.k
                    cause = "constant" if flat else "fitted perfectly by the regressors"
                    raise InputError(f"the series is {cause}, so no noise is left to model")
                codes[rows[perfect]] = Status.DEGENERATE.code
                rows, values = rows[~perfect], values[~perfect]
            if len(rows):
                pieces.append(Piece(rows, seen, solve(values, design, seen)))
                codes[rows] = _checked_codes(pieces[-1].solution, single)
        except DegenerateError:
            if single:
                raise
            codes[rows] = Status.DEGENERATE.code
        except InputError:
            if single or complete:
                raise
    return pieces, codes


def spacing_of(seen: Mask) -> Array:
    """Steps since the previous observation; infinite for the first."""
    return np.diff(np.flatnonzero(seen), prepend=-np.inf)
