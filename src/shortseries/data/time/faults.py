"""What can be wrong with a time. The library names its position, and the command its row."""

from collections.abc import Callable

from shortseries.exceptions import InputError


class TimeError(InputError):
    """``cause`` goes on from the label, as in "is not a time"."""

    def __init__(self, position: int, cause: str, earlier: int | None = None) -> None:
        super().__init__(cause)
        self.position, self.cause, self.earlier = int(position), cause, earlier
        self.label, self.column = "", ""

    def explain(self, place: Callable[[int], str]) -> str:
        other = "" if self.earlier is None else f" {place(self.earlier)}"
        return f"{self.label[:40] or 'the time'} {self.cause}{other}"


class DuplicateError(TimeError):
    """Two rows of one series have the same time."""


class UnclearTimesError(TimeError):
    """Taking the rows as they stand would not help: the user must choose."""


class MixedTimesError(UnclearTimesError):
    """Some rows are years, say, and others quarters."""


class UnclearDatesError(UnclearTimesError):
    """The dates make sense with the day first, and with the month first."""
