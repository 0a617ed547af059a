"""A table as a panel, whether it is long or wide."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shortseries.data.files.selection import TimeChoice, naming_rows, read_time
from shortseries.data.files.table import FileTable
from shortseries.data.named_columns import NamedModel
from shortseries.data.panels import (
    Panels,
    long_panels,
    refuse_lookalikes,
    series_codes,
    wide_panels,
)
from shortseries.data.time.candidates import time_headers
from shortseries.data.time.detection import DetectedTime
from shortseries.data.time.timeline import Timeline
from shortseries.data.vocabulary import names_total
from shortseries.data.wide_tables import LongTableError, UnclearColumnError, WideTable, wide_table
from shortseries.exceptions import InputError
from shortseries.options import listed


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
        timeline, _, notes = read_time(table, time.columns, [y, id_name], names, series)
        table.notes += notes
    if timeline:
        with naming_rows(table):
            refuse_lookalikes(labels, series, timeline.places)
    try:
        model = NamedModel.of(y, names, frame, constant=True)
        if id_name in frame:  # An id that is also a regressor sorts as one: 2 comes before 10.
            series, labels = series_codes(frame[id_name])
        return long_panels(model, series, labels, DetectedTime(timeline, [], []))
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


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
            cause = (
                f"{frame.index[again][0]} is a duplicate; for a long file give --y, --id and --time"
            )
            raise table.error(int(again.argmax()), label, cause)
    try:
        if time.columns:
            wide = WideTable(frame, Timeline(frame.columns), [])
        else:
            wide = wide_table(frame, order=table.options.dates)
        if time.ignored:
            wide = wide._replace(timeline=Timeline(wide.values.columns))
        if not wide.values.shape[1]:
            raise InputError("has no column of numbers")
        table.note(f"Each row was read as a series, at the times {listed(wide.values.columns)}.")
        return wide_panels(wide.values, None, wide)
    except LongTableError as error:
        raise InputError(
            f"{table.name}: {error}; for a long file give --y, --id and --time"
        ) from None
    except UnclearColumnError as error:
        raise InputError(
            f"{table.name}: {error}; list the times' columns after --time, or for a long file give "
            "--y and --id"
        ) from None
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
