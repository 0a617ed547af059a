"""Where each of many smooth functions crosses zero."""

from collections.abc import Callable

import numpy as np

from shortseries.arrays import Array

_CHORDS = 3


def crossing(
    excess: Callable[[Array], Array], inside: Array, outside: Array, bisections: int
) -> Array:
    """Return a root of each function between ``inside`` and ``outside``, where it is positive.

    The ``bisections`` must leave brackets over which the functions are nearly straight. Each step
    along a chord (regula falsi) then gains about as many digits as they all did.
    """
    for _ in range(bisections):
        middle = (inside + outside) / 2
        is_outside = excess(middle) > 0
        inside = np.where(is_outside, inside, middle)
        outside = np.where(is_outside, middle, outside)
    point, at_outside = inside, excess(outside)
    for _ in range(_CHORDS):
        here = excess(point)
        rise = at_outside - here
        share = np.divide(-here, rise, out=np.zeros(len(rise)), where=rise > 0)
        point = point + share * (outside - point)
    return np.clip(point, np.minimum(inside, outside), np.maximum(inside, outside))
