"""MA(1) disturbances (eq. 21). No estimator of θ depends on β or σ², so β = 0 and σ² = 1."""

from typing import Any

from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.montecarlo.processes import ma1


def draw(key: dict[str, Any], rng: Generator, count: int) -> Array:
    return ma1(rng, count, key["n"], key["theta"])
