"""MA(1) series with mean zero, in the paper's sign."""

from typing import Any

from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.montecarlo.processes import ma1


def draw(key: dict[str, Any], rng: Generator, count: int) -> Array:
    return ma1(rng, count, key["n"], -key["theta"])
