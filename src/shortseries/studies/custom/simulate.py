"""Data with mean zero, so that every regression coefficient is 0."""

from typing import Any

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.montecarlo.processes import ar1, ma1, vma


def draw(key: dict[str, Any], rng: Generator, count: int) -> Array:
    n, value, law = key["n"], key["parameter"], key["innovations"]
    if key["model"] == "vma":
        return vma(rng, count, n, value * np.array(key["ma"]), key["sigma"], law)
    if key["model"] == "panel":
        return ar1(rng, (count, n, key["length"]), value, law)
    if key["process"] == "ar1":
        return ar1(rng, (count, n), value, law)
    return ma1(rng, count, n, value, law)
