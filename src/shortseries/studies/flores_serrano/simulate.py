"""Vector moving averages from eq. 1."""

from typing import Any

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.montecarlo.processes import vma


def draw(key: dict[str, Any], rng: Generator, count: int) -> Array:
    return vma(rng, count, key["n"], -np.array(key["theta"]), key["sigma"])
