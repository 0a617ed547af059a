"""Errors in the paper's argument and labels, and places where its tables contradict each other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from shortseries.montecarlo.shape import loss_of
from shortseries.replication.studies.laskar_king.design import MOMENTS
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.comparison import Place, Printed, z_score
from shortseries.replication.verdicts.errata import (
    PROVEN,
    REMARK,
    SCAN,
    UNKNOWN,
    Misprint,
    slips,
    suspects,
    table_name,
)
from shortseries.replication.verdicts.predictions import THRESHOLD, Prediction
from shortseries.replication.verdicts.records import Erratum


def check_errata(rows: list[Quantity], printed: list[Printed]) -> Iterator[Erratum]:
    spreads = {p.cell: p.value for p in printed if p.keys["statistic"] == "sd"}
    twins = [(v, spreads[c.replace("AML2", "ML2")]) for c, v in spreads.items() if "AML2" in c]
    of_aml2, of_ml2 = max(twins, key=lambda pair: pair[1] - pair[0])
    largest_gap = max(row.value for row in where(rows, statistic="AML2 - ML2"))
    if largest_gap < 1e-5 < of_ml2 - of_aml2:
        yield Erratum(
            "Tables 1-4, columns AML2 and ML2",
            f"Different results, with s.d. as far apart as {of_aml2} and {of_ml2}",
            "The same results",
            "Eqs. 12 and 14 differ by a constant, and on every replication our two estimates agree "
            "to five decimals. So at least one column is not the estimator as defined.",
            PROVEN,
        )
    yield Erratum(
        "Section 2.3, the formula after eq. 14",
        "Half the logarithm of a trace, for an element of D(θ)",
        "Half the trace",
        "The definition of D(θ) before eq. 10 has no logarithm.",
        SCAN,
    )
    *_, before, last = where(rows, panel="approach", series="ML2")
    fall = (before.value - last.value) / (last.x - before.x)
    if fall > 1:
        yield Erratum(
            "Eqs. 4, 5, 7, 8, 10 and 11",
            "The estimate minimises the message length on −1 ≤ θ ≤ 1.",
            "Only a local minimum can exist, as eq. 16 allows, so the search matters.",
            "The information determinant is zero at ±1, so its logarithm tends to −∞. On the "
            f"plotted sample ML2 falls by {fall:.2f} for each further digit towards 1.",
            REMARK,
        )
    skewness = [p.value for p in printed if p.keys["statistic"] == "skewness"]
    negative = [r.value < 0 for r in where(rows, variant="rule", statistic="third moment")]
    if min(skewness) >= 0 and any(negative):
        yield Erratum(
            "Tables 1-3, rows headed skewness",
            "Skewness",
            "These are Pearson's β₁, the squared skewness.",
            f"None of the {len(skewness)} printed values is negative, but {sum(negative)} of our "
            f"{len(negative)} distributions are skewed to the left.",
            REMARK,
        )


# One printed unit in the loss and in each of its terms, which allows for truncation.
_SLACK = 0.001 * (1 + 1 + 1 / 3 + 1 / 9 + 1 / 27)
# Where an entry is already known to hold an error, a smaller z is enough to point at it.
_DOUBT = 2.0
_WORDS = {"sd": "s.d."}
# One estimator's four moments and loss in one cell.
Entry = dict[str, Printed]
# Our values, for the designs that are the paper's own.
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
    """Say whether a printed value, or one ``instead`` of it, fits ours."""
    tried = value if instead is None else replace(value, text=f"{instead:.3f}")
    return value.place not in ours or abs(z_score(tried, ours[value.place])) <= limit


def _is_consistent(values: dict[str, float]) -> bool:
    """Say whether four moments are possible, and give the printed loss."""
    possible = values["skewness"] >= 0 and values["kurtosis"] >= 1 + values["skewness"]
    implied = loss_of(*(values[name] for name in MOMENTS))
    return possible and values["sd"] > 0 and abs(values["loss"] - implied) <= _SLACK


def _swapped_digits(entry: Entry, ours: Ours) -> Iterator[Misprint]:
    """Find swapped digits in an inconsistent entry. Only our run shows them, so they count."""
    for value in (
        entry[name] for name in MOMENTS if not _is_plausible(entry[name], ours, limit=_DOUBT)
    ):
        swaps = [v for v in slips(value.text) if sorted(f"{v:.3f}") == sorted(value.text)]
        fitting = [v for v in swaps if _is_plausible(value, ours, v, _DOUBT)]
        if len(fitting) == 1:
            evidence = (
                f"The reconstruction gives {ours[value.place].value:.3f}, which two swapped digits "
                "would explain. The printed loss does not fit this entry either."
            )
            likely = replace(value, text=f"{fitting[0]:.3f}")
            erratum = Erratum(_where(value), value.text, f"Likely {likely.text}", evidence, SCAN)
            yield Misprint(erratum, [], likely)


def _against_loss(entry: Entry, ours: Ours) -> Iterator[Misprint]:
    """Find the misprint in an entry whose moments do not give its loss."""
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
        if len(fitting) == 1:
            evidence += " One change of a digit, and no other, gives the printed loss."
        yield Misprint(Erratum(_where(value), value.text, correct, evidence, SCAN), [value.place])
        return
    doubted = list(_swapped_digits(entry, ours))
    yield from doubted
    loss = entry["loss"]
    implied = loss_of(*(values[name] for name in MOMENTS))
    evidence = f"The printed moments give a loss of {implied:.3f}. "
    correct = UNKNOWN
    if doubted:
        evidence += "One of them is itself in doubt, so that need not be the right value."
    elif suspects(entry, mends) == ["loss"]:
        evidence += "One slip in the loss explains it, and none in a moment would."
        correct = f"Likely {implied:.3f}"
    else:
        evidence += "Either the loss or one of them is in error."
    yield Misprint(Erratum(_where(loss), loss.text, correct, evidence, SCAN), [loss.place])


def _repeats(entries: list[Entry], ours: Ours) -> Iterator[Misprint]:
    """Find two designs with identical moments. The original is the one that we come nearest."""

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
            evidence += f"Our run as defined fits {design}, so this entry is the copy."
        else:
            evidence += "Our run as defined cannot tell which is the copy, so neither counts."
            doubtful += original.values()
        moments = ", ".join(copy[name].text for name in MOMENTS)
        erratum = Erratum(_where(copy["bias"], "moments"), moments, UNKNOWN, evidence, PROVEN)
        yield Misprint(erratum, [value.place for value in doubtful])


def find_misprints(printed: list[Printed], defined: Ours, reconstructed: Ours) -> list[Misprint]:
    """A proven error rests on the estimators as ``defined``, and never on the reconstruction."""
    entries: dict[str, Entry] = defaultdict(dict)
    for value in printed:
        entries[value.cell.rpartition(" ")[0]][value.keys["statistic"]] = value
    slipped = [each for entry in entries.values() for each in _against_loss(entry, reconstructed)]
    return [*_repeats(list(entries.values()), defined), *slipped]
