"""Numbers and fits as the commands print them."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from shortseries.gls_results import GLSFit

if TYPE_CHECKING:
    from shortseries import PanelFit, RegressionFit, VMAFit
    from shortseries.data.types import Floats

    SingleFit: TypeAlias = RegressionFit[Floats] | PanelFit[Floats] | VMAFit[Floats]


def _number_text(value: float, form: str = "{:.6g}") -> str:
    return form.format(value) if math.isfinite(value) else "-"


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


def _kind_of_likelihood(fit: "SingleFit") -> str:
    return {"reml": "restricted ", "conditional": "conditional "}.get(fit.method, "")


def _column(
    fit: "SingleFit", without_interval: str | None, kinds: list[str]
) -> list[tuple[str, str]]:
    """Return the label and the text of each row of a fit's column."""
    limits = fit.conf_int()
    rows = []
    for name in fit.params.index:
        rows.append((name, _number_text(fit.params[name])))
        rows.append(("", _number_text(fit.bse[name], "({:.3g})")))
        if isinstance(fit, GLSFit) and name not in ("sigma2", without_interval):
            rows.append(("", interval_text(limits["lower"][name], limits["upper"][name])))
    # Likelihoods of different data cannot be compared, so they never share a row.
    for kind in kinds:
        is_own = kind == _kind_of_likelihood(fit)
        rows.append((f"{kind}log-likelihood", _number_text(fit.llf, "{:.4f}") if is_own else ""))
        rows.append((f"{kind}AIC", _number_text(fit.aic, "{:.2f}") if is_own else ""))
    rows.append(("observations", str(fit.nobs)))
    rows.append(("status", str(fit.status)))
    if isinstance(fit, GLSFit):
        rows.append(("inference", fit.inference))
    return rows


def side_by_side(fits: Mapping[str, "SingleFit"], without_interval: str | None) -> pd.DataFrame:
    """Tabulate fits with a column for each method. A regression or panel also shows intervals."""
    columns = {}
    kinds = sorted(set(map(_kind_of_likelihood, fits.values())))
    for method, fit in fits.items():
        labels, columns[method] = zip(*_column(fit, without_interval, kinds), strict=True)
    return pd.DataFrame(columns, index=list(labels))
