"""Panels from eq. 1.3. A stationary start stands for the paper's burn-in of 95 steps."""

import math
from typing import Any

from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.montecarlo.processes import ar1


def draw(key: dict[str, Any], rng: Generator, count: int) -> Array:
    noise = ar1(rng, (count, key["m"], key["n"]), key["phi"])
    return key["mu"] + math.sqrt(key["sigma2"]) * noise
