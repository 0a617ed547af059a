"""Run one job on the files that Snakemake gives it, if they can be trusted, and leave a receipt."""

import argparse
import json
import os
import pickle
import shutil
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.dependencies import our_files
from shortseries.replication.pipeline.logs import CAUSE, CAUSE_IS_SHOWN, Log
from shortseries.replication.pipeline.receipts import Receipt, as_json, change, digest, file_hash
from shortseries.replication.studies.user_functions import Function


@dataclass(frozen=True)
class Task:
    """A job as it was planned. Results are named within ``results/``.

    Attributes:
        inputs: Each input with the job that makes it. The draws get no receipt, and so have "".
        makers: The fingerprint of each of those jobs, in the order in which their receipts come.
        planned: Its receipt, as far as that is known before it runs.
        functions: The users' functions that the job runs.
    """

    name: str
    call: Callable[["Job"], None]
    inputs: dict[str, str]
    makers: dict[str, str]
    outputs: list[str]
    planned: Receipt
    functions: tuple[Function, ...]
    cache: Path

    @property
    def study_cache(self) -> Path:
        return (self.cache / self.name).parent


class Job:
    """What a stage works with. It is the first argument of every function in ``stages/``.

    Snakemake gives the task's inputs and then their receipts, and its outputs and then its own.
    """

    def __init__(self, task: Task, inputs: list[Path], outputs: list[Path], log: Log) -> None:
        self.task = task
        self.log = log
        self.inputs = dict(zip(task.inputs, inputs, strict=False))
        self.outputs = outputs[: len(task.outputs)]
        self.answer = ""
        self._own_receipt = outputs[len(task.outputs) :]
        receipts = dict(
            zip(task.makers, map(Receipt.read, inputs[len(task.inputs) :]), strict=True)
        )
        self.receipts = {name: receipts[maker] for name, maker in task.inputs.items() if maker}
        for name, receipt in self.receipts.items():
            reason = receipt.objection(task.makers[task.inputs[name]], task.planned.sources)
            if reason or file_hash(self.inputs[name]) != receipt.outputs[name]:
                reason = reason or "it was edited"
                raise InputError(f"{self.inputs[name]} is out of date: {reason}. Run again.")

    def _refuse_changed_code(self) -> None:
        now = our_files()
        for function in self.task.functions:
            now |= function.hashes(suffix=".py")
        planned = {name: was for name, was in self.task.planned.sources.items() if name in now}
        if changed := change(planned, now):
            if self.task.planned.rule == "estimate":
                # Some of the fits in the cache may be by the new code.
                shutil.rmtree(self.task.study_cache, ignore_errors=True)
            raise InputError(f"{changed} while the run was under way. Run again.")

    def finish(self) -> None:
        task, doubt = self.task, ""
        self._refuse_changed_code()
        if task.functions:
            # This loads NumPy, which a table's job has no use for.
            from shortseries.replication.studies.worker import workers

            doubt = workers.conclude(task.cache)
        if doubt:
            self.log.warn(f"Warning: {doubt}, so {task.name} will run again next time.")
        inputs = {name: receipt.outputs[name] for name, receipt in self.receipts.items()}
        hashes = [file_hash(path) or "" for path in self.outputs]
        outputs = dict(zip(task.outputs, hashes, strict=True))
        for path in self._own_receipt:
            replace(task.planned, inputs=inputs, outputs=outputs, doubt=doubt).write(path)
        if self.answer:
            self.log.announce(self.answer)


def _peak_megabytes() -> int | None:
    # getrusage would report the peak of the parent process, which a child inherits.
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    return None


def _run(task: Task, inputs: list[Path], outputs: list[Path], log: Log) -> None:
    start = time.perf_counter()
    # Numba does not notice an edit to what a cached function calls.
    compiled = task.cache.resolve() / "numba-code" / digest(task.planned.sources)
    os.environ["NUMBA_CACHE_DIR"] = str(compiled)
    for path in outputs:
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        job = Job(task, inputs, outputs, log)
        task.call(job)
        job.finish()
    except Exception:
        for path in outputs:
            path.unlink(missing_ok=True)
        raise
    seconds = round(time.perf_counter() - start, 3)
    print(json.dumps({"rule": task.planned.rule, "seconds": seconds, "peak_mb": _peak_megabytes()}))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", type=Path, help="as the Snakefile has written it")
    parser.add_argument("inputs", type=Path, nargs="*")
    parser.add_argument("--output", type=Path, nargs="*", required=True)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--show", action="store_true", help="print the settings and dependencies")
    arguments, log = parser.parse_args(), Log()
    try:
        if not arguments.show:
            log.open(arguments.log)
        task: Task = pickle.loads(arguments.task.read_bytes())
        if arguments.show:
            print(as_json({"runs": task.call, "depends on": task.planned.sources}, indent=1))
        else:
            _run(task, arguments.inputs, arguments.output, log)
        sys.stdout.flush()
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        cause = CAUSE + (str(error) if expected else traceback.format_exc().rstrip())
        if not (log.write(cause) and os.environ.get(CAUSE_IS_SHOWN)):
            log.show(cause)
        return 1
    return 0
