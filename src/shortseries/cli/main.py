"""The ``shortseries`` command."""

import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Any

import click

from shortseries import __version__
from shortseries.exceptions import InputError

_COMMANDS = {
    "interrupted": "Estimate how a series changed at an interruption.",
    "fit": "Fit a regression with MA, AR or other errors to one series.",
    "panel": "Fit an AR(1) to many short series.",
    "vma": "Fit a vector moving average.",
    "advise": "Choose an estimator by simulating your own design.",
    "reproduce": "Rebuild the papers' tables and figures, or your own study.",
}


class _Commands(click.Group):
    """The commands, each loaded only when it runs. Bad input gives one message and status 2."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows a pipe has a code page, and click would expand a * into the names of files.
        if isinstance(sys.stdout, TextIOWrapper) and sys.stdout.errors != "backslashreplace":
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **{"windows_expand_args": False} | options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        return getattr(import_module(f"shortseries.cli.{name}"), name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2)
        except MemoryError:
            click.echo("Error: there is not enough memory; use fewer rows or regressors", err=True)
            sys.exit(2)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nExample:\n  shortseries interrupted nile.csv --y volume --interruption 1899",
)
@click.version_option(__version__, prog_name="shortseries")
def main() -> None:
    """Estimators for short time series, and a reproduction of four papers about them."""
