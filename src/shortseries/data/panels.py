"""Panels as one run of observations, series by series, so that memory follows the data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import as_floats, index_of, refuse_infinite
from shortseries.data.labels import positions
from shortseries.data.named_columns import NamedModel
from shortseries.data.panel_regressors import Layout, spread
from shortseries.data.regressors import Columns, Encoding, needed_columns
from shortseries.data.time.faults import TimeError
from shortseries.data.time.grids import number_grid
from shortseries.data.time.timeline import Timeline
from shortseries.data.vocabulary import folded
from shortseries.data.time_column import (
    column,
    explained,
    is_time,
    with_levels,
)
from shortseries.data.types import Regressors, Time, Values
from shortseries.data.wide_tables import (
    LongTableError,
    UnclearColumnError,
    Wide,
    wide_table,
)
from shortseries.exceptions import InputError
from shortseries.options import listed


@dataclass(frozen=True)
class Panels:
    """``values`` is (R, observations) and ``x`` starts with the constant.

    ``series`` and ``places`` say whose each observation is, and when. ``batch`` is None if the
    user gave one panel, and ``name`` is None unless it was long.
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

    def spacing(self, seen: np.ndarray) -> Array:
        """Steps since the previous observation; infinite at the start of each series."""
        spacing = np.diff(self.places[seen], prepend=0).astype(float)
        spacing[np.diff(self.series[seen], prepend=-1) > 0] = np.inf
        return spacing

    def as_given(self, values: Array) -> Array | pd.Series | pd.DataFrame:
        """Values for each observation, laid out as the data was."""
        if self.name is not None:
            index = [self.ids[self.series], self.timeline.labels(self.places)]
            return pd.Series(values[0], pd.MultiIndex.from_arrays(index))
        wide = np.full((len(values), len(self.ids), self.timeline.length), np.nan)
        wide[:, self.series, self.places] = values
        return pd.DataFrame(wide[0], self.ids, self.timeline.index) if self.batch is None else wide

    def _long_future(self, exog: pd.DataFrame, layout: Layout) -> pd.DataFrame | None:
        table = with_levels(exog.index, exog)
        keys = [self.ids.name, layout.times.name]
        if not all(key is not None and key in table for key in keys):
            return None
        codes, times = pd.factorize(table[keys[1]])
        steps = np.append(positions(pd.Index(times), layout.times), -1)[codes]
        offered = pd.MultiIndex.from_arrays([self.ids.get_indexer(table[keys[0]]), steps])
        known = (offered.get_level_values(0) >= 0) & (steps >= 0)
        if offered[known].has_duplicates:
            raise InputError(f"exog has more than one row for some {keys[0]} and {keys[1]}")
        rows = offered[known].get_indexer(pd.MultiIndex.from_arrays([layout.rows, layout.columns]))
        if (rows < 0).any():
            at = rows.argmin()
            raise InputError(
                f"exog has no row for {self.ids[layout.rows[at]]} at "
                f"{layout.times[layout.columns[at]]}"
            )
        return table[known].iloc[rows]

    def future_x(self, h: int, exog: Regressors) -> Array:
        """Each series' regressors at the h times after the panel's last."""
        series, steps = np.divmod(np.arange(len(self.ids) * h), h)
        layout = Layout(self.ids, self.timeline.future(h), series, steps)
        table = self._long_future(exog, layout) if isinstance(exog, pd.DataFrame) else None
        table = spread(exog, layout) if table is None else table
        if layout.times.name in self.encoding.needed and layout.times.name not in table:
            table = table.assign(**{layout.times.name: layout.times[steps]})
        table = needed_columns(table, self.encoding.needed, True, h)
        x = self.encoding.future(table, self.timeline.length + steps, series)
        return np.column_stack([np.ones(len(x)), x])


def _ragged(x: object) -> list[Array] | None:
    """A list of series may be ragged; the short ones end early."""
    if not (
        isinstance(x, list | tuple)
        and x
        and all(np.ndim(row[:1]) == 1 for row in x if hasattr(row, "__len__"))
    ):
        return None
    if not all(hasattr(row, "__len__") and not isinstance(row, str) for row in x):
        return None
    return [as_floats("x", row) for row in x]


def _of_layout(
    values: Array, layout: Layout, timeline: Timeline, exog: Regressors, notes: list[str]
) -> Panels:
    table = spread(exog, layout)
    columns = Columns.of(table, constant=True)
    x = np.column_stack([np.ones(len(table)), columns.matrix(table)])
    places = timeline.places[layout.columns]
    return Panels(values, x, columns, layout.ids, timeline, layout.rows, places, None, None, notes)


