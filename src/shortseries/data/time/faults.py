"""What can be wrong with a time. The library names its position, and the command its row."""

from collections.abc import Callable
from typing import SupportsInt

from shortseries.exceptions import InputError


class TimeError(InputError):
    """A fault in the time at a ``position``.

    ``cause`` goes on from the label, as in "is not a time", and may end at an ``earlier`` row.
    """

    def __init__(self, position: SupportsInt, cause: str, earlier: int | None = None) -> None:
        super().__init__(cause)
        self.position = int(position)
        self.cause = cause
        self.earlier = earlier
        self.label, self.column = "", ""

    def explain(self, place: Callable[[int], str]) -> str:
        """Put the fault into words. ``place`` names a position as the user knows it."""
        other = "" if self.earlier is None else f" {place(self.earlier)}"
        return f"{self.label[:40] or 'the time'} {self.cause}{other}"


class UnclearTimesError(TimeError):
    """The user must choose between readings, since the rows' own order would not help."""


class MixedTimesError(UnclearTimesError):
    """Some rows are years, say, and others quarters."""


class UnclearDatesError(UnclearTimesError):
    """The dates make sense with the day first, and with the month first."""
