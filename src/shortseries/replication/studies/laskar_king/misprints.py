"""Places where the printed tables contradict each other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from shortseries.montecarlo.shape import loss_of
from shortseries.replication.studies.laskar_king.design import MOMENTS
from shortseries.replication.verdicts.comparison import Place, Printed, z_score
from shortseries.replication.verdicts.errata import (
    PROVEN,
    SCAN,
    UNKNOWN,
    Misprint,
    slips,
    suspects,
    table_name,
)
from shortseries.replication.verdicts.predictions import THRESHOLD, Prediction
from shortseries.replication.verdicts.records import Erratum

# One printed unit in the loss and in each of its terms, which allows for truncation.
_SLACK = 0.001 * (1 + 1 + 1 / 3 + 1 / 9 + 1 / 27)
# Where an entry is already known to hold an error, a smaller z is enough to point at it.
_DOUBT = 2.0
_WORDS = {"sd": "s.d."}
# One estimator's four moments and loss in one cell.
Entry = dict[str, Printed]
# Our values under the reconstruction, for the designs that are the paper's own.
Ours = Mapping[Place, Prediction]


def _where(value: Printed, what: str = "") -> str:
    keys = value.keys
    what = what or _WORDS.get(keys["statistic"], keys["statistic"])
    return (
        f"{table_name(value.artefact)}, {what} of {keys['estimator']} for {keys['design']}, "
        f"n = {keys['n']}, θ = {keys['theta'].replace('-', '−')}"
    )


def _is_plausible(
    value: Printed, ours: Ours, instead: float | None = None, limit: float = THRESHOLD
) -> bool:
    tried = value if instead is None else replace(value, text=f"{instead:.3f}")
    return value.place not in ours or abs(z_score(tried, ours[value.place])) <= limit


def _is_consistent(values: dict[str, float]) -> bool:
    possible = values["skewness"] >= 0 and values["kurtosis"] >= 1 + values["skewness"]
    implied = loss_of(*(values[name] for name in MOMENTS))
    return possible and values["sd"] > 0 and abs(values["loss"] - implied) <= _SLACK


def _swapped_digits(entry: Entry, ours: Ours) -> Iterator[Misprint]:
    """In an entry that contradicts itself. Only our run points to it, so it stays in the count."""
    for value in (
        entry[name] for name in MOMENTS if not _is_plausible(entry[name], ours, limit=_DOUBT)
    ):
        swaps = [v for v in slips(value.text) if sorted(f"{v:.3f}") == sorted(value.text)]
        if len(fitting := [v for v in swaps if _is_plausible(value, ours, v, _DOUBT)]) == 1:
            evidence = (
                f"We get {ours[value.place].value:.3f}, which two swapped digits would explain. "
                "The printed loss does not fit this entry either."
            )
            yield Misprint(
                Erratum(_where(value), value.text, f"Likely {fitting[0]:.3f}", evidence, SCAN), []
            )


def _against_loss(entry: Entry, ours: Ours) -> Iterator[Misprint]:
    values = {name: value.value for name, value in entry.items()}
    if _is_consistent(values):
        return

    def mends(name: str, instead: float) -> bool:
        return _is_consistent(values | {name: instead}) and _is_plausible(
            entry[name], ours, instead
        )

    if values["kurtosis"] < 1 + values["skewness"]:
        value = entry["kurtosis"]
        fitting = [v for v in slips(value.text) if mends("kurtosis", v)]
        correct = f"Likely {fitting[0]:.3f}" if len(fitting) == 1 else UNKNOWN
        evidence = "Kurtosis cannot be under 1 + β₁."
        evidence += " One change of a digit, and no other, gives the printed loss." * (
            len(fitting) == 1
        )
        yield Misprint(Erratum(_where(value), value.text, correct, evidence, SCAN), [value.place])
        return
    yield from (doubted := list(_swapped_digits(entry, ours)))
    loss, implied = entry["loss"], loss_of(*(values[name] for name in MOMENTS))
    evidence, correct = f"The printed moments give a loss of {implied:.3f}. ", UNKNOWN
    if doubted:
        evidence += "One of them is itself in doubt, so that need not be the right value."
    elif suspects(entry, mends) == ["loss"]:
        evidence += "One slip in the loss explains it, and none in a moment would."
        correct = f"Likely {implied:.3f}"
    else:
        evidence += "Either the loss or one of them is in error."
    yield Misprint(Erratum(_where(loss), loss.text, correct, evidence, SCAN), [loss.place])


def _repeats(entries: list[Entry], ours: Ours) -> Iterator[Misprint]:
    """Of two designs with identical moments, the original is the one that we come nearest to."""

    def distance(entry: Entry) -> float:
        if entry["bias"].place not in ours:
            return math.inf
        return math.hypot(*(z_score(entry[m], ours[entry[m].place]) for m in MOMENTS))

    same = defaultdict(list)
    for entry in entries:
        keys = entry["bias"].keys
        same[keys["estimator"], keys["theta"], *(entry[m].text for m in MOMENTS)].append(entry)
    for pair in (pair for group in same.values() for pair in combinations(group, 2)):
        original, copy = sorted(pair, key=distance)
        design = original["bias"].keys["design"]
        evidence = f"All four moments, and the loss in Table 4, are the same as for {design}. "
        doubtful = list(copy.values())
        if distance(original) < math.inf and all(_is_plausible(original[m], ours) for m in MOMENTS):
            evidence += f"Our own run fits {design}, so this entry is the copy."
        else:
            evidence += "This run cannot tell which of the two is the copy."
            doubtful += original.values()
        moments = ", ".join(copy[name].text for name in MOMENTS)
        erratum = Erratum(_where(copy["bias"], "moments"), moments, UNKNOWN, evidence, PROVEN)
        yield Misprint(erratum, [value.place for value in doubtful])


def find_misprints(printed: list[Printed], ours: Ours) -> list[Misprint]:
    entries: dict[str, Entry] = defaultdict(dict)
    for value in printed:
        entries[value.cell.rpartition(" ")[0]][value.keys["statistic"]] = value
    contradictions = [each for entry in entries.values() for each in _against_loss(entry, ours)]
    return [*_repeats(list(entries.values()), ours), *contradictions]
