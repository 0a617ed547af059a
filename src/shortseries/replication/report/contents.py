"""What the report is told of a run."""

import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from shortseries.locations import IN_CHECKOUT, ROOT
from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.contract import Study
from shortseries.replication.studies.user_functions import Function


@dataclass(frozen=True)
class Step:
    """A function that made an artefact, and its file within the package."""

    file: str
    function: str

    @staticmethod
    def of(call: Callable[..., object]) -> "Step":
        function = call.func if isinstance(call, partial) else call
        return Step("/".join(function.__module__.split(".")[1:]) + ".py", function.__name__)


def _own_step(function: Function) -> Step:
    return Step(_own_file(function, function.path.name), function.name)


def _own_file(function: Function, name: str) -> str:
    """Name a user's file after its study, since two may each have a file of that name."""
    return f"{function.key.partition('.')[0]}/{name}"


def steps_behind(artefact: Artefact, study: Study) -> list[Step]:
    """List the functions that compute an artefact, in the order in which they run."""
    calls: list[Callable[..., object] | Function | None] = []
    for source in artefact.sources:
        for cell in study.groups.get(source, []):
            calls += [cell.generator or cell.draw, cell.estimate]
            calls += [*(user.function for user in cell.users), cell.summarise, *cell.measures]
        calls.append({"exact": study.exact, "verdicts": study.judge}.get(source))
    functions = dict.fromkeys(c.func if isinstance(c, partial) else c for c in calls if c)
    steps = (_own_step(f) if isinstance(f, Function) else Step.of(f) for f in functions)
    return list(dict.fromkeys(steps))


def code_of(study: Study) -> dict[str, str]:
    """Return the text of the user's files that a study runs."""
    functions = dict.fromkeys(
        function
        for cells in study.groups.values()
        for cell in cells
        for function in (cell.generator, *(user.function for user in cell.users), *cell.measures)
    )
    return {
        _own_file(function, name): text
        for function in filter(None, functions)
        for name, text in function.code().items()
    }


@dataclass(frozen=True)
class Chapter:
    """One study. For each artefact it has the command that rebuilds it, and the steps behind it.

    A study ``is_ours`` if it comes with shortseries. A user's has the ``code`` of its functions,
    and like our papers may have a print.
    """

    name: str
    title: str
    is_paper: bool
    is_ours: bool
    has_print: bool
    code: dict[str, str]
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
