"""``shortseries reproduce``: run the workflow that the package carries."""

import os
import shutil
import sys
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import click

from shortseries.exceptions import InputError
from shortseries.locations import EXAMPLES, PACKAGE, ROOT
from shortseries.replication.pipeline.invocation import no_such_target

_RULES = {"check": "Compare with the reference", "update_reference": "Lock a new reference"}


class _Target(NamedTuple):
    """A target's title, and the files or rules that Snakemake is given for it."""

    title: str
    names: list[str]


def _short_targets(configs: list[Path], directory: Path) -> dict[str, _Target]:
    """Return the targets by their short names, such as ``laskar_king/table2``."""
    from shortseries.replication.pipeline.config import load_config, read_yaml
    from shortseries.replication.pipeline.invocation import Invocation
    from shortseries.replication.pipeline.plan import Plan

    invocation = Invocation(configfiles=configs, directory=directory.resolve())
    plan = Plan(load_config(*map(read_yaml, configs)), invocation)
    targets = {"report": _Target("The HTML report", ["results/report.html"])}
    targets |= {name: _Target(title, [name]) for name, title in _RULES.items()}
    for name, study in plan.studies.items():
        files = [f"results/{file}" for file in plan.files(name)]
        targets[name] = _Target("Every table and figure below", files)
        for what, artefact in study.artefacts.items():
            targets[f"{name}/{what}"] = _Target(artefact.title, [f"results/{name}/{what}.csv"])
        listed = f"results/{name}/replications.csv.gz"
        targets[f"{name}/replications"] = _Target("Every fit, only on request", [listed])
    return targets


def _defer_to_checkout() -> None:
    """In a checkout of the project, run its own code and config, whichever copy is installed."""
    here = Path.cwd().resolve()
    source = here / "src"
    package = (source / "shortseries").resolve()
    if package != PACKAGE and (package / "replication/pipeline/launch.py").is_file():
        click.echo(f"Using the checkout in {here}.", err=True)
        path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-m", "shortseries", *sys.argv[1:]]
        os.execve(sys.executable, command, os.environ | {"PYTHONPATH": path})


def _copy_example(name: str, directory: Path) -> None:
    copy = directory / name
    if copy.exists():
        raise InputError(f"{copy} exists already; move it, or choose another --directory")
    copy.mkdir(parents=True)
    for path in (EXAMPLES / name).glob("*.*"):
        shutil.copyfile(path, copy / path.name)
    click.echo(
        f"The example is in {copy}. There, run: shortseries reproduce --configfile study.yaml"
    )


def _expanded(names: list[str], targets: dict[str, _Target]) -> list[str]:
    """Replace each short name by what it stands for."""
    expanded = []
    for name in names:
        if name in targets:
            expanded += targets[name].names
        elif name.startswith("results/"):
            expanded.append(name)
        else:
            raise InputError(no_such_target(name, targets))
    return expanded


@click.command(
    context_settings={"ignore_unknown_options": True},
    epilog=(
        "\b\nExample:\n  shortseries reproduce laskar_king/table2 --directory out --config seed=7"
    ),
)
@click.argument(
    "arguments", nargs=-1, type=click.UNPROCESSED, metavar="[TARGET ...] [SNAKEMAKE OPTIONS]"
)
@click.option(
    "--directory",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    help="Where results/ goes.",
)
@click.option("--cores", default="all", show_default=True, help="How many jobs run at once.")
@click.option(
    "--configfile",
    "configfiles",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Changes to the default config. A later file overrides an earlier one.",
)
@click.option("--quick", is_flag=True, help="Use the small config that tries every rule.")
@click.option("--list", "listing", is_flag=True, help="List the targets and stop.")
@click.option(
    "--example",
    type=click.Choice(["fuller", "r_estimator"]),
    help="Copy the folder of a worked example, and stop.",
)
def reproduce(
    arguments: tuple[str, ...],
    directory: Path,
    cores: str,
    configfiles: tuple[Path, ...],
    quick: bool,
    listing: bool,
    example: str | None,
) -> None:
    """Rebuild the papers' tables and figures, or a study of your own.

    Without a target it builds everything. Options not listed here go to Snakemake.
    """
    _defer_to_checkout()
    if example:
        _copy_example(example, directory)
        return
    configs = [path.resolve() for path in configfiles]
    if quick:
        configs.insert(0, ROOT / "config" / "quick.yaml")
    if listing:
        for name, target in _short_targets(configs, directory).items():
            click.echo(f"{name:<42}{target.title}")
        return

    names = list(takewhile(lambda word: not word.startswith("-"), arguments))
    snakemake_options = arguments[len(names) :]
    if not all(name.startswith("results/") for name in names):
        names = _expanded(names, _short_targets(configs, directory))
    command = [sys.executable, "-m", "snakemake", *names, "--snakefile", str(ROOT / "Snakefile")]
    if configs:
        command += ["--configfile", *map(str, configs)]
    command += ["--directory", str(directory), "--cores", cores, *snakemake_options]
    # Snakemake takes over this process, so that it gets Ctrl-C and can unlock the folder.
    os.execv(sys.executable, command)
