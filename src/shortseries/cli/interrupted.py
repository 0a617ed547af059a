"""``shortseries interrupted``."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Unpack

import click
import numpy as np
import pandas as pd

from shortseries import __version__
from shortseries.arrays import Array
from shortseries.cli import options, progress
from shortseries.cli.report import Report, Section, options_used
from shortseries.cli.sections import data_section, fit_as_json
from shortseries.data.files.table import FileTable, normalised
from shortseries.data.labels import match_labels
from shortseries.data.selection import Selection, TimeChoice, rows_where, select
from shortseries.exceptions import CalibrationWarning, InputError, naming
from shortseries.interrupted import effects
from shortseries.interrupted.analysis import InterruptedFit, fit_interrupted
from shortseries.interrupted.season import SeasonTerms
from shortseries.interrupted.wording import ASSUMPTIONS, SENSITIVITY, Wording
from shortseries.options import (
    CHANGES,
    INFERENCES,
    Change,
    Inference,
    Persistence,
    check_alpha,
)


def _column_of(table: FileTable, condition: str) -> str:
    return table.find(condition.partition("=")[0].strip())


def _condition_for(whole: FileTable, control: str, where: Sequence[str]) -> str | None:
    """Return COL=VALUE if a control is other rows of a long table, and None if it is a column.

    A bare value stands for one of the column that ``--where`` chooses the series by.
    """
    if whole.has(control):
        return None
    if "=" in control:
        return control
    for column in (_column_of(whole, condition) for condition in where):
        if normalised(control) in map(normalised, np.unique(whole.cells(column)).tolist()):
            return f"{column}={control}"
    return None


class _LongTable(NamedTuple):
    """A table in which ``where`` picks the rows of the series, and other rows are controls.

    ``columns`` are those of the series and, if there is one, of its exposure.
    """

    whole: FileTable
    where: Sequence[str]
    columns: Sequence[str]
    time: TimeChoice

    def control(self, condition: str, series: Selection) -> Array:
        """Read a control, over its own exposure if there is one, at each of the series' rows."""
        whole, times = self.whole, series.timeline.given
        column = _column_of(whole, condition)
        others = [each for each in self.where if _column_of(whole, each) != column]
        rows = rows_where(whole, [*others, condition])
        if np.intersect1d(rows.rows, rows_where(whole, self.where).rows).size:
            raise InputError(f"{whole.name}: the control {condition} has rows of the series itself")
        if times.name is None:
            raise InputError(f"{whole.name}: to match the rows of a control, give --time")
        control = select(rows, self.columns, [], self.time, most=2)
        values: pd.Series = control.series.iloc[:, 0]
        if len(self.columns) > 1:
            values = values / control.series.iloc[:, 1]
        found = match_labels(times, control.timeline.given)
        return np.where(found >= 0, values.to_numpy()[found], np.nan)


def _effects_section(fit: InterruptedFit, words: Wording, at: str | None, alpha: float) -> Section:
    model = fit._model
    doubts, findings, method = fit.doubts, words.findings, words.method

    def values() -> dict[str, object]:
        return {
            "effects": fit.effects(at, alpha).to_dict("index"),
            "total": fit.total(at, alpha).to_dict(),
            "slopes": fit.slopes(alpha).to_dict("index"),
            "at": model.timeline.texts([model.place_of_effect(at)])[0],
            "interruptions": model.timeline.texts(model.interruption.starts),
            "doubts": doubts,
            "findings": findings,
            "method": method,
            "diagnostics": fit.diagnostics().to_dict("index"),
            "fits": {"rmele": fit_as_json(fit.regression, alpha)},
            "options": options_used(),
            "version": __version__,
        }

    return Section(
        values,
        doubts=doubts,
        findings=findings,
        tables={
            words.table_heading: words.table,
            "The old trend, any later slopes and any regressors": words.other_coefficients,
        },
        drawings={
            "The data and the effect": lambda: fit.plot(alpha=alpha),
            "Checks of the innovations": fit.regression.plot_diagnostics,
        },
        method=[method],
        explanation=[ASSUMPTIONS],
    )


def _sensitivity_section(
    fit: InterruptedFit, words: Wording, at: str | None, alpha: float
) -> Section:
    found = effects.sensitivity(fit._model, fit._model.place_of_effect(at), alpha)
    values = {name: effects.as_table(rows).to_dict("index") for name, rows in found.items()}
    return Section(
        lambda: {"sensitivity": values},
        tables={"The effects under stronger assumptions": words.under_assumptions(found)},
        notes=[SENSITIVITY],
    )


