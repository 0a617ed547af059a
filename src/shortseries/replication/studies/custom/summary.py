"""Each estimator's measures in one cell: the usual ones, those asked for, and users' own.

With several coefficients, each measure averages them.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from shortseries.arrays import Array, Mask
from shortseries.montecarlo.measures import average
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed
from shortseries.replication.studies.custom.design import Key, labels_of
from shortseries.replication.studies.custom.measures import (
    Average,
    Measured,
    OwnMeasure,
    Statistic,
    share,
)
from shortseries.replication.studies.custom.simulation import covered, true_values
from shortseries.replication.summaries import Quantity
from shortseries.status import Status

# Methods that are the same algebraically differ by rounding, which must count as a tie.
_TIE = 1e-7
# By its name in the results, a measure of ours by its own name, or a user's.
Further = Mapping[str, str | OwnMeasure]


def empirical_se(results: Outcomes, name: str) -> Average:
    """Measure the estimates' standard deviation (Morris, White and Crowther, 2019, Table 6)."""
    kept = completed(results[name])
    estimates = results[name][kept]
    count = len(estimates)
    squares = ((estimates - average(estimates)) ** 2).mean(axis=1)
    terms = np.sqrt(squares * count / (count - 1)) if count > 1 else np.full(count, np.nan)
    return Average(terms, kept, is_root=True)


def model_se(results: Outcomes, name: str) -> Average:
    """Measure the root mean square of the stated standard errors, over the fits that have them."""
    stated = np.sqrt((results[f"{name} se"] ** 2).mean(axis=1))
    kept = completed(results[name], stated)
    return Average(stated[kept], kept, is_root=True)


BUILT_IN = {"empirical_se": empirical_se, "model_se": model_se}


def _own(results: Outcomes, name: str, key: Key, measure: OwnMeasure) -> Average | Statistic:
    kept = completed(results[name])
    estimate = results[name][kept]
    columns = {"estimate": estimate, "truth": np.tile(true_values(key), (len(estimate), 1))}
    columns |= {part: results[f"{name} {part}"][kept] for part in ("se", "lower", "upper")}
    if estimate.shape[1] == 1:
        columns = {part: values[:, 0] for part, values in columns.items()}
    return measure.of({"n": key["n"], **key.get("arguments", {})}, columns, kept)


def _bias(estimates: Array, truth: Array, kept: Mask) -> Average:
    terms = (estimates - truth)[kept].mean(axis=1)
    # An estimator that answers yes or no has its rate as its mean.
    is_rate = np.isin(estimates[kept], (0, 1)).all()
    return Average(terms, kept, outcomes=(-truth.mean(), 1 - truth.mean()) if is_rate else None)


def _usual(results: Outcomes, name: str, reference: str, key: Key) -> dict[str, Average]:
    truth, kept = true_values(key), completed(results[name])
    distance, rival = (np.sqrt(((results[e] - truth) ** 2).mean(axis=1)) for e in (name, reference))
    gain = np.where(np.abs(distance - rival) < _TIE, 0, rival - distance)
    on_edge = results[name + STATUS] == Status.BOUNDARY.code
    if key["process"] in ("ar1", "ma1"):
        on_edge |= np.abs(results[name][:, 0]) >= 1
    measures = {
        "bias": _bias(results[name], truth, kept),
        "rmse": Average(distance[kept], kept, is_root=True),
        "closeness": share((1 + np.sign(gain)) / 2, completed(distance, rival)),
        "boundary": share(on_edge, kept),
    }
    for statistic in ("coverage", "coefficient_coverage"):
        shares = results[f"{name} {statistic}"]
        measures[statistic] = share(shares, kept & ~np.isnan(shares))
    return measures


def _multiplied(results: Outcomes, name: str, scale: float, key: Key) -> Outcomes:
    """Multiply an estimator's answers, and see again whether its intervals cover."""
    parts = (name, f"{name} se", f"{name} lower", f"{name} upper")
    scaled = {part: scale * results[part] for part in parts if part in results}
    covers = covered(scaled[f"{name} lower"], scaled[f"{name} upper"], true_values(key))
    has_none = np.isnan(results[f"{name} coverage"])
    return scaled | {f"{name} coverage": np.where(has_none, np.nan, covers)}


def measures(
    results: Outcomes,
    scale: float = 1.0,
    is_wanted: Callable[[str, str], bool] = lambda estimator, statistic: True,
    *,
    key: Key,
    estimators: list[str],
    further: Further,
) -> Iterator[Measured]:
    """Yield the measures that are wanted, of estimates that are multiplied by ``scale``."""
    for name in estimators if scale != 1 else []:
        results = results | _multiplied(results, name, scale, key)
    for name in estimators:
        labels = labels_of(key) | {"estimator": name}
        for statistic, usual in _usual(results, name, estimators[0], key).items():
            if is_wanted(name, statistic):
                yield Measured(labels | {"statistic": statistic}, usual)
        for statistic, asked in further.items():
            if is_wanted(name, statistic):
                how = (
                    BUILT_IN[asked](results, name)
                    if isinstance(asked, str)
                    else _own(results, name, key, asked)
                )
                yield Measured(labels | {"statistic": statistic}, how)


def summarise(
    results: Outcomes, *, measures: Callable[[Outcomes], Iterator[Measured]]
) -> Iterator[Quantity]:
    for labels, how in measures(results):
        yield Quantity(labels, *how.measure())
