"""How often a clean file loses a row as a total, and how often a real total is found.

Run `python -m benchmarks.false_totals [FILES]`, with the number of clean files of each kind.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

from shortseries.data.files.cells import FileOptions, cells_from_rows
from shortseries.data.files.table_search import find_table

Columns = dict[str, np.ndarray]
Process = Callable[[np.random.Generator, int], Columns]


def _measured(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.normal(rng.choice([0, 5, 50]), rng.choice([1, 10]), n).round(rng.integers(0, 5))


def _growing(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.poisson(rng.uniform(1, 3) * rng.uniform(1.2, 2.1) ** np.arange(min(n, 20)))


def _step(rng: np.random.Generator, n: int) -> np.ndarray:
    return (np.arange(n) >= rng.integers(2, n - 1)).astype(int)


CLEAN: dict[str, Process] = {
    "measurements": lambda rng, n: {"y": _measured(rng, n)},
    "two measurements": lambda rng, n: {"y": _measured(rng, n), "x": _measured(rng, n)},
    "with a step": lambda rng, n: {"y": _measured(rng, n), "after": _step(rng, n)},
    "counts with a step": lambda rng, n: {"after": _step(rng, n), "y": rng.poisson(4, n)},
    "random walk": lambda rng, n: {"y": rng.normal(size=n).cumsum().round(rng.integers(1, 4))},
    "growing counts": lambda rng, n: {"y": _growing(rng, n)},
    "dated growing counts": lambda rng, n: {
        "year": 2000 + np.arange(min(n, 20)),
        "y": _growing(rng, n),
    },
    "heavy tails": lambda rng, n: {"y": np.exp(rng.normal(2, 1.5, n)).round(rng.integers(0, 3))},
    "three scores": lambda rng, n: {name: rng.integers(1, 6, n) for name in "abc"},
    "a final wave": lambda rng, n: {"wave": np.r_[1:n, ["Final"]], "y": _measured(rng, n)},
}
TOTALS: dict[str, Process] = {
    "one column, mean 0": lambda rng, n: {"y": rng.normal(0, 1, n).round(2)},
    "one column, mean 5": lambda rng, n: {"y": rng.normal(5, 1, n).round(2)},
    "one column of counts": lambda rng, n: {"y": rng.poisson(10, n)},
    "two columns": CLEAN["two measurements"],
    "with a step": CLEAN["with a step"],
}


def rows_read(table: pd.DataFrame) -> int:
    rows = [list(table.columns), *table.astype(str).to_numpy().tolist()]
    return len(find_table(cells_from_rows(enumerate(rows, 1), ","), FileOptions(), False, []).body)


def clean_files_harmed(kind: str, files: int, rng: np.random.Generator) -> int:
    tables = (pd.DataFrame(CLEAN[kind](rng, n)) for n in rng.integers(6, 61, files))
    return sum(rows_read(table) != len(table) for table in tables)


def totals_found(kind: str, files: int, rng: np.random.Generator) -> int:
    """The hardest case: the sums have no label, and the file has no times."""
    tables = (pd.DataFrame(TOTALS[kind](rng, n)) for n in rng.integers(6, 61, files))
    return sum(
        rows_read(pd.concat([table, table.agg(["sum"]).round(6)])) == len(table) for table in tables
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 3000
    stream = np.random.default_rng(0)
    for name in CLEAN:
        print(f"clean, {name}: {clean_files_harmed(name, count, stream)} of {count} lose a row")
    for name in TOTALS:
        print(f"total, {name}: {totals_found(name, 300, stream)} of 300 found")
