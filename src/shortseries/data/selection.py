"""What the user asks of a file's table: series and regressors with their time, or a panel."""

import shlex
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.files.numbers import is_number
from shortseries.data.files.table import FileTable, normalised
from shortseries.data.named_columns import NamedModel
from shortseries.data.panels import (
    Panels,
    long_panels,
    refuse_lookalikes,
    series_codes,
    wide_panels,
)
from shortseries.data.time.candidates import SAMPLE, join_time_columns, time_headers
from shortseries.data.time.detection import NO_TIME, POOLED, DetectedTime, Wording, detect_time
from shortseries.data.time.faults import MixedTimesError, TimeError, UnclearDatesError
from shortseries.data.time.numeric_dates import EARLIEST
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.spellings import CALENDAR_KINDS, spelling_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import time_of_labels
from shortseries.data.vocabulary import bare, names_total
from shortseries.data.wide_tables import LongTableError, UnclearColumnError, WideTable, wide_table
from shortseries.exceptions import InputError, naming
from shortseries.options import listed

_MOST_COLUMNS = 100
_FEWEST_TIMES = 4
_DIGITS_OF_AN_INTEGER = 18
_CURES: dict[type[InputError], str] = {
    LongTableError: "; for a long file give --y, --id and --time",
    UnclearColumnError: "; list the times' columns after --time, or for a long file give --y and "
    "--id",
    UnclearDatesError: "; give --dates dmy or --dates mdy",
    MixedTimesError: "; choose one with --frequency",
}


def _wording(table: FileTable) -> Wording:
    return Wording(lambda position: f"row {table.rows[position]}", "--time", "--file-order")


def _where_for(table: FileTable, first: int, second: int) -> str:
    """Suggest ``--where``, if a column of few values tells two rows of the same time apart."""
    for name in table.distinct_columns[:_MOST_COLUMNS]:
        labels = table.labels(name)
        if labels[first] != labels[second] and labels.nunique() <= len(table) / _FEWEST_TIMES:
            return f". Choose one series, as with --where {shlex.quote(f'{name}={labels[first]}')}"
    return ""


@contextmanager
def _naming_rows(table: FileTable, cure: str = "", is_one_series: bool = False) -> Iterator[None]:
    """Turn a fault in a time into an error that names the file's row, and a ``cure``."""
    try:
        yield
    except TimeError as fault:
        if is_one_series and fault.earlier is not None:
            cure = _where_for(table, fault.earlier, fault.position) or cure
        cause = fault.explain(_wording(table).row) + _CURES.get(type(fault), cure)
        raise table.error(fault.position, fault.column, cause) from None


def _labels(table: FileTable, column: str) -> pd.Series:
    """Return a column's times. Text stays text, since 2015.10 is not 2015.1."""
    cells = table.time_cells(column)
    is_short = np.strings.str_len(cells).max() < _DIGITS_OF_AN_INTEGER
    if is_short and np.strings.isdecimal(cells).all():
        return pd.Series(cells.astype(np.int64))
    if (np.strings.find(cells, ",") >= 0).any() and all(map(is_number, cells.tolist())):
        return pd.Series(table.numbers(column))
    labels = cells.astype(object)
    labels[(cells == "") | (cells == "NA")] = None
    return pd.Series(labels, dtype=object)


