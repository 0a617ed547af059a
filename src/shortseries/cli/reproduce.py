"""``shortseries reproduce``: run the workflow that the package carries."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import click
import yaml

from shortseries.estimators.errors import InputError
from shortseries.locations import ROOT
from shortseries.pipeline.plan import REPORT, Plan


def _read_config(path: Path) -> dict[str, Any]:
    try:
        config = yaml.safe_load(path.read_bytes()) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(config, dict):
        raise InputError(f"{path} must hold keys and values, such as `seed: 1`")
    return config


def _short_targets(plan: Plan) -> dict[str, tuple[str, list[str]]]:
    """Each short name, with its title and the files that it stands for."""
    targets = {
        "report": ("The HTML report", [REPORT]),
        "check": ("Compare with the reference", ["check"]),
    }
    for study in plan.studies.values():
        targets[study.name] = ("Every table and figure below", study.files())
        for name, artefact in study.artefacts.items():
            targets[f"{study.name}/{name}"] = (artefact.title, [f"results/{study.name}/{name}.csv"])
    return targets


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
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Changes to the default config.",
)
@click.option("--quick", is_flag=True, help="Use the small config that tries every rule.")
@click.option("--list", "listing", is_flag=True, help="List the targets and stop.")
def reproduce(
    arguments: tuple[str, ...],
    directory: Path,
    cores: str,
    configfile: Path | None,
    quick: bool,
    listing: bool,
) -> None:
    """Rebuild the papers' tables and figures, or a study of your own.

    Without a target it builds everything. Options not listed here go to Snakemake.
    """
    configs = [configfile.resolve()] if configfile else []
    overrides = _read_config(configs[0]) if configs else {}
    targets = _short_targets(Plan(overrides, [*(path.parent for path in configs), Path.cwd()]))
    if listing:
        for name, (title, _) in targets.items():
            click.echo(f"{name:<42}{title}")
        return
    first_option = next(
        (i for i, word in enumerate(arguments) if word.startswith("-")), len(arguments)
    )
    files = []
    for name in arguments[:first_option]:
        if name not in targets and not name.startswith("results/"):
            raise InputError(
                f"there is no target {name!r}; `shortseries reproduce --list` shows them"
            )
        files += targets[name][1] if name in targets else [name]
    if quick:
        configs.insert(0, ROOT / "config" / "quick.yaml")
    command = [
        *(sys.executable, "-m", "snakemake", *files, "--snakefile", str(ROOT / "Snakefile")),
        *(["--configfile", *map(str, configs)] if configs else []),
        *("--directory", str(directory), "--cores", cores, *arguments[first_option:]),
    ]
    sys.exit(subprocess.run(command, check=False).returncode)
