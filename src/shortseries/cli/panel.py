"""``shortseries panel``."""

import re
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from shortseries.cli import options
from shortseries.cli.output import add_forecasts, fit_each, show
from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.estimators.panel import fit_ar1_panel
from shortseries.reading import Table
from shortseries.reading.times import read_times

_ID_NAME = re.compile(r"(.*[ _.])?(id|subject|series|unit|patient|child|firm|no)", re.I)


def _refuse_lookalikes(table: Table, column: str, ids: list[str], places: Any) -> None:
    """Labels such as "Ann" and "ann." that never share a time could be one series, or two."""
    times: dict[str, set[int]] = {}
    for label, place in zip(ids, places, strict=True):
        times.setdefault(label, set()).add(place)
    first: dict[str, str] = {}
    for label, own in times.items():
        other = first.setdefault(" ".join(label.casefold().rstrip(".,;").split()), label)
        if other != label and own.isdisjoint(times[other]):
            cause = (
                f"{label!r} and {other!r} could be one series; spell them alike, or clearly apart"
            )
            raise table.error(ids.index(label), column, cause)


def _long(
    table: Table, y: str, x: tuple[str, ...], identifier: str, time: str | None
) -> list[tuple[str, pd.DataFrame]]:
    """Each column as a wide table, one row a series."""
    ids, frame = table.labels(identifier), table.frame([y, *x])
    if time:
        places, index = read_times(table, time, ids)
        _refuse_lookalikes(table, identifier, ids, places)
    else:
        places = pd.Series(ids).groupby(ids).cumcount().to_numpy()
        index = pd.RangeIndex(1, places.max() + 2)
        table.notes.append("Without --time, each series' rows are taken in the file's order.")
    frame.index = pd.MultiIndex.from_arrays([ids, places])
    return [
        (name, frame[name].unstack().reindex(columns=range(len(index))).set_axis(index, axis=1))
        for name in frame
    ]


def _wide(table: Table, identifier: str | None) -> pd.DataFrame:
    columns = options.data_columns(table, identifier)
    if not columns:
        raise InputError(f"{table.name} has no column of numbers")
    frame = table.frame(columns)
    counts_rows = len(frame) > 3 and (np.diff(frame.iloc[:, 0]) == 1).all()
    if identifier is None and (counts_rows or _ID_NAME.fullmatch(columns[0])):
        frame = frame.iloc[:, 1:]
    ids = (
        table.labels(identifier or table.columns[0])
        if identifier or table.columns[0] not in frame
        else []
    )
    if len(set(ids)) < len(ids):
        position = int(pd.Series(ids).duplicated().to_numpy().argmax())
        cause = f"{ids[position]} is a duplicate; for a long file give --y, --id and --time"
        raise table.error(position, identifier or table.columns[0], cause)
    table.notes.append(f"Each row was read as a series, at the times {', '.join(frame.columns)}.")
    return frame.set_axis(ids) if ids else frame


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries panel growth.csv --y distance --id child --time age",
)
@click.argument("file", type=options.FILE)
@click.option(
    "--y", metavar="COL", help="The values of a long file. Without it, each row is a series."
)
@click.option("--id", "identifier", metavar="COL", help="Says which series a row belongs to.")
@options.time_option
@click.option(
    "--x", metavar="COL", multiple=True, help="A regressor for the mean. Give one or more."
)
@options.method_option(METHODS["panel"])
@options.forecast_option
@options.shared_options
def panel(
    file: Path,
    y: str | None,
    identifier: str | None,
    time: str | None,
    x: tuple[str, ...],
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Any,
) -> None:
    """Fit an AR(1) to many short series in FILE, which may be long or wide."""
    table = options.open_table(file, shared, wide=y is None)
    if y and identifier:
        (_, values), *regressors = _long(table, y, x, identifier, time)
    elif y or time or x:
        raise InputError(
            f"a long file needs both --y and --id; the columns are: {', '.join(table.columns)}"
        )
    else:
        values, regressors = _wide(table, identifier), []
    if absent := int(values.isna().to_numpy().sum()):
        table.notes.append(
            f"{absent} of the {values.size} values are missing: gaps, or series of unequal length."
        )
    if len(lone := values.index[values.count(axis=1) == 1]):
        table.notes.append(
            f"{len(lone)} series, such as {lone[0]!r}, have one observation. Check their labels."
        )
    every = METHODS["panel"]
    output = fit_each(
        table.name,
        lambda m: fit_ar1_panel(values, method=m, exog=dict(regressors)),
        methods,
        every,
        every,
        table.notes,
    )
    tests = next(iter(output.fits.values())).serial_correlation_test()
    output.tables["Tests of no serial correlation"] = tests
    output.extra["tests"] = tests.to_dict("index")
    add_forecasts(output, forecast)
    show(output, shared)
