"""Panels as one run of observations, series by series, so that memory follows the data.

A wide panel's regressors may be given by series, by time or by both, and are laid out likewise.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices, Mask
from shortseries.data.conversion import (
    as_floats,
    column_named,
    index_of,
    refuse_infinite,
    with_levels,
)
from shortseries.data.labels import is_unlabelled, match_labels, rows_for
from shortseries.data.named_columns import NamedModel
from shortseries.data.regressors import ColumnEncoding, Encoding, needed_columns
from shortseries.data.time.detection import DetectedTime
from shortseries.data.time.faults import TimeError
from shortseries.data.time.grids import counting_grid
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import is_time, naming_positions
from shortseries.data.types import Regressors, Time, Values
from shortseries.data.vocabulary import bare
from shortseries.data.wide_tables import LongTableError, UnclearColumnError, WideTable, wide_table
from shortseries.exceptions import InputError
from shortseries.options import listed
from shortseries.threads import in_turn


class _Observations(NamedTuple):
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


def _of_series(name: str, given: pd.Series, observations: _Observations) -> pd.Series:
    """Lay out a value for each series or for each time, whichever its labels show."""
    ids, times, labels = observations.ids, observations.times, given.index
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


def _of_array(name: str, given: Values, observations: _Observations) -> np.ndarray:
    m, n = len(observations.ids), len(observations.times)
    if isinstance(given, list | tuple) and len({np.size(row) for row in given}) > 1:
        given = pd.DataFrame([pd.Series(np.ravel(row)) for row in given])
    values = as_floats(name, given) if np.ma.isMaskedArray(given) else np.asarray(given)
    if values.shape not in ((m, n), (n,), (1, n), (m, 1)):
        raise InputError(f"{name} has shape {values.shape}; use ({m}, {n}), ({n},) or ({m}, 1)")
    return np.broadcast_to(values, (m, n))[observations.series, observations.steps]


def _column(name: str, given: Values, observations: _Observations) -> pd.Series:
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


def _by_name(exog: Regressors, observations: _Observations) -> Mapping[str, Values]:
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


def _per_observation(exog: Regressors, observations: _Observations) -> pd.DataFrame:
    """Return a panel's regressors as a table with one row an observation."""
    columns = {
        str(name): _column(f"exog {name}", given, observations)
        for name, given in _by_name(exog, observations).items()
    }
    return pd.DataFrame(columns, index=range(len(observations.series)))


@dataclass(frozen=True)
class Panels:
    """One panel or a batch, with its observations in order of series and then of time.

    Attributes:
        values: The observations, with one row a panel.
        x: Their regressors, with the constant first.
        series: The series of each observation, as a position in ``ids``.
        places: The time of each observation, as a place on the ``timeline``.
        batch: The labels of a batch's panels, or None for one panel.
        name: The column of a long frame, or None for a wide panel.
    """

    values: Array
    x: Array
    encoding: Encoding
    ids: pd.Index
    timeline: Timeline
    series: Indices
    places: Indices
    batch: pd.Index | None
    name: str | None
    notes: list[str]

    @property
    def names(self) -> list[str]:
        return ["mu", *self.encoding.names]

    def spacing(self, observed: Mask) -> Array:
        """Return each observation's distance from the one before, or ∞ for a series' first."""
        spacing = np.diff(self.places[observed], prepend=0).astype(float)
        spacing[np.diff(self.series[observed], prepend=-1) > 0] = np.inf
        return spacing

    def as_given(self, values: Array) -> Array | pd.Series | pd.DataFrame:
        """Lay out a value for each observation as the user's data was laid out."""
        if self.name is not None:
            index = [self.ids[self.series], self.timeline.labels(self.places)]
            return pd.Series(values[0], pd.MultiIndex.from_arrays(index))
        wide = np.full((len(values), len(self.ids), self.timeline.length), np.nan)
        wide[:, self.series, self.places] = values
        return pd.DataFrame(wide[0], self.ids, self.timeline.index) if self.batch is None else wide

    def _long_future(self, exog: pd.DataFrame, observations: _Observations) -> pd.DataFrame | None:
        """Match future regressors by their id and time columns, if they have both."""
        table = with_levels(exog.index, exog)
        id_name, time_name = self.ids.name, observations.times.name
        if id_name is None or time_name is None or id_name not in table or time_name not in table:
            return None
        codes, times = pd.factorize(table[time_name])
        steps = np.append(match_labels(pd.Index(times), observations.times), -1)[codes]
        series = self.ids.get_indexer(pd.Index(table[id_name]))
        offered = pd.MultiIndex.from_arrays([series, steps])
        known = (series >= 0) & (steps >= 0)
        if offered[known].has_duplicates:
            raise InputError(f"exog has more than one row for some {id_name} and {time_name}")
        rows = offered[known].get_indexer(
            pd.MultiIndex.from_arrays([observations.series, observations.steps])
        )
        if (rows < 0).any():
            at = rows.argmin()
            raise InputError(
                f"exog has no row for {self.ids[observations.series[at]]} at "
                f"{observations.times[observations.steps[at]]}"
            )
        return table[known].iloc[rows]

    def future_x(self, h: int, exog: Regressors) -> Array:
        """Return each series' regressors at the h times after the panel's last."""
        series, steps = np.divmod(np.arange(len(self.ids) * h), h)
        observations = _Observations(self.ids, self.timeline.future(h), series, steps)
        table = self._long_future(exog, observations) if isinstance(exog, pd.DataFrame) else None
        table = _per_observation(exog, observations) if table is None else table
        if observations.times.name in self.encoding.needed and observations.times.name not in table:
            table = table.assign(**{str(observations.times.name): observations.times[steps]})
        table = needed_columns(table, self.encoding.needed, True, h)
        x = self.encoding.future(table, self.timeline.length + steps, series)
        return np.column_stack([np.ones(len(x)), x])


