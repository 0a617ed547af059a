"""What a run shows: a line for each job, and at the end the cause of any failure.

Snakemake's full account is still in ``.snakemake/log/``, and on the terminal under ``--verbose``.
"""

import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path

from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

from shortseries.replication.pipeline.logs import CAUSE_IS_SHOWN, cause_in

_HIDDEN_EVENTS = (
    LogEvent.WORKFLOW_STARTED,
    LogEvent.RESOURCES_INFO,
    LogEvent.GROUP_INFO,
    LogEvent.JOB_STARTED,
    LogEvent.JOB_FINISHED,
    LogEvent.PROGRESS,
    LogEvent.GROUP_ERROR,
)
_PREAMBLE = (
    "Building DAG",
    "Using shell",
    "Assuming unrestricted",
    "Conda environments: ig",
    "host:",
)
_NO_SUCH_TARGET = ("MissingRuleException", "MissingInputException", "InputFunctionException")


class Terminal(logging.Handler):
    """Stands in for Snakemake's own handler, and passes on what is worth reading.

    ``mistyped`` explains any target that does not exist. Unless ``brief``, that is all it changes.
    """

    def __init__(self, plain: logging.Handler, brief: bool, mistyped: Callable[[], str]) -> None:
        super().__init__()
        self._plain = plain
        self._brief = brief
        self._mistyped = mistyped
        self._started = self._total = 0
        self._failures: dict[str, str] = {}
        self._held: list[logging.LogRecord] = []

    def _show_job(self, message: str | None) -> None:
        self._started += 1
        if message:
            line = f"[{self._started:>{len(str(self._total))}}/{self._total}] {message}"
            fields = {"levelno": logging.INFO, "levelname": "INFO", "quietness": Quietness.PROGRESS}
            self._plain.handle(logging.makeLogRecord({"msg": line, **fields}))

    def _note_failure(self, logs: list[str]) -> None:
        path = logs[0].partition(" (")[0] if logs else ""
        cause = cause_in(Path(path)) if path else None
        if cause:
            self._failures.setdefault(cause, path)

    def _show_failures(self) -> None:
        """A job that was killed, by the system or a time limit, leaves only Snakemake's account."""
        if not self._failures:
            for record in self._held:
                self._plain.handle(record)
        for cause, path in self._failures.items():
            print(f"\nA job failed. Its log is {path}\nError: {cause}", file=sys.stderr)

    def _emit_briefly(self, record: logging.LogRecord) -> None:
        details = vars(record)
        text = str(record.msg)
        event = details.get("event")
        if event == LogEvent.RUN_INFO and "stats" in details:
            self._total = details["stats"]["total"]
        elif event == LogEvent.JOB_INFO:
            self._show_job(details["rule_msg"])
        elif event == LogEvent.SHELLCMD:
            if details.get("shellcmd"):
                self._plain.handle(record)
        elif event == LogEvent.JOB_ERROR:
            self._note_failure(details["log"])
            self._held.append(record)
        elif "At least one job did not complete" in text:
            self._show_failures()
        elif self._started and ("CalledProcessError" in text or "a job execution failed" in text):
            self._held.append(record)
        elif event in _HIDDEN_EVENTS or text.startswith(_PREAMBLE):
            return
        elif not self._total or record.levelno > logging.INFO:
            self._plain.handle(record)

    def emit(self, record: logging.LogRecord) -> None:
        reason = self._mistyped() if vars(record).get("exception") in _NO_SUCH_TARGET else ""
        if reason:
            print(f"Error: {reason}", file=sys.stderr)
        elif self._brief:
            self._emit_briefly(record)
        else:
            self._plain.handle(record)


def take_over(brief: bool, mistyped: Callable[[], str]) -> None:
    """A logger plugin that has replaced Snakemake's own handler is left alone."""
    for handler in [h for h in logger.handlers if h.name == "DefaultStreamHandler"]:
        logger.removeHandler(handler)
        logger.addHandler(Terminal(handler, brief, mistyped))
        if brief:
            os.environ[CAUSE_IS_SHOWN] = "1"
