"""Fits side by side: on the terminal, as JSON, as a plot and as a page."""

import io
import json
import math
import warnings
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from shortseries import __version__
from shortseries.cli.options import Shared
from shortseries.cli.tables import side_by_side
from shortseries.exceptions import BoundaryWarning, ConvergenceWarning, InputError
from shortseries.status import Status

_IMAGES = (".png", ".svg", ".pdf")
_SIX_DIGITS = "{:.6g}".format


@dataclass
class Output:
    """What a command has to show. Tables and drawings are headed by their keys.

    The ``leading`` tables come before the fits. Only the page has the ``explanation``.
    """

    title: str
    fits: dict[str, Any]
    notes: list[str]
    lead: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    read: str = ""
    leading: dict[str, pd.DataFrame] = field(default_factory=dict)
    drawings: dict[str, Callable[[], Any]] = field(default_factory=dict)
    without_interval: str | None = None
    explanation: list[str] = field(default_factory=list)


def fit_each(
    source: str,
    fit: Callable[[str], Any],
    asked: Sequence[str],
    usual: Sequence[str],
    every: Sequence[str],
    notes: list[str],
) -> Output:
    """A method that the user named must work. Any other that cannot is left out, with a note."""
    named = bool(asked) and "all" not in asked
    fits: dict[str, Any] = {}
    said: dict[str, list[str]] = {}
    faults: dict[str, InputError] = {}
    for method in dict.fromkeys(asked if named else every if asked else usual):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BoundaryWarning)
                warnings.simplefilter("ignore", ConvergenceWarning)
                fits[method] = fit(method)
        except InputError as error:
            if named:
                raise InputError(f"{source}: {error}") from None
            faults[method] = error
            continue
        title, _, cautions = fits[method]._describe()
        for caution in cautions + fits[method]._cautions(0.05):
            said[caution] = [*said.get(caution, []), method]
    if not fits:
        raise InputError(f"{source}: {faults.get('mle') or next(iter(faults.values()))}")
    notes += [f"{method} was left out: {fault}." for method, fault in faults.items()]
    notes += [f"{', '.join(methods)}: {caution}" for caution, methods in said.items()]
    return Output(title, fits, notes)


def forecast_records(
    table: pd.DataFrame, h: int, counted: tuple[str, int] | None, series_key: bool
) -> list[dict[str, object]]:
    """Scripts can rely on the keys, whether or not the file's labels were recognised.

    Without ``--time``, ``counted`` is the key that numbers the forecasts, and where it starts.
    """
    rows = table.reset_index(allow_duplicates=True)
    if series_key:
        rows["level_0"] = table.index.get_level_values(0)
    if counted:
        rows[counted[0]] = counted[1] + 1 + np.arange(len(rows)) % h
    return rows.loc[:, ~rows.columns.duplicated(keep="last")].to_dict("records")


def add_forecasts(
    output: Output,
    h: int | None,
    counted: tuple[str, int] | None,
    series_key: bool = False,
    in_levels: bool = False,
) -> None:
    if h:
        tables = {m: fit.forecast(h) for m, fit in output.fits.items() if fit.status.has_estimate}
        output.tables |= {
            f"Forecast by {m}{', in levels' * in_levels}": tables[m] for m in list(tables)[:1]
        }
        output.extra["forecasts"] = {
            m: forecast_records(table, h, counted, series_key) for m, table in tables.items()
        }


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(output: Output) -> str:
    fits = {
        method: {
            "params": fit.params.to_dict(),
            "bse": fit.bse.to_dict(),
            "llf": fit.llf,
            "status": Status(fit.status).value,
        }
        | {
            "conf_int": fit.conf_int().T.to_dict("list"),
            "aic": fit.aic,
            "bic": fit.bic,
            "nobs": fit.nobs,
            "pvalues": fit.pvalues.to_dict(),
            "aicc": fit.aicc,
            "inference": getattr(fit, "inference", "plugin"),
        }
        | ({"invertible": fit.invertible} if hasattr(fit, "invertible") else {})
        for method, fit in output.fits.items()
    }
    return json.dumps(
        _plain({"fits": fits, **output.extra, "notes": output.notes}), indent=2, default=str
    )


def _draw_likelihood(fits: dict[str, Any]) -> Any:
    return next(iter(fits.values())).plot(list(fits))


def _drawings(output: Output) -> dict[str, Callable[[], Any]]:
    """The first is what ``--plot`` saves."""
    usable = {method: fit for method, fit in output.fits.items() if fit.status.has_estimate}
    return (
        output.drawings
        if output.drawings or not usable
        else {"The likelihood": partial(_draw_likelihood, usable)}
    )


def _image(draw: Callable[[], Any], suffix: str) -> bytes:
    import matplotlib

    matplotlib.use("agg")
    with warnings.catch_warnings(action="ignore"):
        figure = np.ravel(draw())[0].figure
        figure.savefig(buffer := io.BytesIO(), format=suffix[1:], dpi=150)
    matplotlib.pyplot.close(figure)
    return buffer.getvalue()


def _page(output: Output, tables: dict[str, pd.DataFrame]) -> str:
    from shortseries.replication.report.templating import render

    images = {
        name: b64encode(_image(draw, ".svg")).decode() for name, draw in _drawings(output).items()
    }
    markup = {
        name: t.to_html(border=0, classes="grid", float_format=_SIX_DIGITS, na_rep="-")
        for name, t in tables.items()
    }
    return render("fit.html", output=output, tables=markup, images=images, version=__version__)


def show(output: Output, shared: Shared) -> None:
    """Write the files first, so that a failure leaves one message and no half result."""
    if output.fits:
        read = next(iter(output.fits.values()))._read()
        output.read, output.notes = f"Data: {read}", [*read.notes, *output.notes]
        facts = {"column": read.column, "nobs": read.observations} | asdict(read.span)
        output.extra["data"] = facts
    heading = "Estimates (standard errors) [95% intervals]"
    compared = {heading: side_by_side(output.fits, output.without_interval)} if output.fits else {}
    tables = output.leading | compared | output.tables
    plot: Path | None = shared["plot"]
    if plot:
        if plot.suffix.lower() not in _IMAGES:
            raise InputError(f"--plot {plot}: the name must end in {', '.join(_IMAGES)}")
        if not (drawings := list(_drawings(output).values())):
            raise InputError("there is no fit to plot")
        plot.write_bytes(_image(drawings[0], plot.suffix.lower()))
    if shared["report"]:
        shared["report"].write_text(_page(output, tables), encoding="utf-8")
    if shared["as_json"]:
        click.echo(_as_json(output))
        return
    blocks = list(
        filter(
            None,
            [output.read, output.title, "\n".join(click.wrap_text(s, 88) for s in output.lead)],
        )
    )
    blocks += [
        f"{name}\n{table.to_string(float_format=_SIX_DIGITS, na_rep='-')}"
        for name, table in tables.items()
    ]
    blocks += [click.wrap_text(f"Note: {note}", 88) for note in output.notes]
    click.echo("\n\n".join(blocks))
