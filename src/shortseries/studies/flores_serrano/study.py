"""The study: the two models of Section 3 at the paper's size, and at one that can judge GHR."""

from functools import partial

from shortseries.estimators.errors import InputError
from shortseries.studies.contract import Cell, Run, Study
from shortseries.studies.flores_serrano import information, simulation, summary
from shortseries.studies.flores_serrano.artefacts import catalogue
from shortseries.studies.flores_serrano.design import Model, Settings, is_printed_design
from shortseries.studies.flores_serrano.verdicts import judge
from shortseries.studies.matrices import check_vma


def _cell(model: Model, settings: Settings, assessment: bool) -> Cell:
    k, n, order = len(model["sigma"]), settings["length"], len(model["theta"])
    estimate = simulation.assess if assessment else simulation.estimate
    return Cell(
        key={**model, "n": n, "assessment": assessment},
        replications=settings["assessment_replications" if assessment else "replications"],
        numbers=n * k,
        outputs=10 * order * k * k,
        seconds=0.045,
        largest_block=50,
        draw=partial(simulation.draw, model=model, n=n),
        estimate=partial(estimate, order=order, var_order=settings["var_order"]),
        summarise=partial(summary.assessment if assessment else summary.panels, model=model),
    )


def flores_serrano(settings: Settings, run: Run) -> Study:
    groups = {}
    for name, model in settings["models"].items():
        check_vma(f"models.{name}.", "theta", model["theta"], model["sigma"])
        k, lags = len(model["sigma"]), settings["var_order"]
        if settings["length"] <= (needed := lags * (k + 1) + k):
            raise InputError(f"var_order: {lags} lags of {k} series need a length over {needed}")
        groups[name] = [_cell(model, settings, assessment=False)]
        groups[f"{name}_assessment"] = [_cell(model, settings, assessment=True)]
    artefacts = catalogue(settings, run.precision)
    as_printed = [name for name in settings["models"] if is_printed_design(name, settings)]
    return Study(
        title="Flores de Frutos and Serrano",
        groups=groups,
        exact=partial(information.compute, models=settings["models"], n=settings["length"]),
        artefacts=artefacts,
        judge=partial(judge, artefacts=artefacts, as_printed=as_printed),
        facts={**settings, "precision": run.precision},
    )
