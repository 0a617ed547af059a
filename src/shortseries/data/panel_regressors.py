"""A wide panel's regressors, given by series, by time or both, as one row an observation."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import as_floats
from shortseries.data.labels import is_unlabelled, positions, rows_for
from shortseries.data.types import Regressors, Values
from shortseries.exceptions import InputError


class Layout(NamedTuple):
    """Observation i is of the series ``ids[rows[i]]``, at the time ``times[columns[i]]``."""

    ids: pd.Index
    times: pd.Index
    rows: Indices
    columns: Indices


def _covers(offered: pd.Index, wanted: pd.Index) -> bool:
    return offered.equals(wanted) or (offered.is_unique and positions(wanted, offered).min() >= 0)


def _along(name: str, wanted: pd.Index, offered: pd.Index, what: str) -> Indices:
    """By label where both have labels. One value without a label holds for all."""
    if (
        len(offered) == 1
        and (what == "column" or is_unlabelled(offered))
        and not _covers(offered, wanted)
    ):
        return np.zeros(len(wanted), dtype=int)
    one_lacks_labels = is_unlabelled(offered) and not _covers(offered, wanted)
    if (
        one_lacks_labels
        or (is_unlabelled(wanted) and offered.dtype.kind not in "iu")
        or wanted.name == "step"
    ):
        if len(offered) != len(wanted):
            raise InputError(f"{name} has {len(offered)} {what}s, but {len(wanted)} are needed")
        return np.arange(len(wanted))
    return rows_for(name, wanted, offered, what)


def _of_series(name: str, given: pd.Series, layout: Layout) -> pd.Series:
    """A value for each series or for each time, as its labels show."""
    ids, times, labels = layout.ids, layout.times, given.index
    by_id, by_time = _covers(labels, ids), _covers(labels, times)
    if by_id and by_time and not labels.equals(times) and labels.name not in (ids.name, times.name):
        raise InputError(f"{name} could be labelled by series or by time; name its index")
    named_as_ids = labels.name is not None and labels.name == ids.name
    fits_only_ids = len(labels) == len(ids) != len(times) and not (
        by_time and not is_unlabelled(labels)
    )
    if (
        named_as_ids
        or (by_id and not by_time and (len(labels) != len(times) or not is_unlabelled(labels)))
        or fits_only_ids
    ):
        return given.iloc[_along(name, ids, labels, "row")[layout.rows]]
    return given.iloc[_along(name, times, labels, "time")[layout.columns]]


def _of_array(name: str, given: Values, layout: Layout) -> np.ndarray:
    m, n = len(layout.ids), len(layout.times)
    if isinstance(given, list | tuple) and len({np.size(row) for row in given}) > 1:
        given = pd.DataFrame([np.ravel(row) for row in given])
    values = as_floats(name, given) if np.ma.isMaskedArray(given) else np.asarray(given)
    if values.shape not in ((m, n), (n,), (1, n), (m, 1)):
        raise InputError(f"{name} has shape {values.shape}; use ({m}, {n}), ({n},) or ({m}, 1)")
    return np.broadcast_to(values, (m, n))[layout.rows, layout.columns]


def _column(name: str, given: Values, layout: Layout) -> pd.Series:
    if isinstance(given, pd.Categorical):
        given = pd.Series(given)
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1 and len(given) > 1:
        rows = _along(name, layout.ids, given.index, "row")[layout.rows]
        return given.iloc[rows, 0].reset_index(drop=True)
    if isinstance(given, pd.Series):
        return _of_series(name, given, layout).reset_index(drop=True)
    if not isinstance(given, pd.DataFrame):
        return pd.Series(_of_array(name, given, layout))
    rows = _along(name, layout.ids, given.index, "row")[layout.rows]
    columns = _along(name, layout.times, given.columns, "column")[layout.columns]
    values = pd.Series(given.to_numpy()[rows, columns])
    return values.astype("category") if (given.dtypes == "category").all() else values


def _by_name(exog: Regressors, layout: Layout) -> Mapping[str, Values]:
    if exog is None or isinstance(exog, Mapping):
        return exog or {}
    if isinstance(exog, pd.DataFrame):
        # Columns that are not the panel's times are regressors, each with a value for a series.
        times = _covers(exog.columns, layout.times) or is_unlabelled(exog.columns)
        same_width = exog.shape[1] in (1, len(layout.times))
        if not times and not same_width and exog.columns.inferred_type == "string":
            return {name: exog[name] for name in exog}
        return {"x1": exog}
    if isinstance(exog, str):
        raise InputError(
            f"exog names the column {exog!r}, which needs a long frame with y= and id="
        )
    try:
        stacked = np.ndim(exog) == 3
    except ValueError:
        stacked = False
    parts = np.moveaxis(np.asanyarray(exog), -1, 0) if stacked else [exog]
    return {f"x{number}": part for number, part in enumerate(parts, 1)}


def spread(exog: Regressors, layout: Layout) -> pd.DataFrame:
    columns = {
        str(name): _column(f"exog {name}", given, layout)
        for name, given in _by_name(exog, layout).items()
    }
    return pd.DataFrame(columns, index=range(len(layout.rows)))
