"""A study's verdicts: on printed numbers, on claims, and on errata."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from shortseries.reporting.summaries import Quantity, Summary, Tally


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
    reconstructed: float | None = None
    reconstructed_z: float | None = None
    reconstructed_verdict: str = ""

    @property
    def keys(self) -> dict[str, str]:
        return dict(part.split("=") for part in self.cell.split())

    def with_reconstruction(self, other: "Compared") -> "Compared":
        return replace(
            self,
            reconstructed=other.reproduced,
            reconstructed_z=other.z,
            reconstructed_verdict=other.verdict,
        )


@dataclass(frozen=True)
class Claim:
    """A row of claims.csv. ``evidence`` and ``verdict`` are on our own numbers."""

    claim: str
    evidence: str
    verdict: str
    section: str
    printed_verdict: str
    printed_evidence: str
    reconstructed_verdict: str
    reconstructed_evidence: str


@dataclass(frozen=True)
class Erratum:
    """A row of errata.csv."""

    where: str
    printed: str
    correct: str
    evidence: str
    kind: str


@dataclass(frozen=True)
class Standing:
    """The true values at which an estimator is best, and worst."""

    process: str
    estimator: str
    wins: list[str]
    losses: list[str]


@dataclass(frozen=True, kw_only=True)
class Verdicts:
    """``conclusion`` leads the report, so it uses no term that the study's section defines.

    ``quantities`` feed the artefacts whose source is ``verdicts``.
    """

    conclusion: str
    findings: list[str]
    quantities: list[Quantity] = field(default_factory=list)
    comparison: list[Compared] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    errata: list[Erratum] = field(default_factory=list)
    standings: list[Standing] = field(default_factory=list)

    def write(self, path: Path, tallies: list[Tally]) -> None:
        """The file is a ``Summary`` too."""
        parts = {name: [asdict(row) for row in getattr(self, name)] for name in _PARTS}
        stored = Summary(self.quantities, tallies).stored() | parts
        stored |= {"conclusion": self.conclusion, "findings": self.findings}
        path.write_text(json.dumps(stored), encoding="utf-8")

    @staticmethod
    def read(path: Path) -> "Verdicts":
        stored = json.loads(path.read_bytes())
        parts = {name: [kind(**row) for row in stored[name]] for name, kind in _PARTS.items()}
        quantities = [Quantity.from_flat(row) for row in stored["rows"]]
        return Verdicts(
            conclusion=stored["conclusion"],
            findings=stored["findings"],
            quantities=quantities,
            **parts,
        )


_PARTS = {"comparison": Compared, "claims": Claim, "errata": Erratum, "standings": Standing}
