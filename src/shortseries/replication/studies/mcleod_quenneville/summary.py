"""Relative efficiency, Pitman closeness and pile-up, with their intervals (Section 4.5)."""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, mean, pitman_closeness, ratio
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.replication.studies.mcleod_quenneville.design import (
    ESTIMATORS,
    MEANS,
    NEAR_AN_END,
    RIVALS,
)
from shortseries.replication.summaries import Quantity


def _proportion(measure: str, found: Measure, count: int, z: float) -> Quantity:
    """Add Wilson's interval to a proportion. It keeps its width at 0 and 1."""
    value, mcse = found
    centre = value + z**2 / (2 * count)
    shrink = 1 + z**2 / count
    half = z * math.sqrt(value * (1 - value) / count + z**2 / (4 * count**2))
    lower = max((centre - half) / shrink, 0.0)
    upper = min((centre + half) / shrink, 1.0)
    return Quantity({"measure": measure}, value, mcse, lower, upper)


def _against(estimates: Array, reference: Array, theta: float, z: float) -> list[Quantity]:
    both = completed(estimates, reference)
    value, mcse = ratio((reference[both] - theta) ** 2, (estimates[both] - theta) ** 2)
    spread = math.exp(z * mcse / value) if value else 1.0
    closeness = pitman_closeness(estimates[both], reference[both], theta)
    return [
        Quantity({"measure": "efficiency"}, value, mcse, value / spread, value * spread),
        _proportion("closeness", closeness, int(both.sum()), z),
    ]


def log_distance(results: Outcomes, *, n: int, theta: float) -> Iterator[Quantity]:
    gaps = abs(results["mele, mean known"] - results["mle, mean known"])
    yield Quantity(
        {"measure": "log distance", "theta": theta, "x": n}, *mean(np.log(gaps[gaps > 0]))
    )


def closeness(results: Outcomes, *, theta: float) -> Iterator[Quantity]:
    mele, mle = results["mele, mean known"], results["mle, mean known"]
    both = completed(mele, mle)
    found: Measure = pitman_closeness(mele[both], mle[both], theta)
    yield Quantity({"measure": "closeness, large run", "x": theta}, *found)


def share_at_one(results: Outcomes, *, theta: float) -> Iterator[Quantity]:
    """Measure how often the MLE is 1. When θ = 0 it is as often −1, so both count."""
    mle = results["mle, mean known"]
    mle = mle[completed(mle)]
    at_one = (mle == 1) if theta else (abs(mle) == 1) / 2
    yield Quantity({"measure": "global maximum at 1", "x": theta}, *mean(at_one))


def summarise(results: Outcomes, *, theta: float, confidence: float) -> Iterator[Quantity]:
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    for centring in MEANS:
        mle = results[f"mle, mean {centring}"]
        for rival in RIVALS:
            for row in _against(results[f"{rival}, mean {centring}"], mle, theta, z):
                yield row.labelled(mean=centring, series=rival, x=theta)
    mle, mele, bayes = (results[f"{name}, mean known"] for name in ESTIMATORS)
    for row in _against(mele, bayes, theta, z):
        yield row.labelled(series="mele against bayes", x=theta)
    mele, bayes = mele[completed(mele)], bayes[completed(bayes)]
    mle = mle[completed(mle)]
    events = {
        ("plus", "mle"): mle == 1,
        ("plus", "local"): results["local 1"],
        ("minus", "mle"): mle == -1,
        ("minus", "local"): results["local -1"],
        ("either", "mle"): abs(mle) == 1,
        ("either", "local"): results["local 1"] | results["local -1"],
        ("either", "mele"): abs(mele) >= 1,
        ("either", "bayes"): abs(bayes) >= 1,
        ("near", "mele"): abs(mele) > NEAR_AN_END,
        ("near", "bayes"): abs(bayes) > NEAR_AN_END,
    }
    for (panel, series), happened in events.items():
        share = _proportion("pile-up", mean(happened), len(happened), z)
        yield share.labelled(panel=panel, series=series, x=theta)
