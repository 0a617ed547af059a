"""A study's verdicts: on printed numbers, on claims, and on errata."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from shortseries.replication.summaries import Quantity, Summary, Tally, labels_in


@dataclass(frozen=True)
class Compared:
    """A row of comparison.csv: one printed number beside ours.

    It agrees if it lies from ``lower`` to ``upper``. That range is ``too_wide`` if it cannot tell
    the estimators apart. A paper that we have reconstructed has each of these a second time.
    """

    artefact: str
    cell: str
    published: str
    published_value: float
    reproduced: float
    mcse: float | None
    replications: int | None
    z: float
    lower: float
    upper: float
    too_wide: bool
    verdict: str
    note: str
    reconstructed: float | None = None
    reconstructed_mcse: float | None = None
    reconstructed_z: float | None = None
    reconstructed_lower: float | None = None
    reconstructed_upper: float | None = None
    reconstructed_too_wide: bool | None = None
    reconstructed_verdict: str = ""

    @property
    def keys(self) -> dict[str, str]:
        return labels_in(self.cell)

    @property
    def counts(self) -> bool:
        """Whether the value counts towards a score, as misprints and stand-ins do not."""
        return self.verdict in ("agrees", "differs")

    def noting(self, note: str) -> "Compared":
        return replace(self, note=f"{self.note} {note}".lstrip())

    def with_reconstruction(self, other: "Compared") -> "Compared":
        return replace(self, **{second: getattr(other, first) for first, second in _TWICE.items()})

    def as_reconstructed(self) -> "Compared":
        """Return a copy with the reconstruction in the place of the estimators as defined."""
        return replace(self, **{first: getattr(self, second) for first, second in _TWICE.items()})


_TWICE = {"reproduced": "reconstructed"} | {
    name: f"reconstructed_{name}" for name in ("mcse", "z", "lower", "upper", "too_wide", "verdict")
}


@dataclass(frozen=True)
class Count:
    """How many values agree, and how many whole entries: one estimator's statistics in one cell."""

    agreeing: int
    of: int
    entries_agreeing: int
    entries_of: int


@dataclass(frozen=True)
class Control:
    """The score of the same print against numbers that are wrong on purpose."""

    name: str
    count: Count


@dataclass(frozen=True)
class JointTest:
    """A row of joint.csv: the test of one statistic down one estimator's column of a table."""

    artefact: str
    estimator: str
    statistic: str
    version: str
    pvalue: float
    verdict: str


@dataclass(frozen=True)
class Score:
    """How one version of our numbers fares against the print.

    The report names the version by its ``label``, and gives its ``caveat`` beside every score.
    ``own_tables`` is the count with our own tables in place of the print, so whatever differs
    there is a false alarm.
    """

    version: str
    label: str
    caveat: str
    count: Count
    own_tables: Count
    controls: list[Control]
    joint: list[JointTest]

    @property
    def rejected(self) -> list[JointTest]:
        return [test for test in self.joint if test.verdict == "differs"]

    @staticmethod
    def from_json(**stored: Any) -> "Score":
        parts = {
            "count": Count(**stored["count"]),
            "own_tables": Count(**stored["own_tables"]),
            "controls": [Control(row["name"], Count(**row["count"])) for row in stored["controls"]],
            "joint": [JointTest(**row) for row in stored["joint"]],
        }
        return Score(**stored | parts)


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
    """All that is concluded about one study.

    ``conclusion`` is a plain sentence or two for the scorecard, so it uses no term of the paper's.
    ``advice`` is what a practitioner should take from the study, if this run supports any.
    ``quantities`` feed the artefacts whose source is ``verdicts``. ``warnings`` say why the
    verdicts may not be what they seem.
    """

    conclusion: str
    findings: list[str]
    advice: str = ""
    warnings: list[str] = field(default_factory=list)
    quantities: list[Quantity] = field(default_factory=list)
    comparison: list[Compared] = field(default_factory=list)
    scores: list[Score] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    errata: list[Erratum] = field(default_factory=list)
    standings: list[Standing] = field(default_factory=list)

    def statements(self) -> dict[str, str]:
        """Name all that is said of the study in words, other than its claims and errata."""
        said = {"conclusion": self.conclusion, "advice": self.advice}
        said |= {f"finding {place}": text for place, text in enumerate(self.findings, 1)}
        said |= {f"warning {place}": text for place, text in enumerate(self.warnings, 1)}
        said |= {f"caveat, {score.version}": score.caveat for score in self.scores}
        for row in self.standings:
            wins, losses = (", ".join(at) or "no value" for at in (row.wins, row.losses))
            said[f"standing, {row.process}, {row.estimator}"] = (
                f"Wins at {wins}; loses at {losses}."
            )
        return {name: text for name, text in said.items() if text}

    def write(self, path: Path, tallies: list[Tally]) -> None:
        """Write the verdicts, in a file that can also be read as a ``Summary``."""
        parts = {name: [asdict(row) for row in getattr(self, name)] for name in _PARTS}
        stored = Summary(self.quantities, tallies).stored() | parts
        stored |= {
            "conclusion": self.conclusion,
            "findings": self.findings,
            "advice": self.advice,
            "warnings": self.warnings,
        }
        path.write_text(json.dumps(stored), encoding="utf-8")

    @staticmethod
    def read(path: Path) -> "Verdicts":
        stored = json.loads(path.read_bytes())
        parts = {name: [kind(**row) for row in stored[name]] for name, kind in _PARTS.items()}
        quantities = [Quantity.from_flat(row) for row in stored["rows"]]
        return Verdicts(
            conclusion=stored["conclusion"],
            findings=stored["findings"],
            advice=stored.get("advice", ""),
            warnings=stored.get("warnings", []),
            quantities=quantities,
            **parts,
        )


_PARTS: dict[str, Callable[..., Any]] = {
    "comparison": Compared,
    "scores": Score.from_json,
    "claims": Claim,
    "errata": Erratum,
    "standings": Standing,
}
