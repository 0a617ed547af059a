"""A verdict on each printed number."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple, cast

from shortseries.locations import PUBLISHED
from shortseries.replication.artefacts import Artefact, Table
from shortseries.replication.csv_files import read_csv
from shortseries.replication.summaries import Quantity, Row, cell_name, labels_in
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Compared

_ENOUGH_FOR_A_PERCENTAGE = 20
# A printed value's table, and its cell there.
Place = tuple[str, str]


@dataclass(frozen=True)
class Printed:
    """A number exactly as the paper prints it."""

    artefact: str
    cell: str
    text: str

    @property
    def place(self) -> Place:
        return self.artefact, self.cell

    @property
    def keys(self) -> dict[str, str]:
        return labels_in(self.cell)

    @property
    def value(self) -> float:
        numerator, _, denominator = self.text.partition("/")
        return float(numerator) / float(denominator or 1)

    def showing(self, value: float) -> "Printed":
        """Return another number in this one's place, rounded as this one is."""
        return replace(self, text=f"{value:.{self.decimals}f}")

    @property
    def decimals(self) -> int:
        return 0 if "/" in self.text else max(0, -self._exponent)

    @property
    def _exponent(self) -> int:
        return int(Decimal(self.text).as_tuple().exponent)

    @property
    def unit(self) -> float:
        """The size of the last printed digit. A fraction is exact."""
        return 0.0 if "/" in self.text else 10.0**self._exponent


def read_printed(study: str) -> list[Printed]:
    rows = read_csv(PUBLISHED / f"{study}.csv")
    return [Printed(row["artefact"], row["cell"], row["published"]) for row in rows]


def by_place(
    printed: list[Printed], catalogue: Mapping[str, Artefact], rows: Sequence[Row]
) -> dict[Place, Row]:
    """Find the row that each printed value stands for, where its table has one."""
    found = {}
    for name in dict.fromkeys(value.artefact for value in printed):
        table = catalogue.get(name)
        if isinstance(table, Table):
            for row in table.select(list(rows)):
                found[name, cell_name(row.labels, table.keys)] = cast(Row, row)
    return {value.place: found[value.place] for value in printed if value.place in found}


def by_labels(printed: list[Printed], rows: Sequence[Row]) -> dict[Place, Row]:
    """Find the row that has all the labels of each printed value's cell, where there is one."""
    named = {}
    for keys in dict.fromkeys(tuple(value.keys) for value in printed):
        for row in rows:
            if all(key in row.labels for key in keys):
                named[cell_name(row.labels, keys)] = row
    return {value.place: named[value.cell] for value in printed if value.cell in named}


def z_score(printed: Printed, ours: Prediction) -> float:
    return float(ours.z(printed.value, printed.unit))


def agrees(printed: Printed, ours: Prediction) -> bool:
    """Say whether a printed value lies in the range that our prediction accepts."""
    lower, upper = ours.accepted(printed.unit)
    return lower <= printed.value <= upper


def _without_estimator(place: Place) -> tuple[str, ...]:
    artefact, cell = place
    return artefact, *(part for part in cell.split() if not part.startswith("estimator="))


def compare(
    printed: list[Printed],
    ours: Mapping[Place, Prediction],
    *,
    misprints: Mapping[Place, str] | None = None,
    stand_ins: Mapping[Place, str] | None = None,
) -> list[Compared]:
    """Judge each printed value that we have a prediction of.

    ``misprints`` and ``stand_ins`` give the reasons for not counting some. A range is too wide if
    it holds our value for every estimator in that place of the table.
    """
    estimators: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for place, prediction in ours.items():
        estimators[_without_estimator(place)].append(prediction.value)
    comparison = []
    for value in (value for value in printed if value.place in ours):
        prediction = ours[value.place]
        misprint = (misprints or {}).get(value.place)
        stand_in = (stand_ins or {}).get(value.place)
        if misprint:
            verdict = "misprint"
        elif stand_in:
            verdict = "stand-in"
        else:
            verdict = "agrees" if agrees(value, prediction) else "differs"
        lower, upper = prediction.accepted(value.unit)
        rivals = estimators[_without_estimator(value.place)]
        comparison.append(
            Compared(
                artefact=value.artefact,
                cell=value.cell,
                published=value.text,
                published_value=value.value,
                reproduced=prediction.value,
                mcse=prediction.mcse,
                replications=prediction.replications,
                z=z_score(value, prediction),
                lower=lower,
                upper=upper,
                too_wide=len(rivals) > 1 and all(lower <= rival <= upper for rival in rivals),
                verdict=verdict,
                note=" ".join(filter(None, (misprint, stand_in))),
            )
        )
    return comparison


def counted(comparison: Iterable[Compared]) -> list[Printed]:
    """Return the printed values that count towards a score."""
    return [Printed(row.artefact, row.cell, row.published) for row in comparison if row.counts]


def among(comparison: Iterable[Compared], key: str, *values: str) -> list[Compared]:
    """Keep the comparisons whose cell has one of these values for the key."""
    return [row for row in comparison if row.keys.get(key) in values]


class Agreement(NamedTuple):
    """How many values agree, among those that are counted. Misprints and stand-ins are not."""

    agreeing: int
    counted: int


def tally(comparison: Iterable[Compared]) -> Agreement:
    verdicts = [row.verdict for row in comparison]
    return Agreement(verdicts.count("agrees"), verdicts.count("agrees") + verdicts.count("differs"))


def out_of(agreeing: int, total: int) -> str:
    """Write a count. A percentage needs enough values, and is rounded down so that 100% is all."""
    share = f" ({100 * agreeing // total}%)" if total >= _ENOUGH_FOR_A_PERCENTAGE else ""
    return f"{agreeing} of {total}{share}"


def agreement(comparison: Iterable[Compared]) -> str:
    return out_of(*tally(comparison))


def scatter(panel: str, comparison: list[Compared], with_ranges: bool = False) -> list[Quantity]:
    """Return the points of one panel of the plot of published against reproduced values."""
    return [
        Quantity(
            {"figure": "agreement", "panel": panel, "series": verdict, "x": row.published_value},
            row.reproduced,
            lower=row.lower if with_ranges else None,
            upper=row.upper if with_ranges else None,
        )
        for verdict in ("stand-in", "agrees", "differs")
        for row in comparison
        if row.verdict == verdict
    ]
