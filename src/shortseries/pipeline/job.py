"""Run one job: ``python -m shortseries.pipeline.job TASK --log LOG --inputs … --outputs …``.

Outputs are written under other names and renamed only when all are whole, so a job that is
killed or runs out of disk leaves nothing that passes for finished.
"""

import argparse
import json
import os
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def _refuse_untracked_modules(tracked: list[str]) -> None:
    loaded = {name for name in sys.modules if name.startswith("shortseries.")}
    if untracked := loaded - set(tracked):
        raise InputError(
            f"this job loaded {', '.join(sorted(untracked))} without an import statement, so "
            "editing it would leave results stale; import it plainly"
        )


def _peak_megabytes() -> float | None:
    # getrusage would report the peak of the parent process, which a child inherits.
    with suppress(OSError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    return None


def run_task(task: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> dict[str, Any]:
    """Run the task and return where its time went."""
    start = time.perf_counter()
    runner, *_ = [import_module(name) for name in task["modules"]]
    imported = time.perf_counter()
    drafts = [path.with_name(f".unfinished.{path.name}") for path in outputs]
    try:
        runner.run(inputs, drafts, **task["options"])
        _refuse_untracked_modules(task["tracked"])
        for draft, path in zip(drafts, outputs, strict=True):
            draft.replace(path)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
    return {
        "stage": task["stage"],
        "import_seconds": round(imported - start, 3),
        "work_seconds": round(time.perf_counter() - imported, 3),
        "peak_mb": _peak_megabytes(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", type=json.loads)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    parser.add_argument("--outputs", type=Path, nargs="*", default=[])
    arguments = parser.parse_args()
    # The order of a threaded sum would make results depend on the number of cores.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    try:
        timing = run_task(arguments.task, arguments.inputs, arguments.outputs)
        arguments.log.write_text(json.dumps(timing) + "\n")
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        message = f"shortseries: {error}" if expected else traceback.format_exc()
        print(message, file=sys.stderr)
        with suppress(OSError):
            arguments.log.write_text(message + "\n", encoding="utf-8")
        return 1
    return 0


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    # Every file is closed, and tearing down pandas and matplotlib costs a tenth of a second.
    os._exit(status)
