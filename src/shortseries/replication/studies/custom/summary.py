"""Each estimator's measures in one cell. With several coefficients, each measure averages them."""

from collections.abc import Iterator

import numpy as np

from shortseries.montecarlo.measures import Measure, mean, pitman_closeness, rmse
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed
from shortseries.replication.studies.custom.design import Key
from shortseries.replication.studies.custom.measures import BUILT_IN, Replications, own_measure
from shortseries.replication.studies.custom.simulation import true_values
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.summaries import Label, Quantity
from shortseries.status import Status

# Methods that are the same algebraically differ by rounding, which must count as a tie.
_TIE = 1e-7


def _further(
    results: Outcomes, name: str, key: Key, measures: list[str | Function]
) -> Iterator[tuple[str, Measure[float]]]:
    """Yield the measures that the study asks for, of one estimator."""
    kept = completed(results[name])
    estimate = results[name][kept]
    stated = (results[f"{name} {part}"][kept] for part in ("se", "lower", "upper"))
    fits = Replications(estimate, np.tile(true_values(key), (len(estimate), 1)), *stated)
    for measure in measures:
        if isinstance(measure, str):
            yield measure, BUILT_IN[measure](fits)
        else:
            yield (
                measure.name,
                own_measure(measure, fits, {"n": key["n"], **key.get("arguments", {})}),
            )


def summarise(
    results: Outcomes, *, key: Key, estimators: list[str], further: list[str | Function]
) -> Iterator[Quantity]:
    cell: dict[str, Label] = {
        "process": key["process"],
        "design": key["design"],
        "n": key["n"],
        "parameter": key["parameter"],
        **key.get("arguments", {}),
    }
    errors = {name: results[name] - true_values(key) for name in estimators}
    distances = {name: np.sqrt((errors[name] ** 2).mean(axis=1)) for name in estimators}
    reference = next(iter(distances.values()))
    for name, distance in distances.items():
        kept = completed(distance)
        both = completed(distance, reference)
        on_edge = results[name + STATUS] == Status.BOUNDARY.code
        if key["process"] in ("ar1", "ma1"):
            on_edge |= np.abs(results[name][:, 0]) >= 1
        tied = np.where(np.abs(distance - reference) < _TIE, reference, distance)
        measures = {
            "bias": mean(errors[name][kept].mean(axis=1)),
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
        if further:
            measures.update(_further(results, name, key, further))
        for statistic, measure in measures.items():
            yield Quantity(cell | {"estimator": name, "statistic": statistic}, *measure)
