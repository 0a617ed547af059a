"""A study's replications as a tidy table, for analyses of one's own."""

import gzip
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes
from shortseries.replication.studies.contract import Truth
from shortseries.replication.summaries import Label
from shortseries.status import Status

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("replication", "estimator", "term", "estimate", "truth"),
    *("se", "lower", "upper", "status", "remark"),
)
# A long run is listed in parts, since its text takes far more memory than its numbers.
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class ListedCell:
    """A cell whose replications are to be listed, with the size of each of its ``batches``."""

    group: str
    key: Mapping[str, object]
    truth: Truth
    batches: dict[str, int]

    @property
    def labels(self) -> dict[str, Label]:
        """Its group, the parts of its key that are single values, and a generator's arguments."""
        arguments = self.key.get("arguments")
        own = {name: value for name, value in self.key.items() if isinstance(value, Label)}
        return {"group": self.group, **own, **(arguments if isinstance(arguments, dict) else {})}


def _tidy(outcomes: Outcomes, truth: Mapping[str, float]) -> Iterator["pd.DataFrame"]:
    """Yield a row for each estimator, replication and term of the ``truth``. Failed fits stay."""
    import pandas as pd

    terms = len(truth)
    for name in (name.removesuffix(STATUS) for name in outcomes if name.endswith(STATUS)):
        codes = outcomes[name + STATUS]
        stored = {"estimate": name} | {part: f"{name} {part}" for part in ("se", "lower", "upper")}
        table = pd.DataFrame(
            {
                "replication": np.repeat(np.arange(1, len(codes) + 1), terms),
                "estimator": name,
                "term": np.tile(list(truth), len(codes)),
                "truth": np.tile(list(truth.values()), len(codes)),
                **{
                    column: outcomes[key].ravel()
                    for column, key in stored.items()
                    if key in outcomes
                },
                "status": np.array(list(Status))[codes].repeat(terms),
                "remark": outcomes.get(name + REMARK, np.full(len(codes), "")).repeat(terms),
            }
        )
        for first in range(0, len(table), _ROWS_AT_ONCE):
            yield table[first : first + _ROWS_AT_ONCE]


def write_replications(path: Path, cells: list[ListedCell], by_cell: Iterable[Outcomes]) -> None:
    """Write a compressed CSV file without a time stamp."""
    columns = [*dict.fromkeys(name for cell in cells for name in cell.labels), *_COLUMNS]
    with gzip.GzipFile(path, "wb", compresslevel=3, mtime=0) as file:
        file.write(f"{','.join(columns)}\n".encode())
        for cell, outcomes in zip(cells, by_cell, strict=True):
            for rows in _tidy(outcomes, cell.truth() if callable(cell.truth) else cell.truth):
                table = rows.assign(**cell.labels).reindex(columns=columns)
                file.write(table.to_csv(header=False, index=False, lineterminator="\n").encode())
