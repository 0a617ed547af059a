"""The study: the two models of Section 3 at the paper's size, and at one that can judge GHR."""

from dataclasses import replace
from functools import partial

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import large_run, scaled
from shortseries.replication.studies.contract import SCALAR_MODELS, Cell, Run, Study
from shortseries.replication.studies.flores_serrano import simulation, summary
from shortseries.replication.studies.flores_serrano.artefacts import catalogue
from shortseries.replication.studies.flores_serrano.design import (
    PAPER_REPLICATIONS,
    Settings,
    is_printed_design,
)
from shortseries.replication.studies.flores_serrano.verdicts import judge
from shortseries.replication.studies.user_inputs import check_vma, matrix_terms


def _table_cell(table: str, settings: Settings) -> Cell:
    model = settings["models"][table]
    k = len(model["sigma"])
    n = settings["length"]
    order = len(model["theta"])
    return Cell(
        key={**model, "n": n, "assessment": False},
        replications=settings["replications"],
        numbers=n * k,
        outputs=10 * order * k * k,
        seconds=0.02,
        largest_block=50,
        draw=partial(simulation.draw, model=model, n=n),
        estimate=partial(simulation.estimate, order=order, var_order=settings["var_order"]),
        summarise=partial(summary.panels, model=model),
        truth=matrix_terms("theta", model["theta"]),
    )


def _large_cell(table: str, settings: Settings, assessed: int, replications: int) -> Cell:
    """Return the large run, whose first ``assessed`` replications make the assessment's table."""
    model = settings["models"][table]
    cell = _table_cell(table, settings)
    order = len(model["theta"])
    var_order = settings["var_order"]
    return replace(
        cell,
        key={**cell.key, "assessment": True},
        replications=replications,
        fixed=True,
        estimate=partial(simulation.assess, order=order, var_order=var_order),
        summarise=partial(summary.assessments, model=model, in_table=assessed),
        predict=partial(summary.predict, model=model, table=table),
    )


def flores_serrano(settings: Settings, run: Run) -> Study:
    in_tables = scaled(settings["replications"], run.precision)
    assessed = scaled(settings["assessment_replications"], run.precision)
    in_verdicts = max(
        assessed, large_run(in_tables, PAPER_REPLICATIONS, settings["verdict_multiple"])
    )
    groups = {}
    for name, model in settings["models"].items():
        check_vma(f"models.{name}.", "theta", model["theta"], model["sigma"])
        k = len(model["sigma"])
        lags = settings["var_order"]
        needed = lags * (k + 1) + k
        if settings["length"] <= needed:
            raise InputError(f"var_order: {lags} lags of {k} series need a length over {needed}")
        groups[name] = [_table_cell(name, settings)]
        groups[f"{name}_assessment"] = [_large_cell(name, settings, assessed, in_verdicts)]
    artefacts = catalogue(settings, run.precision)
    as_printed = [name for name in settings["models"] if is_printed_design(name, settings)]
    return Study(
        title="Flores de Frutos and Serrano",
        groups=groups,
        exact=partial(
            summary.expected_standard_errors, models=settings["models"], n=settings["length"]
        ),
        artefacts=artefacts,
        judge=partial(
            judge,
            artefacts=artefacts,
            as_printed=as_printed,
            models=settings["models"],
            var_order=settings["var_order"],
        ),
        facts={**settings, "in_tables": in_tables, "in_verdicts": in_verdicts},
        unused=SCALAR_MODELS,
    )
