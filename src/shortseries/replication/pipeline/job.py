"""Run one job on the files that Snakemake gives it, if they can be trusted, and leave a receipt."""

import argparse
import json
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.logs import CAUSE, CAUSE_IS_SHOWN, Log
from shortseries.replication.pipeline.packages import Packages
from shortseries.replication.pipeline.receipts import FileState, Receipt, as_json, digest, file_hash
from shortseries.replication.pipeline.watch import Watch
from shortseries.replication.studies.file_use import WrittenFiles
from shortseries.replication.studies.user_functions import Function

if TYPE_CHECKING:
    from shortseries.replication.studies.worker import Workers


@dataclass(frozen=True)
class Task:
    """A job as it was planned. Results are named within ``results/``.

    Attributes:
        inputs: Each input with the job that makes it. The draws get no receipt, and so have "".
        makers: The fingerprint of each of those jobs, in the order in which their receipts come.
        planned: Its receipt, as far as that is known before it runs.
        functions: The users' functions that the job runs.
        packages: The installed packages that they may use, by their names in the receipt.
    """

    name: str
    call: Callable[["Job"], None]
    inputs: dict[str, str]
    makers: dict[str, str]
    outputs: list[str]
    planned: Receipt
    functions: tuple[Function, ...]
    packages: dict[str, Packages]
    cache: Path

    @property
    def study_cache(self) -> Path:
        return (self.cache / self.name).parent


class Job:
    """What a stage works with. It is the first argument of every function in ``stages/``.

    Snakemake gives the task's inputs and then their receipts, and its outputs and then its own.
    ``loaded`` has the states of our files from before this process loaded them.
    """

    def __init__(
        self,
        task: Task,
        inputs: list[Path],
        outputs: list[Path],
        log: Log,
        loaded: Mapping[str, FileState],
    ) -> None:
        self._watch = Watch(task.planned.sources, task.functions, task.packages, loaded)
        self._written = WrittenFiles(task.cache)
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

    def _workers(self) -> "Workers":
        # This loads NumPy, which a table's job has no use for.
        from shortseries.replication.studies.worker import workers

        return workers

    def confirm(self) -> str:
        """Refuse to go on with changed code. Return any doubt about users' files and packages."""
        written = self._workers().written if self.task.functions else set()
        self._written.begin(written)
        # Another job of this run may have written a file since the list was read.
        return self._watch.confirm(
            lambda path: path.resolve() in written or path in WrittenFiles(self.task.cache)
        )

    def finish(self) -> None:
        task, doubt = self.task, self.confirm()
        if task.functions:
            self._written.finish(self._workers().written)
            doubt = doubt or self._workers().doubt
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


def _run(
    task: Task, inputs: list[Path], outputs: list[Path], log: Log, loaded: Mapping[str, FileState]
) -> None:
    start = time.perf_counter()
    # Numba does not notice an edit to what a cached function calls.
    compiled = task.cache.resolve() / "numba-code" / digest(task.planned.sources)
    os.environ["NUMBA_CACHE_DIR"] = str(compiled)
    for path in outputs:
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        job = Job(task, inputs, outputs, log, loaded)
        job.confirm()
        task.call(job)
        job.finish()
    except Exception:
        for path in outputs:
            path.unlink(missing_ok=True)
        raise
    seconds = round(time.perf_counter() - start, 3)
    print(json.dumps({"rule": task.planned.rule, "seconds": seconds, "peak_mb": _peak_megabytes()}))


def main(loaded: Mapping[str, FileState]) -> int:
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
            _run(task, arguments.inputs, arguments.output, log, loaded)
        sys.stdout.flush()
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        cause = CAUSE + (str(error) if expected else traceback.format_exc().rstrip())
        if not (log.write(cause) and os.environ.get(CAUSE_IS_SHOWN)):
            log.show(cause)
        return 1
    return 0
