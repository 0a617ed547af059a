"""A verdict on each printed number."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

from shortseries.locations import PUBLISHED
from shortseries.reporting.artefacts import Artefact, Table
from shortseries.reporting.csv_files import read_csv
from shortseries.reporting.reach import THRESHOLD, score
from shortseries.reporting.summaries import Quantity, cell_name, where
from shortseries.reporting.verdicts import Compared

CHANCE_OF_MISS = 2 * NormalDist().cdf(-THRESHOLD)
_ENOUGH_FOR_A_PERCENTAGE = 20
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
        return dict(part.split("=") for part in self.cell.split())

    @property
    def value(self) -> float:
        numerator, _, denominator = self.text.partition("/")
        return float(numerator) / float(denominator or 1)

    @property
    def unit(self) -> float:
        """The size of the last printed digit. A fraction is exact."""
        return 0.0 if "/" in self.text else 10.0 ** -len(self.text.partition(".")[2])


def read_printed(study: str) -> list[Printed]:
    rows = read_csv(PUBLISHED / f"{study}.csv")
    return [Printed(row["artefact"], row["cell"], row["published"]) for row in rows]


def by_place(catalogue: dict[str, Artefact], rows: list[Quantity]) -> dict[Place, Quantity]:
    """The reproduced rows of each table that does not itself depend on the verdicts."""
    return {
        (name, cell_name(row.labels, table.keys)): row
        for name, table in catalogue.items()
        if isinstance(table, Table) and "verdicts" not in table.sources
        for row in table.select(rows)
    }


def proportion_z(ours: int, our_total: int, theirs: int, their_total: int) -> float:
    """The normal score of Fisher's exact mid-p test, which stays valid at 0% and 100%."""
    hits = ours + theirs
    ways = [
        math.comb(their_total, k) * math.comb(our_total, hits - k)
        for k in range(min(hits, their_total) + 1)
    ]
    below = (2 * sum(ways[:theirs]) + ways[theirs]) / (2 * sum(ways))
    above = (2 * sum(ways[theirs + 1 :]) + ways[theirs]) / (2 * sum(ways))
    score = NormalDist().inv_cdf(max(min(below, above), 1e-300))
    return -score if below < above else score


def z_score(printed: Printed, ours: Quantity, paper_replications: int | None) -> float:
    """The normal score of reproduced less published.

    It comes from the value's simulated ``reach`` where it has one. Otherwise it is the gap over
    both Monte Carlo errors, the paper's being ours at its number of replications. Rounding adds the
    variance of a uniform error of one printed unit.
    """
    if math.isnan(ours.value):
        return math.nan
    if ours.trials is not None and paper_replications:
        hits = round(ours.value * ours.trials / 100)
        theirs = round(printed.value * paper_replications / 100)
        return proportion_z(hits, ours.trials, theirs, paper_replications)
    if ours.reach:
        return score(ours.value, ours.reach, printed.value, printed.unit)
    variance = ours.error**2
    if paper_replications and ours.replications:
        variance *= 1 + ours.replications / paper_replications
    gap, error = ours.value - printed.value, math.sqrt(variance + printed.unit**2 / 12)
    return gap / error if error else math.copysign(math.inf, gap) if gap else 0.0


def compare(
    printed: Printed,
    ours: Quantity,
    paper_replications: int | None,
    *,
    misprint: str = "",
    stand_in: str = "",
    note: str = "",
) -> Compared:
    """A misprint or a stand-in is given with its reason."""
    z = z_score(printed, ours, paper_replications)
    by_z = "agrees" if abs(z) <= THRESHOLD else "differs"
    return Compared(
        artefact=printed.artefact,
        cell=printed.cell,
        published=printed.text,
        published_value=printed.value,
        reproduced=ours.value,
        mcse=ours.mcse,
        z=z,
        verdict="misprint" if misprint else "stand-in" if stand_in else by_z,
        note=" ".join(filter(None, (misprint, stand_in, note))),
    )


def among(comparison: Iterable[Compared], key: str, *values: str) -> list[Compared]:
    """The comparisons whose cell has one of these values for the key."""
    return [row for row in comparison if row.keys.get(key) in values]


def tally(comparison: Iterable[Compared]) -> tuple[int, int]:
    """How many values agree, and how many count: misprints and stand-ins do not."""
    verdicts = [row.verdict for row in comparison]
    return verdicts.count("agrees"), verdicts.count("agrees") + verdicts.count("differs")


def out_of(agreeing: int, counted: int) -> str:
    """A percentage is given only of enough values, and is rounded down, so that 100% means all."""
    share = f" ({100 * agreeing // counted}%)" if counted >= _ENOUGH_FOR_A_PERCENTAGE else ""
    return f"{agreeing} of {counted}{share}"


def agreement(comparison: Iterable[Compared]) -> str:
    return out_of(*tally(comparison))


def all_or_some(comparison: Iterable[Compared]) -> str:
    agreeing, counted = tally(comparison)
    return f"all {counted}" if agreeing == counted > 0 else f"{agreeing} of {counted}"


def false_alarm_rate(rows: list[Quantity]) -> Quantity:
    """The percentage of our own values that the test accused, over all of a study's cells."""
    checks = where(rows, check="false alarms")
    trials = sum(row.trials or 0 for row in checks)
    rate = 100 * sum(row.value for row in checks) / trials if trials else math.nan
    return Quantity({"check": "false alarm rate"}, rate, trials=trials)


def scatter(panel: str, comparison: list[Compared]) -> list[Quantity]:
    """The points of one panel of the plot of published against reproduced values."""
    return [
        Quantity(
            {"figure": "agreement", "panel": panel, "series": verdict, "x": row.published_value},
            row.reproduced,
        )
        for verdict in ("stand-in", "agrees", "differs")
        for row in comparison
        if row.verdict == verdict
    ]
