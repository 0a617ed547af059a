"""A user's generator and estimators: what each is given, and how its answer is read."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes, completed
from shortseries.replication.studies.custom.design import (
    OWN,
    Design,
    Key,
    specification_of,
    true_errors,
)
from shortseries.replication.studies.custom.simulation import covered, true_values
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, workers
from shortseries.status import Status

_FIELDS = ("estimate", "se", "lower", "upper", "coefficient_lower", "coefficient_upper")
_LONGEST_REMARK = 160
# Each estimator of a job asks for the same samples. The latest are kept, by cell and seed.
_KEPT_SAMPLES = 500
_samples: dict[tuple[Function, str, int], Array] = {}


class Answer(NamedTuple):
    """The fields that were given. ``remark`` continues "The function …"."""

    fields: dict[str, list[float]]
    remark: str


def _sizes(parameters: int, coefficients: int) -> dict[str, int]:
    return dict(zip(_FIELDS, [parameters] * 4 + [coefficients] * 2, strict=True))


def _one_line(text: str) -> str:
    line = "".join(c for c in " ".join(text.split()) if c.isprintable())
    return line if len(line) <= _LONGEST_REMARK else line[: _LONGEST_REMARK - 1] + "…"


def no_answer(remark: str) -> Answer:
    return Answer({}, _one_line(remark))


def stacked(answers: list[Answer], parameters: int, coefficients: int) -> dict[str, Array]:
    """Return every field with a row for each answer, and NaN for what was not given."""
    return {
        name: np.array([answer.fields.get(name, [math.nan] * size) for answer in answers])
        for name, size in _sizes(parameters, coefficients).items()
    }


def real_numbers(name: str, value: object) -> Array:
    """Read real numbers, or raise ``CallError`` with the remark."""
    # Looking for masked and complex values takes longer than many a function does.
    if isinstance(value, float) or (type(value) is np.ndarray and value.dtype == float):
        return np.asarray(value)
    try:
        if value is None or np.iscomplexobj(value):  # type: ignore[arg-type]
            raise TypeError
        return np.asarray(np.ma.filled(np.ma.asarray(value, dtype=float), np.nan))
    except (TypeError, ValueError, OverflowError):
        raise CallError(f"returned a {type(value).__name__} for {name}, not real numbers") from None


def _numbers(name: str, value: object, size: int) -> list[float]:
    values = real_numbers(name, value)
    if values.size != size:
        raise CallError(f"returned the shape {values.shape} for {name}, not {size} number(s)")
    return values.reshape(size).tolist()


def read_answer(returned: object, parameters: int, coefficients: int) -> Answer:
    """Read a function's result. An unknown key or half an interval only adds a remark."""
    # The usual answer would otherwise take as long to read as a quick function does to give it.
    if isinstance(returned, float) and parameters == 1 and math.isfinite(returned):
        return Answer({"estimate": [float(returned)]}, "")
    given = dict(returned) if isinstance(returned, Mapping) else {"estimate": returned}
    unknown = ", ".join(repr(key) for key in given if key not in _FIELDS)
    remark = f"returned the unknown key {unknown}; use {', '.join(_FIELDS)}" if unknown else ""
    if given.get("estimate") is None:
        lack = "returned None" if "estimate" in given else "returned no estimate"
        return no_answer(remark or lack)
    fields = {}
    try:
        for name, size in _sizes(parameters, coefficients).items():
            if given.get(name) is not None:
                fields[name] = _numbers(name, given[name], size)
    except CallError as error:
        return no_answer(str(error))
    for lower, upper in (("lower", "upper"), ("coefficient_lower", "coefficient_upper")):
        if (lower in given) != (upper in given):
            remark = remark or f"returned only one of {lower} and {upper}"
    if not all(map(math.isfinite, fields["estimate"])):
        remark = "returned an estimate that is NaN or infinite"
    return Answer(fields, _one_line(remark))


def _shape(key: Key) -> tuple[int, ...] | None:
    if key["model"] == OWN:
        return None
    if key["model"] == "regression":
        return (key["n"],)
    return key["n"], key["length"] if key["model"] == "panel" else len(key["sigma"])


def _read_sample(returned: object, *, shape: tuple[int, ...] | None) -> Array:
    sample = real_numbers("the data", returned)
    if shape and sample.shape != shape:
        raise CallError(f"returned the shape {sample.shape}, not {shape}")
    return sample


