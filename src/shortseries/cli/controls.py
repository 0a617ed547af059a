"""The series, its exposure and its controls, from a file's columns or from its other rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.files.selection import Selection, TimeChoice, rows_where, select
from shortseries.data.files.table import FileTable, normalised
from shortseries.data.labels import match_labels
from shortseries.exceptions import InputError


def _column_of(table: FileTable, condition: str) -> str:
    return table.find(condition.partition("=")[0].strip())


def condition_for(whole: FileTable, control: str, where: Sequence[str]) -> str | None:
    """Return COL=VALUE if a control is other rows of a long table, and None if it is a column.

    A bare value stands for one of the column that ``--where`` chooses the series by.
    """
    if whole.has(control):
        return None
    if "=" in control:
        return control
    for column in (_column_of(whole, condition) for condition in where):
        if normalised(control) in map(normalised, np.unique(whole.cells(column)).tolist()):
            return f"{column}={control}"
    return None


class LongTable(NamedTuple):
    """A table in which ``where`` picks the rows of the series, and other rows are controls.

    ``columns`` are those of the series and, if there is one, of its exposure.
    """

    whole: FileTable
    where: Sequence[str]
    columns: Sequence[str]
    time: TimeChoice

    def control(self, condition: str, series: Selection) -> Array:
        """Read a control, over its own exposure if there is one, at each of the series' rows."""
        whole, times = self.whole, series.timeline.given
        column = _column_of(whole, condition)
        others = [each for each in self.where if _column_of(whole, each) != column]
        rows = rows_where(whole, [*others, condition])
        if np.intersect1d(rows.rows, rows_where(whole, self.where).rows).size:
            raise InputError(f"{whole.name}: the control {condition} has rows of the series itself")
        if times.name is None:
            raise InputError(f"{whole.name}: to match the rows of a control, give --time")
        control = select(rows, self.columns, [], self.time, most=2)
        values: pd.Series = control.series.iloc[:, 0]
        if len(self.columns) > 1:
            values = values / control.series.iloc[:, 1]
        found = match_labels(times, control.timeline.given)
        return np.where(found >= 0, values.to_numpy()[found], np.nan)
