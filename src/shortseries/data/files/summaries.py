"""Rows among the data that are not data: totals, subtotals, statistics and footnotes.

A row with a valid time is data. Any other row is left out if its label says that it is a summary,
or if it sums up other rows more exactly than data would by chance.
"""

import math
import re
import warnings

import numpy as np

from shortseries.arrays import Array
from shortseries.data.files.cell_kinds import ColumnKinds, Kind, evenly_spaced, kind_of
from shortseries.data.files.cells import Cells
from shortseries.data.files.numbers import decimal_mark, parse_column
from shortseries.data.time.candidates import MOSTLY, SAMPLE, has_constant_step
from shortseries.data.time.numeric_dates import are_years
from shortseries.data.vocabulary import names_occasion, names_summary, names_time, names_total
from shortseries.options import listed

# A row is left out if the chance of a coincidence is below a limit. The limit is strict if nothing
# else marks the row, looser if it lacks its time or has a telling label, and looser again if it
# also stands at the foot of the table.
_UNMARKED = 3e-5
_MARKED = 0.01
_MARKED_FOOT = 0.3
# A total is rarer above its rows than below them.
_UNMARKED_TOP = _UNMARKED / 3
# Blocks could have ended anywhere, so their subtotals together must be far stronger evidence.
_UNMARKED_BLOCKS = _UNMARKED / 300
_ALWAYS = 1.0
_NEVER = -1.0

# These bound the time that a search takes.
_LONGEST_FOOT = 12
_LONGEST_BLOCK = 400
_MOST_COLUMNS = 30
_MOST_ROWS = 50_000
_MOST_LABELS = 1000
_END_OF_LONG_FILE = 2000

# Almost any value is some statistic of fewer rows than these.
_FEWEST_ROWS = 3
_FEWEST_ABOVE_FOOT = 4
_FEWEST_BELOW_TOP = 5
# A year that is written only in its first row leaves half of the rows without one, or more.
_MOSTLY_UNTIMED = 0.45
# The sum of a long file is further than so many standard deviations from its values.
_FAR = 6
# Rounding moves a value by half a step at most, and floating point adds a little.
_ROUNDED = 0.501
# A sum of rounded values need not be the rounded sum, but so loose a match proves less.
_LOOSE_MATCH = 20
_STUDENT_PEAK = 0.37  # 2 / (π√3)
# A value that is over this share of its column's sum outweighs the rest.
_DOMINANT_SHARE = 0.25
# Growing counts hit their own sum about so often, however large they are.
_GROWING_COUNT = 0.01
# A value that has occurred is this much likelier than its share of a few rows suggests.
_REPEAT_ALLOWANCE = 0.1


def _resolution(values: Array) -> Array:
    """Return, for each column, the largest step of which all its values are multiples."""
    unit = np.maximum(1e-9 * np.nanmax(np.abs(values), axis=0), 1e-300)
    for decimals in range(8, -1, -1):
        scaled = np.nan_to_num(values) * 10.0**decimals
        shown = (np.abs(scaled - np.rint(scaled)) < 1e-6).all(axis=0)
        unit = np.where(shown, np.maximum(unit, 10.0**-decimals), unit)
    return unit * np.maximum(np.gcd.reduce(np.rint(np.nan_to_num(values) / unit).astype(int)), 1)


def _chance_of_value(row: Array, rows: Array, unit: Array) -> Array:
    """Return, for each column, how often a further row of data would have just this value."""
    mean = np.nanmean(rows, axis=0)
    sd = np.nanstd(rows, axis=0, ddof=1)
    # Student's density on 3 degrees of freedom stands for data with heavy tails.
    z = (row - mean) / sd
    if_stationary = unit * _STUDENT_PEAK / sd / (1 + z**2 / 3) ** 2
    # Where a few values outweigh the rest, as in growth, the next can be as large as their sum.
    lowest, highest = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0)
    largest = np.fmax(highest, -lowest)
    one_sign = lowest * highest >= 0
    dominated = one_sign & (largest > _DOMINANT_SHARE * np.abs(np.nansum(rows, axis=0)))
    if_growing = np.where(unit >= 1, _GROWING_COUNT, unit / np.fmax(np.abs(row), sd)) * dominated
    share_equal = (rows == row).mean(axis=0)
    if_repeated = np.where(share_equal > 0, _REPEAT_ALLOWANCE + share_equal, 0)
    return np.fmin(np.max([if_stationary, if_growing, if_repeated], axis=0), 1)


