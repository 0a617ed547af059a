"""``shortseries advise``."""

import sys
from pathlib import Path
from typing import Unpack

import click

from shortseries import advisor
from shortseries.advisor.advice import advise_on
from shortseries.cli import options
from shortseries.cli.output import Output, show
from shortseries.estimators.errors import InputError
from shortseries.estimators.regression.problem import Problem


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        click.echo(f"\rSimulating: {done} of {total} values", err=True, nl=done == total)
    else:
        click.echo("Simulating ." if done == 1 else ".", err=True, nl=done == total)


@click.command(
    cls=options.ListCommand,
    epilog=(
        "\b\nExamples:\n  shortseries advise sales.csv --y sales --x price\n  "
        "shortseries advise --n 30 --trend ct"
    ),
)
@click.argument("file", type=options.FILE, required=False)
@options.regression_options
@click.option("--n", type=int, help="Plan a study of this length, without a file.")
@click.option("--errors", type=click.Choice(["ma1", "ar1"]), default="ma1", show_default=True)
@click.option("--replications", type=int, help="For each plausible value. The default suits n.")
@click.option("--seed", type=int, default=0, show_default=True)
@options.shared_options
def advise(
    file: Path | None,
    y: str | None,
    x: tuple[str, ...],
    diff: int,
    trend: str,
    n: int | None,
    errors: str,
    replications: int | None,
    seed: int,
    **shared: Unpack[options.Shared],
) -> None:
    """Rank the estimators by simulating the design of FILE, and fit the best."""
    notes: list[str] = []
    if bool(file) == (n is not None):
        raise InputError("give either data, or n to plan a study")
    if file:
        table = options.open_table(file, shared)
        data = options.regression_data(table, y, x, trend, options.time_choice(shared))
        problem, notes = Problem.of(data, errors, trend, diff=diff), table.notes
        advice = advise_on(problem, True, 0.05, replications, seed, _show_progress)
    elif y or x or shared["time"] or diff or shared["plot"]:
        raise InputError("--y, --x, --time, --diff and --plot need a file")
    else:
        advice = advisor.advise(
            n=n,
            errors=errors,
            trend=trend,
            replications=replications,
            seed=seed,
            progress=_show_progress,
        )
    details = {
        name: getattr(advice, name)
        for name in ("method", "tied", "parameter", "estimate", "interval", "replications", "seed")
    }
    details |= {
        "coverage": advice.coverage._asdict(),
        "ranking": advice.ranking.reset_index().to_dict("records"),
        "plausible": advice.plausible.reset_index().to_dict("records"),
    }
    fits = {advice.method: advice.fit} if advice.fit else {}
    if fits:
        notes.append("The table's interval is at the nominal level. The checked one is at the top.")
    tables = {"Methods by simulated RMSE": advice.ranking.round(4)}
    show(Output("Advice", fits, notes, advice._sentences(), tables, {"advice": details}), shared)