def _ragged(x: object) -> list[Array] | None:
    """Read a list of series, which may differ in length. Return None for anything else."""
    if not (isinstance(x, list | tuple) and x):
        return None
    if not all(hasattr(row, "__len__") and np.ndim(row[:1]) == 1 for row in x):
        return None
    return [as_floats("x", row) for row in x]


def _of_observations(
    values: Array,
    observations: _Observations,
    timeline: Timeline,
    exog: Regressors,
    notes: list[str],
) -> Panels:
    table = _per_observation(exog, observations)
    columns = ColumnEncoding.of(table, constant=True)
    x = np.column_stack([np.ones(len(table)), columns.matrix(table)])
    return Panels(
        values=values,
        x=x,
        encoding=columns,
        ids=observations.ids,
        timeline=timeline,
        series=observations.series,
        places=timeline.places[observations.steps],
        batch=None,
        name=None,
        notes=notes,
    )


def _of_ragged(rows: list[Array], exog: Regressors) -> Panels:
    """Join series that all start at the first time, and may end early."""
    lengths = np.array([len(row) for row in rows])
    values = np.concatenate(rows)
    if not len(values):
        raise InputError("x has no observations")
    series = np.repeat(np.arange(len(rows)), lengths)
    if np.isinf(values).any():
        first = series[np.isinf(values).argmax()]
        refuse_infinite(f"series {first} of x", rows[first])
    steps = np.arange(len(series)) - (lengths.cumsum() - lengths)[series]
    times = pd.RangeIndex(lengths.max())
    observations = _Observations(pd.RangeIndex(len(rows)), times, series, steps)
    return _of_observations(values[None], observations, Timeline(times), exog, [])


def wide_panels(x: Values, exog: Regressors, wide: WideTable | None = None) -> Panels:
    """Read a panel with one row a series, or a batch. ``wide`` has a table's labels."""
    if rows := _ragged(x):
        return _of_ragged(rows, exog)
    values = as_floats("x", x)
    if values.ndim not in (2, 3) or not values.size:
        raise InputError(
            f"x must be a panel (m, n) or a batch (R, m, n), but has shape {values.shape}"
        )
    m, n = values.shape[-2:]
    if values.ndim == 2:
        refuse_infinite("x", values, index_of(x, m))
    timeline = wide.timeline if wide else Timeline(pd.RangeIndex(n))
    order = np.argsort(timeline.places)
    if timeline.reordered or values.ndim == 2:
        values = values[..., order]
    observations = _Observations(
        index_of(x, m), timeline.given, np.repeat(np.arange(m), n), np.tile(order, m)
    )
    notes = [*wide.notes, *timeline.notes()] if wide else []
    panels = _of_observations(values.reshape(-1, m * n), observations, timeline, exog, notes)
    return replace(panels, batch=pd.RangeIndex(len(values))) if values.ndim == 3 else panels


def series_codes(ids: pd.Series) -> tuple[Indices, pd.Index]:
    """Number the series in sorted order, so that the order of the rows changes nothing."""
    codes, labels = pd.factorize(ids, sort=True)
    if (codes < 0).any():
        raise InputError(f"{ids.name} has no label at position {codes.argmin()}")
    return codes, pd.Index(labels, name=ids.name)


