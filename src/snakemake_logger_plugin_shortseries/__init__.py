"""A Snakemake logger that shows a line for each job, and at the end the cause of any failure.

The default profile selects it. Snakemake's full account is in ``.snakemake/log/``, and on the
terminal in a dry run or under ``--verbose``. Snakemake imports every plugin whenever it starts, so
this one imports nothing from shortseries.
"""

import logging
import os
import sys
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

# ``replication/pipeline/logs.py`` explains these two.
CAUSE = "shortseries: "
CAUSE_IS_SHOWN = "SHORTSERIES_CAUSE_IS_SHOWN"


def _cause_in(log: Path) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    _, found, cause = f"\n{text}".rpartition(f"\n{CAUSE}")
    return cause.strip() if found else ""


class LogHandler(LogHandlerBase):
    """Goes by each record's event and level, and never by its words."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._is_brief = not (settings.dryrun or settings.verbose or settings.quiet)
        self._started = self._total = 0
        self._logs_by_cause: dict[str, str] = {}
        # These are shown at the end, unless something better has been said by then.
        self._held: list[logging.LogRecord] = []
        if self._is_brief:
            os.environ[CAUSE_IS_SHOWN] = "1"

    def _show(self, text: str) -> None:
        print(text, file=sys.stdout if self.common_settings.stdout else sys.stderr, flush=True)

    def _note_failure(self, record: logging.LogRecord) -> None:
        """A job that was killed leaves no cause in its log, and so gets Snakemake's account."""
        logs = [name.partition(" (")[0] for name in vars(record)["log"]]
        cause = _cause_in(Path(logs[0])) if logs else ""
        if cause:
            self._logs_by_cause.setdefault(cause, logs[0])
        if not cause or self.common_settings.show_failed_logs:
            self._show(self.format(record))

    def emit(self, record: logging.LogRecord) -> None:
        details = vars(record)
        event = details.get("event")
        if not self._is_brief or (details.get("shellcmd") and event == LogEvent.SHELLCMD):
            self._show(self.format(record))
        elif event == LogEvent.RUN_INFO and "stats" in details:
            self._total = details["stats"]["total"]
            self._held.clear()
        elif event == LogEvent.JOB_INFO:
            self._started += 1
            if details["rule_msg"]:
                count = f"{self._started:>{len(str(self._total))}}/{self._total}"
                self._show(f"[{count}] {details['rule_msg']}")
        elif event == LogEvent.JOB_ERROR:
            self._note_failure(record)
        elif record.levelno == logging.WARNING or "for_terminal" in details:
            self._show(self.format(record))
        elif record.levelno > logging.WARNING or not (self._total or event):
            self._held.append(record)

    def close(self) -> None:
        errors = [record for record in self._held if record.levelno > logging.WARNING]
        for record in [] if self._logs_by_cause else errors or self._held:
            self._show(self.format(record))
        for cause, log in self._logs_by_cause.items():
            self._show(f"\nA job failed. Its log is {log}\nError: {cause}")
        self._held, self._logs_by_cause = [], {}
        super().close()
