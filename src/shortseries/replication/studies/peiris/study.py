"""The study: the cells of Section 4, of the covariance example, and of the null distribution."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from shortseries.montecarlo.blocks import large_run, scaled
from shortseries.replication.studies.contract import VECTOR_MODELS, Cell, Run, Study
from shortseries.replication.studies.peiris import simulation, summary
from shortseries.replication.studies.peiris.artefacts import catalogue
from shortseries.replication.studies.peiris.design import (
    MATRIX_REPLICATIONS,
    PAPER_SIZES,
    Key,
    Settings,
    Size,
)
from shortseries.replication.studies.peiris.verdicts import judge
from shortseries.replication.summaries import Quantity


def _key(size: Size, n: int, parameters: list[float]) -> Key:
    phi, mu, sigma2 = parameters
    return Key(phi=phi, mu=mu, sigma2=sigma2, m=size["series"], n=n)


def _cell(
    key: Key, size: Size, summarise: Callable[..., Iterable[Quantity]] = summary.measures
) -> Cell:
    return Cell(
        key=key,
        replications=size["replications"],
        numbers=key["m"] * key["n"],
        outputs=10,
        seconds=4e-8 * key["m"] * key["n"],
        draw=partial(simulation.draw, key=key),
        estimate=simulation.estimate,
        summarise=partial(summarise, key=key),
        truth={"phi": key["phi"], "mu": key["mu"], "sigma2": key["sigma2"]},
    )


def _large(
    cell: Cell, key: Key, group: str, papers: int, *, multiple: int, precision: float
) -> Cell:
    """Return the large run of a cell that the paper simulated with so many panels."""
    large = replace(
        cell,
        key={**cell.key, "large": group},
        replications=large_run(scaled(cell.replications, precision), papers, multiple),
        fixed=True,
        estimate=simulation.estimate,
        predict=partial(summary.predict, summarise=cell.summarise, size=papers, group=group),
    )
    if key["m"] <= 2 * key["n"]:
        return large
    numbers = 2 * key["n"] ** 2
    draw = partial(simulation.draw_sufficient, key=key)
    return replace(large, numbers=numbers, seconds=2e-7 * numbers, draw=draw)


def peiris(settings: Settings, run: Run) -> Study:
    n = settings["length"]
    figure = settings["figure"]
    example = settings["covariances"]
    large = partial(_large, multiple=settings["verdict_multiple"], precision=run.precision)
    groups: dict[str, list[Cell]] = defaultdict(list)
    for number, size in enumerate(settings["tables"], 1):
        name = f"table{number}"
        papers = PAPER_SIZES[name].replications if name in PAPER_SIZES else size["replications"]
        for parameters in settings["parameters"]:
            key = _key(size, n, parameters)
            groups[name].append(_cell(key, size))
            groups["large"].append(large(_cell(key, size), key, name, papers))
    key = _key(example, n, example["parameters"])
    matrices = replace(
        _cell(key, example, summary.covariances),
        key={**key, "covariances": True},
        estimate=simulation.with_equation_2_9,
    )
    groups["large"].append(large(matrices, key, "section3", MATRIX_REPLICATIONS))
    key = _key(settings["cox_solomon"], n, [0.0, 0.0, 1.0])
    null = replace(
        _cell(key, settings["cox_solomon"], summary.null_distribution),
        key={**key, "null": True},
        estimate=simulation.with_cox_solomon,
    )
    groups["section3"] = [matrices, null]
    groups["figure"] = [
        _cell(_key(figure, n, [phi, figure["mu"], figure["sigma2"]]), figure)
        for phi in figure["phis"]
    ]
    artefacts = catalogue(settings, run.precision)
    return Study(
        title="Peiris, Mellor and Ainkaran",
        groups=dict(groups),
        artefacts=artefacts,
        judge=partial(judge, artefacts=artefacts, length=n, example=example),
        facts=settings,
        unused=VECTOR_MODELS,
    )
