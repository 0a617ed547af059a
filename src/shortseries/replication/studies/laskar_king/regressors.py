"""The design matrices X1-X5, without their constant, and the data behind them."""

from hashlib import sha256 as hash_of
from pathlib import Path

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.locations import PACKAGE
from shortseries.replication.studies.user_inputs import RegressorFile

# How many observations the data behind X1's stand-in and the real X2 can give.
MACRO_QUARTERS = 167
SPIRITS_YEARS = 69


def download_spirits(path: Path, *, url: str, sha256: str) -> None:
    """Download Durbin and Watson's data, which the project may not ship."""
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=60) as response:
            content = response.read()
    except (OSError, HTTPException) as error:
        raise InputError(
            f"could not download {url} ({error}); set laskar_king.download_spirits to false, "
            "or give your own copy as laskar_king.regressors.X2"
        ) from None
    found = hash_of(content).hexdigest()
    if found != sha256:
        raise InputError(f"{url} has SHA-256 {found}, not the pinned {sha256}; it was not used")
    # After a header of free text come all of consumption, then income, then price.
    values = content.decode("ascii").split()[-3 * SPIRITS_YEARS :]
    lines = [",".join(values[year::SPIRITS_YEARS]) for year in range(SPIRITS_YEARS)]
    path.write_text("\n".join(["consumption,income,price", *lines, ""]))


def _macro_stand_in(n: int) -> Array:
    """Return changes in US investment and federal spending from 1968Q1, and their lags."""
    levels = np.loadtxt(PACKAGE / "datasets" / "us_macro.csv", delimiter=",", skiprows=1)[:, 2:]
    changes = np.diff(levels, axis=0)
    return np.hstack([changes[1 : n + 1], changes[:n]])


def regressors(design: str, n: int, real: RegressorFile | Path | None) -> Array | None:
    """Return a design's regressors: the ``real`` ones, from a file or the download, or ours."""
    if isinstance(real, RegressorFile):
        return real.read("c", n)
    if isinstance(real, Path):
        return np.loadtxt(real, delimiter=",", skiprows=1)[:n, 1:]
    if design == "X1":
        return _macro_stand_in(n)
    time = np.arange(1.0, n + 1)[:, None]
    seasons = (time % 4 == np.arange(1, 4)).astype(float)
    return {"X2": np.hstack([time, time**2]), "X3": None, "X4": seasons, "X5": time}[design]
