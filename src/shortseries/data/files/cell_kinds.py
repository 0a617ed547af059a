"""What a cell holds, and what a table's columns hold."""

from collections import Counter
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shortseries.data.files.cells import Cells
from shortseries.data.files.numbers import is_missing, is_number
from shortseries.data.time.spellings import CALENDAR_KINDS, spelling_of
from shortseries.exceptions import InputError

_SAMPLED_ROWS = 200
_SAMPLED_CELLS = 40_000
_FEWEST_SAMPLED_ROWS = 8
# A longer text is prose, even if it has a date in it.
_LONGEST_TIME = 60
# A column that is blank in this share of rows holds remarks, and is no part of the table's shape.
_MOSTLY_BLANK = 0.8
_TIME_KINDS = (*CALENDAR_KINDS, "pair", "month name", "clock")


class Kind(Enum):
    """What a cell holds."""

    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.BLANK
    if is_missing(cell):
        return Kind.MISSING
    if is_number(cell):
        return Kind.NUMBER
    is_time = len(cell) < _LONGEST_TIME and spelling_of(cell).kind in _TIME_KINDS
    return Kind.TIME if is_time else Kind.TEXT


class ColumnKinds(NamedTuple):
    """The columns that mostly hold ``numbers`` or ``times``, and all that are ``used``."""

    numbers: list[int]
    times: list[int]
    used: list[int]


def evenly_spaced(count: int, most: int) -> np.ndarray:
    """Return at ``most`` so many evenly spaced positions among ``count``."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(int))


def column_kinds(cells: Cells) -> ColumnKinds:
    """Judge the columns by rows from all through the file, so that no preamble decides."""
    width = cells.text.shape[1]
    most = max(_FEWEST_SAMPLED_ROWS, min(_SAMPLED_ROWS, _SAMPLED_CELLS // width))
    sample = cells.text[evenly_spaced(len(cells), most)]
    kinds_by_row = (list(map(kind_of, row)) for row in sample.tolist())
    rows = [kinds for kinds in kinds_by_row if Kind.NUMBER in kinds]
    if not rows:
        raise InputError("has no numbers; if its columns were not found, give --delimiter")
    shape = ColumnKinds([], [], [])
    for column, count in enumerate(map(Counter, zip(*rows, strict=True))):
        if count[Kind.NUMBER] > count[Kind.TIME] + count[Kind.TEXT]:
            shape.numbers.append(column)
        elif count[Kind.TIME] > count[Kind.TEXT]:
            shape.times.append(column)
        if count[Kind.BLANK] < _MOSTLY_BLANK * len(rows):
            shape.used.append(column)
    filled = sorted(set(shape.numbers) & set(shape.used))
    return shape._replace(numbers=filled or shape.numbers)
