"""The plan, as the Snakemake rules ask for it.

This file alone reads Snakemake's ``workflow`` object, whose settings are not a public interface.
It changes nothing there. pyproject.toml pins the versions that it was tested with.
"""

import logging
import os
import pickle
import re
import shlex
import shutil
import sys
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from snakemake.io import ancient, local, sourcecache_entry
from snakemake.logging import logger

from shortseries.exceptions import InputError
from shortseries.locations import PACKAGE
from shortseries.replication.artefacts import Artefact
from shortseries.replication.pipeline import fork_server
from shortseries.replication.pipeline.batches import Fitting, minutes_for
from shortseries.replication.pipeline.cache import Cache, archives_of
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.dependencies import installed_versions
from shortseries.replication.pipeline.invocation import Invocation, no_such_target, pinned_versions
from shortseries.replication.pipeline.job import Task
from shortseries.replication.pipeline.plan import Plan, job_name
from shortseries.replication.pipeline.receipts import Receipt, file_hash, receipt_of
from shortseries.replication.pipeline.reference import Tree
from shortseries.replication.summaries import Summary
from shortseries.replication.verdicts.records import Verdicts

if TYPE_CHECKING:
    from snakemake.workflow import Workflow

_OUR_FOLDER = Path(".snakemake", "shortseries")
_LOCKS = Path(".snakemake", "locks")
_LARGE_FILE = 500_000
_REASONS_SHOWN = 3
# What many jobs would each take long to import.
_TO_PLAN = ["shortseries.replication.pipeline.plan"]
_TO_FIT = ["shortseries.regression", "shortseries.panel", "scipy.special", "scipy.linalg"]
_TO_RENDER = [
    "shortseries.display.templating",
    "shortseries.replication.report.figures",
    *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
    "matplotlib.style",
]
_ERRORS_OF_THE_GRAPH = ("MissingRuleException", "MissingInputException", "InputFunctionException")


class Wildcards(Protocol):
    def get(self, key: str, default: str = "") -> str: ...


def _job(stage: str, wildcards: Wildcards) -> str:
    what = ".".join(filter(None, map(wildcards.get, ("group", "part", "name"))))
    return job_name(stage, wildcards.get("study", ""), what)


def _hash_of(path: Path) -> str | None:
    """Hash a result. A large one's hash is remembered, as git does, until its inode changes."""
    status = path.stat()
    if status.st_size < _LARGE_FILE:
        return file_hash(path)
    note = _OUR_FOLDER / "hashes" / f"{status.st_ino}.{status.st_ctime_ns}.{status.st_size}"
    if not note.is_file() or not note.stat().st_size:
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(file_hash(path) or "")
    return note.read_text()


def _tell(text: str) -> None:
    logger.info(text, extra={"for_terminal": True})


