"""The files and tasks of a run, as the Snakemake rules ask for them.

A task is JSON in a rule's ``params``. It holds the settings and the hash of the code, so
Snakemake reruns the job when either changes.
"""

import json
import subprocess
from collections.abc import Iterable
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.locations import IN_CHECKOUT, PACKAGE, PUBLISHED, ROOT, TEMPLATES
from shortseries.montecarlo.blocks import split_into_parts
from shortseries.pipeline.config import is_paper, load_config, package_of, resolve_studies
from shortseries.pipeline.fingerprint import code_hash, digest, tracked_modules, versions
from shortseries.pipeline.lock import config_difference
from shortseries.reporting.artefacts import Artefact, Table

_SHOWN_PACKAGES = ("shortseries", "numpy", "scipy", "pandas", "matplotlib", "jinja2", "snakemake")
COLLECTED = ["results/comparison.csv", "results/claims.csv", "results/errata.csv"]
REPORT = "results/report.html"


def make_task(
    stage: str, runner: str, modules: Iterable[str] = (), files: Iterable[Path] = (), **options: Any
) -> str:
    """``runner`` names a module whose ``run`` gets the options; ``modules`` are loaded for it."""
    roots = [runner if "." in runner else f"shortseries.pipeline.stages.{runner}", *modules]
    task = {
        "stage": stage,
        "modules": roots,
        "code": code_hash(roots, files),
        "tracked": list(tracked_modules("shortseries.pipeline.job", *roots)),
        "options": options,
    }
    return json.dumps(task)


def _stamp(task: str, **causes: Any) -> str:
    """Make a task change with causes that its job has no use for."""
    return json.dumps(json.loads(task) | {"causes": digest(causes)})


def _commit() -> str:
    if not (IN_CHECKOUT and (ROOT / ".git").exists()):
        return "not built from a git checkout"
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=12"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


class Study:
    """One study's groups of cells and its artefacts."""

    def __init__(self, name: str, settings: dict[str, Any]) -> None:
        self.name, self.settings, self.package = name, settings, package_of(name)
        self._design = import_module(f"{self.package}.design")
        self._groups = self._design.groups(settings)
        self.artefacts: dict[str, Artefact] = import_module(f"{self.package}.artefacts").catalogue(
            settings
        )
        # Files that other rules make and the estimation reads. A study's rule file adds them.
        self.estimation_inputs: list[str] = []

    def estimates(self, group: str) -> list[str]:
        parts = range(len(split_into_parts(self._groups[group])))
        return [f"results/{self.name}/estimates/{group}.{part}.npz" for part in parts]

    def summaries(self, groups: Iterable[str]) -> list[str]:
        return [f"results/{self.name}/summaries/{group}.json" for group in groups]

    def sources(self, artefact: str) -> list[str]:
        return self.summaries(self.artefacts[artefact].sources)

    def evidence(self) -> list[str]:
        """Every summary that the verdicts rest on."""
        used = (source for artefact in self.artefacts.values() for source in artefact.sources)
        return self.summaries(g for g in dict.fromkeys([*self._groups, *used]) if g != "verdicts")

    def files(self) -> list[str]:
        return [
            f"results/{self.name}/{name}.{extension}"
            for name, artefact in self.artefacts.items()
            for extension in artefact.extensions
        ]

    def _task(
        self, stage: str, runner: str, module: str, files: Iterable[Path] = (), **options: Any
    ) -> str:
        modules = [f"{self.package}.{module}"]
        if "group" in options:
            options["design"] = self._design.__name__
            modules.append(options["design"])
        return make_task(
            stage, runner, modules, files, module=modules[0], settings=self.settings, **options
        )

    def simulate(self, group: str, part: str) -> str:
        return self._task(
            "simulate", "simulate", "simulate", study=self.name, group=group, part=int(part)
        )

    def estimate(self, group: str, part: str) -> str:
        # Users' studies have one estimation module for each family of models.
        module = self.settings.get("model", "estimate")
        data = (PACKAGE / "data").glob("*.csv")
        task = self._task("estimate", "estimate", module, data, group=group, part=int(part))
        # The draws are deleted after use, and Snakemake does not look past a missing file.
        return _stamp(task, draws=self.simulate(group, part))

    def aggregate(self, group: str) -> str:
        return self._task("aggregate", "aggregate", "aggregate", group=group)

    def exact(self) -> str:
        return self._task("aggregate", "exact", "exact")

    def judge(self) -> str:
        return self._task("aggregate", "judge", "verdicts", PUBLISHED.glob(f"{self.name}.csv"))

    def render(self, name: str) -> str:
        if isinstance(self.artefacts[name], Table):
            return self._task("render", "table", "artefacts", TEMPLATES.glob("table*"), name=name)
        task = self._task("render", "figure", "artefacts", name=name)
        return _stamp(task, library=versions(("matplotlib",)))


