"""The one place that turns users' lists, arrays and pandas objects into arrays and labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError

# Noise this small beside the data's size is what rounding leaves of a perfect fit.
ROUNDING = 8 * np.finfo(float).eps


def choose(name: str, value: Any, options: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in options):
        raise InputError(f"unknown {name} {value!r}; use {', '.join(options)}")


def whole_number(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_floats(name: str, data: Any) -> Array:
    """An array in which None, pandas' NA and masked values are NaN."""
    try:
        if isinstance(data, pd.Series | pd.DataFrame):
            kinds = [data.dtype] if data.ndim == 1 else data.dtypes
            if any(kind.kind in "mMc" for kind in kinds):
                raise TypeError("it holds dates or complex numbers")
            return data.to_numpy(dtype=float, na_value=np.nan)
        if isinstance(data, np.ma.MaskedArray):
            return np.ma.filled(data.astype(float), np.nan)
        if np.iscomplexobj(data):
            raise TypeError("it holds complex numbers")
        return np.asarray(data, dtype=float)
    except (TypeError, ValueError) as error:
        cause = "its rows have unequal lengths" if "inhomogeneous" in str(error) else error
        raise InputError(f"{name} must hold only real numbers, but {cause}") from None


def refuse_infinite(name: str, values: Array, index: pd.Index | None = None) -> None:
    if np.isinf(values).any():
        place = np.argwhere(np.isinf(values))[0].tolist()
        label = "" if index is None else f" (label {index[place[0]]})"
        raise InputError(f"{name} has an infinite value at position {place}{label}")


def index_of(data: Any, length: int) -> pd.Index:
    return data.index if isinstance(data, pd.Series | pd.DataFrame) else pd.RangeIndex(length)


def column_names(data: Any, count: int, prefix: str) -> list[str]:
    if isinstance(data, pd.DataFrame):
        return [str(name) for name in data.columns]
    if isinstance(data, pd.Series) and data.name is not None:
        return [str(data.name)]
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def refuse_repeated(names: list[str]) -> None:
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two parameters would be called {repeated[0]!r}; rename the column")


def future_index(index: pd.Index, h: int) -> pd.Index:
    """The next h labels where the index is regular, and otherwise the steps ahead."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=h, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and len(index) > 2:
        if frequency := index.freq or pd.infer_freq(index):
            return pd.date_range(index[-1], periods=h + 1, freq=frequency, name=index.name)[1:]
    elif pd.api.types.is_numeric_dtype(index) and len(index) > 1:
        steps = np.diff(index.to_numpy())
        if steps[0] and np.allclose(steps, steps[0]):
            return pd.Index(index[-1] + steps[0] * np.arange(1, h + 1), name=index.name)
    return pd.RangeIndex(1, h + 1, name="step")
