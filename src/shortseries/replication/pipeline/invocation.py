"""How a run was asked for: where it is, with which configs and targets, on which libraries."""

import json
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

import yaml

from shortseries.locations import ENVIRONMENT, IN_CHECKOUT, ROOT
from shortseries.replication.pipeline.dependencies import LIBRARIES, installed_versions


def pinned_versions() -> dict[str, str]:
    """Return the versions that jobs find in the conda environment."""
    python, _, pip = yaml.safe_load(ENVIRONMENT.read_bytes())["dependencies"]
    pins = dict(line.lower().split("==") for line in pip["pip"])
    pins["python"] = python.removeprefix("python=")
    return {name: pins[name] for name in LIBRARIES}


@dataclass(frozen=True, kw_only=True)
class Invocation:
    """The folders, configs and libraries of a run.

    ``overrides`` are those of ``--config``. ``results`` has a prefix only under Snakemake's
    ``module``.
    """

    snakefile: Path = ROOT / "Snakefile"
    started_in: Path = field(default_factory=Path.cwd)
    directory: Path = field(default_factory=Path.cwd)
    configfiles: list[Path] = field(default_factory=list)
    overrides: dict[str, object] = field(default_factory=dict)
    results: str = "results"
    versions: dict[str, str] = field(default_factory=installed_versions)

    @property
    def folders(self) -> list[Path]:
        """Where the files that a config names are looked for."""
        return [*(path.parent for path in self.configfiles), self.directory, self.started_in]

    def command(self, result: str) -> str:
        """Write the command that builds one result as this run does."""
        target = f"{self.results}/{result}"
        directory = ["--directory", str(self.directory)]
        configs = [str(path) for path in self.configfiles]
        if not IN_CHECKOUT and self.snakefile.is_relative_to(ROOT):
            words = ["shortseries", "reproduce", target, *directory]
            words += [word for path in configs for word in ("--configfile", path)]
        else:
            words = ["snakemake", "--cores", "8", target]
            if self.snakefile == self.started_in / "Snakefile" == self.directory / "Snakefile":
                configs = [path.removeprefix(f"{self.directory}/") for path in configs]
            else:
                words += ["--snakefile", str(self.snakefile), *directory]
            words += ["--configfile", *configs] if configs else []
        changes = [
            f"{key}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
            for key, value in self.overrides.items()
        ]
        return shlex.join(words + (["--config", *changes] if changes else []))


def no_such_target(name: str, known: Iterable[str]) -> str:
    """Say that a target does not exist, and suggest those near it."""
    near = get_close_matches(name, list(known), n=4, cutoff=0.5)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    return f"there is no target {name!r}.{hint} `shortseries reproduce --list` shows them all."
