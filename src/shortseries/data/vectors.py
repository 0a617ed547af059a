"""Several series observed together, as arrays in order of time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shortseries.arrays import ROUNDING, Array
from shortseries.data.conversion import as_floats, column_names, index_of, refuse_repeated
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import time_of_rows
from shortseries.data.types import Time, Values
from shortseries.exceptions import InputError
from shortseries.threads import in_turn


@dataclass(frozen=True)
class VectorData:
    """Samples of several series as (samples, times, series), differenced ``diff`` times."""

    values: Array
    names: list[str]
    timeline: Timeline
    single: bool
    notes: list[str]
    diff: int = 0

    @property
    def index(self) -> pd.Index:
        return self.timeline.index[self.diff :]

    def differenced(self, times: int) -> "VectorData":
        """Difference the series. Changes that vary only by rounding are made constant."""
        changes = np.diff(self.values, times, axis=1)
        noise = 2**times * ROUNDING * np.abs(self.values).max(axis=1, keepdims=True)
        steady = (np.abs(changes - changes[:, :1]) <= noise).all(axis=1, keepdims=True)
        return replace(self, values=np.where(steady, changes[:, :1], changes), diff=times)


@in_turn
def vector_data(z: Values, time: Time = None) -> VectorData:
    """Read one sample with a column for each series, or a batch of them."""
    found = None
    if isinstance(z, pd.DataFrame):
        found = time_of_rows(z.index, time, z, searched=z if z.shape[1] > 1 else None)
        z = z.drop(columns=found.columns, errors="ignore")
        for name, column in z.items():
            as_floats(f"the series {name}", column)
    values = as_floats("z", z)
    if values.ndim not in (1, 2, 3) or not values.size:
        raise InputError(
            f"z must be a sample (N, k) or a batch (R, N, k), but has shape {values.shape}"
        )
    single = values.ndim < 3
    values = values.reshape(1, len(values), -1) if single else values
    names = column_names(z, values.shape[2], "y")
    rows = index_of(z, values.shape[1])
    refuse_repeated(names)
    found = found or time_of_rows(rows, time)
    timeline = found.timeline or Timeline(rows)
    notes = found.notes + timeline.notes()
    return VectorData(timeline.arrange(values, 1), names, timeline, single, notes)
