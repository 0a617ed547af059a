"""Replications are fitted in batches, and the cache keeps each one that is finished.

The last bits of a batch's estimates depend on which replications share the batch. So batches end
where a block ends, and at each multiple of the configured replications: a higher precision then
adds batches and leaves the whole ones as they were.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from shortseries.montecarlo.blocks import Span, Streams, block_size, scaled, spans
from shortseries.replication.pipeline.receipts import digest
from shortseries.replication.studies.user_functions import Function

if TYPE_CHECKING:
    from shortseries.arrays import Array
    from shortseries.montecarlo.outcomes import Outcomes
    from shortseries.replication.studies.contract import Cell, UserEstimator

_PART_SECONDS = 10.0
_PART_NUMBERS = 50_000_000
_USER_SPAN = 50
# Where the config states no cost: a guess to size the jobs, and a bound for their time limit.
_USUAL_USER_SECONDS = 0.01
_SLOW_USER_SECONDS = 1.0
# Starting a job costs as much as a thousand quick fits. So once that guess has made this many jobs,
# further fits make them longer, up to so many times, before there are more of them.
_ENOUGH_PARTS = 16
_MOST_STRETCH = 4
_SPARE_MINUTES = 5
_SAFETY = 3


@dataclass(frozen=True)
class Fitting:
    """Some replications of one cell, for the study's ``estimate`` or else for one ``user``.

    ``sources`` is the digest of the code and files that they depend on.
    """

    key: Mapping[str, object]
    streams: Streams
    draw: Callable[..., "Array"]
    estimate: Callable[..., "Outcomes"] | None
    user: "UserEstimator | None"
    generator: Function | None
    downloads: dict[str, str]
    prefix: str
    spans: tuple[Span, ...]
    numbers: int = field(compare=False)
    seconds: float = field(compare=False)
    sources: str = ""

    @property
    def functions(self) -> tuple[Function, ...]:
        """The users' functions that draw or fit these replications."""
        return tuple(filter(None, [self.generator, self.user.function if self.user else None]))

    @property
    def size(self) -> int:
        """The number of replications."""
        return sum(span.size for span in self.spans)

    @property
    def has_guessed_cost(self) -> bool:
        return bool(self.user and not self.user.seconds)

    @property
    def batches(self) -> list["Batch"]:
        return [Batch(self, span) for span in self.spans]


@dataclass(frozen=True)
class Batch:
    """Replications that are stored together. A user's are fitted one by one, so theirs can grow."""

    fitting: Fitting
    span: Span

    @property
    def name(self) -> str:
        """The name of its member in the archive of estimates."""
        fitting, span = self.fitting, self.span
        end = f".{fitting.user.name}" if fitting.user else f"-{span.stop}"
        return f"{fitting.prefix}.{span.block}.{span.start}{end}.npz"

    @property
    def call(self) -> str:
        return digest([replace(self.fitting, spans=()), self.name])

    @property
    def draws_name(self) -> str:
        return digest([self.fitting.streams, self.fitting.draw, self.fitting.sources, self.span])

    def draw(self) -> "Array":
        fitting, span = self.fitting, self.span
        rng = fitting.streams.block(span.block)
        if fitting.generator:
            return fitting.draw(rng, span.stop, first=span.start)
        return fitting.draw(rng, span.stop)[span.start :]


def batches_of(work: list[Fitting]) -> list[Batch]:
    """List the batches cell by cell. Users' functions take turns, so that they can share draws."""
    cells = {prefix: place for place, prefix in enumerate(dict.fromkeys(f.prefix for f in work))}

    def place(batch: Batch) -> tuple[int, bool, int, int]:
        fitting, span = batch.fitting, batch.span
        return cells[fitting.prefix], bool(fitting.user), span.block, span.start

    return sorted((batch for fitting in work for batch in fitting.batches), key=place)


def replications_of(cell: "Cell", precision: float) -> int:
    return cell.replications if cell.fixed else scaled(cell.replications, precision)


def fittings(cell: "Cell", streams: Streams, group: str, precision: float) -> Iterator[Fitting]:
    """Yield all the fitting that a cell needs."""
    total = replications_of(cell, precision)
    size = block_size(cell.numbers, cell.largest_block)
    whole = Fitting(
        key=cell.key,
        streams=streams,
        draw=cell.draw,
        estimate=cell.estimate,
        user=None,
        generator=cell.generator,
        downloads={keyword: f"downloads/{name}.csv" for keyword, name in cell.downloads.items()},
        prefix=f"{group}/{digest(cell.key)}",
        spans=tuple(spans(total, size, cell.replications)),
        numbers=cell.numbers,
        seconds=cell.seconds,
    )
    if cell.estimate:
        yield whole
    for user in cell.users:
        short = tuple(spans(total, size, _USER_SPAN))
        seconds = user.seconds or _USUAL_USER_SECONDS
        yield replace(whole, estimate=None, user=user, spans=short, seconds=seconds)


def split_into_parts(work: list[Fitting]) -> list[list[Fitting]]:
    """Pack the work into jobs of bounded time and disk."""
    guessed = sum(f.size * f.seconds for f in work if f.has_guessed_cost)
    stretch = min(max(guessed / (_ENOUGH_PARTS * _PART_SECONDS), 1), _MOST_STRETCH)
    parts: list[dict[int, list[Batch]]] = []
    load = math.inf
    for batch in batches_of(work):
        fitting = batch.fitting
        seconds = fitting.seconds / (stretch if fitting.has_guessed_cost else 1)
        share = max(seconds / _PART_SECONDS, fitting.numbers / _PART_NUMBERS)
        if load + batch.span.size * share > 1:
            parts.append(defaultdict(list))
            load = 0.0
        parts[-1][id(fitting)].append(batch)
        load += batch.span.size * share
    return [
        [replace(own[0].fitting, spans=tuple(batch.span for batch in own)) for own in part.values()]
        for part in parts
    ]


def minutes_for(part: list[Fitting]) -> int:
    """Return a job's time limit on a cluster."""
    seconds = sum(f.size * (_SLOW_USER_SECONDS if f.has_guessed_cost else f.seconds) for f in part)
    return _SPARE_MINUTES + math.ceil(_SAFETY * seconds / 60)
