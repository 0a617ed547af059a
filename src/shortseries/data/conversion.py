"""Turn users' lists, arrays and columns into floats or typed labels, and find them by name."""

from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.options import listed


def no_column(name: object, columns: Iterable[object]) -> str:
    """Say that a column is absent, with the names near it and the first few."""
    texts = {str(column).casefold(): str(column) for column in columns}
    near = [texts[match] for match in get_close_matches(str(name).casefold(), texts, 3, 0.7)]
    guess = f" (did you mean {' or '.join(near)}?)" if near else ""
    return f"no column is called {name!r}{guess}; the columns are: {listed(texts.values())}"


def as_floats(name: str, data: object) -> Array:
    """Convert to an array of floats, in which None, pandas' NA and masked values are NaN."""
    try:
        if isinstance(data, pd.Series | pd.DataFrame):
            dtypes = [data.dtype] if isinstance(data, pd.Series) else list(data.dtypes)
            kinds = [
                d.categories.dtype if isinstance(d, pd.CategoricalDtype) else d for d in dtypes
            ]
            if any(kind.kind in "mMc" or isinstance(kind, pd.PeriodDtype) for kind in kinds):
                raise TypeError("it holds dates or complex numbers")
            return data.to_numpy(dtype=float, na_value=np.nan)
        if isinstance(data, np.ma.MaskedArray):
            return np.ma.filled(data.astype(float), np.nan)
        values = np.asarray(data)
        if values.dtype.kind in "mMc":
            raise TypeError("it holds dates or complex numbers")
        if values.dtype.kind == "O":
            values = np.where(pd.isna(values), np.nan, values)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        cause = "its rows have unequal lengths" if "inhomogeneous" in str(error) else error
        raise InputError(f"{name} must hold only real numbers, but {cause}") from None


def refuse_infinite(name: str, values: Array, index: pd.Index | None = None) -> None:
    """Refuse the first infinite value, and name its position and label."""
    if np.isinf(values).any():
        place = np.argwhere(np.isinf(values))[0].tolist()
        label = "" if index is None else f" (label {index[place[0]]})"
        raise InputError(f"{name} has an infinite value at position {place}{label}")


def index_of(data: object, length: int) -> pd.Index:
    """Return the row labels of a pandas object, or else 0, 1, 2 and so on."""
    return data.index if isinstance(data, pd.Series | pd.DataFrame) else pd.RangeIndex(length)


def column_names(data: object, count: int, prefix: str) -> list[str]:
    """Return the names of a pandas object's columns, or else number them after a prefix."""
    if isinstance(data, pd.DataFrame):
        return [str(name) for name in data.columns]
    if isinstance(data, pd.Series) and data.name is not None:
        return [str(data.name)]
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def refuse_repeated(names: list[str]) -> None:
    """Refuse two parameters of one name."""
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"two parameters would be called {repeated[0]!r}; rename the column")


def with_own_type(labels: pd.Index) -> pd.Index:
    """Give their own type to dates and numbers that are held as categories or objects."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels), name=labels.name)
    if labels.dtype.kind in "mM" and not is_calendar(labels):  # These are backed by Arrow.
        labels = labels.astype(object)
    if labels.dtype.kind != "O" or isinstance(labels, pd.PeriodIndex | pd.MultiIndex):
        return labels
    if labels.inferred_type == "string":
        return labels
    if labels.inferred_type == "date":
        return pd.DatetimeIndex(np.asarray(labels), name=labels.name)
    return labels.infer_objects()


def is_calendar(labels: pd.Index) -> bool:
    """Say whether labels have the type of dates, periods or durations."""
    return isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)


def with_levels(index: pd.Index, frame: pd.DataFrame | None) -> pd.DataFrame:
    """Return a frame's columns, and the levels of an index as further ones."""
    levels = index.to_frame(index=False)
    if index.nlevels == 1 and index.name is None:
        levels.columns = pd.Index(["index"])
    if frame is None:
        return levels
    own = levels.loc[:, ~levels.columns.isin(frame.columns)]
    return pd.concat([frame.reset_index(drop=True), own], axis=1)


def column_named(frame: pd.DataFrame, name: str) -> pd.Series:
    """Return the one column of this name, or raise an error that suggests others."""
    count = list(frame.columns).count(name)
    if count != 1:
        raise InputError(
            f"more than one column is called {name!r}" if count else no_column(name, frame.columns)
        )
    return frame[name]


def column_list(given: object, rows: int) -> list[str] | None:
    """Return the names, if ``given`` names columns and is not a value for each row."""
    if isinstance(given, str):
        return [given]
    if not isinstance(given, list | tuple) or len(given) == rows:
        return None
    return list(given) if all(isinstance(name, str) for name in given) else None
