"""Group a batch by its patterns of missing values, and set aside series that cannot be fitted."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from shortseries.arrays import ROUNDING, Array, Indices, Mask, StatusCodes
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.status import Status

# A series whose residuals are below this share of its sum of squares may be fitted perfectly.
_NEARLY_PERFECT = 1e-9
_SMALLEST_VALUE = 1e-140
_LARGEST_VALUE = 1e150


class Group(NamedTuple):
    """The ``rows`` of a batch that were ``observed`` at the same times, and their solution."""

    rows: Indices
    observed: Mask
    solution: Solution


class BatchSolution(NamedTuple):
    """The groups that were fitted, and the status of every series, whether fitted or not."""

    groups: list[Group]
    codes: StatusCodes


class Rounding(NamedTuple):
    """The size of the rounding errors in each series, and in each regressor."""

    y: Array
    x: Array


def spacing_of(observed: Mask) -> Array:
    """Return each observation's distance from the one before, which is infinite for the first."""
    return np.diff(np.flatnonzero(observed), prepend=-np.inf)


def _patterns(y: Array, squares: Array) -> Iterator[tuple[Indices, Mask]]:
    """Yield the rows that have each pattern of gaps. Rows with infinite values are left out."""
    complete = np.isfinite(squares)
    if complete.any():
        yield np.flatnonzero(complete), np.ones(y.shape[1], dtype=bool)
    rows_by_pattern: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(~complete):
        if not np.isinf(y[row]).any() and np.isnan(y[row]).any():
            rows_by_pattern.setdefault(np.isfinite(y[row]).tobytes(), []).append(int(row))
    for pattern, rows in rows_by_pattern.items():
        yield np.array(rows), np.frombuffer(pattern, dtype=bool)


def _is_perfect_fit(design: Design, y: Array, squares: Array) -> Mask:
    """Find the series that leave no residuals. ``squares`` is each one's sum of squares."""
    if design.k == 0:
        # Without regressors only a constant series is left without noise.
        constant = y[:, 0] == y[:, -1]
        constant[constant] = np.ptp(y[constant], axis=1) == 0
        return constant
    projection = y @ design.basis
    # This quick difference loses digits, so it only clears the series that are far from perfect.
    perfect = squares - np.vecdot(projection, projection) <= _NEARLY_PERFECT * squares
    _, residuals = design.least_squares(y[perfect])
    perfect[perfect] = np.vecdot(residuals, residuals) <= (4 * ROUNDING) ** 2 * squares[perfect]
    return perfect


def _is_only_rounding(design: Design, y: Array, rounding: Array) -> Mask:
    _, residuals = design.least_squares(y)
    return np.asarray(np.vecdot(residuals, residuals) <= design.n * rounding**2)


def _checked_codes(solution: Solution, single: bool) -> StatusCodes:
    """Mark as degenerate any estimate that has overflowed or lost all its digits."""
    sound = np.isfinite(solution.sigma2) & (solution.sigma2 > np.finfo(float).tiny)
    if sound.all():
        return solution.codes
    if single:
        raise DegenerateError("the model fits the data perfectly, so no noise is left to model")
    return np.where(sound, solution.codes, Status.DEGENERATE.code).astype(np.int8)


def _refuse_extreme_scale(y: Array) -> None:
    largest = np.nanmax(np.abs(y), initial=0)
    if largest > _LARGEST_VALUE:
        raise InputError("the values are too large to square; rescale them")
    if 0 < largest < _SMALLEST_VALUE:
        raise InputError("the values are too small to square; rescale them")


@np.errstate(all="ignore")
def solve_batch(
    y: Array,
    x: Array,
    names: list[str],
    solve: Callable[[Array, Design, Mask], Solution],
    *,
    fewest: int,
    single: bool,
    rounding: Rounding | None = None,
    transform: Callable[[Mask, Array], Array] | None = None,
) -> BatchSolution:
    """Call ``solve`` on each group of series that share their gaps.

    A fault that the whole batch shares is an error. Any other fault gives its series a status,
    unless the batch stands for a ``single`` series.

    Args:
        y: The series, as (series, times), with NaN at the gaps.
        x: The regressors, as (times, k), which are called ``names`` in messages.
        fewest: The number of observations that a series needs.
        rounding: Errors that the data has brought along, as differences do from their levels.
        transform: Turns columns at the observed times into the fewer values that are fitted.
    """
    if single:
        _refuse_extreme_scale(y)
    codes = np.full(len(y), Status.INVALID_DATA.code, dtype=np.int8)
    groups = []
    squares = np.vecdot(y, y)
    has_regressors = ~np.isnan(x).any(axis=1)

    def solve_group(rows: Indices, observed: Mask) -> None:
        is_everything = len(rows) == len(y) and observed.all()
        values = y if is_everything else y[np.ix_(rows, observed)]
        regressors = x[observed]
        if transform:
            values = np.ascontiguousarray(transform(observed, values.T).T)
            regressors = transform(observed, regressors)
        n = len(regressors)
        if n < fewest:
            raise InputError(f"this fit needs at least {fewest} observations, but has {n}")
        design = Design(regressors, names, rounding.x if rounding else 0.0)

        own_squares = squares[rows] if n == len(observed) else np.vecdot(values, values)
        perfect = _is_perfect_fit(design, values, own_squares)
        if rounding:
            perfect |= _is_only_rounding(design, values, rounding.y[rows])
        if perfect.any():
            if single:
                is_constant = np.ptp(values) == 0 or not design.k
                cause = "constant" if is_constant else "fitted perfectly by the regressors"
                raise InputError(f"the series is {cause}, so no noise is left to model")
            codes[rows[perfect]] = Status.DEGENERATE.code
            rows, values = rows[~perfect], values[~perfect]

        if len(rows):
            solution = solve(values, design, observed)
            groups.append(Group(rows, observed, solution))
            codes[rows] = _checked_codes(solution, single)

    for rows, has_value in _patterns(y, squares):
        try:
            solve_group(rows, has_value & has_regressors)
        except DegenerateError:
            if single:
                raise
            codes[rows] = Status.DEGENERATE.code
        except InputError:
            # What fails on complete series is a fault of the model, and not of their gaps.
            if single or has_value.all():
                raise
    return BatchSolution(groups, codes)
