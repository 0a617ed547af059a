"""Panels and their regressors as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import as_floats, index_of, refuse_infinite, refuse_repeated


def _padded(name: str, data: Any) -> Array:
    """A list of series may be ragged; the short ones end early."""
    if isinstance(data, list | tuple) and data and all(hasattr(row, "__len__") for row in data):
        rows = [as_floats(name, row) for row in data]
        if all(row.ndim == 1 for row in rows):
            padded = np.full((len(rows), max(map(len, rows))), np.nan)
            for target, row in zip(padded, rows, strict=True):
                target[: len(row)] = row
            return padded
    return as_floats(name, data)


def panel_design(exog: Any, m: int, n: int) -> tuple[Array, list[str]]:
    """The constant and the regressors, one row an observation."""
    if exog is None:
        exog = {}
    elif not isinstance(exog, Mapping):
        values = _padded("exog", exog)
        stack = np.moveaxis(values, -1, 0) if values.ndim == 3 else [values]
        exog = {f"x{number}": column for number, column in enumerate(stack, 1)}
    columns: list[Array] = [np.ones(m * n)]
    for name, given in exog.items():
        values = _padded(f"exog {name}", given)
        refuse_infinite(f"exog {name}", values)
        if values.shape not in ((m, n), (n,), (1, n), (m, 1)):
            raise InputError(
                f"exog {name} has shape {values.shape}; use ({m}, {n}), ({n},) or ({m}, 1)"
            )
        columns.append(np.broadcast_to(values, (m, n)).ravel())
    return np.column_stack(columns), ["mu", *map(str, exog)]


@dataclass(frozen=True)
class Panels:
    """``values`` is (R, m, n), and ``batch`` is None if the user gave one panel."""

    values: Array
    x: Array
    names: list[str]
    ids: pd.Index
    times: pd.Index
    batch: pd.Index | None

    @classmethod
    def of(cls, data: Any, exog: Any = None) -> "Panels":
        values = _padded("x", data)
        if values.ndim not in (2, 3) or not values.size:
            raise InputError(
                f"x must be a panel (m, n) or a batch (R, m, n), but has shape {values.shape}"
            )
        m, n = values.shape[-2:]
        batch = pd.RangeIndex(len(values)) if values.ndim == 3 else None
        if batch is None:
            refuse_infinite("x", values, index_of(data, m))
            values = values.copy()
        x, names = panel_design(exog, m, n)
        refuse_repeated([*names, "phi", "sigma2"])
        times = data.columns if isinstance(data, pd.DataFrame) else pd.RangeIndex(n)
        return cls(values.reshape(-1, m, n), x, names, index_of(data, m), times, batch)
