"""Bias, spread, shape and loss (Section 4.2), for each estimator and variant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import average
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.resampling import FEWER_RUNS, RUNS
from shortseries.montecarlo.shape import jackknife_shape, shape, shape_in_runs
from shortseries.replication.studies.laskar_king.design import (
    ESTIMATORS,
    JUDGED,
    PAPER_REPLICATIONS,
    REML,
    Key,
)
from shortseries.replication.studies.laskar_king.reconstruction import BOUND, Criteria, newton_path
from shortseries.replication.summaries import Label, Quantity
from shortseries.replication.verdicts.predictions import Prediction

_BIN = 0.05


def curves(results: Outcomes) -> Iterator[Quantity]:
    for name, values in results.items():
        panel, series = name.split("/")
        if series != "x":
            for x, value in zip(results[f"{panel}/x"][0], values[0], strict=True):
                yield Quantity({"panel": panel, "series": series, "x": x}, value)


def mechanism(results: Outcomes) -> Iterator[Quantity]:
    """Trace the first search that passes over an interior minimum, and bin all the estimates."""
    overshot = np.isclose(results["search"], BOUND) & (abs(results["rule"]) < 0.9)
    first = int(overshot.argmax())
    criterion = replace(Criteria.of(results["y"][[first]], None), method="mml2")
    traces = {
        "criterion": BOUND * np.sin(np.linspace(-0.3, 1, 261) * np.pi / 2),
        "path": np.concatenate(list(newton_path(criterion))),
        "minimum": np.clip(results["rule"][[first]], -BOUND, BOUND),
    }
    at_zero = criterion.at(0.0, np.arange(1)).value
    for series, thetas in traces.items():
        heights = criterion.at(thetas, np.zeros(len(thetas), dtype=int)).value - at_zero
        for x, height in zip(thetas, heights, strict=True):
            yield Quantity({"panel": "path", "series": series, "x": x}, height)
    for series in ("rule", "search", "reconstructed"):
        nearest = np.round(results[series] / _BIN)
        for step in range(-round(1 / _BIN), round(1 / _BIN) + 1):
            labels: dict[str, Label] = {"panel": "estimates", "series": series}
            yield Quantity(labels | {"x": round(step * _BIN, 2)}, 100 * average(nearest == step))


def _estimates(results: Outcomes, label: str, variant: str, clip: float) -> Array:
    if variant == "rule":
        return results[label]
    if variant == "clipped":
        return np.clip(results[label], -clip, clip)
    # Where the reconstruction alters no term, the search alone is the same thing.
    name = f"{label} {variant}"
    return results[name if name in results else f"{label} reconstructed"]


def _place(key: Key) -> dict[str, Label]:
    return {"design": key["design"], "n": key["n"], "theta": key["theta"]}


def summarise(results: Outcomes, *, key: Key) -> Iterator[Quantity]:
    for label, variant in product(ESTIMATORS, JUDGED):
        values = _estimates(results, label, variant, clip=1.0)
        errors = values[completed(values)] - key["theta"]
        folds = jackknife_shape(values - key["theta"])
        cell = _place(key) | {"estimator": label, "variant": variant}
        for name, found in shape(errors).items():
            yield Quantity(cell | {"statistic": name}, *found, folds=folds[name])
        third_moment = average((errors - average(errors)) ** 3)
        yield Quantity(cell | {"statistic": "third moment"}, third_moment)
        yield Quantity(cell | {"statistic": "at an end"}, average(abs(values) > 0.999))
    gap = np.abs(results["AML2"] - results["ML2"])
    yield Quantity(_place(key) | {"statistic": "AML2 - ML2"}, gap[completed(gap)].max(initial=0))


def predict(
    results: Outcomes,
    *,
    key: Key,
    run: str,
    variants: Sequence[str],
    scales: Sequence[float] = (1.0,),
    clip: float = 1.0,
) -> Iterator[Prediction]:
    """Predict each statistic in a run of the paper's size. ``run`` is ``tables`` or ``large``."""
    series = list(product(ESTIMATORS, variants, scales))
    if REML in results:
        series.append((REML, "rule", 1.0))
    theta = key["theta"]
    errors = [s * _estimates(results, label, variant, clip) - theta for label, variant, s in series]
    edges = np.array([s * (clip if variant == "clipped" else 1) for _, variant, s in series])
    runs = RUNS if run == "large" else FEWER_RUNS
    in_runs = shape_in_runs(
        np.transpose(errors), PAPER_REPLICATIONS, -edges - theta, edges - theta, runs
    )
    for (label, variant, scale), own, statistics in zip(series, errors, in_runs, strict=True):
        cell = _place(key) | {"estimator": label, "variant": variant, "run": run}
        for name, found in shape(own[completed(own)]).items():
            ours = Quantity(cell | {"statistic": name}, *found)
            yield Prediction.from_runs(ours, statistics[name], scale, for_joint_test=run == "large")