def wide_panels(x: Values, exog: Regressors, wide: Wide | None = None) -> Panels:
    """``wide`` has the labels of ``x``, if it is a table."""
    if rows := _ragged(x):
        lengths = np.array([len(row) for row in rows])
        series = np.repeat(np.arange(len(rows)), lengths)
        steps = np.arange(len(series)) - (lengths.cumsum() - lengths)[series]
        values, times = np.concatenate(rows), pd.RangeIndex(lengths.max())
        if not len(values):
            raise InputError("x has no observations")
        if np.isinf(values).any():
            refuse_infinite(
                f"series {series[np.isinf(values)][0]} of x", rows[series[np.isinf(values)][0]]
            )
        layout = Layout(pd.RangeIndex(len(rows)), times, series, steps)
        return _of_layout(values[None], layout, Timeline(times), exog, [])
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
    layout = Layout(index_of(x, m), timeline.given, np.repeat(np.arange(m), n), np.tile(order, m))
    notes = [*wide.notes, *timeline.notes()] if wide else []
    panels = _of_layout(values.reshape(-1, m * n), layout, timeline, exog, notes)
    return replace(panels, batch=pd.RangeIndex(len(values))) if values.ndim == 3 else panels


def series_codes(ids: pd.Series) -> tuple[Indices, pd.Index]:
    """Sorted, so that the order of the rows changes nothing."""
    codes, labels = pd.factorize(ids, sort=True)
    if (codes < 0).any():
        raise InputError(f"{ids.name} has no label at position {codes.argmin()}")
    return codes, pd.Index(labels, name=ids.name)


def refuse_lookalikes(ids: pd.Index, series: Indices, places: Indices) -> None:
    """Labels such as "Ann" and "ann." that never share a time could be one series, or two."""
    first: dict[str, int] = {}
    for code, label in enumerate(ids if ids.inferred_type == "string" else []):
        other = first.setdefault(folded(label).rstrip(".,;"), code)
        if other != code and not np.isin(places[series == code], places[series == other]).any():
            rare, usual = sorted(
                (code, other), key=lambda c: ((series == c).sum(), c), reverse=True
            )
            fault = TimeError(
                int((series == usual).argmax()),
                f"and {ids[usual]!r} could be one series; spell them alike, or clearly apart",
            )
            fault.label, fault.column = repr(ids[rare]), str(ids.name)
            raise fault


def _long(frame: pd.DataFrame, y: str, identifier: str, time: Time, exog: Regressors) -> Panels:
    if isinstance(exog, Mapping):
        exog = dict(exog)
    model = NamedModel.of(y, exog, frame, constant=True)
    series, ids = series_codes(column(model.data, identifier))
    found = model.time(pd.RangeIndex(len(frame)), time, identifier, series)
    if timeline := found.timeline:
        with explained():
            refuse_lookalikes(ids, series, timeline.places)
        notes = found.notes
    else:
        steps = pd.Series(series).groupby(series).cumcount().to_numpy()
        timeline = Timeline(
            pd.Index(steps + 1), number_grid(pd.Index([1, 2]))._replace(places=steps)
        )
        notes = [*found.notes, "Without a time, each series' rows are taken in the order given."]
    places = timeline.places
    observed, (x, encoding, _, constant) = model.encode(places, series)
    if not constant:
        raise InputError("a panel always has the mean mu; take the - 1 out of the formula")
    values = as_floats(str(observed.name), observed)
    refuse_infinite(str(observed.name), values, frame.index)
    order = np.lexsort((places, series))
    x = np.column_stack([np.ones(len(x)), x])[order]
    return Panels(
        values[order][None],
        x,
        encoding,
        ids,
        timeline,
        series[order],
        places[order],
        None,
        str(observed.name),
        notes,
    )


def _keyed(x: object) -> pd.DataFrame | None:
    """Series that carry their own times are matched by them, and not by position."""
    rows = dict(enumerate(x)) if isinstance(x, list | tuple) else x
    if not (isinstance(rows, dict) and rows):
        return None
    if not all(isinstance(row, pd.Series) and is_time(row.index) for row in rows.values()):
        return None
    long = pd.concat(rows)
    return long.rename_axis(["series", long.index.names[1] or "time"]).to_frame("x")


def panel_data(
    x: Values,
    exog: Regressors = None,
    y: str | None = None,
    identifier: str | None = None,
    time: Time = None,
) -> Panels:
    """A long frame needs ``y`` and ``identifier``, unless its index and one column show them."""
    if (keyed := _keyed(x)) is not None:
        x = keyed
    if isinstance(x, pd.Series) and x.index.nlevels > 1:
        x = x.to_frame("x" if x.name is None else str(x.name))
    if isinstance(x, pd.DataFrame) and x.index.nlevels == 2 and (y or x.shape[1] == 1):
        names = [
            name or usual for name, usual in zip(x.index.names, ("series", "time"), strict=True)
        ]
        x, y = x.rename_axis(names), y or x.columns[0]
        swapped = is_time(x.index.unique(0)) and not is_time(x.index.unique(1))
        if identifier is None:
            identifier, time = names[swapped], names[not swapped] if time is None else time
    if y is not None or identifier is not None:
        if not isinstance(x, pd.DataFrame) or y is None or identifier is None:
            have = f"; the columns are: {listed(x.columns)}" if isinstance(x, pd.DataFrame) else ""
            raise InputError(f"a long panel is a DataFrame, and needs both y= and id={have}")
        return _long(x, y, identifier, time, exog)
    if not isinstance(x, pd.DataFrame):
        if time is None or time is False or np.ndim(values := as_floats("x", x)) < 2:
            return wide_panels(x, exog)
        return wide_panels(
            values, exog, wide_table(pd.DataFrame(columns=range(values.shape[-1])), time)
        )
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