class Plan:
    """A validated config and the studies that it describes."""

    def __init__(self, overrides: dict[str, Any], folders: list[Path]) -> None:
        self.config = load_config(overrides)
        settings = resolve_studies(self.config, folders)
        self.studies = {name: Study(name, block) for name, block in settings.items()}
        self.chosen = [self.studies[name] for name in self.config["only"] or self.studies]

    def __getitem__(self, study: str) -> Study:
        return self.studies[study]

    def pattern(self, kind: type) -> str:
        """A wildcard constraint that tells tables from figures."""
        found = (s.artefacts.items() for s in self.studies.values())
        return "|".join(sorted({n for items in found for n, a in items if isinstance(a, kind)}))

    def artefact_files(self) -> list[str]:
        return [path for study in self.chosen for path in study.files()]

    def number_files(self) -> list[str]:
        return [path for path in self.artefact_files() if path.endswith(".csv")]

    def verdicts(self, papers_only: bool = False) -> list[str]:
        chosen = [study for study in self.chosen if is_paper(study.name) or not papers_only]
        return [path for study in chosen for path in study.summaries(["verdicts"])]

    @cached_property
    def _provenance(self) -> dict[str, Any]:
        return {"commit": _commit(), "config": self.config, "packages": versions(_SHOWN_PACKAGES)}

    def collect(self) -> str:
        return make_task("report", "collect")

    def report(self) -> str:
        modules = [f"{study.package}.artefacts" for study in self.chosen]
        studies = [
            {"name": study.name, "module": module, "settings": study.settings}
            for study, module in zip(self.chosen, modules, strict=True)
        ]
        templates = [path for path in TEMPLATES.rglob("*") if path.is_file()]
        return make_task(
            "report", "report", modules, templates, studies=studies, provenance=self._provenance
        )

    def manifest(self) -> str:
        def origin(rule: str, settings: Any, *tasks: str) -> dict[str, str]:
            code = digest([json.loads(task)["code"] for task in tasks])
            return {"rule": rule, "config_hash": digest(settings), "code_hash": code}

        origins = {}
        for study in self.chosen:
            steps = [study.simulate("", "0"), study.estimate("", "0"), study.aggregate("")]
            for name, artefact in study.artefacts.items():
                extra = [study.exact()] if "exact" in artefact.sources else []
                extra += [study.judge()] if "verdicts" in artefact.sources else []
                origins[f"results/{study.name}/{name}"] = origin(
                    f"render_{artefact.kind}", study.settings, *steps, *extra, study.render(name)
                )
        judges = [study.judge() for study in self.chosen]
        for path in COLLECTED:
            origins[path.removesuffix(".csv")] = origin(
                "collect_verdicts", self.config, *judges, self.collect()
            )
        origins[REPORT.removesuffix(".html")] = origin("render_report", self.config, self.report())
        return make_task("report", "manifest", origins=origins, provenance=self._provenance)

    def check_inputs(self) -> list[str]:
        """Nothing is regenerated for a check that the config already rules out."""
        return [] if config_difference(self.config) else self.number_files()

    def check(self) -> str:
        return make_task("report", "check", config=self.config)

    def update_reference(self) -> str:
        return make_task("report", "update_reference", config=self.config)
