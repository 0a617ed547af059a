"""Read what a user's function returns, or say what is wrong with it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array

_FIELDS = ("estimate", "lower", "upper", "coefficient_lower", "coefficient_upper")
_LONGEST_REMARK = 160


@dataclass(frozen=True)
class Answer:
    """Every field, with NaN for what was not given. ``remark`` continues "The function …"."""

    fields: dict[str, Array]
    remark: str


def _sizes(parameters: int, coefficients: int) -> dict[str, int]:
    return dict(zip(_FIELDS, [parameters] * 3 + [coefficients] * 2, strict=True))


def _one_line(text: str) -> str:
    line = "".join(c for c in " ".join(text.split()) if c.isprintable())
    return line if len(line) <= _LONGEST_REMARK else line[: _LONGEST_REMARK - 1] + "…"


def no_answer(remark: str, parameters: int, coefficients: int) -> Answer:
    sizes = _sizes(parameters, coefficients)
    return Answer({name: np.full(size, np.nan) for name, size in sizes.items()}, _one_line(remark))


def _numbers(name: str, value: object, size: int) -> Array:
    """Read so many real numbers, or raise ``ValueError`` with the remark."""
    try:
        if np.iscomplexobj(value):  # type: ignore[arg-type]
            raise TypeError
        values: Array = np.ma.filled(np.ma.asarray(value, dtype=float), np.nan)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"returned a {type(value).__name__} for {name}, not real numbers"
        ) from None
    if values.size != size:
        raise ValueError(f"returned the shape {values.shape} for {name}, not {size} number(s)")
    return np.asarray(values).reshape(size)


def read_answer(returned: object, parameters: int, coefficients: int) -> Answer:
    """Read a function's result. An unknown key or half an interval only adds a remark."""
    given = dict(returned) if isinstance(returned, Mapping) else {"estimate": returned}
    unknown = ", ".join(repr(key) for key in given if key not in _FIELDS)
    remark = f"returned the unknown key {unknown}; use {', '.join(_FIELDS)}" if unknown else ""
    if given.get("estimate") is None:
        lack = "returned None" if "estimate" in given else "returned no estimate"
        return no_answer(remark or lack, parameters, coefficients)
    fields = no_answer("", parameters, coefficients).fields
    try:
        for name, size in _sizes(parameters, coefficients).items():
            if given.get(name) is not None:
                fields[name] = _numbers(name, given[name], size)
    except ValueError as error:
        return no_answer(str(error), parameters, coefficients)
    for lower, upper in (_FIELDS[1:3], _FIELDS[3:]):
        if (lower in given) != (upper in given):
            remark = remark or f"returned only one of {lower} and {upper}"
    if not np.isfinite(fields["estimate"]).all():
        remark = "returned an estimate that is NaN or infinite"
    return Answer(fields, _one_line(remark))
