"""A study's verdicts: on printed numbers, on claims, and on errata."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from shortseries.reporting.summaries import Quantity, Summary, Tally

CLAIM_VERDICTS = ("holds", "holds in part", "fails")


@dataclass(frozen=True)
class Compared:
    """A row of comparison.csv: one printed number beside ours."""

    artefact: str
    cell: str
    published: str
    published_value: float
    reproduced: float
    mcse: float | None
    z: float
    verdict: str
    note: str

    @property
    def keys(self) -> dict[str, str]:
        return dict(part.split("=") for part in self.cell.split())


@dataclass(frozen=True)
class Claim:
    """A row of claims.csv."""

    claim: str
    evidence: str
    verdict: str


@dataclass(frozen=True)
class Erratum:
    """A row of errata.csv."""

    where: str
    printed: str
    correct: str
    evidence: str


@dataclass(frozen=True)
class Standing:
    """The true values at which an estimator is best, and worst."""

    process: str
    estimator: str
    wins: list[str]
    losses: list[str]


@dataclass(frozen=True, kw_only=True)
class Verdicts:
    """``quantities`` feed the artefacts whose source is ``verdicts``."""

    findings: list[str]
    quantities: list[Quantity] = field(default_factory=list)
    comparison: list[Compared] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    errata: list[Erratum] = field(default_factory=list)
    standings: list[Standing] = field(default_factory=list)

    def write(self, path: Path, tallies: list[Tally]) -> None:
        """The file is a ``Summary`` too."""
        parts = {name: [asdict(row) for row in getattr(self, name)] for name in _PARTS}
        stored = Summary(self.quantities, tallies).stored() | parts | {"findings": self.findings}
        path.write_text(json.dumps(stored), encoding="utf-8")

    @staticmethod
    def read(path: Path) -> "Verdicts":
        stored = json.loads(path.read_bytes())
        parts = {name: [kind(**row) for row in stored[name]] for name, kind in _PARTS.items()}
        quantities = [Quantity.from_flat(row) for row in stored["rows"]]
        return Verdicts(findings=stored["findings"], quantities=quantities, **parts)


_PARTS = {"comparison": Compared, "claims": Claim, "errata": Erratum, "standings": Standing}


def claim(statement: str, evidence: str, parts: Iterable[bool], needed: float = 1.0) -> Claim:
    """Grade a claim by the share of its checkable parts that are true.

    It holds if the share reaches ``needed``, holds in part from half of that, and fails below.
    """
    outcomes = [bool(part) for part in parts]
    share = sum(outcomes) / len(outcomes) if outcomes else 0.0
    verdict = "holds" if share >= needed else "holds in part" if share >= needed / 2 else "fails"
    return Claim(statement, evidence, verdict)


def count(parts: Iterable[bool]) -> str:
    outcomes = list(parts)
    return f"{sum(outcomes)} of {len(outcomes)}"


def misprint_errata(comparison: list[Compared]) -> list[Erratum]:
    """An erratum for each value whose note reads "Likely <value>: <evidence>"."""
    found = []
    for row in comparison:
        if row.verdict == "misprint" and row.note.startswith("Likely "):
            likely, _, evidence = row.note.removeprefix("Likely ").partition(": ")
            place = f"{row.artefact.replace('table', 'Table ').replace('_', '.')}, {row.cell}"
            reason = evidence[0].upper() + evidence[1:].split(". ")[0].rstrip(".") + "."
            found.append(Erratum(place, row.published, f"Likely {likely}", reason))
    return found
