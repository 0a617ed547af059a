"""A job's log takes all that it prints. The terminal gets only what a person should see."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

# Starts the cause of a failure, which is the last thing in its log.
CAUSE = "shortseries: "
# Set where the run ends by showing each cause once, so that no job need show its own.
CAUSE_IS_SHOWN = "SHORTSERIES_CAUSE_IS_SHOWN"
_FIRST_PROGRESS = 3.0
_LEAST_PAUSE = 5.0


class Log:
    def __init__(self) -> None:
        self._stdout = os.dup(1)
        self._stderr = os.dup(2)
        self._is_open = False

    def open(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w") as file:
            for stream in (1, 2):
                os.dup2(file.fileno(), stream)
        self._is_open = True

    def write(self, text: str) -> bool:
        """Whether the log took the text. On a full disk it does not."""
        try:
            sys.stdout.flush()
            line = f"{text}\n".encode(errors="replace")
            return self._is_open and os.write(1, line) == len(line)
        except OSError:
            return False

    def show(self, text: str) -> None:
        os.write(self._stderr, f"{text}\n".encode(errors="replace"))

    def warn(self, text: str) -> None:
        self.write(text)
        self.show(text)

    def announce(self, text: str) -> None:
        """A job's answer, on standard output."""
        self.write(text)
        os.write(self._stdout, f"{text}\n".encode(errors="replace"))

    @contextmanager
    def progress(self, describe: Callable[[float], str]) -> Iterator[None]:
        """While slow work lasts, show ``describe(seconds so far)``, ever less often."""
        start = time.monotonic()

        def report(*_: object) -> None:
            seconds = time.monotonic() - start
            self.show(describe(seconds))
            signal.setitimer(signal.ITIMER_REAL, max(_LEAST_PAUSE, seconds / 4))

        signal.signal(signal.SIGALRM, report)
        signal.setitimer(signal.ITIMER_REAL, _FIRST_PROGRESS)
        try:
            yield
        finally:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