def _generated(function: Function, key: Key, seeds: list[int]) -> Iterator[Array]:
    arguments = {key["process"]: key["parameter"], **key["arguments"]}
    read = partial(_read_sample, shape=_shape(key))
    for answer in workers[function].ask(Calls(seeds, None, arguments, {"n": key["n"]}, read)):
        if isinstance(answer, CallError):
            given = {"n": key["n"], **arguments}
            cell = ", ".join(f"{name} = {value}" for name, value in given.items())
            raise InputError(f"the generator {function.name} {answer}, for {cell}")
        yield answer


def draw(rng: Generator, count: int, *, key: Key, function: Function, first: int = 0) -> Array:
    """Call the generator once for each replication. A failure ends the run, and is not redrawn."""
    cell = json.dumps(key)
    seeds = rng.integers(2**63, size=count)[first:].tolist()
    new = [seed for seed in seeds if (function, cell, seed) not in _samples]
    for seed, sample in zip(new, _generated(function, key, new), strict=True):
        _samples[function, cell, seed] = sample
    samples = [_samples[function, cell, seed] for seed in seeds]
    if len(shapes := sorted({sample.shape for sample in samples})) > 1:
        raise InputError(
            f"the generator {function.name} returned both the shapes {shapes[0]} and {shapes[1]} "
            f"for n = {key['n']}; use one shape, with NaN for what is missing"
        )
    for oldest in list(_samples)[:-_KEPT_SAMPLES]:
        del _samples[oldest]
    return np.array(samples)


@dataclass(frozen=True)
class OwnEstimator:
    """A user's function in one cell. In a study ``of_intervals``, its limits are stored."""

    name: str
    function: Function
    arguments: dict[str, object]
    key: Key
    design: Design
    seconds: float | None = field(compare=False)
    of_intervals: bool = False

    @cached_property
    def _offer(self) -> tuple[dict[str, object], int]:
        """What the function may ask for by name, and how many coefficients the model has."""
        if self.key["model"] == OWN:
            return {}, 0
        if self.key["model"] == "vma":
            return {"order": len(self.key["ma"])}, 0
        if self.key["model"] == "panel":
            return {}, 1
        problem = specification_of(self.key, self.design).problem
        offer: dict[str, object] = {
            "exog": problem.levels_x,
            "errors": self.design.errors or true_errors(self.key),
        }
        offer |= {"diff": problem.differencing.diff, "seasonal_diff": problem.differencing.period}
        return offer, len(problem.names)

    def fit(self, samples: Array, entropies: list[int], tick: Callable[[], None]) -> Outcomes:
        truth = true_values(self.key)
        offered, coefficients = self._offer
        n, name = self.key["n"], self.name
        sizes = {"parameters": len(truth), "coefficients": coefficients}
        read = partial(read_answer, **sizes)
        # In a study of intervals, the values that are to be forecast come last.
        seen = samples[:, :n] if self.of_intervals else samples
        calls = Calls(entropies, seen, self.arguments, offered, read)
        answers = []
        for answer in workers[self.function].ask(calls):
            answers.append(no_answer(str(answer)) if isinstance(answer, CallError) else answer)
            tick()
        fields = stacked(answers, **sizes)
        codes = np.where(completed(fields["estimate"]), Status.OK.code, Status.FAILED.code)
        if (codes == Status.FAILED.code).all():
            workers[self.function].note_that_all_failed()
        results: Outcomes = {
            name: fields["estimate"],
            name + STATUS: codes.astype(np.int8),
            name + REMARK: np.array([answer.remark for answer in answers]),
        }
        if self.of_intervals:
            forecasts = np.full((len(samples), samples.shape[1] - n), np.nan)
            for end in ("lower", "upper"):
                limits = np.hstack([fields[f"coefficient_{end}"], forecasts])
                results[f"{name} {end}"] = limits
            return results | {name: np.full(limits.shape, np.nan)}
        results |= {f"{name} {part}": fields[part] for part in ("se", "lower", "upper")}
        for prefix, true in (("", truth), ("coefficient_", np.zeros(coefficients))):
            lower, upper = fields[f"{prefix}lower"], fields[f"{prefix}upper"]
            is_given = ~np.isnan(lower).all(axis=1)
            results[f"{name} {prefix}coverage"] = np.where(
                is_given, covered(lower, upper, true), np.nan
            )
        return results
