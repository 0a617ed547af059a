"""The values that options can take, as types, and the checks that refuse any others.

Nothing here loads NumPy or pandas, so that a config or a command line is checked quickly.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Literal, TypeVar, cast, get_args

from shortseries.exceptions import InputError

RegressionMethod = Literal[
    "mle", "reml", "mml1", "mml2", "cmml1", "cmml2", "amml1", "amml2", "mele", "jeffreys", "rmele"
]
PanelMethod = Literal["exact", "conditional", "reml"]
VMAMethod = Literal["eml", "ghr", "dr", "hr"]
PanelInference = Literal["plugin", "averaged", "satterthwaite"]
Inference = Literal[PanelInference, "calibrated"]
PlannedInference = Literal["averaged", "calibrated"]
Change = Literal["both", "level", "slope", "any"]
# The least and the greatest persistence at which calibrated intervals must cover.
Persistence = tuple[float, float]
Trend = Literal["n", "c", "ct"]
VMATrend = Literal["n", "c"]
FirstOrder = Literal["ma1", "ar1"]
GHRSigma = Literal["residuals", "noise"]
BinomialMethod = Literal["mle", "mele", "jeffreys", "bayes"]
ExponentialMethod = Literal["mle", "jeffreys", "bayes", "mele"]

REGRESSION_METHODS: tuple[RegressionMethod, ...] = get_args(RegressionMethod)
PANEL_METHODS: tuple[PanelMethod, ...] = get_args(PanelMethod)
VMA_METHODS: tuple[VMAMethod, ...] = get_args(VMAMethod)
INFERENCES: tuple[Inference, ...] = get_args(Inference)
PANEL_INFERENCES: tuple[PanelInference, ...] = get_args(PanelInference)
TRENDS: tuple[Trend, ...] = get_args(Trend)
CHANGES: tuple[Change, ...] = get_args(Change)
USUAL_PERSISTENCE: Persistence = (-0.95, 1.5)

METHODS: dict[str, tuple[str, ...]] = {
    "regression": REGRESSION_METHODS,
    "panel": PANEL_METHODS,
    "vma": VMA_METHODS,
}

_Option = TypeVar("_Option", bound=str)


class _Default(str):
    """The default of an option. It equals its text, but can be told from the user's choice."""


def default(option: _Option) -> _Option:
    """Mark an option as the default in a function's signature."""
    return cast(_Option, _Default(option))


def is_default(option: str) -> bool:
    return isinstance(option, _Default)


def choose(name: str, value: object, options: Sequence[_Option]) -> _Option:
    """Return the one of ``options`` that ``value`` names, or refuse it."""
    for option in options:
        if isinstance(value, str) and value == option:
            return option
    raise InputError(f"unknown {name} {value!r}; use {', '.join(options)}")


def whole_number(name: str, value: object, least: int = 1, most: int | None = None) -> int:
    """Return ``value`` as an int, or refuse it unless it is a whole number within the limits."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    number = int(value)
    if most is not None and number > most:
        raise InputError(f"{name} is limited to {most:,}, not {number:,}")
    return number


def switch(name: str, value: object) -> bool:
    """Return an option that is on or off, or refuse it. NumPy's truth values count too."""
    if type(value).__name__ != "bool":
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_alpha(alpha: object) -> None:
    """Refuse a significance level that is not a probability."""
    if not (isinstance(alpha, Real) and 0 < float(alpha) < 1):
        raise InputError(f"alpha must lie between 0 and 1 (0.05 for 95%), not {alpha!r}")


def checked_persistence(persistence: object) -> Persistence:
    """Return a range of persistence, or refuse it."""
    with suppress(TypeError, ValueError):
        low, high = map(float, cast(Iterable[float], persistence))
        if not isinstance(persistence, str) and -0.99 <= low < high <= 1.9:
            return low, high
    raise InputError(
        "persistence must be a lower and a higher number from -0.99 to 1.9, such as (-0.5, 0.8), "
        f"not {persistence!r}"
    )


def listed(names: Iterable[object], most: int = 12) -> str:
    """List names for a message. Long names, and a long list, are cut short."""
    texts = [str(name)[:40] for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
