"""How far a printed value lies from ours, on the scale of its own simulated distribution."""

import math

THRESHOLD = 3.3
SCORES = (-THRESHOLD, -2.0, -1.0, 1.0, 2.0, THRESHOLD)
# The quantiles of a statistic, in a run of the paper's size, at the normal scores above.
Reach = tuple[float, ...]


def score(ours: float, reach: Reach, printed: float, unit: float) -> float:
    """The z of ours less the printed value: ±3.3 at the ends of the reach, and linear beyond.

    Rounding adds the variance of a uniform error of one printed ``unit``.
    """
    gap, side = abs(printed - ours), 1 if printed > ours else -1
    z, distance = 0.0, 0.0
    for own, quantile in sorted((side * s, q) for s, q in zip(SCORES, reach, strict=True)):
        further = math.hypot(max(side * (quantile - ours), 0), own * unit / math.sqrt(12))
        if own > 0 and further > distance:
            if gap <= further:
                return -side * (z + (own - z) * (gap - distance) / (further - distance))
            z, distance = own, further
    return -side * THRESHOLD * gap / distance if distance else -side * math.inf if gap else 0.0
