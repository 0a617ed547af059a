"""The plan, as the Snakemake rules ask for it."""

import os
import shlex
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Protocol

from snakemake.logging import logger
from snakemake.workflow import Workflow

from shortseries.locations import PACKAGE
from shortseries.replication.artefacts import Artefact
from shortseries.replication.pipeline.audit import Audit
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.invocation import (
    Invocation,
    no_such_target,
    own_versions,
    pinned_versions,
)
from shortseries.replication.pipeline.plan import Plan
from shortseries.replication.pipeline.reference import Tree
from shortseries.replication.pipeline.stored_fits import Fitting, minutes_for
from shortseries.replication.pipeline.tasks import job_name
from shortseries.replication.pipeline.terminal import take_over
from shortseries.replication.summaries import Summary

_REASONS_SHOWN = 3


class Wildcards(Protocol):
    def get(self, key: str, default: str = "") -> str: ...


def _job(stage: str, wildcards: Wildcards) -> str:
    what = ".".join(filter(None, map(wildcards.get, ("group", "part", "name"))))
    return job_name(stage, wildcards.get("study", ""), what)


def _in_results(names: list[str]) -> list[str]:
    return [f"results/{name}" for name in names]


class Pipeline:
    """Raises ``InputError`` for a config that cannot be run."""

    def __init__(self, workflow: Workflow, overrides: Tree) -> None:
        self._workflow = workflow
        conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
        invocation = Invocation(
            snakefile=Path(workflow.main_snakefile).resolve(),
            started_in=Path(workflow.workdir_init).resolve(),
            configfiles=[Path(path).resolve() for path in workflow.config_settings.configfiles],
            overrides=dict(workflow.config_settings.config),
            results=str(Path(workflow.modifier.path_modifier.replace_prefix("results/"))),
            versions=pinned_versions() if conda else own_versions(),
        )
        self._plan = plan = Plan(load_config(overrides), invocation)
        self.config = plan.config
        self.studies = plan.studies
        self.chosen = plan.chosen
        # Jobs run under Snakemake's own Python, unless conda is asked to provide one.
        python = "python" if conda else sys.executable
        plan_file = plan.agenda.save(Path(".snakemake", "shortseries"))
        self._launcher = [
            python,
            "-P",
            str(PACKAGE / "replication/pipeline/launch.py"),
            f"--plan={plan_file}",
        ]
        self._reasons: set[str] = set()
        if workflow.is_main_process and workflow.modifier.is_main_snakefile():
            shown = workflow.output_settings
            take_over(not (shown.dryrun or shown.verbose), self._mistyped)

    @cached_property
    def _audit(self) -> Audit:
        return Audit(self._plan.agenda)

    def launcher(self, wildcards: Wildcards, output: object) -> str:
        """The start of a job's command. ``--show`` at its end prints the job's call and settings.

        Snakemake does not rerun a job for a change in a parameter that asks for ``output``.
        """
        return shlex.join(self._launcher)

    def rerun_if_in_doubt(self, stage: str) -> Callable[[Wildcards], list[str]]:
        """An input function with no files. It forces a job whose receipt does not hold."""

        def force(wildcards: Wildcards) -> list[str]:
            job = _job(stage, wildcards)
            outputs = self._plan.tasks[job].outputs
            reason = self._audit.reason_to_rerun(job) if self._workflow.is_main_process else None
            if reason:
                self._workflow.dag.forcefiles.update(str(self._audit.results / o) for o in outputs)
                if reason not in self._reasons and len(self._reasons) < _REASONS_SHOWN:
                    logger.info(f"{self._audit.results / outputs[0]} is out of date: {reason}.")
                    self._reasons.add(reason)
            return []

        return force

    def inputs(self, stage: str) -> Callable[[Wildcards], list[str]]:
        return lambda wildcards: _in_results(self._plan.tasks[_job(stage, wildcards)].inputs)

    def files(self, study: str) -> list[str]:
        return _in_results(self._plan.files(study))

    def _work(self, wildcards: Wildcards) -> list[Fitting]:
        return self._plan.work[_job("estimate", wildcards)]

    def cells(self, wildcards: Wildcards) -> int:
        return len({str(fitting.key) for fitting in self._work(wildcards)})

    def minutes(self, wildcards: Wildcards) -> int:
        return minutes_for(self._work(wildcards))

    def artefact(self, wildcards: Wildcards) -> Artefact:
        return self.studies[wildcards.get("study")].artefacts[wildcards.get("name")]

    def names(self, kind: str) -> str:
        """A wildcard constraint for the names of each study's tables, or of its figures."""
        own = (
            (study, "|".join(name for name, a in described.artefacts.items() if a.kind == kind))
            for study, described in self.studies.items()
        )
        return "|".join(f"(?<=/{study}/)(?:{names})" for study, names in own if names)

    def _mistyped(self) -> str:
        outputs = [path for task in self._plan.tasks.values() for path in task.outputs]
        known = _in_results(outputs) + [
            r.name for r in self._workflow.rules if not r.has_wildcards()
        ]
        asked = self._workflow.dag_settings.targets
        wrong = sorted(target for target in asked if os.path.relpath(target) not in known)
        return no_such_target(wrong[0], known) if wrong else ""

    def conclude(self) -> None:
        """End a run that has written the report by saying where it is, and what has no results."""
        if any(job.rule.name == "render_report" for job in self._workflow.dag.jobs):
            results = self._audit.results
            report = results / "report.html"
            if report.is_file():
                print(f"The report is {report.resolve()}", file=sys.stderr)
                for study in self.chosen:
                    tallies = Summary.read(results.glob(f"{study}/summaries/verdicts.json")).tallies
                    for name in (tally.estimator for tally in tallies if tally.all_failed):
                        print(f"WARNING: {study} has no results for {name}.", file=sys.stderr)