def _chances(row: Array, rows: Array) -> tuple[Array, list[Array]]:
    """Return each column's chance that data would match a summary of ``rows`` so well, or 1.

    The first result is for the sum or the mean, and the list is for the other statistics.
    """
    count = np.isfinite(rows).sum(axis=0)
    sd = np.nanstd(rows, axis=0, ddof=1)
    unit = _resolution(np.vstack([row, rows[:SAMPLE]]))
    exactly = _chance_of_value(row, rows, unit)

    def chance(summary: Array, slack: Array | float = 1.0) -> Array:
        miss = np.abs(row - summary) / unit
        loose_width = np.where(miss <= slack, 2 * _LOOSE_MATCH * slack, np.inf)
        width = np.where(miss <= _ROUNDED, 1.0, loose_width)
        return np.fmin(width * exactly, 1)

    # A total row may add up one column and average another.
    of_sum = chance(np.nansum(rows, axis=0), np.sqrt(count))
    of_mean = chance(np.nanmean(rows, axis=0))
    spreads = (sd, np.nanstd(rows, axis=0), sd**2, sd / np.sqrt(count))
    orders = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0), np.nanmedian(rows, axis=0)
    return np.minimum(of_sum, of_mean), list(map(chance, (*spreads, *orders, count)))


def _chance_in_all_columns(chances: Array) -> float:
    """Combine the columns' chances, if at least half of the columns match."""
    matched = int((chances < 1).sum())
    if 2 * matched < len(chances):
        return 1.0
    return float(chances.prod()) * math.comb(len(chances), matched)


def _chance_of_coincidence(row: Array, rows: Array) -> float:
    """Estimate how often a row of data would look as much like a summary of ``rows`` as this."""
    present = np.isfinite(row) & (np.isfinite(rows).sum(axis=0) >= min(_FEWEST_ROWS, len(rows)))
    if len(rows) < 2 or not present.any():
        return 1.0
    of_total, of_others = _chances(row[present], rows[:, present])
    # A total is the summary that is expected. The others are many, so Bonferroni's bound applies.
    of_best_other = (1 + len(of_others)) * min(map(_chance_in_all_columns, of_others))
    return min(1.0, _chance_in_all_columns(of_total), of_best_other)


def _values(body: Cells, columns: list[int], mark: str | None) -> Array:
    """Read some columns as numbers, with NaN for every other cell."""
    values = np.empty((len(body), len(columns)))
    for target, column in zip(values.T, columns, strict=True):
        cells = body.text[:, column]
        own = "."
        if body.exact is None:
            own = mark or decimal_mark(cells[:SAMPLE].tolist()) or "."
        target[:] = parse_column(cells, own).values
    return np.where(np.isfinite(values), values, np.nan)


def _in_years(values: Array) -> bool:
    return are_years(np.nanmedian(values, keepdims=True).round())


def _is_time(values: Array, name: str, first: bool) -> bool:
    """Say whether numbers step as times do, under a time's name or in the first column."""
    known = values[np.isfinite(values)][:SAMPLE]
    if names_time(name):
        return _in_years(values) or has_constant_step(known)
    mostly_changes = np.count_nonzero(np.diff(known)) > MOSTLY * len(known)
    return bool(first and mostly_changes and has_constant_step(known))


def _lacks_number(times: Array) -> np.ndarray:
    """Mark the rows without a time, counting one that is the sum of the times above it."""
    before = np.nancumsum(times) - times
    return np.isnan(times) | ((times == before) & (times > 2 * np.roll(times, 1)))


def _lacks_date(cells: np.ndarray) -> np.ndarray:
    """Mark the rows without a date. For speed, a cell of digits and separators counts as one."""
    within_digits = np.strings.str_len(np.strings.strip(cells, "0123456789-/.:+TZ ")) == 0
    lacking = ~within_digits | (cells == "")
    kinds = map(kind_of, cells[lacking].tolist())
    lacking[lacking] = [kind not in (Kind.TIME, Kind.NUMBER) for kind in kinds]
    return lacking


