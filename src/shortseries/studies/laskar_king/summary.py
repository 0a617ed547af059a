"""Bias, spread, shape and loss (Section 4.2), for each estimator and variant."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import average
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.prediction import false_alarms
from shortseries.montecarlo.shape import jackknife_shape, predict_shape, shape
from shortseries.reporting.reach import Reach
from shortseries.reporting.summaries import Label, Quantity, self_check
from shortseries.studies.laskar_king.design import ESTIMATORS, PAPER_REPLICATIONS, Key
from shortseries.studies.laskar_king.reconstruction import BOUND, Criteria, newton_path

_BIN = 0.05


def curves(results: Outcomes) -> Iterator[Quantity]:
    for name, values in results.items():
        panel, series = name.split("/")
        if series != "x":
            for x, value in zip(results[f"{panel}/x"][0], values[0], strict=True):
                yield Quantity({"panel": panel, "series": series, "x": x}, value)


def mechanism(results: Outcomes) -> Iterator[Quantity]:
    """The first sample whose search passes over an interior minimum, and all the estimates."""
    overshot = np.isclose(results["search"], BOUND) & (abs(results["rule"]) < 0.9)
    first = int(overshot.argmax())
    criterion = replace(Criteria.of(results["y"][[first]], None), method="mml2")
    traces = {
        "criterion": BOUND * np.sin(np.linspace(-0.3, 1, 261) * np.pi / 2),
        "path": np.concatenate(list(newton_path(criterion))),
        "minimum": np.clip(results["rule"][[first]], -BOUND, BOUND),
    }
    for series, thetas in traces.items():
        heights = criterion.rows([0] * len(thetas))(thetas) - criterion(np.zeros(1))
        for x, height in zip(thetas, heights, strict=True):
            yield Quantity({"panel": "path", "series": series, "x": x}, height)
    for series in ("rule", "search", "reconstructed"):
        nearest = np.round(results[series] / _BIN)
        for step in range(-round(1 / _BIN), round(1 / _BIN) + 1):
            labels: dict[str, Label] = {"panel": "estimates", "series": series}
            yield Quantity(labels | {"x": round(step * _BIN, 2)}, 100 * average(nearest == step))


def _variants(results: Outcomes, label: str, clip: float) -> dict[str, Array]:
    searched = results[f"{label} search"]
    return {
        "rule": results[label],
        "search": searched,
        "reconstructed": results.get(f"{label} reconstructed", searched),
        "bounded": results[f"{label} bounded"],
        "clipped": np.clip(results[label], -clip, clip),
    }


def _with_reach(
    errors: Array, size: int, *, ends: tuple[float, float]
) -> list[tuple[float, Reach | None]]:
    reach = predict_shape(errors, size, ends)
    return [(measure.value, reach.get(name)) for name, measure in shape(errors).items()]


def summarise(results: Outcomes, *, key: Key, clip: float) -> Iterator[Quantity]:
    theta = key["theta"]
    place: dict[str, Label] = {"design": key["design"], "n": key["n"], "theta": theta}
    for label in ESTIMATORS:
        for variant, values in _variants(results, label, clip).items():
            errors = values[completed(values)] - theta
            edge = clip if variant == "clipped" else 1
            ends = (-edge - theta, edge - theta)
            reach, folds = predict_shape(errors, PAPER_REPLICATIONS, ends), {}
            if variant in ("rule", "reconstructed"):
                folds = jackknife_shape(values - theta)
                measure = partial(_with_reach, ends=ends)
                yield self_check(*false_alarms(errors, PAPER_REPLICATIONS, measure))
            cell = place | {"estimator": label, "variant": variant}
            for name, found in shape(errors).items():
                labels = cell | {"statistic": name}
                yield Quantity(labels, *found, reach=reach.get(name), folds=folds.get(name))
            third_moment = average((errors - average(errors)) ** 3)
            yield Quantity(cell | {"statistic": "third moment"}, third_moment)
            yield Quantity(cell | {"statistic": "at an end"}, average(abs(values) > 0.999))
    gap = np.abs(results["AML2"] - results["ML2"])
    yield Quantity(place | {"statistic": "AML2 - ML2"}, gap[completed(gap)].max(initial=0))
