"""Rows among the data that are not data: totals, subtotals, statistics and footnotes."""

import re
import warnings

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.inputs import listed
from shortseries.estimators.labelled.totals import names_summary, names_total
from shortseries.estimators.times.words import unit_named
from shortseries.reading.arithmetic import coincidence
from shortseries.reading.cells import Cells
from shortseries.reading.kinds import Kind, Shape, kind_of, spread
from shortseries.reading.numbers import decimal_mark, parse_column

# The largest chance of a coincidence at which a row is left out: if nothing else marks it, if it
# lacks a time or has a telling label, and if it has a time of its own.
_UNMARKED, _MARKED, _TIMED = 1e-3, 0.3, 1e-7
_WORTH_A_NOTE, _LONGEST_FOOT, _LONGEST_BLOCK, _MOST_COLUMNS, _MOST_ROWS = 0.01, 12, 400, 30, 50_000


def _values(body: Cells, columns: list[int], mark: str | None) -> Array:
    values = np.empty((len(body), len(columns)))
    for target, column in zip(values.T, columns, strict=True):
        cells = body.text[:, column]
        own = "." if body.exact is not None else mark or decimal_mark(cells[:200].tolist()) or "."
        target[:] = parse_column(cells, own).values
    return np.where(np.isfinite(values), values, np.nan)


def _counts(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)][:200])
    return len(steps) > 3 and np.median(steps) != 0 and np.mean(steps == np.median(steps)) > 0.7


