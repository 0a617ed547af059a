"""A command's fits side by side: on the terminal, as JSON, as a plot and as a page."""

import json
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import click
import numpy as np
import pandas as pd

from shortseries.cautions import POINTER
from shortseries.cli.options import Shared
from shortseries.cli.record import record
from shortseries.cli.tables import side_by_side
from shortseries.display.page import IMAGE_SUFFIXES, Page, image_of
from shortseries.exceptions import InputError
from shortseries.gls_results import GLSFit
from shortseries.options import choose
from shortseries.results import DataUsed

if TYPE_CHECKING:
    from shortseries.cli.tables import SingleFit

_Fit = TypeVar("_Fit", bound="SingleFit")
_Method = TypeVar("_Method", bound=str)


@dataclass
class Output(Generic[_Fit]):
    """What a command has to show.

    Attributes:
        fits: The fit by each method. The first is the one that the ``page`` describes.
        leading_tables: Tables that come before the estimates. The page's own come after them.
        json_keys: What ``--json`` prints beside the fits and the notes.
        without_interval: A parameter whose interval the table of estimates leaves out.
    """

    fits: dict[str, _Fit]
    page: Page
    leading_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    json_keys: dict[str, object] = field(default_factory=dict)
    without_interval: str | None = None

    @property
    def first_fit(self) -> _Fit:
        return next(iter(self.fits.values()))

    @property
    def estimated(self) -> dict[str, _Fit]:
        """The fits that have an estimate."""
        return {method: fit for method, fit in self.fits.items() if fit.status.has_estimate}


class Numbering(NamedTuple):
    """The JSON key that numbers forecasts where ``--time`` is not given, and the number before.

    Scripts can rely on this key, whether or not the file's own times were recognised.
    """

    key: str
    start: int


def fit_each(
    source: str,
    fit_by: Callable[[_Method], _Fit],
    asked: Sequence[str],
    *,
    usual: Sequence[_Method],
    every: Sequence[_Method],
    notes: list[str],
) -> Output[_Fit]:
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
        for caution in description.notes + fit._cautions(0.05):
            methods_by_caution.setdefault(caution, []).append(method)
    if not fits:
        raise InputError(f"{source}: {errors.get('mle') or next(iter(errors.values()))}")

    left_out = [f"{method} was left out: {error}." for method, error in errors.items()]
    cautions = [
        caution if caution == POINTER else f"{', '.join(names)}: {caution}"
        for caution, names in methods_by_caution.items()
    ]
    return Output(fits, Page(description.title, notes + left_out + cautions))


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


def add_forecasts(
    output: Output[_Fit], h: int, numbering: Numbering | None, in_levels: bool = False
) -> None:
    """Show the first method's forecasts, and put every method's in the JSON."""
    tables = {method: fit.forecast(h) for method, fit in output.estimated.items()}
    if tables:
        method = next(iter(tables))
        heading = f"Forecast by {method}, in levels" if in_levels else f"Forecast by {method}"
        output.page.tables[heading] = tables[method]
    output.json_keys["forecasts"] = {
        method: forecast_records(table, h, numbering) for method, table in tables.items()
    }


def _strict_json(value: object) -> object:
    """Turn NumPy's numbers into Python's, and NaN and infinity, which JSON lacks, into None."""
    if isinstance(value, dict):
        return {str(key): _strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict_json(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def data_as_json(data: DataUsed) -> dict[str, object]:
    return {"column": data.column, "nobs": data.observations, **asdict(data.span)}


def fit_as_json(fit: "SingleFit") -> dict[str, object]:
    keys: dict[str, object] = {
        "params": fit.params.to_dict(),
        "bse": fit.bse.to_dict(),
        "llf": fit.llf,
        "status": fit.status.value,
        "conf_int": fit.conf_int().T.to_dict("list"),
        "aic": fit.aic,
        "bic": fit.bic,
        "nobs": fit.nobs,
        "pvalues": fit.pvalues.to_dict(),
        "aicc": fit.aicc,
    }
    if isinstance(fit, GLSFit):
        return keys | {"inference": fit.inference}
    return keys | {"inference": "plugin", "invertible": fit.invertible}


def _add_fits_to_page(output: Output[_Fit]) -> None:
    """Add the data that was used, the table of estimates, and by default the likelihood's plot."""
    page = output.page
    data = output.first_fit._data_used()
    page.data = f"Data: {data}"
    page.notes = [*data.notes, *page.notes]
    output.json_keys["data"] = data_as_json(data)

    estimates = side_by_side(output.fits, output.without_interval)
    heading = "Estimates (standard errors) [95% intervals]"
    page.tables = output.leading_tables | {heading: estimates} | page.tables
    if output.estimated and not page.drawings:
        plot: Callable[..., Any] = next(iter(output.estimated.values())).plot
        page.drawings["The likelihood"] = partial(plot, list(output.estimated))


def _save_plot(page: Page, path: Path) -> None:
    """Save the page's first drawing."""
    suffix = path.suffix.lower()
    if suffix not in IMAGE_SUFFIXES:
        raise InputError(f"--plot {path}: the name must end in {', '.join(IMAGE_SUFFIXES)}")
    if not page.drawings:
        raise InputError("there is no fit to plot")
    path.write_bytes(image_of(next(iter(page.drawings.values())), suffix))


def deliver(page: Page, json_keys: Callable[[], dict[str, object]], shared: Shared) -> None:
    """Save the files and then print, so that a failure leaves one message and no half result."""
    text = page.as_text()
    if shared["as_json"]:
        text = json.dumps(_strict_json(json_keys() | {"notes": page.notes}), indent=2, default=str)
    if shared["plot"]:
        _save_plot(page, shared["plot"])
    if shared["report"]:
        shared["report"].write_text(page.as_html(record()), encoding="utf-8")
    click.echo(text)


def show(output: Output[_Fit], shared: Shared) -> None:
    """Deliver a page that has the fits side by side."""

    def json_keys() -> dict[str, object]:
        fits = {method: fit_as_json(fit) for method, fit in output.fits.items()}
        return {"fits": fits, **output.json_keys}

    if output.fits:
        _add_fits_to_page(output)
    deliver(output.page, json_keys, shared)
