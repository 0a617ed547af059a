"""The paper's three panels, the measures that it leaves out, and exact ML's expected errors."""

from collections.abc import Iterator
from itertools import product
from statistics import NormalDist

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, rmse, sd
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.resampling import means_in_runs, unseen_extremes
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PADDED,
    PAPER_ESTIMATORS,
    PAPER_REPLICATIONS,
    SMALL,
    Model,
)
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.predictions import SCALES, Prediction

_CRITICAL = NormalDist().inv_cdf(0.975)


def _three_panels(results: Outcomes, label: str, scale: float = 1.0) -> dict[str, Array]:
    """Return the estimates, their standard errors, and 100 where they are significant."""
    values = scale * results[label]
    errors = scale * results[f"{label} se"]
    significant = 100.0 * (np.abs(values) > _CRITICAL * errors)
    kept = completed(values, errors)[:, None, None, None]
    panels = {"mean": values, "se": errors, "significant": significant}
    return {name: np.where(kept, panel, np.nan) for name, panel in panels.items()}


def _name(model: Model) -> str:
    return f"VMA({len(model['theta'])}), k = {len(model['sigma'])}"


def _means(panel: Array, model: Model, label: str, statistic: str) -> Iterator[Quantity]:
    """Yield the mean for each coefficient, in the order of the flattened array."""
    labels = {"model": _name(model), "estimator": label, "statistic": statistic}
    for lag, row, column in np.ndindex(panel.shape[1:]):
        found = Quantity(labels, *mean(panel[completed(panel), lag, row, column]))
        yield found.labelled(lag=lag + 1, row=row + 1, column=column + 1)


def panels(results: Outcomes, *, model: Model) -> Iterator[Quantity]:
    for label in PAPER_ESTIMATORS:
        for statistic, panel in _three_panels(results, label).items():
            yield from _means(panel, model, label, statistic)


def predict(results: Outcomes, *, model: Model, table: str) -> Iterator[Prediction]:
    """Predict the three panels in a run of the paper's size."""
    for label, scale in product([*PAPER_ESTIMATORS, *PADDED.values()], SCALES):
        for statistic, panel in _three_panels(results, label, scale).items():
            terms = panel.reshape(len(panel), -1)
            unseen = unseen_extremes(terms)
            if statistic == "significant":
                unseen[:] = [[0], [100]]
            runs = means_in_runs(terms, unseen, PAPER_REPLICATIONS)
            for column, row in enumerate(_means(panel, model, label, statistic)):
                yield Prediction.from_runs(row.labelled(group=table), runs.pick(column), scale)


def _calibration(values: Array, errors: Array) -> Measure:
    """Measure the mean standard error over the actual s.d., averaged over the coefficients."""
    spread = sd(values).value
    reported = average(errors)
    influence = errors / spread - reported * (values - average(values)) ** 2 / (2 * spread**3)
    return from_influence(np.mean(reported / spread), influence.mean(axis=(1, 2, 3)))


def _assessment(results: Outcomes, model: Model, labels: list[str]) -> Iterator[Quantity]:
    theta = np.array(model["theta"])
    subsets = {
        "false_significance": theta == 0,
        "small_found": (theta != 0) & (abs(theta) <= SMALL),
    }
    for label in labels:
        three = _three_panels(results, label).values()
        values, errors, significant = (panel[completed(panel)] for panel in three)
        invertible = results[f"{label} invertible"][completed(results[label])]
        place = {"model": _name(model), "estimator": label}
        for lag, row, column in np.ndindex(theta.shape):
            found = Quantity(place | {"measure": "coefficient"}, *mean(values[:, lag, row, column]))
            yield found.labelled(lag=lag + 1, row=row + 1, column=column + 1)
        measures = {
            "rmse": rmse(np.sqrt(((values - theta) ** 2).mean(axis=(1, 2, 3)))),
            "mean_se": mean(errors.mean(axis=(1, 2, 3))),
            "calibration": _calibration(values, errors),
            **{n: mean(significant[:, s].mean(axis=1)) for n, s in subsets.items() if s.any()},
            "not_invertible": mean(100.0 * ~invertible),
        }
        zeros = theta == 0
        if zeros.any():
            measures["zeros_se"] = mean(errors[:, zeros].mean(axis=1))
            measures["zeros_rmse"] = rmse(np.sqrt((values[:, zeros] ** 2).mean(axis=1)))
        for name, measure in measures.items():
            yield Quantity(place | {"measure": name}, *measure)
    failures = mean(100.0 * results[EQUATION_39])
    yield Quantity({"model": _name(model), "estimator": EQUATION_39}, *failures)


def assessments(results: Outcomes, *, model: Model, in_table: int) -> Iterator[Quantity]:
    """Assess the first replications for the table, and all of them for the verdicts."""
    first = {name: values[:in_table] for name, values in results.items()}
    for row in _assessment(first, model, [*ESTIMATORS]):
        yield row.labelled(run="tables")
    for row in _assessment(results, model, [*ESTIMATORS, *PADDED.values()]):
        yield row.labelled(run="large")


_FREQUENCIES = 512


def expected_errors(theta: Array, sigma: Array, n: int) -> Array:
    """Whittle's formula, I_ab = (n/4π) ∫ tr(f⁻¹f_a f⁻¹f_b), where f is the spectral density.

    In an invertible model the information on θ is orthogonal to that on Σ.
    """
    order, k, _ = theta.shape
    angles = (np.arange(_FREQUENCIES) + 0.5) * 2 * np.pi / _FREQUENCIES
    lags = np.exp(-1j * np.outer(angles, np.arange(1, order + 1)))
    transfer = np.eye(k) - np.einsum("wl,lij->wij", lags, theta)
    right = sigma @ transfer.conj().mT
    one_sided = -np.einsum("wl,ri,wjc->wlijrc", lags, np.eye(k), right).reshape(
        len(angles), -1, k, k
    )
    relative = np.linalg.inv(transfer @ right)[:, None] @ (one_sided + one_sided.conj().mT)
    information = n / 2 * np.einsum("waij,wbji->ab", relative, relative).real / len(angles)
    return np.sqrt(np.linalg.inv(information).diagonal()).reshape(theta.shape)


def expected_standard_errors(*, models: dict[str, Model], n: int) -> Iterator[Quantity]:
    for table, model in models.items():
        errors = expected_errors(np.array(model["theta"]), np.array(model["sigma"]), n)
        for (lag, row, column), error in np.ndenumerate(errors):
            yield Quantity(
                {"table": table, "lag": lag + 1, "row": row + 1, "column": column + 1}, float(error)
            )
