"""Show on standard error that a slow command is still at work."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from shortseries.models.inference.calibration import PROGRESS

_SECONDS_IN_SILENCE = 3.0


def show_simulation(done: int, total: int) -> None:
    if sys.stderr.isatty():
        click.echo(f"\rSimulating: {done} of {total} values", err=True, nl=done == total)
    else:
        click.echo("Simulating ." if done == 1 else ".", err=True, nl=done == total)


class _NowAndThen(logging.Handler):
    """Show the latest step, but only after some seconds of silence."""

    def __init__(self) -> None:
        super().__init__()
        self._start = self._last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        now = time.monotonic()
        if now - self._last >= _SECONDS_IN_SILENCE:
            self._last = now
            click.echo(f"Calibrating, {now - self._start:.0f} s: {record.getMessage()}", err=True)


@contextmanager
def showing_calibration() -> Iterator[None]:
    """Show the progress of any calibration. This also decorates a command."""
    handler, level = _NowAndThen(), PROGRESS.level
    PROGRESS.addHandler(handler)
    PROGRESS.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        PROGRESS.removeHandler(handler)
        PROGRESS.setLevel(level)