def refuse_lookalikes(ids: pd.Index, series: Indices, places: Indices) -> None:
    """Refuse labels such as "Ann" and "ann." that never share a time, and so may be one series."""
    first: dict[str, int] = {}
    if ids.inferred_type != "string":
        return
    for code, label in enumerate(ids):
        other = first.setdefault(bare(label), code)
        if other != code and not np.isin(places[series == code], places[series == other]).any():
            rare, usual = sorted((code, other), key=lambda c: ((series == c).sum(), c))
            fault = TimeError(
                int((series == rare).argmax()),
                f"and {ids[rare]!r} could be one series; spell them alike, or clearly apart",
            )
            fault.label = repr(ids[usual])
            fault.column = str(ids.name)
            raise fault


def long_panels(model: NamedModel, series: Indices, ids: pd.Index, time: DetectedTime) -> Panels:
    """Turn columns with one row an observation into arrays, given each row's series and time."""
    timeline, notes = time.timeline, time.notes
    if timeline is None:
        steps = pd.Series(series).groupby(series).cumcount().to_numpy()
        timeline = Timeline(pd.Index(steps + 1), counting_grid(steps))
        notes = [*notes, "Without a time, each series' rows are taken in the order given."]
    places = timeline.places
    observed, regressors = model.encode(places, series)
    if not regressors.constant:
        raise InputError("a panel always has the mean mu; take the - 1 out of the formula")
    values = as_floats(str(observed.name), observed)
    refuse_infinite(str(observed.name), values, model.data.index)
    order = np.lexsort((places, series))
    return Panels(
        values=values[order][None],
        x=np.column_stack([np.ones(len(values)), regressors.x])[order],
        encoding=regressors.encoding,
        ids=ids,
        timeline=timeline,
        series=series[order],
        places=places[order],
        batch=None,
        name=str(observed.name),
        notes=notes,
    )


def _of_long_frame(
    frame: pd.DataFrame, y: str, identifier: str, time: Time, exog: Regressors
) -> Panels:
    """Read a frame that has one row an observation."""
    if isinstance(exog, Mapping):
        exog = dict(exog)
    model = NamedModel.of(y, exog, frame, constant=True)
    series, ids = series_codes(column_named(model.data, identifier))
    found = model.time(pd.RangeIndex(len(frame)), time, identifier, series)
    if found.timeline:
        with naming_positions():
            refuse_lookalikes(ids, series, found.timeline.places)
    return long_panels(model, series, ids, found)


def _keyed(x: object) -> pd.DataFrame | None:
    """Stack series that carry their own times, so that they are matched by those."""
    rows = dict(enumerate(x)) if isinstance(x, list | tuple) else x
    if not (isinstance(rows, dict) and rows):
        return None
    if not all(isinstance(row, pd.Series) and is_time(row.index) for row in rows.values()):
        return None
    long: pd.Series = pd.concat(rows)
    return long.rename_axis(["series", long.index.names[1] or "time"]).to_frame("x")


@in_turn
def panel_data(
    x: Values,
    exog: Regressors = None,
    y: str | None = None,
    identifier: str | None = None,
    time: Time = None,
) -> Panels:
    """Read a panel in any form. A long frame needs ``y`` and ``identifier``, or such an index."""
    keyed = _keyed(x)
    if keyed is not None:
        x = keyed
    if isinstance(x, pd.Series) and x.index.nlevels > 1:
        x = x.to_frame("x" if x.name is None else str(x.name))
    if isinstance(x, pd.DataFrame) and x.index.nlevels == 2 and (y or x.shape[1] == 1):
        outer, inner = x.index.names
        names = [cast(str, outer or "series"), cast(str, inner or "time")]
        y = y or x.columns[0]
        x = x.rename_axis(names)
        if identifier is None:
            time_is_outer = is_time(x.index.unique(0)) and not is_time(x.index.unique(1))
            identifier, time_level = names[::-1] if time_is_outer else names
            time = time_level if time is None else time
    if y is not None or identifier is not None:
        if not isinstance(x, pd.DataFrame) or y is None or identifier is None:
            have = f"; the columns are: {listed(x.columns)}" if isinstance(x, pd.DataFrame) else ""
            raise InputError(f"a long panel is a DataFrame, and needs both y= and id={have}")
        return _of_long_frame(x, y, identifier, time, exog)
    if not isinstance(x, pd.DataFrame):
        if time is None or time is False:
            return wide_panels(x, exog)
        values = as_floats("x", x)
        if values.ndim < 2:
            return wide_panels(x, exog)
        no_rows = pd.DataFrame(columns=range(values.shape[-1]))
        return wide_panels(values, exog, wide_table(no_rows, time))
    try:
        wide = wide_table(x, time, years=True)
    except LongTableError as error:
        raise InputError(
            f"x looks long: {error}. Name its columns with y=, id= and time="
        ) from None
    except UnclearColumnError as error:
        raise InputError(
            f"{error}. Pass only the times' columns; a long frame needs y= and id="
        ) from None
    return wide_panels(wide.values, exog, wide)
