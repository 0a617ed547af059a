"""Read what a user's function returns, or say what is wrong with it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.replication.studies.worker import CallError

_FIELDS = ("estimate", "se", "lower", "upper", "coefficient_lower", "coefficient_upper")
_LONGEST_REMARK = 160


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
