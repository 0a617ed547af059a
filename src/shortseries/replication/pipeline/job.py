"""Run one job of a plan, from inputs that can be vouched for, and leave a receipt."""

import argparse
import json
import os
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.audit import Audit
from shortseries.replication.pipeline.calls import decode
from shortseries.replication.pipeline.libraries import loaded_libraries
from shortseries.replication.pipeline.logs import CAUSE, CAUSE_IS_SHOWN, Log
from shortseries.replication.pipeline.receipts import Receipt, Sources
from shortseries.replication.pipeline.tasks import Agenda, job_name
from shortseries.replication.pipeline.watch import Watch, file_hash


class Job:
    """What a stage works with. It is the first argument of every function in ``stages/``.

    ``outputs`` are drafts that get their names only when all are whole, so a job that is killed
    or runs out of disk leaves nothing that passes for finished.
    """

    def __init__(self, name: str, agenda: Agenda, watch: Watch, log: Log) -> None:
        self.name = name
        self.log = log
        self._agenda = agenda
        self._watch = watch
        self.task = agenda.tasks[name]
        self.audit = Audit(agenda)
        self.results = self.audit.results
        self.input_hashes = self.audit.vouch(self.task.inputs)
        self.inputs = [self.results / path for path in self.task.inputs]
        self.outputs = [draft_of(self.results / path) for path in self.task.outputs]
        self._kept: dict[str, str] = {}
        self._inherited = Sources()
        self._answer = ""

    def sources(self) -> Sources:
        """Our files and the libraries that this process has used so far."""
        return self.audit.present.sources(self._watch.files, loaded_libraries())

    def keep(self, receipt: Receipt) -> None:
        """Answer also for files that have a receipt of their own."""
        self._kept |= receipt.outputs
        self._inherited |= receipt.sources

    def announce_when_done(self, answer: str) -> None:
        """An answer waits until the job knows that nothing has changed under it."""
        self._answer = answer

    def finish(self) -> None:
        sources = self.sources()
        again = Audit(self._agenda)
        if change := again.present.change(sources) or again.present.change(self._inherited):
            raise InputError(f"{change} while the run was under way. Run again.")
        if again.vouch(self.task.inputs) != self.input_hashes:
            raise InputError("its inputs have changed while the run was under way. Run again.")
        hashes = {}
        for path, draft in zip(self.task.outputs, self.outputs, strict=True):
            found = None if self.task.temporary else file_hash(draft)
            if found:
                hashes[path] = found
            draft.replace(self.results / path)
        if self.task.outputs:
            sources |= self._inherited
            receipt = Receipt(self.task.digest, sources, self.input_hashes, hashes | self._kept)
            receipt.write(self.audit.receipt_path(self.name))
        if self._answer:
            self.log.announce(self._answer)


def draft_of(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".unfinished.{path.name}")


def _peak_megabytes() -> int | None:
    # getrusage would report the peak of the parent process, which a child inherits.
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    return None


def _run(job: Job) -> None:
    start = time.perf_counter()
    try:
        decode(json.loads(job.task.call))(job)
        job.finish()
    finally:
        for draft in job.outputs:
            draft.unlink(missing_ok=True)
    seconds = round(time.perf_counter() - start, 3)
    print(json.dumps({"rule": job.task.rule, "seconds": seconds, "peak_mb": _peak_megabytes()}))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage")
    parser.add_argument("study", nargs="?", default="")
    parser.add_argument("what", nargs="?", default="", help="a group, a part or an artefact")
    parser.add_argument("--plan", type=Path, required=True, help="as Snakemake has written it")
    parser.add_argument("--show", action="store_true", help="print the call and its settings")
    return parser.parse_args()


def main(watch: Watch) -> int:
    arguments, log = _arguments(), Log()
    name = job_name(arguments.stage, arguments.study, arguments.what)
    try:
        agenda = Agenda.load(arguments.plan)
        if name not in agenda.tasks:
            raise InputError(f"{arguments.plan} has no job {name}")
        if arguments.show:
            call = json.loads(agenda.tasks[name].call)
            print(json.dumps(call, indent=1, ensure_ascii=False))
        else:
            log.open(Path(agenda.results, "logs", f"{name}.log"))
            _run(Job(name, agenda, watch, log))
        sys.stdout.flush()
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        cause = CAUSE + (str(error) if expected else traceback.format_exc().rstrip())
        if not (log.write(cause) and os.environ.get(CAUSE_IS_SHOWN)):
            log.show(cause)
        return 1
    return 0
