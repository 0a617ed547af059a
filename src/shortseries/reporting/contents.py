"""What the report is told of a run."""

from collections.abc import Mapping
from dataclasses import dataclass

from shortseries.reporting.artefacts import Artefact


@dataclass(frozen=True)
class Chapter:
    """One study. ``commands`` gives, for each artefact, the command that rebuilds it."""

    name: str
    title: str
    is_paper: bool
    facts: Mapping[str, object]
    artefacts: dict[str, Artefact]
    commands: dict[str, str]


@dataclass(frozen=True)
class Provenance:
    """The run as a whole, as the report and the manifest state it."""

    commit: str
    config: Mapping[str, object]
    packages: dict[str, str]
