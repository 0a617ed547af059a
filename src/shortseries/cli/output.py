"""Fits side by side: on the terminal, as JSON, as a plot and as a page."""

import io
import json
import math
import warnings
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from shortseries.cli.options import Shared
from shortseries.estimators.errors import BoundaryWarning, ConvergenceWarning, InputError
from shortseries.estimators.status import Status

_IMAGES = (".png", ".svg", ".pdf")
_SIX_DIGITS = "{:.6g}".format


@dataclass
class Output:
    """What a command has to show. ``tables`` are headed by their keys."""

    title: str
    fits: dict[str, Any]
    notes: list[str]
    lead: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    read: str = ""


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
    for method in dict.fromkeys(asked if named else every if asked else usual):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", BoundaryWarning)
                warnings.simplefilter("ignore", ConvergenceWarning)
                fits[method] = fit(method)
        except InputError as error:
            if named or not fits:
                raise InputError(f"{source}: {error}") from None
            notes.append(f"{method} was left out: {error}.")
            continue
        title, _, cautions = fits[method]._describe()
        for caution in cautions:
            said[caution] = [*said.get(caution, []), method]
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
    output: Output, h: int | None, counted: tuple[str, int] | None, series_key: bool = False
) -> None:
    if h:
        tables = {m: fit.forecast(h) for m, fit in output.fits.items() if fit.status.has_estimate}
        output.tables |= {f"Forecast by {m}": table for m, table in tables.items()}
        output.extra["forecasts"] = {
            m: forecast_records(table, h, counted, series_key) for m, table in tables.items()
        }


def _text(value: float, form: str = "{:.6g}") -> str:
    return form.format(value) if math.isfinite(value) else "-"


def _side_by_side(fits: dict[str, Any]) -> pd.DataFrame:
    columns, labels = {}, []
    for method, fit in fits.items():
        limits, rows = fit.conf_int(), []
        error_names = getattr(fit, "_error_names", [])
        for name, value in fit.params.items():
            rows += [(name, _text(value)), ("", _text(fit.bse[name], "({:.3g})"))]
            if name in error_names:
                rows.append(
                    ("", "[" + ", ".join(_text(v, "{:.2f}") for v in limits.loc[name]) + "]")
                )
        rows += [("log-likelihood", _text(fit.llf, "{:.4f}")), ("AIC", _text(fit.aic, "{:.2f}"))]
        rows += [("observations", str(fit.nobs)), ("status", str(fit.status))]
        labels, columns[method] = [label for label, _ in rows], [cell for _, cell in rows]
    return pd.DataFrame(columns, index=labels)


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
        }
        | ({"invertible": fit.invertible} if hasattr(fit, "invertible") else {})
        for method, fit in output.fits.items()
    }
    return json.dumps(
        _plain({"fits": fits, **output.extra, "notes": output.notes}), indent=2, default=str
    )


def _image(output: Output, suffix: str) -> bytes:
    import matplotlib

    matplotlib.use("agg")
    usable = {method: fit for method, fit in output.fits.items() if fit.status.has_estimate}
    if not usable:
        raise InputError("there is no fit to plot")
    figure = np.ravel(next(iter(usable.values())).plot(list(usable)))[0].figure
    with warnings.catch_warnings(action="ignore"):
        figure.savefig(buffer := io.BytesIO(), format=suffix[1:], dpi=150)
    return buffer.getvalue()


def _page(output: Output, tables: dict[str, pd.DataFrame]) -> str:
    from shortseries.reporting.templating import render

    drawable = any(fit.status.has_estimate for fit in output.fits.values())
    image = b64encode(_image(output, ".svg")).decode() if drawable else ""
    markup = {
        name: t.to_html(border=0, classes="grid", float_format=_SIX_DIGITS)
        for name, t in tables.items()
    }
    return render("fit.html", output=output, tables=markup, image=image)


def show(output: Output, shared: Shared) -> None:
    """Write the files first, so that a failure leaves one message and no half result."""
    if output.fits:
        read = next(iter(output.fits.values()))._read()
        output.read, output.notes = f"Data: {read}", [*read.notes, *output.notes]
        facts = {"column": read.column, "nobs": read.observations} | asdict(read.span)
        output.extra["data"] = facts
    heading = "Estimates (standard errors) [95% intervals]"
    tables = ({heading: _side_by_side(output.fits)} if output.fits else {}) | output.tables
    plot: Path | None = shared["plot"]
    if plot:
        if plot.suffix.lower() not in _IMAGES:
            raise InputError(f"--plot {plot}: the name must end in {', '.join(_IMAGES)}")
        plot.write_bytes(_image(output, plot.suffix.lower()))
    if shared["report"]:
        shared["report"].write_text(_page(output, tables), encoding="utf-8")
    if shared["as_json"]:
        click.echo(_as_json(output))
        return
    blocks = list(filter(None, [output.read, output.title, "\n".join(output.lead)]))
    blocks += [
        f"{name}\n{table.to_string(float_format=_SIX_DIGITS)}" for name, table in tables.items()
    ]
    blocks += [click.wrap_text(f"Note: {note}", 88) for note in output.notes]
    click.echo("\n\n".join(blocks))
