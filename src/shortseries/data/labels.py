"""Match labels to labels. A time matches itself in any spelling."""

from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.faults import TimeError
from shortseries.data.time.spellings import is_calendar, readings, typed
from shortseries.data.time.timeline import time_texts
from shortseries.data.vocabulary import unit_named
from shortseries.exceptions import InputError


def is_unlabelled(index: pd.Index) -> bool:
    """pandas numbers the rows 0, 1, 2 … of whatever is given no labels."""
    counts = index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))
    return index.name is None and counts


def _meanings(labels: pd.Index) -> list[pd.Index]:
    if isinstance(labels, pd.MultiIndex) or labels.hasnans or not len(labels):
        return [labels]
    with suppress(TimeError):
        by_order = readings(labels, unit_named(labels.name))
        return [labels, *(reading for found in by_order.values() for reading in found)]
    return [labels]


def _comparable(wanted: pd.Index, offered: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """A date stands for the period that holds it, and a number for a year."""
    if isinstance(offered, pd.PeriodIndex) and not isinstance(wanted, pd.PeriodIndex):
        pair = _comparable(offered, wanted)
        return pair and (pair[1], pair[0])
    if isinstance(wanted, pd.PeriodIndex) and isinstance(offered, pd.DatetimeIndex):
        return wanted, offered.tz_localize(None).to_period(wanted.freq)
    if isinstance(wanted, pd.PeriodIndex) and offered.dtype.kind == "i":
        return (wanted.year, offered) if wanted.freqstr.startswith("Y") else None
    if wanted.dtype.kind in "iuf" and offered.dtype.kind in "iuf":
        rounded = "f" in (wanted.dtype.kind, offered.dtype.kind)
        return (wanted.round(3), offered.round(3)) if rounded else (wanted, offered)
    return (wanted, offered) if is_calendar(wanted) == is_calendar(offered) else None


def positions(wanted: pd.Index, offered: pd.Index) -> Indices:
    """Where each wanted label is among the offered ones, which are distinct; -1 if nowhere."""
    wanted, offered = typed(wanted), typed(offered)
    best = np.full(len(wanted), -1)
    if wanted.nlevels != offered.nlevels:
        return best
    if wanted.dtype == offered.dtype and (best := offered.get_indexer(wanted)).min() >= 0:
        return best
    for pair in product(_meanings(wanted), _meanings(offered)):
        if (both := _comparable(*pair)) and both[1].is_unique:
            found = both[1].get_indexer(both[0])
            best = found if (found >= 0).sum() > (best >= 0).sum() else best
    return best


def rows_for(name: str, wanted: pd.Index, offered: pd.Index, what: str = "row") -> Indices:
    """Each wanted label's position among the offered ones, or an error that names the label."""
    if offered[: len(wanted)].equals(wanted):
        return np.arange(len(wanted))
    if offered.has_duplicates:
        label = time_texts(offered[offered.duplicated()][:1])[0]
        raise InputError(f"{name} has more than one {what} labelled {label}, so cannot be matched")
    if (absent := (found := positions(wanted, offered)) < 0).any():
        has = " to ".join(time_texts(offered[[0, -1]])) if len(offered) else "nothing"
        raise InputError(
            f"{name} has no {what} labelled {time_texts(wanted[absent][:1])[0]}; its labels run "
            f"from {has}. Labels are matched, so align them, or pass an array to match by position"
        )
    return found
