"""Numbers and fits as the command prints them."""

import math
from typing import Any

import pandas as pd


def text(value: float, form: str = "{:.6g}") -> str:
    return form.format(value) if math.isfinite(value) else "-"


def interval(lower: float, upper: float) -> str:
    """With two digits of its width, and enough that a limit just inside ±1 does not read as ±1."""
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return "[-, -]"
    to_one = [1 - abs(limit) for limit in (lower, upper) if abs(limit) < 1]
    finest = min([(upper - lower) / 10, *to_one]) or abs(upper) / 1e6 or 1
    decimals = max(0, -math.floor(math.log10(finest)))
    size = max(abs(lower), abs(upper))
    if size and not 1e-4 < size < 1e9:
        digits = max(2, math.ceil(math.log10(size / finest)))
        return f"[{lower:.{digits}e}, {upper:.{digits}e}]"
    decimals = max(decimals, 2 if size < 10 else 0)
    return f"[{lower:z.{decimals}f}, {upper:z.{decimals}f}]"


def pvalue(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def side_by_side(fits: dict[str, Any], without_interval: str | None) -> pd.DataFrame:
    """A regression's or a panel's parameters, other than σ², also get their intervals."""
    columns, labels = {}, []
    for method, fit in fits.items():
        limits, rows, inference = fit.conf_int(), [], getattr(fit, "inference", None)
        for name, value in fit.params.items():
            rows += [(name, text(value)), ("", text(fit.bse[name], "({:.3g})"))]
            if inference and name not in ("sigma2", without_interval):
                rows.append(("", interval(*limits.loc[name])))
        rows += [("log-likelihood", text(fit.llf, "{:.4f}")), ("AIC", text(fit.aic, "{:.2f}"))]
        rows += [("observations", str(fit.nobs)), ("status", str(fit.status))]
        rows += [("inference", inference)] if inference else []
        labels, columns[method] = [label for label, _ in rows], [cell for _, cell in rows]
    return pd.DataFrame(columns, index=labels)
