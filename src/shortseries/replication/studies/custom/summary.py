"""Each estimator's measures in one cell. With several coefficients, each measure averages them."""

from collections.abc import Iterator

import numpy as np

from shortseries.montecarlo.measures import Measure, mean, pitman_closeness, rmse
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed
from shortseries.replication.studies.custom.design import Key
from shortseries.replication.summaries import Label, Quantity
from shortseries.status import Status

# Methods that are the same algebraically differ by rounding, which must count as a tie.
_TIE = 1e-7


def summarise(results: Outcomes, *, key: Key, estimators: list[str]) -> Iterator[Quantity]:
    cell: dict[str, Label] = {
        "process": key["process"],
        "design": key["design"],
        "n": key["n"],
        "parameter": key["parameter"],
    }
    distances = {name: np.sqrt((results[name] ** 2).mean(axis=1)) for name in estimators}
    reference = next(iter(distances.values()))
    for name, distance in distances.items():
        kept = completed(distance)
        both = completed(distance, reference)
        on_edge = results[name + STATUS] == Status.BOUNDARY.code
        if key["process"] in ("ar1", "ma1"):
            on_edge |= np.abs(results[name][:, 0] + key["parameter"]) >= 1
        tied = np.where(np.abs(distance - reference) < _TIE, reference, distance)
        measures = {
            "bias": mean(results[name][kept].mean(axis=1)),
            "rmse": rmse(distance[kept]),
            "closeness": (
                pitman_closeness(tied[both], reference[both], 0)
                if both.any()
                else Measure(np.nan, np.nan)
            ),
            "boundary": mean(on_edge[kept]),
        }
        for statistic in ("coverage", "coefficient_coverage"):
            shares = results[f"{name} {statistic}"][kept]
            measures[statistic] = mean(shares[~np.isnan(shares)])
        for statistic, measure in measures.items():
            yield Quantity(cell | {"estimator": name, "statistic": statistic}, *measure)
