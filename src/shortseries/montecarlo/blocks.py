"""A cell's replications run in blocks, each with a random stream of its own."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.random import Generator

# Changing the size of blocks moves replications to other streams, and so changes every result.
_BLOCK_NUMBERS = 500_000
LARGEST_BLOCK = 10_000


@dataclass(frozen=True)
class Streams:
    """The random numbers of one cell, keyed on seed, study and cell, and on nothing else."""

    seed: int
    study: str
    key: Mapping[str, object]

    def entropy(self, *place: int) -> int:
        """Return the seed of the stream at this place in the cell."""
        text = json.dumps([self.seed, self.study, self.key, *place], sort_keys=True)
        return int.from_bytes(sha256(text.encode()).digest())

    def block(self, index: int) -> "Generator":
        """Return the generator of a block."""
        # Snakemake plans with this module, and should not wait for NumPy.
        from numpy.random import PCG64, Generator

        return Generator(PCG64(self.entropy(index)))


@dataclass(frozen=True)
class Span:
    """The replications from ``start`` up to ``stop``, counted within their block."""

    block: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


def block_size(numbers: int, largest: int = LARGEST_BLOCK) -> int:
    """Return the replications in a block, if each draws so many ``numbers``.

    The total plays no part, so asking for more replications only adds draws.
    """
    return max(1, min(_BLOCK_NUMBERS // numbers, largest))


def spans(replications: int, size: int, every: int | None = None) -> Iterator[Span]:
    """Cut the replications at the end of each block, and at each multiple of ``every``."""
    cuts = {*range(0, replications, size), *range(0, replications, every or size), replications}
    for start, stop in pairwise(sorted(cuts)):
        block, offset = divmod(start, size)
        yield Span(block, offset, offset + stop - start)


def scaled(replications: int, precision: float) -> int:
    """Return the number of replications at the config's ``precision``."""
    return max(2, math.ceil(round(replications * precision, 6)))


def large_run(ours: int, papers: int, multiple: int) -> int:
    """Return the replications that a paper is judged against, where our tables have ``ours``.

    It is a multiple of the paper's number, or of ours if that is smaller, so that a quick config
    stays quick. It is never fewer than the tables have.
    """
    return max(ours, multiple * min(ours, papers))