class _Search:
    """A search for summary rows, in which ``kept`` marks those that still count as data.

    ``doubtful`` lists the rows that look like a summary, but not clearly enough to be left out.
    """

    def __init__(self, body: Cells, shape: ColumnKinds, names: list[str], mark: str | None) -> None:
        self._text, self._shape = body.text, shape
        columns = [shape.numbers[i] for i in evenly_spaced(len(shape.numbers), _MOST_COLUMNS)]
        values = _values(body, columns, mark)
        keys = [i for i, c in enumerate(columns) if _is_time(values[:, i], names[c], c == 0)]
        if len(keys) == len(columns):
            keys = []
        self._values = np.delete(values, keys, axis=1)
        lacking = {columns[i]: _lacks_number(values[:, i]) for i in keys}
        lacking |= {column: _lacks_date(body.text[:, column]) for column in shape.times}
        lacking = {
            column: rows for column, rows in lacking.items() if rows.mean() < _MOSTLY_UNTIMED
        }
        self._times = list(lacking)
        self._untimed = np.ones(len(body), dtype=bool)
        if lacking:
            self._untimed = np.logical_or.reduce(list(lacking.values()))
        in_years = any(_in_years(values[:, i]) for i in keys)
        self._dated = bool(lacking) and (in_years or bool(shape.times))
        first_column = self._text[:_MOST_LABELS, 0].tolist()
        self._first_column_varies = len(set(first_column)) > MOSTLY * len(first_column)
        self.kept = np.ones(len(body), dtype=bool)
        self.doubtful: list[int] = []

    def label(self, row: int) -> str:
        cells = self._text[row, :_MOST_COLUMNS].tolist()
        return " ".join(cell for cell in cells if kind_of(cell) == Kind.TEXT)

    def _chance(self, row: int, start: int, stop: int) -> float:
        """Return the chance that data would sum up the rows from ``start`` to ``stop`` so well."""
        return _chance_of_coincidence(
            self._values[row], self._values[start:stop][self.kept[start:stop]]
        )

    def _is_footnote(self, row: int) -> bool:
        """Say whether a row has words and no numbers. One word in one column is a bad value."""
        label = self.label(row)
        cells = self._text[row].tolist()
        kinds = [kind_of(cells[column]) for column in self._shape.numbers]
        if (Kind.MISSING in kinds and not self._times) or not np.isnan(self._values[row]).all():
            return False
        return bool(label or self._times) and (len(cells) > 1 or bool(re.search("[ :]", label)))

    def _limit(self, row: int, at_foot: bool) -> float:
        """Return the largest chance of a coincidence at which this row is left out."""
        if not self._untimed[row]:
            return _NEVER
        if at_foot and self._is_footnote(row):
            return _ALWAYS
        label = self.label(row)
        marked = _MARKED_FOOT if at_foot else _MARKED
        if not self._times:
            # Among categories, or as a name, a word such as Average or Max may be data.
            first = self._text[row, 0]
            alone = self._first_column_varies or (self._text[:, 0] == first).sum() == 1
            if names_total(label) or (alone and label.lower() in ("mean", "average")):
                return _ALWAYS if alone and kind_of(first) != Kind.NUMBER else marked
            return marked if names_summary(label) and alone else _UNMARKED
        if names_summary(label):
            return _ALWAYS
        words = [c for c in self._text[row, self._times].tolist() if kind_of(c) == Kind.TEXT]
        if words and (names_occasion(label) or not self._dated):
            return _UNMARKED
        return _ALWAYS if at_foot and words and not re.search(r"\d", label) else marked

    def drop_foot(self) -> None:
        """Drop last rows whose labels mark them, and above them a block such as mean and s.d."""
        end = len(self.kept)
        while end > 1 and self._limit(end - 1, at_foot=True) == _ALWAYS:
            end -= 1
        self.kept[end:] = False
        longest = min(_LONGEST_FOOT if end < _MOST_ROWS else 1, end - _FEWEST_ABOVE_FOOT)
        for start in range(end - longest, end):
            if not self._untimed[start:end].all() or self._chance(start, 0, start) > _MARKED_FOOT:
                continue
            chances = np.array([self._chance(row, 0, start) for row in range(start, end)])
            limit = min(self._limit(row, at_foot=True) for row in range(start, end))
            if chances.max() <= _MARKED_FOOT and chances.min() <= limit:
                self.kept[start:] = False
                return
            if start == end - 1 and chances[0] < _MARKED:
                self.doubtful.append(start)

    def ends_plainly(self) -> bool:
        """Say whether a long file needs no search. A sum of so many rows would stand out."""
        usual, last = self._values[:-_LONGEST_FOOT], self._values[-_LONGEST_FOOT:]
        far = np.abs(last - np.nanmean(usual, axis=0)) > _FAR * np.nanstd(usual, axis=0)
        untimed = self._times and self._untimed.any()
        return not (far.any() or untimed or self._limit(-1, at_foot=True) > _UNMARKED)

    def drop_marked_rows(self) -> None:
        """Drop rows without a time, or labelled as totals, that sum up those beside them."""
        marked = np.flatnonzero(self._untimed & self.kept).tolist()
        if not self._times:
            marked = [row for row in marked[:_MOST_ROWS] if names_total(self.label(row))]
        edges = [-1, *marked, len(self.kept)]
        for before, row, after in zip(edges[:_MOST_LABELS], edges[1:], edges[2:], strict=False):
            chance = min(self._chance(row, before + 1, row), self._chance(row, row + 1, after))
            self.kept[row] = chance > self._limit(row, at_foot=False)

    def drop_top(self) -> None:
        """Drop a first row that sums up all the others."""
        if self.kept[0] and self._untimed[0] and _FEWEST_BELOW_TOP < len(self.kept) < _MOST_ROWS:
            limit = self._limit(0, at_foot=self._is_footnote(0)) if self._times else _UNMARKED_TOP
            self.kept[0] = self._chance(0, 1, len(self.kept)) > limit

    def _next_subtotal(self, start: int) -> int | None:
        """Find the first row that is, in at least half of its columns, the sum from ``start``."""
        block = np.nan_to_num(self._values[start : start + _LONGEST_BLOCK])
        before = block.cumsum(axis=0)[1:-1]
        near = np.isclose(block[2:], before, rtol=1e-3, atol=1e-9) & (before != 0)
        rows = start + 2 + np.flatnonzero(2 * near.sum(axis=1) >= max(block.shape[1], 1))
        limit = _MARKED_FOOT if self._times else 2 * _MARKED
        untimed = rows[self._untimed[rows]].tolist()
        return next((row for row in untimed if self._chance(row, start, row) < limit), None)

    def drop_subtotals(self) -> None:
        """Drop the sums of one block after another, from the first row on."""
        rows: list[int] = []
        while len(self.kept) < _MOST_ROWS:
            row = self._next_subtotal(rows[-1] + 1 if rows else 0)
            if row is None:
                break
            rows.append(row)
        starts = [0, *(row + 1 for row in rows)]
        chances = [self._chance(row, start, row) for row, start in zip(rows, starts, strict=False)]
        if len(rows) > 1 and np.prod(chances) < _UNMARKED_BLOCKS:
            self.kept[rows] = False


def without_summaries(
    body: Cells, shape: ColumnKinds, names: list[str], mark: str | None, notes: list[str]
) -> Cells:
    """Return the rows of ``body`` that are data, and add a note about any others."""
    with warnings.catch_warnings(action="ignore"):
        end = body.take(slice(-_END_OF_LONG_FILE, None))
        if len(body) > _MOST_ROWS and _Search(end, shape, names, mark).ends_plainly():
            return body
        search = _Search(body, shape, names, mark)
        search.drop_subtotals()
        search.drop_foot()
        search.drop_marked_rows()
        search.drop_top()
    notes += [
        f"Row {body.rows[row]} equals a sum or mean of the rows above. It was kept, as it could "
        "be chance: delete it if it is not data."
        for row in search.doubtful
    ]
    if search.kept.all() or not search.kept.any():
        return body
    dropped = [
        f"{body.rows[row]} ({search.label(row)[:24] or 'no label'})"
        for row in np.flatnonzero(~search.kept)[:_MOST_LABELS]
    ]
    notes.append(
        f"Left out as summaries or footnotes: row(s) {listed(dropped, 6)}. --keep-rows keeps them."
    )
    return body.take(np.flatnonzero(search.kept))
