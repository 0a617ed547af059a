"""The sections that several commands report: the data, fits side by side, and forecasts."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd

from shortseries.cautions import POINTER
from shortseries.cli.report import Drawing, Section
from shortseries.display.numbers import interval_text
from shortseries.exceptions import InputError
from shortseries.gls_results import GLSFit
from shortseries.options import choose
from shortseries.results import DataUsed

if TYPE_CHECKING:
    from shortseries import PanelFit, RegressionFit, VMAFit
    from shortseries.data.types import Floats

    SingleFit: TypeAlias = RegressionFit[Floats] | PanelFit[Floats] | VMAFit[Floats]

_Fit = TypeVar("_Fit", bound="SingleFit")
_Method = TypeVar("_Method", bound=str)
# For the commands that have no --alpha.
USUAL_ALPHA = 0.05


@dataclass(frozen=True)
class Comparison(Generic[_Fit]):
    """The ``fits`` of the same data by each method. A report describes the first."""

    fits: dict[str, _Fit]
    title: str
    notes: list[str]

    @property
    def first(self) -> _Fit:
        return next(iter(self.fits.values()))

    @property
    def estimated(self) -> dict[str, _Fit]:
        """The fits that have an estimate."""
        return {method: fit for method, fit in self.fits.items() if fit.status.has_estimate}


def fit_each(
    source: str,
    fit_by: Callable[[_Method], _Fit],
    asked: Sequence[str],
    *,
    usual: Sequence[_Method],
    every: Sequence[_Method],
) -> Comparison[_Fit]:
    """Fit by the methods that were ``asked`` for, or by the ``usual`` ones if none was.

    A method that the user named must work. Any other that cannot is left out, with a note.
    """
    is_named = bool(asked) and "all" not in asked
    if is_named:
        methods = [choose("method", name, every) for name in asked]
    else:
        methods = list(every if asked else usual)

    fits: dict[str, _Fit] = {}
    errors: dict[str, InputError] = {}
    methods_by_caution: dict[str, list[str]] = {}
    for method in dict.fromkeys(methods):
        try:
            fits[method] = fit = fit_by(method)
        except InputError as error:
            if is_named:
                raise InputError(f"{source}: {error}") from None
            errors[method] = error
            continue
        description = fit._describe()
        for caution in description.notes + fit._cautions(USUAL_ALPHA):
            methods_by_caution.setdefault(caution, []).append(method)
    if not fits:
        raise InputError(f"{source}: {errors.get('mle') or next(iter(errors.values()))}")

    left_out = [f"{method} was left out: {error}." for method, error in errors.items()]
    cautions = [
        caution if caution == POINTER else f"{', '.join(names)}: {caution}"
        for caution, names in methods_by_caution.items()
    ]
    return Comparison(fits, description.title, left_out + cautions)


def data_section(data: DataUsed, notes: list[str], where: str = "") -> Section:
    """Say what data was used, with its own notes and then these."""
    values = {"column": data.column, "nobs": data.observations, **asdict(data.span)}
    sentence = f"Data: {data}, where {where}" if where else f"Data: {data}"
    return Section(lambda: {"data": values}, data=[sentence], notes=[*data.notes, *notes])


def _number_text(value: float, form: str = "{:.6g}") -> str:
    return form.format(value) if math.isfinite(value) else "-"


def _kind_of_likelihood(fit: "SingleFit") -> str:
    return {"reml": "restricted ", "conditional": "conditional "}.get(fit.method, "")


def _column(
    fit: "SingleFit", without_interval: str | None, kinds: list[str]
) -> list[tuple[str, str]]:
    """Return the label and the text of each row of a fit's column."""
    limits = fit.conf_int(USUAL_ALPHA)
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


def fit_as_json(fit: "SingleFit", alpha: float) -> dict[str, object]:
    keys: dict[str, object] = {
        "params": fit.params.to_dict(),
        "bse": fit.bse.to_dict(),
        "llf": fit.llf,
        "status": fit.status.value,
        "conf_int": fit.conf_int(alpha).T.to_dict("list"),
        "aic": fit.aic,
        "bic": fit.bic,
        "nobs": fit.nobs,
        "pvalues": fit.pvalues.to_dict(),
        "aicc": fit.aicc,
    }
    if isinstance(fit, GLSFit):
        return keys | {"inference": fit.inference}
    return keys | {"inference": "plugin", "invertible": fit.invertible}


def estimates_section(
    fits: Mapping[str, "SingleFit"], without_interval: str | None = None
) -> Section:
    """Tabulate fits with a column for each method. A regression or panel also shows intervals."""
    columns = {}
    kinds = sorted(set(map(_kind_of_likelihood, fits.values())))
    for method, fit in fits.items():
        labels, columns[method] = zip(*_column(fit, without_interval, kinds), strict=True)
    heading = f"Estimates (standard errors) [{1 - USUAL_ALPHA:.0%} intervals]"
    return Section(
        lambda: {"fits": {method: fit_as_json(fit, USUAL_ALPHA) for method, fit in fits.items()}},
        tables={heading: pd.DataFrame(columns, index=list(labels))},
    )


def likelihood_section(fits: Mapping[str, "SingleFit"]) -> Section:
    """Plot the likelihood with each method's estimate marked, unless there is no fit."""
    if not fits:
        return Section()
    plot = cast(Callable[..., object], next(iter(fits.values())).plot)
    return Section(drawings={"The likelihood": cast(Drawing, partial(plot, list(fits)))})


class Numbering(NamedTuple):
    """The JSON key that numbers forecasts where ``--time`` is not given, and the number before.

    Scripts can rely on this key, whether or not the file's own times were recognised.
    """

    key: str
    start: int


def forecast_records(
    table: pd.DataFrame, h: int, numbering: Numbering | None
) -> list[dict[Hashable, object]]:
    """Turn forecasts into JSON records. If there are several series, ``level_0`` names them."""
    rows = table.reset_index(allow_duplicates=True)
    if table.index.nlevels > 1:
        rows["level_0"] = table.index.get_level_values(0)
    if numbering:
        rows[numbering.key] = numbering.start + 1 + np.arange(len(rows)) % h
    return rows.loc[:, ~rows.columns.duplicated(keep="last")].to_dict("records")


def forecasts_section(
    fits: Mapping[str, "SingleFit"],
    h: int,
    numbering: Numbering | None,
    in_levels: bool = False,
) -> Section:
    """Show the first method's forecasts, and put every method's in the JSON."""
    tables = {method: fit.forecast(h) for method, fit in fits.items()}
    records = {method: forecast_records(table, h, numbering) for method, table in tables.items()}
    scale = ", in levels" if in_levels else ""
    shown = {f"Forecast by {method}{scale}": tables[method] for method in list(tables)[:1]}
    return Section(lambda: {"forecasts": records}, tables=shown)
