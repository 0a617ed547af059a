"""Cells of a design, the blocks that their replications run in, and each block's random stream."""

import json
import math
from dataclasses import dataclass
from hashlib import sha256
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.random import Generator

# Changing the size of blocks moves replications to other streams, and so changes every result.
_BLOCK_NUMBERS = 500_000
_PART_SECONDS = 10.0
_PART_NUMBERS = 50_000_000


@dataclass(frozen=True)
class Cell:
    """One point of a design.

    A replication draws ``numbers`` values, stores ``outputs`` and takes about ``seconds``. The
    last two only steer how blocks are packed into jobs, and never change a result.
    """

    key: dict[str, Any]
    replications: int
    numbers: int
    outputs: int
    seconds: float
    largest_block: int = 10_000

    @property
    def block_size(self) -> int:
        """Depends on this cell alone, so that more replications extend the same draws."""
        return max(1, min(_BLOCK_NUMBERS // self.numbers, self.largest_block))


@dataclass(frozen=True)
class Block:
    """Consecutive replications of one cell."""

    cell: Cell
    position: int
    index: int
    size: int

    @property
    def name(self) -> str:
        return f"{self.position}/{self.index}"

    def stream(self, seed: int, study: str) -> "Generator":
        """A generator keyed on seed, study, cell and block, and on nothing else."""
        from numpy.random import PCG64, Generator

        key = json.dumps([seed, study, self.cell.key, self.index], sort_keys=True)
        return Generator(PCG64(int.from_bytes(sha256(key.encode()).digest())))


def scaled(replications: int, settings: dict[str, Any]) -> int:
    """The replications at the config's ``precision``."""
    return max(2, math.ceil(round(replications * settings["precision"], 6)))


def split_into_parts(cells: list[Cell]) -> list[list[Block]]:
    """Pack the cells' blocks into jobs of bounded time and disk."""
    parts: list[list[Block]] = []
    load = 1.0
    for position, cell in enumerate(cells):
        share = max(cell.seconds / _PART_SECONDS, cell.numbers / _PART_NUMBERS)
        for index, start in enumerate(range(0, cell.replications, cell.block_size)):
            size = min(cell.block_size, cell.replications - start)
            if load + size * share > 1:
                parts.append([])
                load = 0.0
            parts[-1].append(Block(cell, position, index, size))
            load += size * share
    return parts
