"""Where the printed tables contradict each other, and where the formulae do."""

import math
from collections import defaultdict
from collections.abc import Iterator

from shortseries.replication.studies.peiris.design import PAPER_SIZES
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.errata import (
    PROVEN,
    SCAN,
    UNKNOWN,
    Misprint,
    suspects,
    table_name,
)
from shortseries.replication.verdicts.records import Compared, Erratum

_UNIT = 1e-4
# Two or three values, each rounded to the last digit.
_SLACK = 1.5 * _UNIT
_SYMBOLS = {"phi": "φ", "mu": "μ", "sigma2": "σ²"}
_WORDS = {"mean": "mean", "variance": "variance", "bias": "bias", "mse": "mean squared error"}


def _misprint(entry: dict[str, Printed], implied: dict[str, float]) -> Misprint:
    """Blame one of two values that conflict. ``implied`` has what the other makes each.

    The second is the one that is derived from the first, and is set aside if nothing decides.
    """
    pair = {name: entry[name] for name in implied}
    malformed = [name for name, value in pair.items() if not math.isclose(value.unit, _UNIT)]
    blamed = malformed or suspects(pair, lambda name, v: abs(v - implied[name]) < _UNIT / 2)
    name = blamed[0] if len(blamed) == 1 else list(pair)[-1]
    other = next(key for key in pair if key != name)
    value = pair[name]
    evidence = (
        f"The printed {_WORDS[other]}, {pair[other].text} in {table_name(pair[other].artefact)}, "
        f"implies {implied[name]:.4f}."
    )
    evidence += "" if len(blamed) == 1 else " Either of the two could be the error."
    keys = value.keys
    place = (
        f"{table_name(value.artefact)}, {_WORDS[name]} of the {keys['estimator']} estimate of "
        f"{_SYMBOLS[keys['parameter']]} at φ = {keys['phi']}"
    )
    correct = f"Likely {implied[name]:.4f}" if len(blamed) == 1 else UNKNOWN
    return Misprint(Erratum(place, value.text, correct, evidence, SCAN), [value.place])


def _contradictions(entry: dict[str, Printed]) -> Iterator[Misprint]:
    mean, variance, bias, mse = (entry[name].value for name in _WORDS)
    keys = entry["mean"].keys
    truth = float(keys[keys["parameter"]])
    # The variance may have the divisor k or k - 1.
    _, k = PAPER_SIZES[entry["mean"].artefact.partition("_")[0]]
    if abs(mean - truth - bias) > _SLACK:
        yield _misprint(entry, {"mean": truth + bias, "bias": mean - truth})
    elif not -_SLACK - variance / k <= mse - variance - bias**2 <= _SLACK:
        yield _misprint(entry, {"variance": mse - bias**2, "mse": variance + bias**2})


def find_misprints(printed: list[Printed]) -> list[Misprint]:
    entries: dict[tuple[str, str], dict[str, Printed]] = defaultdict(dict)
    for value in (value for value in printed if value.artefact.startswith("table")):
        table, _, part = value.artefact.partition("_")
        entries[table, value.cell][list(_WORDS)[int(part) - 1]] = value
    return [found for entry in entries.values() for found in _contradictions(entry)]


def check_errata(rows: list[Quantity], comparison: list[Compared]) -> Iterator[Erratum]:
    matrices = (r for r in comparison if (r.artefact, r.verdict) == ("covariances", "misprint"))
    if wrong := [row for row in matrices if row.keys["row"] <= row.keys["column"]]:
        yield Erratum(
            "Section 3, the theoretical matrices",
            ", ".join(row.published for row in wrong),
            ", ".join(f"{row.reproduced:.4f}" for row in wrong),
            "The paper's own formulae give these values at the stated parameters, and its "
            "simulated matrices in Section 4 are near them.",
            PROVEN,
        )
    means = {row["formula"]: row.value for row in rows if "formula" in row.labels}
    forms = (
        ("Eq. 2.9, first term", "(1 − φ²)μ²", "(1 − φ)²μ²", "eq. 2.9 first term"),
        (
            "Eq. 2.9, second form of P₁",
            "sum(A₁²) − φ² sum(A₂²)",
            "sum(A₁²) + φ² sum(A₂²)",
            "eq. 2.9 sign",
        ),
    )
    for place, printed, correct, name in forms:
        if math.isclose(means["eq. 2.9 mended"], means["eq. 2.4"], rel_tol=1e-6):
            yield Erratum(
                place,
                printed,
                correct,
                f"As we read it, the estimates of σ² average {means[name]:.3f}. Mended, they "
                f"average {means['eq. 2.9 mended']:.3f}, as do those of eq. 2.4.",
                SCAN,
            )
    yield Erratum(
        "Eq. 2.11, first line",
        "A factor (1 − π²)^(−m/2), and no power of σ²",
        "The equivalent form that the paper gives next",
        "1 − π² is negative, so the line is not a density.",
        SCAN,
    )
