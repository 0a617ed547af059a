"""The study: the cells of Section 4, of the covariance example, and of the null distribution."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from shortseries.reporting.summaries import Quantity
from shortseries.studies.contract import Cell, Run, Study
from shortseries.studies.peiris import simulation, summary
from shortseries.studies.peiris.artefacts import catalogue
from shortseries.studies.peiris.design import PAPER_SIZES, Key, Settings, Size
from shortseries.studies.peiris.verdicts import judge


def _cell(
    size: Size,
    n: int,
    parameters: list[float],
    summarise: Callable[..., Iterable[Quantity]] = summary.measures,
) -> Cell:
    (phi, mu, sigma2), m = parameters, size["series"]
    key = Key(phi=phi, mu=mu, sigma2=sigma2, m=m, n=n)
    return Cell(
        key=key,
        replications=size["replications"],
        numbers=m * n,
        outputs=10,
        seconds=4e-8 * m * n,
        draw=partial(simulation.draw, key=key),
        estimate=simulation.estimate,
        summarise=partial(summarise, key=key),
    )


def peiris(settings: Settings, run: Run) -> Study:
    n, figure, example = settings["length"], settings["figure"], settings["covariances"]
    groups = {}
    for number, size in enumerate(settings["tables"], 1):
        _, k = PAPER_SIZES.get(name := f"table{number}", (None, None))
        summarise = partial(summary.measures, printed_size=k)
        groups[name] = [_cell(size, n, each, summarise) for each in settings["parameters"]]
    matrices = _cell(example, n, example["parameters"], summary.covariances)
    null = _cell(settings["cox_solomon"], n, [0.0, 0.0, 1.0], summary.null_distribution)
    groups["section3"] = [
        replace(
            matrices,
            key={**matrices.key, "covariances": True},
            estimate=simulation.with_equation_2_9,
        ),
        replace(null, key={**null.key, "null": True}, estimate=simulation.with_cox_solomon),
    ]
    groups["figure"] = [
        _cell(figure, n, [phi, figure["mu"], figure["sigma2"]]) for phi in figure["phis"]
    ]
    artefacts = catalogue(settings, run.precision)
    return Study(
        title="Peiris, Mellor and Ainkaran",
        groups=groups,
        artefacts=artefacts,
        judge=partial(judge, artefacts=artefacts, length=n, example=example),
        facts=settings,
    )
