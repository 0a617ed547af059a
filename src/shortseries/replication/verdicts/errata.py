"""Kinds of errata, and what a slip of the pen or of the scan can do to a number."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from shortseries.replication.verdicts.comparison import Place, Printed
from shortseries.replication.verdicts.records import Erratum

# We saw only scanned text. What one misread character would explain is never called proven.
PROVEN = "proven error"
SCAN = "possible scan error"
REMARK = "remark"
KINDS = (PROVEN, SCAN, REMARK)
UNKNOWN = "Not known"


@dataclass(frozen=True)
class Misprint:
    """One erratum, and the printed values that it takes out of the count.

    A value that still counts may have a ``likely`` reading, to be tried in its place.
    """

    erratum: Erratum
    places: list[Place]
    likely: Printed | None = None


def reasons(misprints: list[Misprint]) -> dict[Place, str]:
    """Return the evidence against each misprinted value."""
    return {place: each.erratum.evidence for each in misprints for place in each.places}


def slips(text: str) -> Iterator[float]:
    """Yield the numbers that one wrong, added or swapped digit, point or sign could have spoilt."""
    digits = [i for i, character in enumerate(text) if character.isdigit()]
    found = {text.removeprefix("-") if text.startswith("-") else f"-{text}"}
    for i in digits:
        before, after = text[:i], text[i + 1 :]
        found |= {f"{before}{digit}{after}" for digit in "0123456789"} | {before + after}
        found |= {f"{before}{text[i]}.{after}", before + after[:1] + text[i] + after[1:]}
    yield from (float(t) for t in sorted(found - {text}) if re.fullmatch(r"-?\d+(\.\d+)?", t))


def suspects(entry: Mapping[str, Printed], fits: Callable[[str, float], bool]) -> list[str]:
    """Name the values in which a single slip would explain a contradiction."""
    return [name for name, value in entry.items() if any(fits(name, v) for v in slips(value.text))]


def table_name(artefact: str) -> str:
    return artefact.replace("table", "Table ").replace("_", ".")
