"""Options that several commands share, and the data that they select."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
import pandas as pd

from shortseries.estimators.errors import InputError
from shortseries.reading import Options, Table, read_table
from shortseries.reading.times import in_time_order

FILE = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
_OUTPUT = click.Path(dir_okay=False, path_type=Path)
Command = Callable[..., Any]


def _all_of(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


time_option = click.option(
    "--time", metavar="COL", help="Orders the rows, and shows duplicates and gaps."
)
diff_option = click.option(
    "--diff",
    type=click.IntRange(0, 9),
    default=0,
    help="Difference the data, regressors too, this many times.",
)
regression_options = _all_of(
    click.option("--y", metavar="COL", help="The series. Needed if the file has several."),
    click.option("--x", metavar="COL", multiple=True, help="A regressor. Give one or more."),
    time_option,
    diff_option,
    click.option(
        "--trend",
        type=click.Choice(["n", "c", "ct"]),
        default="c",
        show_default=True,
        help="None, a constant, or a constant and a trend.",
    ),
)
shared_options = _all_of(
    click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    click.option("--plot", type=_OUTPUT, help="Save the likelihood plot as .png, .svg or .pdf."),
    click.option("--report", type=_OUTPUT, help="Save a self-contained HTML page."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if unclear."),
    click.option("--delimiter", help="One character, tab or space, if unclear."),
    click.option("--encoding", help="Such as cp1250, if the file is not Unicode."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="How to read 01/02/2024."),
)
forecast_option = click.option(
    "--forecast",
    type=click.IntRange(1, 10_000),
    metavar="H",
    help="Forecast H steps of the fitted series.",
)


def method_option(methods: Sequence[str]) -> Callable[[Command], Command]:
    choices = click.Choice([*methods, "all"], case_sensitive=False)
    return click.option(
        "--method", "methods", type=choices, multiple=True, help="Give one or more."
    )


class ListCommand(click.Command):
    """Lets a repeatable option take several values at once, as in ``--x income price``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        repeatable = {name for p in self.params if p.multiple for name in p.opts}
        spread: list[str] = []
        for word in args:
            continues = len(spread) > 1 and spread[-2] in repeatable and not word.startswith("-")
            spread += [spread[-2], word] if continues and not Path(word).is_file() else [word]
        return super().parse_args(ctx, spread)


def open_table(file: Path, shared: dict[str, Any], wide: bool = False) -> Table:
    for output in filter(None, (shared["plot"], shared["report"])):
        if output.exists() and file.exists() and output.samefile(file):
            raise InputError(f"{output} is the input file; choose another name for the output")
    return read_table(
        file, Options(**{field.name: shared[field.name] for field in fields(Options)}), wide
    )


def data_columns(table: Table, *others: str | None) -> list[str]:
    """The numeric columns that have no other role. Row names under no heading are not data."""
    taken = [table.find(name) for name in others if name] + table.unnamed * table.has_header
    return [c for c in table.columns if c not in taken and table.is_numeric(c)]


def series_frame(table: Table, columns: Sequence[str], time: str | None, diff: int) -> pd.DataFrame:
    """The columns in time order and differenced. Missing values stay where they are."""
    frame = in_time_order(table, table.frame(columns), time)
    for name, count in frame.isna().sum().items():
        if count:
            table.notes.append(f"{name} has {count} missing value(s).")
    for _ in range(diff):
        frame = frame.diff().iloc[1:]
    return frame


def regression_data(
    table: Table, y: str | None, x: Sequence[str], time: str | None, diff: int
) -> tuple[pd.Series, pd.DataFrame | None]:
    if y is None:
        if len(candidates := data_columns(table, time, *x)) != 1:
            raise InputError(
                f"{table.name}: choose the series with --y; the columns are: "
                f"{', '.join(table.columns)}"
            )
        y = candidates[0]
    frame = series_frame(table, [y, *x], time, diff)
    return frame.iloc[:, 0], frame.iloc[:, 1:] if x else None
