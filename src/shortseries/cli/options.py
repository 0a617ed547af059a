"""Options that several commands share, and the data that they select."""

import re
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypedDict

import click

from shortseries.data.files.cells import FileOptions
from shortseries.data.files.table import FileTable, read_table
from shortseries.data.selection import Selection, TimeChoice, refuse_unclear_row, rows_where, select
from shortseries.data.series import SeriesData, series_data
from shortseries.data.time.spellings import FREQUENCIES
from shortseries.exceptions import InputError, naming
from shortseries.models.differencing import Differencing
from shortseries.options import Trend, listed

FILE = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
_FREQUENCIES = {str(frequency): frequency for frequency in FREQUENCIES.values()}
_OUTPUT = click.Path(dir_okay=False, path_type=Path)
Command = Callable[..., None]


class Shared(TypedDict):
    """The values of ``shared_options``."""

    time: tuple[str, ...]
    file_order: bool
    where: tuple[str, ...]
    as_json: bool
    plot: Path | None
    report: Path | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    dates: str | None
    header: int | None
    missing: tuple[str, ...]
    frequency: str | None
    keep_rows: bool


def _all_of(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Combine several options into one decorator."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


diff_option = click.option(
    "--diff",
    type=click.IntRange(0, 9),
    default=0,
    help="Difference the data, regressors too, this many times.",
)
REGRESSOR_HELP = "One or more regressors. Text, or C(COL), gives dummies."
regressor_option = click.option("--x", metavar="COL", multiple=True, help=REGRESSOR_HELP)
series_option = click.option(
    "--y", metavar="COL", help="The series: a column, or a row of a wide table."
)
regression_options = _all_of(
    series_option,
    regressor_option,
    diff_option,
    click.option(
        "--seasonal-diff", default=0, metavar="PERIOD", help="Difference once at this lag."
    ),
    click.option(
        "--trend",
        type=click.Choice(["n", "c", "ct"]),
        help="None, a constant (the default), or a constant and a trend.",
    ),
)
shared_options = _all_of(
    click.option(
        "--time",
        metavar="COL",
        multiple=True,
        help="The time: one column, or several such as Year Month.",
    ),
    click.option("--file-order", is_flag=True, help="Take the rows as they stand, with no gaps."),
    click.option("--where", metavar="COL=VALUE", multiple=True, help="Keep only these rows."),
    click.option(
        "--frequency",
        type=click.Choice(list(_FREQUENCIES)),
        metavar="NAME",
        help=f"Keep one kind of time where a file mixes them: {', '.join(_FREQUENCIES)}.",
    ),
    click.option("--keep-rows", is_flag=True, help="Leave out no row as a total or a footnote."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option("--plot", type=_OUTPUT, help="Save a plot as .png, .svg or .pdf."),
    click.option("--report", type=_OUTPUT, help="Save a self-contained HTML page."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if unclear."),
    click.option("--delimiter", help="One character, tab or space, if unclear."),
    click.option("--encoding", help="Such as cp1250, if the file is not Unicode."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="How to read 01/02/2024."),
    click.option(
        "--header", type=click.IntRange(0), metavar="ROW", help="The row of names; 0 for none."
    ),
    click.option("--missing", metavar="CODE", multiple=True, help="A code for a missing value."),
)
calibration_options = _all_of(
    click.option(
        "--persistence",
        type=float,
        nargs=2,
        metavar="LOW HIGH",
        help="The range of autocorrelation for calibrated intervals, if not -0.95 to 1.5.",
    ),
    click.option(
        "--noise/--no-noise",
        default=True,
        help="Whether calibrated intervals allow for wandering under noise. They do by default.",
    ),
)


def _season(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    if text is not None and text.isdecimal():
        return int(text)
    if text not in (None, "dummies"):
        raise InputError(f"--season must be dummies or a number of harmonics, not {text!r}")
    return text


# These describe the analysis of an interrupted series, whether it is run or only planned.
analysis_options = _all_of(
    click.option(
        "--until", metavar="WHEN", help="The last time affected, if the old course resumes."
    ),
    click.option(
        "--phase-in",
        default=0,
        metavar="N",
        help="Leave out the first N times from each interruption on.",
    ),
    click.option(
        "--season",
        metavar="dummies|N",
        callback=_season,
        help="Model a season by dummies, or by N pairs of harmonics.",
    ),
    click.option(
        "--period", type=float, help="The number of times in a season, if not the calendar's."
    ),
    click.option("--log", is_flag=True, help="Model the log, and give effects in percent."),
    click.option("--counts", is_flag=True, help="Model the series as counts, which may be 0."),
)


def inference_option(choices: Sequence[str]) -> Callable[[Command], Command]:
    return click.option(
        "--inference",
        type=click.Choice(choices),
        help="The kind of intervals. The default is plugin, except that rmele's is averaged.",
    )


def _only_one(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise InputError(
            f"{option.opts[0]} takes one time, but was given {listed(values)}; the command "
            "interrupted takes several"
        )
    return values[0] if values else None


interruption_option = click.option(
    "--interruption",
    multiple=True,
    callback=_only_one,
    metavar="WHEN",
    help="The first time after a change. Then the defaults are --trend ct and --errors ar1.",
)
forecast_option = click.option(
    "--forecast",
    type=click.IntRange(1, 10_000),
    metavar="H",
    help="Forecast H steps.",
)


def method_option(methods: Sequence[str]) -> Callable[[Command], Command]:
    choices = click.Choice([*methods, "all"], case_sensitive=False)
    return click.option(
        "--method",
        "methods",
        type=choices,
        multiple=True,
        help="The estimators to fit, side by side.",
    )


class ListCommand(click.Command):
    """A command whose repeatable options take several values, as in ``--x income price``."""

    def _further_values(self, args: list[str]) -> dict[int, str]:
        """Find the position of each value after an option's first, with that option."""
        by_name = {
            name: parameter
            for parameter in self.params
            if isinstance(parameter, click.Option) and not parameter.is_flag
            for name in parameter.opts
        }
        further: dict[int, str] = {}
        option = ""
        awaited = 0
        has_file = False
        for position, word in enumerate(args):
            if awaited:
                awaited -= 1
            elif re.match(r"-[^\d.]", word):
                name, has_value, _ = word.partition("=")
                option = name if name in by_name else ""
                awaited = by_name[option].nargs if option and not has_value else 0
            elif option and by_name[option].multiple and word != "-":
                further[position] = option
            else:
                option = ""
                has_file = True

        # FILE may follow such a list. It is the last value that is a path, with a suffix if any is.
        paths = [] if has_file else [place for place in further if Path(args[place]).exists()]
        if paths:
            del further[max(paths, key=lambda place: (Path(args[place]).suffix != "", place))]
        return further

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        further = self._further_values(args)
        spelt_out = []
        for position, word in enumerate(args):
            spelt_out += [further[position], word] if position in further else [word]
        return super().parse_args(ctx, spelt_out)


def whole_table(file: Path, shared: Shared, wide: bool = False) -> FileTable:
    """Read the file as the shared options say."""
    for output in filter(None, (shared["plot"], shared["report"])):
        if output.exists() and file.exists() and output.samefile(file):
            raise InputError(f"{output} is the input file; choose another name for the output")
    if shared["time"] and shared["file_order"]:
        raise InputError("give --time or --file-order, not both")
    given: dict[str, Any] = dict(shared)
    options = FileOptions(**{field.name: given[field.name] for field in fields(FileOptions)})
    frequency = _FREQUENCIES.get(shared["frequency"] or "")
    return read_table(file, replace(options, frequency=frequency), wide)


def open_table(file: Path, shared: Shared, wide: bool = False) -> FileTable:
    """Read the file, and keep the rows that ``--where`` asks for."""
    return rows_where(whole_table(file, shared, wide), shared["where"])


def usual_model(
    trend: Trend | None, errors: str | None, interrupted: bool, differencing: Differencing
) -> tuple[Trend, str]:
    """Fill in the trend and the errors, where the user has not chosen them.

    The levels of an interrupted series have a slope that can change, and errors that can persist.
    """
    if interrupted and not differencing.lost:
        return trend or "ct", errors or "ar1"
    return trend or "c", errors or "ma1"


def time_choice(shared: Shared, needed: bool = True) -> TimeChoice:
    return TimeChoice(shared["time"], shared["file_order"], needed)


def note_missing(table: FileTable, selection: Selection) -> None:
    """Note how many values each chosen column lacks."""
    for frame in (selection.series, selection.regressors):
        for name, count in frame.isna().sum().items():
            if count:
                table.note(f"{name} has {count} missing value(s).")


def no_series(table: FileTable) -> InputError:
    return InputError(
        f"{table.name}: choose the series with --y; the columns are: {listed(table.columns)}"
    )


def check_series(
    table: FileTable, selection: Selection, time: TimeChoice, interruptions: Sequence[str]
) -> None:
    """Refuse a selection without a series, and say how an interruption is read without times."""
    if not selection.series.shape[1]:
        raise no_series(table)
    note_missing(table, selection)
    for when in interruptions:
        if not when.isdecimal() or selection.timeline.given.name is not None:
            continue
        if not time.ignored:
            refuse_unclear_row(table, selection.series.columns[0], when)
        if 0 < int(when) <= len(table):
            table.note(
                f"Without times, the interruption {when} is observation {when} "
                f"counting from 1, in row {table.rows[int(when) - 1]} of the file."
            )


def regression_data(
    table: FileTable,
    y: str | None,
    x: Sequence[str],
    trend: str,
    time: TimeChoice,
    interruption: str | None,
) -> SeriesData:
    """Select one series and its regressors from the table."""
    selection = select(table, [y] if y else [], x, time, most=1)
    check_series(table, selection, time, [interruption] if interruption else [])
    series, regressors, timeline = selection
    with naming(table.name):
        exog = regressors if x else None
        return series_data(series.iloc[:, 0], exog, time=timeline, constant=trend != "n")
