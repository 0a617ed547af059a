"""The design matrices X1-X5, without their constant."""

from pathlib import Path
from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.locations import PACKAGE
from shortseries.studies.regressor_files import read_regressors


def _macro_stand_in(n: int) -> Array:
    """Changes in US investment and federal spending from 1968Q1, and their lags."""
    levels = np.loadtxt(PACKAGE / "data" / "us_macro.csv", delimiter=",", skiprows=1)[:, 2:]
    changes = np.diff(levels, axis=0)
    return np.hstack([changes[1 : n + 1], changes[:n]])


def regressors(
    design: str, n: int, settings: dict[str, Any], spirits: Path | None = None
) -> Array | None:
    time = np.arange(1.0, n + 1)[:, None]
    if design in settings["regressors"]:
        return read_regressors(settings["regressors"][design], "c", n)
    if design == "X1":
        return _macro_stand_in(n)
    if design == "X2" and spirits:
        return np.loadtxt(spirits, delimiter=",", skiprows=1)[:n, 1:]
    seasons = (time % 4 == np.arange(1, 4)).astype(float)
    return {"X2": np.hstack([time, time**2]), "X3": None, "X4": seasons, "X5": time}[design]
