"""What the report is told of a run."""

import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from shortseries.locations import IN_CHECKOUT, ROOT
from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.contract import Study


@dataclass(frozen=True)
class Step:
    """A function that made an artefact, and its file within the package."""

    file: str
    function: str

    @staticmethod
    def of(call: Callable[..., object]) -> "Step":
        function = call.func if isinstance(call, partial) else call
        return Step("/".join(function.__module__.split(".")[1:]) + ".py", function.__name__)


def steps_behind(artefact: Artefact, study: Study) -> list[Step]:
    """List the functions that compute an artefact, in the order in which they run."""
    calls: list[Callable[..., object] | None] = []
    for source in artefact.sources:
        for cell in study.groups.get(source, []):
            calls += [cell.draw, cell.estimate, cell.summarise]
        calls.append({"exact": study.exact, "verdicts": study.judge}.get(source))
    functions = dict.fromkeys(c.func if isinstance(c, partial) else c for c in calls if c)
    return list(map(Step.of, functions))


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


def commit() -> str:
    if not (IN_CHECKOUT and (ROOT / ".git").exists()):
        return "not built from a git checkout"
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=12"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
