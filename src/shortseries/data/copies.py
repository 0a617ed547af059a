"""Copies of users' arguments, which the public functions take first.

A fit computes much on first use, so it keeps copies and never the caller's objects. Objects of
polars, pyarrow and xarray become pandas objects, so that their labels count. They are known by
their attributes, and none of those libraries is imported.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_TABLE_LIBRARIES = ("polars", "pyarrow")


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def _is_foreign(value: object) -> bool:
    return _library(value) in (*_TABLE_LIBRARIES, "xarray") and hasattr(value, "to_pandas")


def _lacks_labels(index: pd.Index) -> bool:
    """Say whether an index is 0, 1, 2 …, in any type. ``is_unlabelled`` asks for integers."""
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def _without_row_labels(column: pd.Series) -> pd.Index:
    """Return a column as an Index, which keeps its name and type but is matched by position."""
    return pd.Index(column, copy=True).rename(column.name or None)


def _of_table(table: Any) -> pd.DataFrame | pd.Index:
    """Convert a table or a column of polars or pyarrow."""
    try:
        converted = table.to_pandas()
    except ImportError:  # polars converts by way of pyarrow, which it does not require.
        if hasattr(table, "columns"):
            converted = pd.DataFrame(table.to_dict(as_series=False))
        else:
            converted = pd.Series(table.to_list(), name=table.name)
    if isinstance(converted, pd.Series):
        return _without_row_labels(converted)
    made_up = [f"column_{number}" for number in range(converted.shape[1])]
    if list(converted.columns) == made_up:  # These are what polars calls unnamed columns.
        converted.columns = pd.RangeIndex(len(made_up))
    return converted.copy()


def _of_xarray(array: Any) -> Any:
    """Convert an object of xarray. A dimension without coordinates has no labels."""
    if hasattr(array, "data_vars"):
        frame = array.to_dataframe().copy()
        return frame if array.indexes or len(array.sizes) > 1 else frame.reset_index(drop=True)
    values = np.array(array.values)
    axes = [array.indexes.get(dimension) for dimension in array.dims]
    if values.ndim == 1:
        column = pd.Series(values, axes[0], name=array.name)
        return private_copy(column) if array.indexes else _without_row_labels(column)
    if values.ndim == 2 and array.indexes:
        return private_copy(pd.DataFrame(values, *axes))
    return values


def private_copy(value: Any) -> Any:
    """Return a copy that the caller cannot change, as a pandas object if it has labels."""
    if _is_foreign(value):
        return _of_xarray(value) if _library(value) == "xarray" else _of_table(value)
    if isinstance(value, pd.Series | pd.DataFrame):
        copied = value.copy()
        # Even a deep copy shares its labels, which may be a view of the caller's array.
        copied.index = value.index.copy(deep=True)
        if isinstance(copied, pd.DataFrame):
            copied.columns = copied.columns.copy(deep=True)
        return copied
    if isinstance(value, pd.Index):
        return value.copy(deep=True)
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return value.copy()
    if isinstance(value, dict):
        return {name: private_copy(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        is_nested = len(value) > 0 and not pd.api.types.is_scalar(value[0])
        return [private_copy(part) for part in value] if is_nested else value
    if isinstance(value, np.ndarray):
        return value.copy(order="K")
    if pd.api.types.is_scalar(value) or not _is_array_like(value):
        return value
    return np.asarray(value).copy(order="K")


def _is_array_like(value: Any) -> bool:
    """Say whether NumPy could read a value without making a copy."""
    if hasattr(value, "__array__") or hasattr(value, "__array_interface__"):
        return True
    try:
        memoryview(value)
    except TypeError:
        return False
    return True


def copy_regressors(exog: Any) -> Any:
    """Copy regressors. Several in one labelled xarray are split, so that each keeps its labels."""
    if _library(exog) == "xarray" and getattr(exog, "ndim", None) == 3 and exog.indexes:
        names = exog.indexes.get(exog.dims[-1], [f"x{j + 1}" for j in range(exog.shape[-1])])
        exog = {name: exog[..., j] for j, name in enumerate(names)}
    return private_copy(dict(exog) if isinstance(exog, Mapping) else exog)


def copy_series_and_regressors(y: Any, exog: Any) -> tuple[Any, Any]:
    """Copy both. If one is foreign, they go by position unless both have row labels."""
    has_foreign = _is_foreign(y) or _is_foreign(exog)
    y, exog = private_copy(y), copy_regressors(exog)
    if not has_foreign:
        return y, exog
    if isinstance(exog, pd.Series) and _lacks_labels(exog.index):
        exog = _without_row_labels(exog)
    elif isinstance(exog, pd.DataFrame) and _lacks_labels(exog.index) and exog.columns.is_unique:
        unnamed = _lacks_labels(exog.columns)
        exog = exog.to_numpy() if unnamed else {name: c.array for name, c in exog.items()}
    elif isinstance(exog, pd.Series | pd.DataFrame):
        if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
            y = y.iloc[:, 0]
        if isinstance(y, pd.Series) and _lacks_labels(y.index) and len(y) == len(exog):
            y = y.set_axis(exog.index)
    return y, exog


def copy_panel(x: Any, exog: Any, is_long: bool) -> tuple[Any, Any]:
    """Copy a panel and its regressors. Beside a plain array, foreign regressors go by position."""
    if is_long:
        return private_copy(x), copy_series_and_regressors(None, exog)[1]
    x = private_copy(x)
    if isinstance(x, np.ndarray):
        if isinstance(exog, Mapping):
            exog = {name: _as_array(part) for name, part in exog.items()}
        exog = _as_array(exog)
    return x, copy_regressors(exog)


def _as_array(value: object) -> object:
    return np.asarray(value) if _is_foreign(value) else value
