"""Match labels to labels. A time matches itself in any spelling."""

from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.faults import TimeError
from shortseries.data.time.spellings import readings
from shortseries.data.time.timeline import time_texts
from shortseries.data.vocabulary import unit_named
from shortseries.exceptions import InputError


def is_unlabelled(index: pd.Index) -> bool:
    """Say whether an index is just the 0, 1, 2 … that pandas gives rows without labels."""
    counts = index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))
    return index.name is None and counts


def _meanings(labels: pd.Index) -> list[pd.Index]:
    """Return the labels themselves, and every set of times that they could spell."""
    if isinstance(labels, pd.MultiIndex) or labels.hasnans or not len(labels):
        return [labels]
    with suppress(TimeError):
        by_order = readings(labels, unit_named(labels.name))
        return [labels, *(reading for found in by_order.values() for reading in found)]
    return [labels]


def _comparable(wanted: pd.Index, offered: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """Bring two sets of labels to one type. A date stands for its period, a number for a year."""
    if isinstance(offered, pd.PeriodIndex) and not isinstance(wanted, pd.PeriodIndex):
        swapped = _comparable(offered, wanted)
        return swapped[::-1] if swapped else None
    if isinstance(wanted, pd.PeriodIndex) and isinstance(offered, pd.DatetimeIndex):
        return wanted, offered.tz_localize(None).to_period(wanted.freqstr)
    if isinstance(wanted, pd.PeriodIndex) and offered.dtype.kind == "i":
        return (wanted.year, offered) if wanted.freqstr.startswith("Y") else None
    if wanted.dtype.kind in "iuf" and offered.dtype.kind in "iuf":
        if "f" in (wanted.dtype.kind, offered.dtype.kind):  # 1990.083 stands for 1990.08333.
            return pd.Index(np.round(wanted, 3)), pd.Index(np.round(offered, 3))
        return wanted, offered
    return (wanted, offered) if is_calendar(wanted) == is_calendar(offered) else None


def match_labels(wanted: pd.Index, offered: pd.Index) -> Indices:
    """Find each wanted label among the offered ones, which are distinct, or -1."""
    wanted, offered = with_own_type(wanted), with_own_type(offered)
    best = np.full(len(wanted), -1)
    if wanted.nlevels != offered.nlevels:
        return best
    if wanted.dtype == offered.dtype:
        best = offered.get_indexer(wanted)
        if best.min() >= 0:
            return best
    for pair in product(_meanings(wanted), _meanings(offered)):
        comparable = _comparable(*pair)
        if comparable is None:
            continue
        sought, among = comparable
        if among.is_unique:
            found = among.get_indexer(sought)
            if (found >= 0).sum() > (best >= 0).sum():
                best = found
    return best


def rows_for(name: str, wanted: pd.Index, offered: pd.Index, what: str = "row") -> Indices:
    """Find each wanted label among the offered ones, or raise an error that names it."""
    if offered[: len(wanted)].equals(wanted):
        return np.arange(len(wanted))
    if offered.has_duplicates:
        label = time_texts(offered[offered.duplicated()][:1])[0]
        raise InputError(f"{name} has more than one {what} labelled {label}, so cannot be matched")
    found = match_labels(wanted, offered)
    absent = found < 0
    if absent.any():
        has = " to ".join(time_texts(offered[[0, -1]])) if len(offered) else "nothing"
        raise InputError(
            f"{name} has no {what} labelled {time_texts(wanted[absent][:1])[0]}; its labels run "
            f"from {has}. Labels are matched, so align them, or pass an array to match by position"
        )
    return found
