"""Relative efficiency, Pitman closeness and pile-up, with their intervals (Section 4.5)."""

import math
from collections.abc import Iterator
from statistics import NormalDist
from typing import Any

from numpy.typing import NDArray

from shortseries.montecarlo.measures import mean, pitman_closeness, relative_efficiency
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.reporting.rows import Row
from shortseries.studies.mcleod_quenneville.design import MEANS, RIVALS


def _wilson(value: float, mcse: float, count: int, z: float) -> Row:
    """Wilson's interval for a proportion, which keeps its width at 0 and 1."""
    centre, shrink = value + z**2 / (2 * count), 1 + z**2 / count
    half = z * math.sqrt(value * (1 - value) / count + z**2 / (4 * count**2))
    lower, upper = max((centre - half) / shrink, 0.0), min((centre + half) / shrink, 1.0)
    return {"value": value, "mcse": mcse, "lower": lower, "upper": upper}


def _against_mle(estimates: NDArray[Any], mle: NDArray[Any], theta: float, z: float) -> list[Row]:
    both = completed(estimates, mle)
    value, mcse = relative_efficiency(estimates[both], mle[both], theta)
    spread = math.exp(z * mcse / value) if value else 1.0
    efficiency = {"value": value, "mcse": mcse, "lower": value / spread, "upper": value * spread}
    closeness = pitman_closeness(estimates[both], mle[both], theta)
    return [
        {"measure": "efficiency"} | efficiency,
        {"measure": "closeness"} | _wilson(*closeness, int(both.sum()), z),
    ]


def summarise(key: Row, results: Outcomes, settings: dict[str, Any]) -> Iterator[Row]:
    theta, z = key["theta"], NormalDist().inv_cdf((1 + settings["confidence"]) / 2)
    for centring in MEANS:
        mle = results[f"mle, mean {centring}"]
        for rival in RIVALS:
            for row in _against_mle(results[f"{rival}, mean {centring}"], mle, theta, z):
                yield {"mean": centring, "series": rival, "x": theta} | row
    mle, mele = results["mle, mean known"], results["mele, mean known"]
    mle = mle[completed(mle)]
    events = {
        ("plus", "mle"): mle == 1,
        ("plus", "local"): results["local 1"],
        ("minus", "mle"): mle == -1,
        ("minus", "local"): results["local -1"],
        ("either", "mle"): abs(mle) == 1,
        ("either", "local"): results["local 1"] | results["local -1"],
        ("either", "mele"): abs(mele[completed(mele)]) >= 1,
    }
    for (panel, series), happened in events.items():
        cell = {"measure": "pile-up", "panel": panel, "series": series, "x": theta}
        yield cell | _wilson(*mean(happened), len(happened), z)
