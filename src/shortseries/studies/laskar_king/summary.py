"""Bias, spread, shape and loss (Section 4.2), for each estimator and variant."""

from collections.abc import Iterator

import numpy as np

from shortseries.montecarlo.measures import average
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.shape import shape
from shortseries.reporting.summaries import Label, Quantity
from shortseries.studies.laskar_king.design import ESTIMATORS, Key


def curves(results: Outcomes) -> Iterator[Quantity]:
    for name, values in results.items():
        panel, series = name.split("/")
        if series != "x":
            for x, value in zip(results[f"{panel}/x"][0], values[0], strict=True):
                yield Quantity({"panel": panel, "series": series, "x": x}, value)


def summarise(results: Outcomes, *, key: Key, clip: float) -> Iterator[Quantity]:
    place: dict[str, Label] = {"design": key["design"], "n": key["n"], "theta": key["theta"]}
    for label in ESTIMATORS:
        variants = {
            "rule": results[label],
            "bounded": results[f"{label} bounded"],
            "clipped": np.clip(results[label], -clip, clip),
        }
        for variant, values in variants.items():
            errors = values[completed(values)] - key["theta"]
            cell = place | {"estimator": label, "variant": variant}
            for statistic, measure in shape(errors).items():
                yield Quantity(cell | {"statistic": statistic}, *measure)
            third_moment = average((errors - average(errors)) ** 3)
            yield Quantity(cell | {"statistic": "third moment"}, third_moment)
    gap = np.abs(results["AML2"] - results["ML2"])
    yield Quantity(place | {"statistic": "AML2 - ML2"}, gap[completed(gap)].max(initial=0))