def _columns(table: FileTable, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({name: _labels(table, name) for name in names})


def _read_time(
    table: FileTable,
    stated: Sequence[str],
    data: Collection[str] = (),
    regressors: Collection[str] = (),
    series: Indices | None = None,
) -> DetectedTime:
    """Read the time from the columns ``stated``, or else look for it among those not ``data``."""
    order = table.options.dates
    if stated:
        names = [table.find(name) for name in stated]
        with naming(table.name):
            labels = join_time_columns(_columns(table, names))
        with _naming_rows(table, is_one_series=series is None):
            return DetectedTime(timeline_of(labels, series, order=order), names, [])
    searched = [name for name in table.distinct_columns[:_MOST_COLUMNS] if name not in data]
    head = table.only(np.arange(min(len(table), SAMPLE)))
    sample = pd.DataFrame({name: head.labels(name) for name in searched})
    cure = ". --time names another column, and --file-order takes the rows as they stand"
    with _naming_rows(table, cure, is_one_series=series is None):
        return detect_time(
            sample, partial(_columns, table), _wording(table), regressors, series, order
        )


def refuse_unclear_row(table: FileTable, series: str, when: str) -> None:
    """Refuse an interruption that could be a row's number, or a value of some counter."""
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


class Selection(NamedTuple):
    """The series and the regressors in the file's order, and the time of each row."""

    series: pd.DataFrame
    regressors: pd.DataFrame
    timeline: Timeline


class TimeChoice(NamedTuple):
    """What the user says about the time.

    Without ``columns``, a time is sought unless it is to be ``ignored``. One that cannot be used is
    an error only if the model has ``needed`` it.
    """

    columns: Sequence[str] = ()
    ignored: bool = False
    needed: bool = True


def rows_where(table: FileTable, conditions: Sequence[str]) -> FileTable:
    """Keep the rows that meet every condition COL=VALUE."""
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COL=VALUE")
        labels = pd.Series(table.cells(column.strip()).astype(object))
        value = table.as_shown(column.strip(), value)
        wanted = [label for label in labels.unique() if normalised(label) == normalised(value)]
        if not wanted:
            raise InputError(
                f"{table.name}: no row has {condition}; the values are: {listed(labels.unique())}"
            )
        others = labels[~labels.isin(wanted)].value_counts()
        rare = others.index[2 * others < labels.isin(wanted).sum()]
        near = [label for label in others.index if bare(label) == bare(value)]
        if near := near or get_close_matches(wanted[0], rare, cutoff=0.8):
            table.note(
                f"--where {condition} left out rows that are spelt {listed(map(repr, near))}."
            )
        table = table.only(np.flatnonzero(labels.isin(wanted)))
    return table


def _row_called(table: FileTable, name: str, labels: list[str]) -> int:
    """Find a row by its label in any column, or by one part of a label such as A,PC,DE."""
    known: dict[str, set[int]] = {}
    for column in labels:
        for position, label in enumerate(table.cells(column).tolist()):
            known.setdefault(normalised(label), set()).add(position)
    parts = {
        p for label, found in known.items() if normalised(name) in label.split(",") for p in found
    }
    found = sorted(known.get(normalised(name)) or parts)
    if len(found) > 1:
        raise InputError(
            f"{table.name}: rows {listed(table.rows[found], 4)} are all called {name!r}; narrow "
            "them with --where COL=VALUE"
        )
    if not found:
        near = get_close_matches(normalised(name), known, 3)
        first = next(iter(known), "unnamed")
        guess = f"did you mean {' or '.join(near)}?" if near else f"the first is {first}"
        raise InputError(f"{table.name}: no column or row is called {name!r}; {guess}")
    return found[0]


def _header_times(table: FileTable, headers: pd.Index) -> Timeline:
    found = time_of_labels(headers.rename("time"), "header", table.options.dates)
    for note in found.notes:
        table.note(note)
    return replace(found.timeline or Timeline(headers), order=table.options.dates)


def _rows(table: FileTable, y: Sequence[str], x: Sequence[str], times: list[str]) -> Selection:
    """Select series that run along a wide table, without the empty times at either end."""
    labels = [column for column in table.distinct_columns if column not in set(times)]
    if not y and len(table) > 1:
        some = listed(table.cells(labels[0]).tolist(), 6) if labels else "not named"
        raise InputError(
            f"{table.name}: each row is a series; choose with --y. The rows are {some}"
        )
    names = [*y, *x] or [str(table.cells(labels[0])[0]) if labels else "y"]
    positions = [_row_called(table, name, labels) for name in names] if y else [0]
    frame = table.only(np.array(positions)).frame(times).set_axis(names).T
    places = _header_times(table, frame.index).places
    seen = places[frame.iloc[:, : max(len(y), 1)].notna().any(axis=1)]
    if not len(seen):
        raise InputError(f"{table.name}: row {table.rows[positions[0]]} has no values")
    frame = frame[(places >= seen.min()) & (places <= seen.max())]
    # The times that remain may lie on a coarser grid than all of them do.
    timeline = _header_times(table, frame.index)
    frame = frame.reset_index(drop=True)
    count = len(names) - len(x)
    return Selection(frame.iloc[:, :count], frame.iloc[:, count:], timeline)


def _runs_along_rows(table: FileTable, y: Sequence[str], times: list[str]) -> bool:
    """Say whether the table is wide, with the times as its headers."""
    if len(times) < 3 or any(map(table.has, y)):
        return False
    first = spelling_of(times[0])
    return (
        first.kind in (*CALENDAR_KINDS, "number")
        or first.part > EARLIEST
        or (bool(y) and not table.is_numeric(table.distinct_columns[0]))
    )


def _only_counts(table: FileTable, column: str) -> bool:
    """Say whether a column rises or falls in equal steps, as a counter does."""
    steps = np.diff(pd.to_numeric(table.labels(column)[:SAMPLE], errors="coerce"))
    return len(steps) > 2 and steps[0] != 0 and bool((steps == steps[0]).all())


def select(
    table: FileTable, y: Sequence[str], x: Sequence[str], time: TimeChoice, most: int
) -> Selection:
    """Select the series ``y`` and the regressors ``x``, with their time.

    Without ``y``, the series are all the columns of numbers that have no other role, or none if
    those are more than ``most``.
    """
    times = list(map(str, time_headers(pd.Index(table.distinct_columns))))
    if not time.columns and _runs_along_rows(table, y, times):
        return _rows(table, y, x, times)
    regressors = pd.concat(
        [pd.DataFrame(index=range(len(table))), *map(table.regressor, x)], axis=1
    )
    numeric = []
    if not y:
        columns = table.distinct_columns[len(table.row_names) :]
        numeric = [name for name in columns if table.is_numeric(name) and name not in regressors]
    named = [table.find(name) for name in y] or (
        numeric if len(numeric) == 1 and not time.columns else []
    )
    try:
        found = _read_time(table, time.columns, named, list(regressors.columns))
    except InputError as error:
        if time.columns or (time.needed and not time.ignored):
            raise
        found = DetectedTime(None, [], [POOLED.format(error)])
    if not y:
        not_times = [name for name in numeric if name not in found.columns]
        named = [name for name in not_times if not _only_counts(table, name)]
        named = named or (not_times if len(numeric) == 1 else [])
    if repeated := [name for name in named if name in regressors]:
        raise InputError(f"{table.name}: the column {repeated[0]} is used twice")
    if time.ignored:
        found = NO_TIME
    table.notes += found.notes
    timeline = found.timeline or Timeline(pd.RangeIndex(1, len(table) + 1))
    timeline = replace(timeline, order=table.options.dates)
    return Selection(table.frame(named if y or len(named) <= most else []), regressors, timeline)


def _without_totals(table: FileTable, identifier: str) -> FileTable:
    """Leave out any series whose label says that it is a total."""
    ids = table.identifiers(identifier)
    totals = list(filter(names_total, ids.unique()))
    if not totals or ids.isin(totals).all() or table.options.keep_rows:
        return table
    table.note(f"Left out as totals: the series {listed(totals)}. --keep-rows keeps them.")
    return table.only(np.flatnonzero(~ids.isin(totals)))


def long_panel(
    table: FileTable, y: str, x: Sequence[str], identifier: str, time: TimeChoice
) -> Panels:
    """Read a table that has one row an observation."""
    table = _without_totals(table, identifier)
    ids = table.identifiers(identifier)
    regressors = list(map(table.regressor, x))
    id_name = str(ids.name)
    frame = pd.concat([table.frame([y]), *regressors], axis=1)
    y, *names = frame.columns
    if frame.columns.has_duplicates or id_name == y:
        raise InputError(f"{table.name}: a column is used twice among {listed([id_name, *frame])}")
    series, labels = series_codes(ids)
    timeline = None
    if not time.ignored:
        timeline, _, notes = _read_time(table, time.columns, [y, id_name], names, series)
        table.notes += notes
    if timeline:
        with _naming_rows(table):
            refuse_lookalikes(labels, series, timeline.places)
    with naming(table.name):
        model = NamedModel.of(y, names, frame, constant=True)
        if id_name in frame:  # An id that is also a regressor sorts as one: 2 comes before 10.
            series, labels = series_codes(frame[id_name])
        return long_panels(model, series, labels, DetectedTime(timeline, [], []))


def wide_panel(table: FileTable, identifier: str | None, time: TimeChoice) -> Panels:
    """Read a table that has one row a series. ``time`` may list its times' columns in order."""
    label = table.find(identifier) if identifier else next(iter(table.row_names), None)
    names = [
        name for name in table.distinct_columns if name != label and name not in table.row_names
    ]
    times = set(time_headers(pd.Index(names[1:])))
    if len(set(table.columns)) < len(table.columns) and not time.columns:
        repeated = next(name for name in table.columns if table.columns.count(name) > 1)
        raise InputError(f"{table.name}: more than one column is called {repeated!r}")
    if time.columns:
        frame = table.frame(time.columns)
    else:
        frame = pd.DataFrame(
            {
                name: table.numbers(name)
                if name in times or table.is_numeric(name)
                else table.labels(name)
                for name in names
            }
        )
    if label:
        frame.index = pd.Index(table.identifiers(label))
        again = frame.index.duplicated()
        if again.any():
            cause = f"{frame.index[again][0]} is a duplicate{_CURES[LongTableError]}"
            raise table.error(int(again.argmax()), label, cause)
    with naming(table.name):
        try:
            wide = WideTable(frame, Timeline(frame.columns), [])
            wide = wide if time.columns else wide_table(frame, order=table.options.dates)
        except (LongTableError, UnclearColumnError) as error:
            raise InputError(f"{error}{_CURES[type(error)]}") from None
        if time.ignored:
            wide = wide._replace(timeline=Timeline(wide.values.columns))
        if not wide.values.shape[1]:
            raise InputError("has no column of numbers")
        table.note(f"Each row was read as a series, at the times {listed(wide.values.columns)}.")
        return wide_panels(wide.values, None, wide)
