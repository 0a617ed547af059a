"""The columns or rows of a table that the user asks for, as a frame with its time."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.data.files.table import Table, plain
from shortseries.data.files.times import read_time
from shortseries.data.time.detection import Noticed
from shortseries.data.time.spellings import CALENDAR_KINDS, spelling_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import time_of_labels
from shortseries.data.wide_tables import time_headers
from shortseries.exceptions import InputError
from shortseries.options import listed


class Selection(NamedTuple):
    """Both frames are in the file's order, which ``timeline`` places."""

    series: pd.DataFrame
    regressors: pd.DataFrame
    timeline: Timeline


class TimeChoice(NamedTuple):
    """The ``columns`` that the user named. Without any, a time is sought unless ``ignored``."""

    columns: Sequence[str] = ()
    ignored: bool = False
    needed: bool = True


def where(table: Table, conditions: Sequence[str]) -> Table:
    """The rows that meet every condition COL=VALUE."""
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COL=VALUE")
        labels = pd.Series(table.cells(column.strip()).astype(object))
        value = table.as_shown(column.strip(), value)
        wanted = [label for label in labels.unique() if plain(label) == plain(value)]
        if not wanted:
            raise InputError(
                f"{table.name}: no row has {condition}; the values are: {listed(labels.unique())}"
            )
        table = table.only(np.flatnonzero(labels.isin(wanted)))
    return table


def _row_called(table: Table, name: str, labels: list[str]) -> int:
    """By a label in any column, or by one part of Eurostat's labels such as A,PC,DE."""
    known: dict[str, set[int]] = {}
    for column in labels:
        for position, label in enumerate(table.cells(column).tolist()):
            known.setdefault(plain(label), set()).add(position)
    parts = {p for label, found in known.items() if plain(name) in label.split(",") for p in found}
    found = sorted(known.get(plain(name)) or parts)
    if len(found) > 1:
        raise InputError(
            f"{table.name}: rows {listed(table.rows[found], 4)} are all called {name!r}; narrow "
            "them with --where COL=VALUE"
        )
    if not found:
        near = get_close_matches(plain(name), known, 3)
        guess = (
            f"did you mean {' or '.join(near)}?"
            if near
            else f"the first is {next(iter(known), 'unnamed')}"
        )
        raise InputError(f"{table.name}: no column or row is called {name!r}; {guess}")
    return found[0]


def _header_times(table: Table, headers: pd.Index) -> Timeline:
    found = time_of_labels(headers.rename("time"), "header", table.options.dates)
    for note in found.notes:
        table.note(note)
    return found.timeline or Timeline(headers)


def _rows(table: Table, y: Sequence[str], x: Sequence[str], times: list[str]) -> Selection:
    """Series that run along a wide table, less the empty times at either end."""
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
    timeline = _header_times(table, frame.index)
    frame = frame.reset_index(drop=True)
    return Selection(
        frame.iloc[:, : len(names) - len(x)], frame.iloc[:, len(names) - len(x) :], timeline
    )


def _runs_along_rows(table: Table, y: Sequence[str], times: list[str]) -> bool:
    if len(times) < 3 or any(map(table.has, y)):
        return False
    first = spelling_of(times[0])
    return (
        first.kind in (*CALENDAR_KINDS, "number")
        or first.part > 1600
        or (bool(y) and not table.is_numeric(table.distinct_columns[0]))
    )


def _only_counts(table: Table, column: str) -> bool:
    steps = np.diff(pd.to_numeric(table.labels(column)[:200], errors="coerce"))
    return len(steps) > 2 and steps[0] != 0 and bool((steps == steps[0]).all())


def select(
    table: Table, y: Sequence[str], x: Sequence[str], time: TimeChoice, most: int
) -> Selection:
    """Without ``y``, the series are all the columns of numbers that have no other role, or none
    if those are more than ``most``.
    """
    times = list(map(str, time_headers(pd.Index(table.distinct_columns))))
    if not time.columns and _runs_along_rows(table, y, times):
        return _rows(table, y, x, times)
    regressors = pd.concat(
        [pd.DataFrame(index=range(len(table))), *map(table.regressor, x)], axis=1
    )
    numeric = (
        []
        if y
        else [
            c
            for c in table.distinct_columns[len(table.row_names) :]
            if table.is_numeric(c) and c not in regressors
        ]
    )
    named = [table.find(name) for name in y] or (numeric if len(numeric) == 1 else [])
    try:
        found = read_time(table, time.columns, named, list(regressors.columns))
    except InputError:
        if time.columns or (time.needed and not time.ignored):
            raise
        found = Noticed(None, [], [])
    if not y:
        named = [
            c for c in numeric if c not in found.columns and not _only_counts(table, c)
        ] or named
    if repeated := [name for name in named if name in regressors]:
        raise InputError(f"{table.name}: the column {repeated[0]} is used twice")
    timeline = None if time.ignored else found.timeline
    table.notes += [] if time.ignored else found.notes
    timeline = timeline or Timeline(pd.RangeIndex(1, len(table) + 1))
    return Selection(table.frame(named if y or len(named) <= most else []), regressors, timeline)
