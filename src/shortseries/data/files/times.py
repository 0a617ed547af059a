"""A table's time, with each fault named by its row."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.files.numbers import is_number
from shortseries.data.files.table import Table
from shortseries.data.time.candidates import SAMPLE
from shortseries.data.time.detection import Noticed, Wording, notice
from shortseries.data.time.faults import MixedTimesError, TimeError, UnclearDatesError
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.split_columns import joined
from shortseries.exceptions import InputError

_MOST_COLUMNS = 100
_CURES: dict[type[TimeError], str] = {
    UnclearDatesError: "; give --dates dmy or --dates mdy",
    MixedTimesError: "; choose one with --frequency",
}


def _wording(table: Table) -> Wording:
    return Wording(lambda position: f"row {table.rows[position]}", "--time", "--file-order")


@contextmanager
def by_row(table: Table, cure: str = "") -> Iterator[None]:
    try:
        yield
    except TimeError as fault:
        cause = fault.explain(_wording(table).row) + _CURES.get(type(fault), cure)
        raise table.error(fault.position, fault.column, cause) from None


def _labels(table: Table, column: str) -> pd.Series:
    """Text stays text, as 2015.10 is not 2015.1. Whole numbers are quicker as numbers."""
    cells = table.time_cells(column)
    if np.strings.isdecimal(cells).all() and np.strings.str_len(cells).max() < 18:
        return pd.Series(cells.astype(np.int64))
    if (np.strings.find(cells, ",") >= 0).any() and all(map(is_number, cells.tolist())):
        return pd.Series(table.numbers(column))
    labels = cells.astype(object)
    labels[(cells == "") | (cells == "NA")] = None
    return pd.Series(labels, dtype=object)


def _columns(table: Table, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({name: _labels(table, name) for name in names})


def read_time(
    table: Table,
    stated: Sequence[str],
    data: Collection[str] = (),
    regressors: Collection[str] = (),
    series: Indices | None = None,
) -> Noticed:
    """The columns ``stated``, or else those that look like the time and are not ``data``."""
    order = table.options.dates
    if stated:
        names = [table.find(name) for name in stated]
        try:
            labels = joined(_columns(table, names))
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None
        with by_row(table):
            return Noticed(timeline_of(labels, series, order=order), names, [])
    searched = [name for name in table.distinct_columns[:_MOST_COLUMNS] if name not in data]
    head = table.only(np.arange(min(len(table), SAMPLE)))
    sample = pd.DataFrame({name: head.labels(name) for name in searched})
    cure = ". --time names another column, and --file-order takes the rows as they stand"
    with by_row(table, cure):
        return notice(sample, partial(_columns, table), _wording(table), regressors, series, order)


def refuse_unclear_row(table: Table, series: str, when: str) -> None:
    """Without a time, ``when`` counts the rows. A column that counts otherwise could be meant."""
    for name in table.distinct_columns[len(table.row_names) : _MOST_COLUMNS]:
        counts = pd.to_numeric(table.labels(name), errors="coerce")
        if name == series or not ((counts % 1 == 0).all() and (counts.diff()[1:] > 0).all()):
            continue
        place = int(counts.searchsorted(int(when)))
        if counts[0] <= int(when) and place < len(counts) and place + 1 != int(when):
            raise InputError(
                f"{table.name}: --interruption {when} could be observation {when}, or the value of "
                f"{name} at observation {place + 1}; give --file-order or --time {name}"
            )
