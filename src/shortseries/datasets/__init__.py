"""Public-domain data that ships with the package. Sources are in ``README.md`` beside it."""

from pathlib import Path

import pandas as pd


def load_nile() -> "pd.Series[float]":
    """Load the Nile's annual flow at Aswan from 1871 to 1970, which fell after 1898.

    Returns:
        The flow in 10⁸ m³, as a Series called ``volume`` that is indexed by year.

    Examples:
        >>> import shortseries as ss
        >>> ss.load_nile().head(3).tolist()
        [1120.0, 1160.0, 963.0]

    References:
        Cobb (1978), "The problem of the Nile: conditional solution to a changepoint problem",
        Biometrika 65, 243-251.
    """
    table = pd.read_csv(Path(__file__).parent / "nile.csv")
    years = pd.PeriodIndex(table["year"].astype(str), freq="Y", name="year")
    return pd.Series(table["volume"].to_numpy(dtype=float), index=years, name="volume")
