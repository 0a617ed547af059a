"""Run our methods and users' functions on a block, and keep the same things for both."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.status import Status
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed, outcome

_FIELDS = ("estimate", "lower", "upper", "coefficient_lower", "coefficient_upper")


def _covered(lower: Array, upper: Array, truth: Array | float) -> Array:
    """The share of each replication's intervals that hold the truth. A missing one does not."""
    if lower.shape[1] == 0:
        return np.full(len(lower), np.nan)
    return ((lower <= truth) & (truth <= upper)).mean(axis=1)


def _score_fit(label: str, fit: Any, names: list[str], means: list[str], truth: Array) -> Outcomes:
    columns = list(fit.params.columns)
    own, others = ([columns.index(name) for name in group] for group in (names, means))
    lower, upper = np.hsplit(fit.conf_int().to_numpy(), 2)
    return outcome(label, fit.params.to_numpy()[:, own] - truth, fit) | {
        f"{label} coverage": _covered(lower[:, own], upper[:, own], truth),
        f"{label} coefficient_coverage": _covered(lower[:, others], upper[:, others], 0.0),
    }


@cache
def _load(name: str, file: str, module: str | None) -> Callable[..., Any]:
    sys.path.append(str(Path(file).parent))
    try:
        function = (vars(import_module(module)) if module else run_path(file)).get(name)
    except Exception as error:
        raise InputError(f"{file} could not be loaded: {error!r}") from None
    if not callable(function):
        raise InputError(f"{file} has no function {name}")
    return function


def _read_answer(answer: Any, sizes: list[int]) -> list[Array]:
    fields = answer if isinstance(answer, Mapping) else {"estimate": answer}
    return [
        np.asarray(fields[name], dtype=float).reshape(size)
        if name in fields
        else np.full(size, np.nan)
        for name, size in zip(_FIELDS, sizes, strict=True)
    ]


def _score_function(
    label: str,
    source: dict[str, str],
    data: Array,
    extras: dict[str, Any],
    truth: Array,
    means: int,
) -> Outcomes:
    function = _load(label, source["file"], source.get("module"))
    accepted: Mapping[str, Any] = {}
    with suppress(ValueError):
        accepted = inspect.signature(function).parameters
    extras = {name: value for name, value in extras.items() if name in accepted}
    sizes = [len(truth)] * 3 + [means] * 2
    found = [np.full((len(data), size), np.nan) for size in sizes]
    errors = []
    for replication, sample in enumerate(data):
        try:
            with warnings.catch_warnings(action="ignore"):
                answer = _read_answer(function(sample.copy(), **extras), sizes)
        except (Exception, SystemExit) as error:
            errors.append(error)
            continue
        for column, values in zip(found, answer, strict=True):
            column[replication] = values
    if errors:
        print(f"{label} raised in {len(errors)} of {len(data)}: {errors[0]!r}", file=sys.stderr)
    estimates = found[0]
    codes = np.where(completed(estimates), Status.OK.code, Status.FAILED.code)
    results: Outcomes = {label: estimates - truth, label + STATUS: codes.astype(np.int8)}
    for name, (lower, upper), true in (
        ("coverage", found[1:3], truth),
        ("coefficient_coverage", found[3:], np.zeros(means)),
    ):
        offered = ~np.isnan(lower).all(axis=1)
        results[f"{label} {name}"] = np.where(offered, _covered(lower, upper, true), np.nan)
    return results


def score(
    settings: dict[str, Any],
    data: Array,
    fit_with: Callable[[str], Any],
    truth: Array,
    mean_terms: int,
    extras: dict[str, Any],
) -> Outcomes:
    """Each estimator's errors, status and coverage. ``extras`` go to functions that name them.

    A fit's parameters start with the ``mean_terms`` coefficients, and those under study follow.
    """
    results: Outcomes = {}
    for label, source in settings["estimators"].items():
        if source:
            results |= _score_function(label, source, data, extras, truth, mean_terms)
        else:
            fit = fit_with(label)
            names = list(fit.params.columns)
            studied = names[mean_terms : mean_terms + len(truth)]
            results |= _score_fit(label, fit, studied, names[:mean_terms], truth)
    return results
