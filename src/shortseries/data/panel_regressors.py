"""A wide panel's regressors, given by series, by time or both, as one row an observation."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import as_floats
from shortseries.data.labels import is_unlabelled, match_labels, rows_for
from shortseries.data.types import Regressors, Values
from shortseries.exceptions import InputError


class Observations(NamedTuple):
    """Observation i is of the series ``ids[series[i]]``, at the time ``times[steps[i]]``."""

    ids: pd.Index
    times: pd.Index
    series: Indices
    steps: Indices


def _covers(offered: pd.Index, wanted: pd.Index) -> bool:
    """Say whether every wanted label is offered."""
    return offered.equals(wanted) or (
        offered.is_unique and match_labels(wanted, offered).min() >= 0
    )


def _along(name: str, wanted: pd.Index, offered: pd.Index, what: str) -> Indices:
    """Match along one axis, by label where both have labels. A lone value holds for all."""
    may_hold_for_all = len(offered) == 1 and (what == "column" or is_unlabelled(offered))
    if may_hold_for_all and not _covers(offered, wanted):
        return np.zeros(len(wanted), dtype=int)
    offered_lacks_labels = is_unlabelled(offered) and not _covers(offered, wanted)
    wanted_lacks_labels = is_unlabelled(wanted) and offered.dtype.kind not in "iu"
    if offered_lacks_labels or wanted_lacks_labels or wanted.name == "step":
        if len(offered) != len(wanted):
            raise InputError(f"{name} has {len(offered)} {what}s, but {len(wanted)} are needed")
        return np.arange(len(wanted))
    return rows_for(name, wanted, offered, what)


def _of_series(name: str, given: pd.Series, observations: Observations) -> pd.Series:
    """Lay out a value for each series or for each time, whichever its labels show."""
    ids = observations.ids
    times = observations.times
    labels = given.index
    by_id, by_time = _covers(labels, ids), _covers(labels, times)
    if by_id and by_time and not labels.equals(times) and labels.name not in (ids.name, times.name):
        raise InputError(f"{name} could be labelled by series or by time; name its index")
    named_as_ids = labels.name is not None and labels.name == ids.name
    has_labels = not is_unlabelled(labels)
    labelled_as_ids = by_id and not by_time and (has_labels or len(labels) != len(times))
    as_long_as_ids = len(labels) == len(ids) != len(times) and not (by_time and has_labels)
    if named_as_ids or labelled_as_ids or as_long_as_ids:
        return given.iloc[_along(name, ids, labels, "row")[observations.series]]
    return given.iloc[_along(name, times, labels, "time")[observations.steps]]


def _of_array(name: str, given: Values, observations: Observations) -> np.ndarray:
    m, n = len(observations.ids), len(observations.times)
    if isinstance(given, list | tuple) and len({np.size(row) for row in given}) > 1:
        given = pd.DataFrame([np.ravel(row) for row in given])
    values = as_floats(name, given) if np.ma.isMaskedArray(given) else np.asarray(given)
    if values.shape not in ((m, n), (n,), (1, n), (m, 1)):
        raise InputError(f"{name} has shape {values.shape}; use ({m}, {n}), ({n},) or ({m}, 1)")
    return np.broadcast_to(values, (m, n))[observations.series, observations.steps]


def _column(name: str, given: Values, observations: Observations) -> pd.Series:
    """Lay out one regressor, in any of its forms, with one row an observation."""
    if isinstance(given, pd.Categorical):
        given = pd.Series(given)
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1 and len(given) > 1:
        rows = _along(name, observations.ids, given.index, "row")[observations.series]
        return given.iloc[rows, 0].reset_index(drop=True)
    if isinstance(given, pd.Series):
        return _of_series(name, given, observations).reset_index(drop=True)
    if not isinstance(given, pd.DataFrame):
        return pd.Series(_of_array(name, given, observations))
    rows = _along(name, observations.ids, given.index, "row")[observations.series]
    columns = _along(name, observations.times, given.columns, "column")[observations.steps]
    values = pd.Series(given.to_numpy()[rows, columns])
    return values.astype("category") if (given.dtypes == "category").all() else values


def _by_name(exog: Regressors, observations: Observations) -> Mapping[str, Values]:
    """Split any form of ``exog`` into its regressors, and name those that have no name."""
    if exog is None or isinstance(exog, Mapping):
        return exog or {}
    if isinstance(exog, pd.DataFrame):
        # Columns that are not the panel's times are regressors, each with a value for a series.
        times = _covers(exog.columns, observations.times) or is_unlabelled(exog.columns)
        same_width = exog.shape[1] in (1, len(observations.times))
        if not times and not same_width and exog.columns.inferred_type == "string":
            return {name: exog[name] for name in exog.columns}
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


def per_observation(exog: Regressors, observations: Observations) -> pd.DataFrame:
    """Return a panel's regressors as a table with one row an observation."""
    columns = {
        str(name): _column(f"exog {name}", given, observations)
        for name, given in _by_name(exog, observations).items()
    }
    return pd.DataFrame(columns, index=range(len(observations.series)))