class Pipeline:
    """Raises ``InputError`` for a config that cannot be run."""

    def __init__(self, workflow: "Workflow", overrides: Tree) -> None:
        self._workflow = workflow
        conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
        self._results = Path(workflow.modifier.path_modifier.replace_prefix("results/"))
        invocation = Invocation(
            snakefile=Path(workflow.main_snakefile).resolve(),
            started_in=Path(workflow.workdir_init).resolve(),
            configfiles=[Path(path).resolve() for path in workflow.config_settings.configfiles],
            overrides=dict(workflow.config_settings.config),
            results=str(self._results),
            versions=pinned_versions() if conda else installed_versions(),
        )
        self._plan = Plan(load_config(overrides), invocation)
        self.config = self._plan.config
        self.studies = self._plan.studies
        self.chosen = self._plan.chosen
        self.published = [f"results/{name}" for name in self._plan.jobs["write_manifest"].inputs]
        # Jobs run under Snakemake's own Python, unless conda is asked to provide one.
        python = "python" if conda else sys.executable
        self._launcher = [python, "-P", str(PACKAGE / "replication/pipeline/launch.py")]
        # Results in remote storage cannot be read here, and a job's own Snakemake runs it anyway.
        self._uses_storage = bool(workflow.storage_settings.default_storage_provider)
        self._audits = workflow.is_main_process and not self._uses_storage
        self._receipt = cache(lambda job: Receipt.read(self._results / receipt_of(job)))
        self._keep_fits_once = cache(self._keep_fits)
        self._once_locked: list[Callable[[], None]] = []
        self._task_files: dict[str, str] = {}
        self._reasons: set[str] = set()
        self._refusal = ""
        self._is_main_snakefile = workflow.modifier.is_main_snakefile()
        if self._is_main_snakefile:
            logger.addFilter(self._explain)

    def launcher(self, wildcards: Wildcards, output: object) -> str:
        """Return the start of a job's command.

        Snakemake does not rerun a job for a change in a parameter that asks for ``output``.
        """
        return shlex.join(self._launcher)

    def _reason_to_rerun(self, task: Task) -> str | None:
        """Hold a job's results against its receipt. Snakemake itself sees a missing one."""
        receipt, planned = self._receipt(task.name), task.planned
        present = [name for name in task.outputs if (self._results / name).exists()]
        reason = receipt.objection(planned.fingerprint, planned.sources) or receipt.doubt
        if reason:
            return reason if present or receipt.fingerprint else None
        for name, found in receipt.inputs.items():
            if self._receipt(task.inputs[name]).outputs.get(name, found) != found:
                return "its inputs have changed"
        edited = (n for n in present if _hash_of(self._results / n) != receipt.outputs.get(n))
        return next((f"{self._results / name} was edited" for name in edited), None)

    def _announce(self, task: Task, reason: str) -> None:
        message = f"{self._results / task.outputs[0]} is out of date: {reason}."
        if all(trigger.name != "MTIME" for trigger in self._workflow.rerun_triggers):
            self._refusal = f"{message} To rebuild it, add mtime to --rerun-triggers."
            raise InputError(self._refusal)
        if reason not in self._reasons and len(self._reasons) < _REASONS_SHOWN:
            _tell(message)
            self._reasons.add(reason)

    def _will_run(self) -> bool:
        workflow = self._workflow
        return (
            bool(workflow.is_main_process and workflow.execution_settings) and not workflow.dryrun
        )

    def _is_refit_forced(self) -> bool:
        """Say whether the user insists on new fits, which the cache must then not supply."""
        asked = self._workflow.dag_settings
        forced = [*asked.forcerun, *(asked.targets if asked.forcetargets else ())]
        return asked.forceall or any(re.search("simulate|estimate|/draws/", n) for n in forced)

    def _keep_fits(self, study: str, group: str) -> None:
        """Copy to the cache the fits of each archive that this run will replace or delete."""
        jobs = {self._results / name: job for name, job in self._plan.makers.items()}
        for archive in archives_of(self._results, study, group):
            if archive not in jobs or self._reason_to_rerun(self._plan.task(jobs[archive])):
                Cache(self._results / ".cache" / study).take_back(archive)

    def _prepare_cache(self, task: Task, is_stale: bool) -> None:
        """Empty or fill the cache for a job, but not before this run holds the folder's lock."""
        study, _, what = task.name.partition(f"/{task.planned.rule}_")
        if self._is_refit_forced():
            self._once_locked.append(partial(shutil.rmtree, task.study_cache, ignore_errors=True))
        elif is_stale:
            self._once_locked.append(partial(self._keep_fits_once, study, what.partition(".")[0]))
        has_hooks = self._is_main_snakefile and not self._workflow.execution_settings.no_hooks
        # Without hooks nothing calls ``start``. It is then enough that no other run has a lock.
        if not (has_hooks or any(_LOCKS.glob("*"))):
            self._act_on_cache()

    def _act_on_cache(self) -> None:
        while self._once_locked:
            self._once_locked.pop()()

    def _write_task(self, job: str) -> str:
        """Write a job's task to the file that is its first input, and return that input.

        The file is named for the job's settings and dependencies, so a change in them is a new
        input. If the receipt fails, the reason is added to the file, which makes it newer than the
        results. If the receipt holds, the file's age does not count.
        """
        task = self._plan.task(job)
        # The draws have no receipt, and are needed just when their estimates are.
        judged = self._plan.task(job.replace("/simulate_", "/estimate_"))
        reason = self._reason_to_rerun(judged) if self._audits else None
        # Snakemake lists a folder only once, so each job has its own.
        path = _OUR_FOLDER / job / f"{task.planned.fingerprint}.task"
        content = pickle.dumps(task)
        if reason:
            self._announce(judged, reason)
            content += f"\n{time.time()}: {reason}".encode()
        is_missing = not path.exists()
        if is_missing or (self._workflow.is_main_process and path.read_bytes() != content):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(content)
            draft.replace(path)
        if task.planned.rule in ("estimate", "aggregate") and self._will_run():
            self._prepare_cache(task, is_stale=bool(reason))
        if self._uses_storage:
            # Each machine writes its own copy. An input marked as local would keep the job here.
            return sourcecache_entry(str(path.resolve()), str(path))
        holds = self._audits and not reason and self._receipt(judged.name).fingerprint
        return ancient(local(str(path))) if holds else local(str(path))

    def task(self, stage: str) -> Callable[[Wildcards], str]:
        def task_file(wildcards: Wildcards) -> str:
            job = _job(stage, wildcards)
            if job not in self._task_files:
                self._task_files[job] = self._write_task(job)
            return self._task_files[job]

        return task_file

    def inputs(self, stage: str) -> Callable[[Wildcards], list[str]]:
        """Return an input function for the results that a stage reads, and then their receipts."""

        def names(wildcards: Wildcards) -> list[str]:
            task = self._plan.task(_job(stage, wildcards))
            return [f"results/{name}" for name in (*task.inputs, *map(receipt_of, task.makers))]

        return names

    def files(self, *studies: str) -> list[str]:
        return [f"results/{name}" for name in self._plan.files(*studies)]

    def _work(self, wildcards: Wildcards) -> list[Fitting]:
        return self._plan.work[_job("estimate", wildcards)]

    def cells(self, wildcards: Wildcards) -> int:
        return len({str(fitting.key) for fitting in self._work(wildcards)})

    def minutes(self, wildcards: Wildcards) -> int:
        return minutes_for(self._work(wildcards))

    def longest_first(self, above: int) -> Callable[[Wildcards], float]:
        """Rank a rule's jobs within one step of priority, so that no long one is left till last."""

        def priority(wildcards: Wildcards) -> float:
            seconds = sum(fitting.size * fitting.seconds for fitting in self._work(wildcards))
            return above + seconds / (1 + seconds)

        return priority

    def artefact(self, wildcards: Wildcards) -> Artefact:
        return self.studies[wildcards.get("study")].artefacts[wildcards.get("name")]

    def names(self, kind: str) -> str:
        """Return a wildcard constraint for the names of each study's tables, or of its figures."""
        own = (
            (study, "|".join(name for name, a in described.artefacts.items() if a.kind == kind))
            for study, described in self.studies.items()
        )
        return "|".join(
            f"(?:(?<=/{study}/)|(?<=/{study}/{kind}_))(?:{names})" for study, names in own if names
        )

    def _mistyped_target(self) -> str:
        rules = [rule.name for rule in self._workflow.rules if not rule.has_wildcards()]
        known = [f"results/{name}" for name in self._plan.makers] + rules
        wrong = sorted(set(map(os.path.relpath, self._workflow.dag_settings.targets)) - set(known))
        return no_such_target(wrong[0], known) if wrong else ""

    def _explain(self, record: logging.LogRecord) -> bool:
        """Put our own words to an error in building the graph of jobs, where we know its cause."""
        if vars(record).get("exception") in _ERRORS_OF_THE_GRAPH:
            cause = self._refusal or self._mistyped_target()
            record.msg = f"Error: {cause}" if cause else record.msg
        return True

    def start(self) -> None:
        """Prepare the cache, and load the libraries once for all jobs that run in this Python."""
        self._act_on_cache()
        workflow = self._workflow
        is_local = workflow.local_exec and not workflow.deployment_settings.deployment_method
        # Elsewhere than on Linux, the system's numerical libraries are not safe to fork.
        if is_local and workflow.is_main_process and sys.platform == "linux":
            rules = {job.rule.name for job in workflow.dag.needrun_jobs()}
            first = _TO_PLAN + (_TO_FIT if "estimate" in rules else [])
            fork_server.start(self._launcher, first, _TO_RENDER if "render_figure" in rules else [])
            self._spare_the_processors()

    def _spare_the_processors(self) -> None:
        """Run no more jobs than there are processors, since taking turns costs a fifth of the time.

        A run keeps its cores if a user's function may only be waiting, or a user's rule needs them.
        """
        work = (part for job, part in self._plan.work.items() if job in self._task_files)
        is_ours = not any(fitting.functions for part in work for fitting in part)
        if is_ours and all(job.threads == 1 for job in self._workflow.dag.needrun_jobs()):
            free = self._workflow.scheduler.resources
            free["_cores"] = min(free["_cores"], len(os.sched_getaffinity(0)))

    def conclude(self) -> None:
        """End a run that wants the report by saying where it is, and what a user must not miss."""
        # Snakemake would wait a second for the timer of its scheduler, which has no more to do.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        report = self._results / "report.html"
        if self._audits and "render_report" in self._task_files and report.is_file():
            _tell(f"The report is {report.resolve()}")
            for study in self.chosen:
                verdicts = self._results.glob(f"{study}/summaries/verdicts.json")
                for tally in Summary.read(verdicts).tallies:
                    if tally.all_failed:
                        _tell(f"WARNING: {study} has no results for {tally.estimator}.")
                if self.studies[study].has_print:
                    found = Verdicts.read(self._results / study / "summaries/verdicts.json")
                    _tell(" ".join([f"{study}: {found.conclusion}", *found.warnings]))
