"""Public-domain data that ships with the package. Sources are in ``README.md`` beside it."""

from pathlib import Path

import pandas as pd


def load_nile() -> pd.Series:
    """The Nile's annual flow at Aswan, 1871-1970, in 10⁸ m³ (Cobb, 1978), indexed by year."""
    table = pd.read_csv(Path(__file__).parent / "nile.csv")
    years = pd.PeriodIndex(table["year"].astype(str), freq="Y", name="year")
    return pd.Series(table["volume"].to_numpy(dtype=float), index=years, name="volume")
