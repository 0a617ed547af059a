"""A table as a panel, whether it is long or wide."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shortseries.data.files.selection import TimeChoice
from shortseries.data.files.table import Table
from shortseries.data.files.times import by_row, read_time
from shortseries.data.panels import (
    Panels,
    panel_data,
    refuse_lookalikes,
    series_codes,
    wide_panels,
)
from shortseries.data.time.timeline import Timeline
from shortseries.data.totals import names_total
from shortseries.data.wide_tables import (
    LongTableError,
    UnclearColumnError,
    Wide,
    time_headers,
    wide_table,
)
from shortseries.exceptions import InputError
from shortseries.options import listed


def _without_totals(table: Table, identifier: str) -> Table:
    ids = table.identifiers(identifier)
    totals = list(filter(names_total, ids.unique()))
    if not totals or ids.isin(totals).all() or table.options.keep_rows:
        return table
    table.note(f"Left out as totals: the series {listed(totals)}. --keep-rows keeps them.")
    return table.only(np.flatnonzero(~ids.isin(totals)))


def long_panel(table: Table, y: str, x: Sequence[str], identifier: str, time: TimeChoice) -> Panels:
    table = _without_totals(table, identifier)
    ids, regressors = table.identifiers(identifier), list(map(table.regressor, x))
    frame = pd.concat([table.frame([y]), *regressors], axis=1)
    y, *names = frame.columns
    if frame.columns.has_duplicates or ids.name == y:
        raise InputError(f"{table.name}: a column is used twice among {listed([ids.name, *frame])}")
    (series, labels), timeline = series_codes(ids), None
    if not time.ignored:
        timeline, _, notes = read_time(table, time.columns, [y, ids.name], names, series)
        table.notes += notes
    if timeline:
        with by_row(table):
            refuse_lookalikes(labels, series, timeline.places)
    frame = frame if ids.name in frame else frame.assign(**{ids.name: ids})
    try:
        return panel_data(frame, names, y, ids.name, timeline or False)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def wide_panel(table: Table, identifier: str | None, time: TimeChoice) -> Panels:
    """``time`` may list the columns that are the times, in their order."""
    label = table.find(identifier) if identifier else next(iter(table.row_names), None)
    names = [
        name for name in table.distinct_columns if name != label and name not in table.row_names
    ]
    times = set(time_headers(pd.Index(names[1:])))
    if len(set(table.columns)) < len(table.columns) and not time.columns:
        repeated = next(name for name in table.columns if table.columns.count(name) > 1)
        raise InputError(f"{table.name}: more than one column is called {repeated!r}")
    columns = {
        name: table.numbers(name) if name in times or table.is_numeric(name) else table.labels(name)
        for name in ([] if time.columns else names)
    }
    frame = table.frame(time.columns) if time.columns else pd.DataFrame(columns)
    if label:
        frame.index = pd.Index(table.identifiers(label))
        if (again := frame.index.duplicated()).any():
            cause = (
                f"{frame.index[again][0]} is a duplicate; for a long file give --y, --id and --time"
            )
            raise table.error(int(again.argmax()), label, cause)
    try:
        if time.columns:
            wide = Wide(frame, Timeline(frame.columns), [])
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
