"""A series and its regressors, named as columns of a frame or by a formula."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import column_list, column_named, refuse_repeated, with_levels
from shortseries.data.regressors import ColumnEncoding, EncodedRegressors, as_table, regressor_table
from shortseries.data.time.detection import DetectedTime
from shortseries.data.time_column import time_of_rows
from shortseries.data.types import Regressors, Time
from shortseries.exceptions import InputError

if TYPE_CHECKING:
    from shortseries.data.formulas.formula import Sides


@dataclass(frozen=True)
class NamedModel:
    """A model whose series uses the columns ``left``, and its regressors those ``right``."""

    data: pd.DataFrame
    left: list[str]
    right: list[str]
    _regressors: pd.DataFrame
    _sides: "Sides | None"
    _constant: bool

    @classmethod
    def of(
        cls, y: str, exog: Regressors, data: pd.DataFrame | None, constant: bool
    ) -> "NamedModel":
        """Read ``y`` as a formula or a column's name, and ``exog`` as names or values."""
        if not isinstance(data, pd.DataFrame | dict):
            raise InputError(f"{y!r} names columns, so data= must be a DataFrame that has them")
        data = as_table(data)
        if not len(data):
            raise InputError("the data has no rows")
        table = with_levels(data.index, data).set_axis(data.index)
        if "~" in y and y not in data:
            from shortseries.data.formulas.formula import parse_formula

            if exog is not None:
                raise InputError("give the regressors in the formula or in exog, not in both")
            sides = parse_formula(y, table, constant)
            return cls(table, sides.left, sides.right, table[[]], sides, constant)
        column_named(table, y)
        names = [] if exog is None else column_list(exog, len(data))
        if names is None:
            return cls(table, [y], [], regressor_table(exog, data.index, True), None, constant)
        refuse_repeated([y, *names])
        regressors = table[[column_named(table, name).name for name in names]]
        return cls(table, [y], names, regressors, None, constant)

    def time(
        self,
        rows: pd.Index,
        time: Time,
        identifier: str | None = None,
        series: Indices | None = None,
    ) -> DetectedTime:
        """Find the time of the rows, which is never a column of the series or of its id."""
        searched = self.data.drop(columns=[*self.left, identifier, "index"], errors="ignore")
        return time_of_rows(
            rows, time, self.data, searched=searched, regressors=self.right, series=series
        )

    def encode(self, places: Indices, series: Indices) -> tuple[pd.Series, EncodedRegressors]:
        """Return the series and its regressors, given each row's place in time and series."""
        if self._sides:
            from shortseries.data.formulas.formula import evaluate_formula

            y, x, terms = evaluate_formula(self._sides, self.data, places, series)
            return y, EncodedRegressors(x, terms, True, terms.constant)
        columns = ColumnEncoding.of(self._regressors, self._constant)
        x = columns.matrix(self._regressors)
        return self.data[self.left[0]], EncodedRegressors(x, columns, True, self._constant)
