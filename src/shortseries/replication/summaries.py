"""What a study's simulation comes to: labelled quantities, and an account of every fit."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar, cast

from shortseries.status import Status

if TYPE_CHECKING:
    import pandas as pd

Label = str | int | float
_NUMBERS = ("value", "mcse", "lower", "upper", "replications", "folds")


@dataclass(frozen=True)
class Quantity:
    """A number, with the labels that say what it is. ``quantity["design"]`` gives a label.

    ``replications`` are those of its cell. A figure plots ``value`` against the label ``x``, with
    a bar from ``lower`` to ``upper``. ``folds`` are its jackknife values, which give an error to
    any comparison of quantities from the same draws.
    """

    labels: Mapping[str, Label]
    value: float
    mcse: float | None = None
    lower: float | None = None
    upper: float | None = None
    replications: int | None = None
    folds: tuple[float, ...] | None = None

    def __getitem__(self, name: str) -> Label:
        return self.labels[name]

    @property
    def x(self) -> float:
        return float(self.labels["x"])

    @property
    def error(self) -> float:
        """The Monte Carlo standard error, which is 0 for what is computed exactly."""
        return self.mcse or 0.0

    def labelled(self, **labels: Label) -> Self:
        """Return a copy with further or other labels."""
        return replace(self, labels={**self.labels, **labels})

    def with_bar(self, errors: float) -> "Quantity":
        """Return a copy with a bar of so many standard errors each way."""
        half = errors * self.error
        return replace(self, lower=self.value - half, upper=self.value + half)

    def flat(self) -> dict[str, Label]:
        """Return the labels and the numbers as one row."""
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        return {**self.labels, **{name: v for name, v in numbers.items() if v is not None}}

    @staticmethod
    def from_flat(row: dict[str, Label]) -> "Quantity":
        numbers = {name: row.pop(name) for name in _NUMBERS if name in row}
        return Quantity(row, **numbers)  # type: ignore[arg-type]


Row = TypeVar("Row", bound=Quantity)


def where(quantities: Iterable[Row], **wanted: Label | tuple[Label, ...]) -> list[Row]:
    """Keep the quantities that have the wanted labels. A tuple stands for any of its members."""
    options = [(k, v if isinstance(v, tuple) else (v,)) for k, v in wanted.items()]
    return [q for q in quantities if all(q.labels.get(key) in values for key, values in options)]


def frame(quantities: Iterable[Quantity]) -> "pd.DataFrame":
    """Return a frame with one row a quantity, to join, group and pivot."""
    import pandas as pd

    return pd.DataFrame([quantity.flat() for quantity in quantities])


def groups_of(
    table: "pd.DataFrame", keys: list[str], sort: bool = False
) -> Iterator[tuple[dict[str, Label], "pd.DataFrame"]]:
    """Yield the labels and the rows of each group of a frame of quantities."""
    for values, rows in table.groupby(keys, sort=sort):
        yield dict(zip(keys, cast(tuple[Label, ...], values), strict=True)), rows


def label(value: object) -> str:
    """Write a label, with no needless digits in a number."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def cell_name(labels: Mapping[str, Label], keys: Iterable[str]) -> str:
    """Name a cell for the comparison and the check, as in ``design=X3 n=30``."""
    return " ".join(f"{key}={label(labels[key])}" for key in keys)


def labels_in(cell: str) -> dict[str, str]:
    """Read a cell's name back. A label may have spaces, as ``forecast 1`` does."""
    return dict(re.findall(r"(\w+)=(.*?)(?= \w+=|$)", cell))


@dataclass(frozen=True)
class Tally:
    """One estimator's fits by status, and what was wrong with its answers, and how often."""

    estimator: str
    statuses: dict[str, int]
    remarks: dict[str, int] = field(default_factory=dict)

    @property
    def fits(self) -> int:
        return sum(self.statuses.values())

    @property
    def failed(self) -> int:
        return sum(count for name, count in self.statuses.items() if not Status(name).has_estimate)

    @property
    def all_failed(self) -> bool:
        return self.failed == self.fits > 0

    def complaint(self, most: int = 3) -> str:
        """Put the failures and the commonest remarks into one sentence."""
        if self.all_failed:
            verdict = f"EVERY FIT FAILED for {self.estimator}, all {self.fits:,} of them"
        else:
            verdict = f"{self.estimator} failed in {self.failed:,} of {self.fits:,} fits"
        ranked = sorted(self.remarks.items(), key=lambda item: -item[1])
        reasons = [f"it {remark} ({count:,}×)" for remark, count in ranked[:most]]
        if others := sum(count for _, count in ranked[most:]):
            reasons.append(f"other reasons ({others:,}×)")
        return f"{verdict}: {'; '.join(reasons)}." if reasons else f"{verdict}."


def add_up(tallies: Iterable[Tally]) -> list[Tally]:
    """Combine tallies into one for each estimator."""
    totals: dict[str, Tally] = {}
    for tally in tallies:
        total = totals.setdefault(tally.estimator, Tally(tally.estimator, {}))
        for sums, counts in ((total.statuses, tally.statuses), (total.remarks, tally.remarks)):
            sums.update({name: sums.get(name, 0) + count for name, count in counts.items()})
    return list(totals.values())


@dataclass(frozen=True)
class Summary:
    """What a file in ``summaries/`` holds."""

    quantities: list[Quantity]
    tallies: list[Tally] = field(default_factory=list)

    def stored(self) -> dict[str, object]:
        statuses = [
            {"estimator": tally.estimator, **tally.statuses, "remarks": tally.remarks}
            for tally in self.tallies
        ]
        return {"rows": [quantity.flat() for quantity in self.quantities], "statuses": statuses}

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(self.stored()), encoding="utf-8")

    @staticmethod
    def read(paths: Iterable[Path]) -> "Summary":
        """Read several files as one summary."""
        files = [json.loads(path.read_bytes()) for path in paths]
        tallies = (
            Tally(row["estimator"], {str(status): row[status] for status in Status}, row["remarks"])
            for stored in files
            for row in stored["statuses"]
        )
        rows = (row for stored in files for row in stored["rows"])
        return Summary([Quantity.from_flat(row) for row in rows], add_up(tallies))
