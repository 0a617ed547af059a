"""``shortseries reproduce``: run the workflow that the package carries."""

import os
import subprocess
import sys
from pathlib import Path

import click

from shortseries.exceptions import InputError
from shortseries.locations import PACKAGE, ROOT
from shortseries.replication.pipeline.targets import no_such_target

_RULES = {"check": "Compare with the reference", "update_reference": "Lock a new reference"}


def _short_targets(configs: list[Path], directory: Path) -> dict[str, tuple[str, list[str]]]:
    """Each short name, with its title and the files that it stands for."""
    from shortseries.replication.pipeline.config import load_config, read_yaml
    from shortseries.replication.pipeline.invocation import Invocation
    from shortseries.replication.pipeline.plan import Plan

    invocation = Invocation(configfiles=configs, directory=directory.resolve())
    plan = Plan(load_config(*map(read_yaml, configs)), invocation)
    targets = {"report": ("The HTML report", ["results/report.html"])}
    targets |= {name: (title, [name]) for name, title in _RULES.items()}
    for name, study in plan.studies.items():
        targets[name] = ("Every table and figure below", [f"results/{f}" for f in plan.files(name)])
        for what, artefact in study.artefacts.items():
            targets[f"{name}/{what}"] = (artefact.title, [f"results/{name}/{what}.csv"])
    return targets


def _defer_to_checkout() -> None:
    """In a checkout of the project, its own code and config count, whichever copy is installed."""
    here = Path.cwd().resolve()
    source = here / "src"
    package = (source / "shortseries").resolve()
    if package != PACKAGE and (package / "replication/pipeline/launch.py").is_file():
        click.echo(f"Using the checkout in {here}.", err=True)
        path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-m", "shortseries", *sys.argv[1:]]
        sys.exit(subprocess.run(command, env=os.environ | {"PYTHONPATH": path}).returncode)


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
def reproduce(
    arguments: tuple[str, ...],
    directory: Path,
    cores: str,
    configfiles: tuple[Path, ...],
    quick: bool,
    listing: bool,
) -> None:
    """Rebuild the papers' tables and figures, or a study of your own.

    Without a target it builds everything. Options not listed here go to Snakemake.
    """
    _defer_to_checkout()
    configs = [ROOT / "config" / "quick.yaml"] * quick + [path.resolve() for path in configfiles]
    first_option = next(
        (i for i, word in enumerate(arguments) if word.startswith("-")), len(arguments)
    )
    files = list(arguments[:first_option])
    if listing or not all(name.startswith("results/") for name in files):
        targets = _short_targets(configs, directory)
        if listing:
            click.echo("\n".join(f"{name:<42}{title}" for name, (title, _) in targets.items()))
            return
        if wrong := [n for n in files if n not in targets and not n.startswith("results/")]:
            raise InputError(no_such_target(wrong[0], targets))
        files = [file for n in files for file in (targets[n][1] if n in targets else [n])]
    command = [
        *(sys.executable, "-m", "snakemake", *files, "--snakefile", str(ROOT / "Snakefile")),
        *(["--configfile", *map(str, configs)] if configs else []),
        *("--directory", str(directory), "--cores", cores, *arguments[first_option:]),
    ]
    sys.exit(subprocess.run(command, check=False).returncode)
