"""Bias, spread, shape and loss (Section 4.2), for each estimator and variant."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shortseries.montecarlo.measures import average
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.shape import shape
from shortseries.reporting.rows import Row
from shortseries.studies.laskar_king.design import ESTIMATORS, EXAMPLE


def _curves(results: Outcomes) -> Iterator[Row]:
    for name, values in results.items():
        panel, series = name.split("/")
        if series != "x":
            for x, value in zip(results[f"{panel}/x"][0], values[0], strict=True):
                yield {"panel": panel, "series": series, "x": x, "value": value}


def summarise(key: dict[str, Any], results: Outcomes, settings: dict[str, Any]) -> Iterator[Row]:
    if key == EXAMPLE:
        yield from _curves(results)
        return
    clip = settings["sensitivity"]["clip"]
    for label in ESTIMATORS:
        variants = {
            "rule": results[label],
            "bounded": results[f"{label} bounded"],
            "clipped": np.clip(results[label], -clip, clip),
        }
        for variant, values in variants.items():
            errors = values[completed(values)] - key["theta"]
            cell = key | {"estimator": label, "variant": variant}
            for statistic, measure in shape(errors).items():
                yield cell | {"statistic": statistic} | measure._asdict()
            third_moment = average((errors - average(errors)) ** 3)
            yield cell | {"statistic": "third moment", "value": third_moment}
    gap = np.abs(results["AML2"] - results["ML2"])
    yield key | {"statistic": "AML2 - ML2", "value": gap[completed(gap)].max(initial=0)}
