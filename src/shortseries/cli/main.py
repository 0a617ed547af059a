"""The ``shortseries`` command."""

from importlib import import_module
from typing import Any

import click

from shortseries import __version__
from shortseries.estimators.errors import InputError

_COMMANDS = ["reproduce"]


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(import_module(f"shortseries.cli.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_LazyGroup)
@click.version_option(__version__, prog_name="shortseries")
def main() -> None:
    """Estimators for short time series."""