@click.command(
    cls=options.ListCommand,
    epilog=(
        "\b\nExamples:\n  shortseries interrupted nile.csv --y volume --interruption 1899\n"
        "  shortseries interrupted cases.csv --y cases --interruption 2005-01 \\\n"
        "      --change level --season 2 --log --exposure population"
    ),
)
@click.argument("file", type=options.FILE)
@options.series_option
@click.option(
    "--interruption",
    metavar="WHEN",
    multiple=True,
    required=True,
    help="The first time after a change. Give one or more.",
)
@click.option(
    "--change",
    type=click.Choice(CHANGES),
    default="both",
    show_default=True,
    help="What may change at each interruption. With any, the effect may have any shape.",
)
@options.analysis_options
@click.option(
    "--control",
    metavar="COL",
    multiple=True,
    help="One or more control series. In a long table, COL=VALUE names a control's rows.",
)
@click.option("--exposure", metavar="COL", help="Divide the series by this, such as a population.")
@click.option("--trials", metavar="COL|N", help="The series counts successes in so many trials.")
@click.option("--x", "--exog", metavar="COL", multiple=True, help=options.REGRESSOR_HELP)
@click.option("--at", metavar="WHEN", help="Give the effects until then, and not until the end.")
@click.option("--alpha", default=0.05, show_default=True, help="One less the confidence level.")
@click.option(
    "--inference",
    type=click.Choice(INFERENCES),
    default="calibrated",
    show_default=True,
    help="How intervals and p-values allow for the autocorrelation.",
)
@options.calibration_options
@click.option(
    "--sensitivity", is_flag=True, help="Also give the effects under stronger assumptions."
)
@click.option("--seed", default=0, show_default=True, help="The seed of the calibration.")
@options.shared_options
@progress.showing_calibration()
def interrupted(
    file: Path,
    y: str | None,
    interruption: tuple[str, ...],
    until: str | None,
    change: Change,
    phase_in: int,
    control: tuple[str, ...],
    season: SeasonTerms | None,
    period: float | None,
    log: bool,
    counts: bool,
    exposure: str | None,
    trials: str | None,
    x: tuple[str, ...],
    at: str | None,
    alpha: float,
    inference: Inference,
    persistence: Persistence | None,
    noise: bool,
    sensitivity: bool,
    seed: int,
    **shared: Unpack[options.Shared],
) -> None:
    """Estimate how the series in FILE changed at one or more interruptions."""
    check_alpha(alpha)
    whole = options.whole_table(file, shared)
    where, time = shared["where"], options.time_choice(shared)
    table = rows_where(whole, where)
    conditions = {name: _condition_for(whole, name, where) for name in control}
    beside = [name for name, condition in conditions.items() if not condition]
    if trials and exposure:
        raise InputError("give either --exposure or --trials")
    fixed_trials = int(trials) if trials and trials.isdecimal() and not table.has(trials) else None
    size_column = exposure or (trials if fixed_trials is None else None)
    own = list(filter(None, [y, size_column]))
    if not y and (control or size_column):
        raise options.no_series(table)
    if len({*own, *beside}) < len(own) + len(beside):
        raise InputError(f"{table.name}: the series, its exposure and its controls must all differ")
    selection = select(table, [*own, *beside], x, time, most=1)
    options.check_series(table, selection, time, interruption)

    columns = [column.to_numpy() for _, column in selection.series.items()]
    controls: dict[str, Array] = dict(zip(beside, columns[max(len(own), 1) :], strict=True))
    for name, condition in conditions.items():
        if condition:
            controls[name.split("=")[-1]] = _LongTable(whole, where, own, time).control(
                condition, selection
            ) / (fixed_trials or 1)
    size = selection.series.iloc[:, 1] if size_column else fixed_trials

    # The report says so itself if nothing can be calibrated.
    with (
        naming(table.name),
        warnings.catch_warnings(action="ignore", category=CalibrationWarning),
    ):
        fit = fit_interrupted(
            selection.series.iloc[:, 0],
            interruption,
            time=selection.timeline,
            exog=selection.regressors if x else None,
            control=controls,
            change=change,
            phase_in=phase_in,
            season=season,
            log=log,
            exposure=selection.series.iloc[:, 1] if exposure else None,
            trials=size if trials else None,
            counts=counts,
            noise=noise,
            inference=inference,
            until=until,
            period=period,
            persistence=persistence,
            seed=seed,
        )
        words = fit._wording(at, alpha)
        sections = [
            _effects_section(fit, words, at, alpha),
            _sensitivity_section(fit, words, at, alpha) if sensitivity else Section(),
            data_section(fit._data_used(), table.notes, " and ".join(where)),
        ]
    Report(words.title, sections, leads_with_drawing=True).deliver(shared)
