"""Likelihoods and Student's density are powers whose exponent is half a whole number."""

import numpy as np

from shortseries.arrays import Array


def half_power(base: Array, twice: int) -> Array:
    """Raise ``base`` to the power ``twice``/2, by repeated squaring. NumPy takes thrice as long."""
    power = np.ones_like(base)
    for digit in f"{twice // 2:b}":
        power *= power
        if digit == "1":
            power *= base
    return power * np.sqrt(base) if twice % 2 else power
