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
from shortseries.cli import options
from shortseries.cli.report import Report, Section, options_used
from shortseries.cli.sections import data_section, fit_as_json
from shortseries.data.files.table import FileTable, normalised
from shortseries.data.labels import match_labels
from shortseries.data.selection import Selection, TimeChoice, rows_where, select
from shortseries.exceptions import CalibrationWarning, InputError
from shortseries.interrupted.analysis import InterruptedFit, fit_interrupted
from shortseries.interrupted.season import SeasonTerms
from shortseries.interrupted.wording import ASSUMPTIONS, Wording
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


def _season(_: click.Context, __: click.Parameter, text: str | None) -> SeasonTerms | None:
    if text is None:
        return None
    if text.isdecimal():
        return int(text)
    if text != "dummies":
        raise InputError(f"--season must be dummies or a number of harmonics, not {text!r}")
    return "dummies"


def _effects_section(fit: InterruptedFit, words: Wording, at: str | None, alpha: float) -> Section:
    model = fit._model
    doubts, findings, method = fit.doubts, words.findings, words.method

    def values() -> dict[str, object]:
        return {
            "effects": fit.effects(at, alpha).to_dict("index"),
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
            "The old trend, and any regressors": words.other_coefficients,
        },
        drawings={
            "The data and the effect": lambda: fit.plot(alpha=alpha),
            "Checks of the innovations": fit.regression.plot_diagnostics,
        },
        method=[method],
        explanation=[ASSUMPTIONS],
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
@click.option("--until", metavar="WHEN", help="The last time affected, if the old course resumes.")
@click.option(
    "--change",
    type=click.Choice(CHANGES),
    default="both",
    show_default=True,
    help="What may change at each interruption.",
)
@click.option(
    "--phase-in",
    default=0,
    metavar="N",
    help="Leave out the first N times from each interruption on.",
)
@click.option(
    "--control",
    metavar="COL",
    multiple=True,
    help="One or more control series. In a long table, COL=VALUE names a control's rows.",
)
@click.option(
    "--season",
    metavar="dummies|N",
    callback=_season,
    help="Model a season by dummies, or by N pairs of harmonics.",
)
@click.option(
    "--period", type=float, help="The number of times in a season, if it is not the calendar's."
)
@click.option("--log", is_flag=True, help="Model the log, and give effects in percent.")
@click.option("--exposure", metavar="COL", help="Divide the series by this, such as a population.")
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
@options.persistence_option
@click.option("--seed", default=0, show_default=True, help="The seed of the calibration.")
@options.shared_options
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
    exposure: str | None,
    x: tuple[str, ...],
    at: str | None,
    alpha: float,
    inference: Inference,
    persistence: Persistence | None,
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
    own = list(filter(None, [y, exposure]))
    if not y and (control or exposure):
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
            )

    # The report says so itself if nothing can be calibrated.
    with (
        options.naming(table),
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
            inference=inference,
            until=until,
            period=period,
            persistence=persistence,
            seed=seed,
        )
        words = fit._wording(at, alpha)
        sections = [
            _effects_section(fit, words, at, alpha),
            data_section(fit._data_used(), table.notes, " and ".join(where)),
        ]
    Report(words.title, sections, leads_with_drawing=True).deliver(shared)
