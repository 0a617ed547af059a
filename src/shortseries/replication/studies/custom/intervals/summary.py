"""Coverage, width and power in one cell, for each coefficient and each step ahead."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, mean
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.replication.studies.custom.design import Design, Key
from shortseries.replication.studies.custom.error_processes import specification_of, true_covariance
from shortseries.replication.summaries import Label, Quantity

_IDEAL_WIDTH = 2 * NormalDist().inv_cdf(0.975)


def _ideal_errors(key: Key, design: Design) -> Array:
    """Return the standard error of each target, for one who knew Ω and σ²."""
    specification = specification_of(key, design)
    problem = specification.problem
    h = key.get("forecast", 0)
    n = len(problem.x)
    x = problem.x
    differencing = problem.differencing
    if h:
        exog = design.from_file(key["n"] + h)
        future = specification.future_x(h, None if exog is None else exog[-h:])
        x = differencing.apply(np.vstack([problem.levels_x, future]))
    omega = true_covariance(key, n + h)
    precision = np.linalg.inv(omega[:n, :n])
    covariance = np.linalg.inv(x[:n].T @ precision @ x[:n])
    gain = omega[n:, :n] @ precision
    loading = x[n:] - gain @ x[:n]
    ahead = omega[n:, n:] - gain @ omega[:n, n:] + loading @ covariance @ loading.T
    in_levels = differencing.integrate(differencing.integrate(ahead).T)
    return np.sqrt(np.append(np.diag(covariance), np.diag(in_levels)))


def _median(values: Array) -> Measure:
    """Measure the median, with an error from the order statistics one binomial s.d. away."""
    if not len(values):
        return Measure(np.nan, np.nan)
    spread = min(0.5 / np.sqrt(len(values)), 0.5)
    below, middle, above = np.quantile(values, [0.5 - spread, 0.5, 0.5 + spread])
    return Measure(middle, (above - below) / 2)


def named_truth(*, key: Key, design: Design) -> dict[str, float]:
    """Name the coefficients and the errors of forecast, whose true values are all 0."""
    steps = [f"forecast {step + 1}" for step in range(key.get("forecast", 0))]
    return dict.fromkeys(specification_of(key, design).problem.names + steps, 0.0)


def summarise(
    results: Outcomes, *, key: Key, design: Design, estimators: list[str], effect: float
) -> Iterator[Quantity]:
    """Measure coverage, width and power. A coefficient only shifts its interval, so it is added."""
    cell: dict[str, Label] = {name: key[name] for name in ("process", "design", "n", "parameter")}
    targets = named_truth(key=key, design=design)
    coefficients = len(targets) - key.get("forecast", 0)
    for column, (target, se) in enumerate(zip(targets, _ideal_errors(key, design), strict=True)):
        if target == "const" and key["process"] == "walk":
            continue  # A walk has no mean.
        for name in estimators:
            limits = np.column_stack(
                [results[f"{name} {end}"][:, column] for end in ("lower", "upper")]
            )
            lower, upper = limits[completed(limits)].T / se
            measures = {
                "coverage": mean((lower <= 0) & (upper >= 0)),
                "width": _median((upper - lower) / _IDEAL_WIDTH),
            }
            if column < coefficients:
                measures["power"] = mean((lower + effect > 0) | (upper + effect < 0))
            kind = "coefficient" if column < coefficients else "forecast"
            labels = cell | {"target": target, "kind": kind, "estimator": name}
            for statistic, measure in measures.items():
                yield Quantity(labels | {"statistic": statistic}, *measure)
