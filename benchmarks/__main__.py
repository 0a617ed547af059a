"""Print the benchmark's tables as Markdown."""

import os
import platform
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from benchmarks.maxima import accuracy, higher_orders
from benchmarks.parts import calibration, first_call, growth, own_study, pipeline, speed
from benchmarks.plot import plot_ratios

_PARTS = {
    part.__name__: part
    for part in (
        speed,
        calibration,
        first_call,
        accuracy,
        higher_orders,
        growth,
        own_study,
        pipeline,
    )
}


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return next(models, platform.machine())


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(_PARTS)))
@click.option("--size", default=1.0, type=click.FloatRange(0.01), help="Scales the sample counts.")
@click.option("--plot", type=click.Path(path_type=Path), help="Save a plot of the part speed.")
def main(parts: tuple[str, ...], size: float, plot: Path | None) -> None:
    """Run the named parts, or all of them, on one thread."""
    # The variables reach R and any BLAS loaded later; the limit reaches those loaded already.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    threadpool_limits(1)
    click.echo(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in parts or _PARTS:
        click.echo(f"\n### {name.replace('_', ' ').capitalize()}\n")
        rows = list(_PARTS[name](size))
        if plot and name == "speed":
            plot_ratios(rows, plot)
        for number, row in enumerate(rows):
            click.echo(f"| {' | '.join(row)} |")
            if not number:
                click.echo("|---" * len(row) + "|")


main()
