"""What the report is told of a run."""

from collections.abc import Mapping
from dataclasses import dataclass

from shortseries.replication.artefacts import Artefact


@dataclass(frozen=True)
class Step:
    """A function that made an artefact, and its file within the package."""

    file: str
    function: str


@dataclass(frozen=True)
class Chapter:
    """One study. For each artefact it has the command that rebuilds it, and the steps behind it."""

    name: str
    title: str
    is_paper: bool
    facts: Mapping[str, object]
    artefacts: dict[str, Artefact]
    commands: dict[str, str]
    steps: dict[str, list[Step]]
    settings: Mapping[str, object]


@dataclass(frozen=True)
class Provenance:
    """The run as a whole, as the report and the manifest state it."""

    commit: str
    config: Mapping[str, object]
    packages: dict[str, str]