class _Search:
    """A key is a column that gives each row of data its time, or its number."""

    def __init__(self, body: Cells, shape: Shape, names: list[str], mark: str | None) -> None:
        self._text, self._shape = body.text, shape
        columns = [shape.numbers[i] for i in spread(len(shape.numbers), _MOST_COLUMNS)]
        values = _values(body, columns, mark)
        counting = [
            position
            for position, column in enumerate(columns)
            if unit_named(names[column]) or (column == 0 and _counts(values[:, position]))
        ]
        counting = counting if len(counting) < len(columns) else []
        self._keys, self._values = values[:, counting], np.delete(values, counting, axis=1)
        lacking = [np.isnan(key) for key in self._keys.T] + list(map(self._no_time, shape.times))
        # A year that is written only in its first row leaves most rows without one.
        lacking = [key for key in lacking if key.mean() < 0.45]
        self._keyed = bool(lacking)
        self._untimed = np.any(lacking, axis=0) if lacking else np.ones(len(body), dtype=bool)
        self.kept = np.ones(len(body), dtype=bool)
        self.doubtful: list[int] = []

    def _no_time(self, column: int) -> np.ndarray:
        cells = self._text[:, column]
        within_digits = np.strings.str_len(np.strings.strip(cells, "0123456789-/.:+TZ ")) == 0
        lacking = ~within_digits | (cells == "")
        kinds = map(kind_of, cells[lacking].tolist())
        lacking[lacking] = [kind not in (Kind.TIME, Kind.NUMBER) for kind in kinds]
        return lacking

    def label(self, row: int) -> str:
        cells = self._text[row, :_MOST_COLUMNS].tolist()
        return " ".join(cell for cell in cells if kind_of(cell) == Kind.TEXT)

    def _chance(self, row: int, start: int, stop: int) -> float:
        others = self._values[start:stop][self.kept[start:stop]]
        return coincidence(self._values[row], others)

    def _limit(self, row: int) -> float:
        if not self._untimed[row]:
            summed = self._keys.size and coincidence(self._keys[row], self._keys[:row]) < _UNMARKED
            return _MARKED if summed else _TIMED
        return _MARKED if self._keyed or names_summary(self.label(row)) else _UNMARKED

    def _is_note(self, row: int) -> bool:
        """Words without numbers. A lone word in a lone column is more likely a bad value."""
        label, cells = self.label(row), self._text[row].tolist()
        kinds = [kind_of(cells[column]) for column in self._shape.numbers]
        if Kind.MISSING in kinds or not self._untimed[row] or not np.isnan(self._values[row]).all():
            return False
        return bool(label or self._keyed) and (len(cells) > 1 or bool(re.search("[ :]", label)))

    def _ends_the_table(self, row: int) -> bool:
        """By its label alone: at the foot, whatever stands in place of a time names a summary."""
        if not self._untimed[row]:
            return False
        label = self.label(row)
        if self._is_note(row) or names_total(label) or label.lower() in ("mean", "average"):
            first = self._text[row, 0]
            return self._keyed or (
                kind_of(first) != Kind.NUMBER
                and (self._text[:, 0] == first).sum() < 2 + len(self._text) / 20
            )
        return self._keyed and bool(label) and (names_summary(label) or not re.search(r"\d", label))

    def foot(self) -> None:
        end = len(self.kept)
        while end > 1 and self._ends_the_table(end - 1):
            end -= 1
        self.kept[end:] = False
        longest = min(_LONGEST_FOOT if end < _MOST_ROWS else 1, end - 4)
        for start in range(end - longest, end):
            if self._chance(start, 0, start) > _MARKED:
                continue
            rows = range(start, end)
            chances = np.array([self._chance(row, 0, start) for row in rows])
            if chances.max() <= _MARKED and chances.min() <= min(map(self._limit, rows)):
                self.kept[start:] = False
                return
            if start == end - 1 and chances[0] < _WORTH_A_NOTE and self._untimed[start]:
                self.doubtful.append(start)

    def ends_plainly(self) -> bool:
        """Spares a long file the search: a sum of so many rows would stand out."""
        usual, last = self._values[:-_LONGEST_FOOT], self._values[-_LONGEST_FOOT:]
        far = np.abs(last - np.nanmean(usual, axis=0)) > 6 * np.nanstd(usual, axis=0)
        untimed = self._keyed and self._untimed.any()
        return not (far.any() or untimed or self._ends_the_table(len(self.kept) - 1))

    def marked_rows(self) -> None:
        """Rows without a time, or labelled as totals, that sum up the rows before or after them."""
        if self._keyed:
            marked = np.flatnonzero(self._untimed & self.kept).tolist()
        else:
            rows = range(len(self.kept) if len(self.kept) < _MOST_ROWS else 0)
            marked = [row for row in rows if self.kept[row] and names_total(self.label(row))]
        distinct = len(set(self._text[:1000, 0].tolist())) > 0.7 * len(self._text[:1000])
        edges = [-1, *marked, len(self.kept)]
        for before, row, after in zip(edges[:1000], edges[1:], edges[2:], strict=False):
            named = names_summary(self.label(row)) and (self._keyed or distinct)
            chance = min(self._chance(row, before + 1, row), self._chance(row, row + 1, after))
            self.kept[row] = not named and chance > _WORTH_A_NOTE

    def top(self) -> None:
        if self.kept[0] and 5 < len(self.kept) < _MOST_ROWS:
            limit = _MARKED if self._keyed and self._untimed[0] else self._limit(0) / 10
            self.kept[0] = self._chance(0, 1, len(self.kept)) > limit

    def _next_subtotal(self, start: int) -> int | None:
        block = np.nan_to_num(self._values[start : start + _LONGEST_BLOCK])
        before = block.cumsum(axis=0)[1:-1]
        near = np.isclose(block[2:], before, rtol=1e-3, atol=1e-9) & (before != 0)
        rows = start + 2 + np.flatnonzero(2 * near.sum(axis=1) >= max(block.shape[1], 1))
        return next(
            (r for r in rows.tolist() if self._chance(r, start, r) < 2 * _WORTH_A_NOTE), None
        )

    def unmarked_subtotals(self) -> None:
        """Sums of one block after another, from the first row on."""
        rows: list[int] = []
        while len(self.kept) < _MOST_ROWS and (
            row := self._next_subtotal(rows[-1] + 1 if rows else 0)
        ):
            rows.append(row)
        starts = [0, *(row + 1 for row in rows)]
        chances = [self._chance(row, start, row) for row, start in zip(rows, starts, strict=False)]
        if len(rows) > 1 and np.prod(chances) < _TIMED:
            self.kept[rows] = False


def without_summaries(
    body: Cells, shape: Shape, names: list[str], mark: str | None, notes: list[str]
) -> Cells:
    with warnings.catch_warnings(action="ignore"):
        end = body.take(slice(-2000, None))
        if len(body) > _MOST_ROWS and _Search(end, shape, names, mark).ends_plainly():
            return body
        search = _Search(body, shape, names, mark)
        search.unmarked_subtotals()
        search.foot()
        search.marked_rows()
        search.top()
    notes += [
        f"Row {body.rows[row]} equals a sum or mean of the rows above. It was kept, as it could "
        "be chance: delete it if it is not data."
        for row in search.doubtful
    ]
    if search.kept.all() or not search.kept.any():
        return body
    dropped = [
        f"{body.rows[row]} ({search.label(row)[:24] or 'no label'})"
        for row in np.flatnonzero(~search.kept)[:1000]
    ]
    notes.append(f"Left out as summaries or footnotes: row(s) {listed(dropped, 6)}.")
    return body.take(np.flatnonzero(search.kept))
