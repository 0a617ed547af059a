"""Estimates, intervals, p-values and tables as text, with only the digits that they support."""

import math
from collections.abc import Callable, Iterable

import pandas as pd

_SIX_DIGITS = "{:.6g}".format
_SMALLEST_PVALUE = 0.001
_MOST_EXTRA_DIGITS = 3


def level_text(alpha: float) -> str:
    """Write the confidence level, as in "95%"."""
    return f"{100 * (1 - alpha):g}%"


def pvalue_cell(value: float, largest: float = 1.0) -> str:
    """Write a p-value for a table. It is never 0, and has no digits beyond ``largest``."""
    if math.isnan(value):
        return "-"
    if value > largest:
        return f">{largest}"
    return f"<{_SMALLEST_PVALUE}" if value < _SMALLEST_PVALUE else f"{value:#.2g}"


def pvalue_text(value: float, largest: float = 1.0) -> str:
    """Write a p-value for a sentence."""
    cell = pvalue_cell(value, largest)
    return f"p {cell[0]} {cell[1:]}" if cell[0] in "<>" else f"p = {cell}"


def rounded(estimate: float, lower: float, upper: float) -> list[str]:
    """Write an estimate and its limits to two digits of the distance to its nearer limit.

    A limit gets more digits if it would otherwise round to 0, and so hide on which side it lies.
    """
    values = estimate, lower, upper
    distances = [abs(limit - estimate) for limit in (lower, upper)]
    margin = min((d for d in distances if 0 < d < math.inf), default=1.0)
    decimals = 1 - math.floor(math.log10(margin))
    for _ in range(_MOST_EXTRA_DIGITS):
        decimals += any(limit and not round(limit, decimals) for limit in (lower, upper))

    def text(value: float) -> str:
        if not math.isfinite(value):
            return "-" if math.isnan(value) else f"{value}"
        value = round(value, decimals)
        if value and not 1e-6 <= abs(value) < 1e12:
            return f"{value:.{min(max(math.floor(math.log10(abs(value))) + decimals, 0), 15)}e}"
        return f"{value:z,.{max(decimals, 0) if value or decimals < 8 else 0}f}"

    return list(map(text, values))


def _formatters(columns: Iterable[str]) -> dict[str, Callable[[object], str]]:
    """Return how pandas is to write a table's columns of p-values, unless they are text."""

    def write(value: object) -> str:
        return pvalue_cell(value) if isinstance(value, float) else str(value)

    return {name: write for name in columns if name in ("p", "pvalue")}


def table_text(table: pd.DataFrame) -> str:
    pvalues = _formatters(table.columns)
    return table.to_string(formatters=pvalues, float_format=_SIX_DIGITS, na_rep="-")


def table_html(table: pd.DataFrame, classes: str | None = None) -> str:
    pvalues = _formatters(table.columns)
    return table.to_html(
        formatters=pvalues, float_format=_SIX_DIGITS, na_rep="-", border=0, classes=classes
    )


def interval_text(lower: float, upper: float) -> str:
    """Write an interval to two digits of its width, or more if a limit would round to ±1."""
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return "[-, -]"
    distances_to_one = [1 - abs(limit) for limit in (lower, upper) if abs(limit) < 1]
    # An interval of no width gets six digits.
    resolution = min([(upper - lower) / 10, *distances_to_one]) or abs(upper) / 1e6 or 1
    size = max(abs(lower), abs(upper))
    if size and not 1e-4 < size < 1e9:
        digits = max(2, math.ceil(math.log10(size / resolution)))
        return f"[{lower:.{digits}e}, {upper:.{digits}e}]"
    decimals = max(-math.floor(math.log10(resolution)), 2 if size < 10 else 0)
    return f"[{lower:z.{decimals}f}, {upper:z.{decimals}f}]"
