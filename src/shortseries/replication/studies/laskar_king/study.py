"""The study: its cells (Section 4.1), and the settings that each step uses."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import large_run, scaled
from shortseries.replication.studies.contract import VECTOR_MODELS, Cell, Run, Study
from shortseries.replication.studies.laskar_king import regressors, simulation, summary
from shortseries.replication.studies.laskar_king.artefacts import catalogue
from shortseries.replication.studies.laskar_king.design import (
    EXAMPLE,
    JUDGED,
    LONG,
    PAPER_REPLICATIONS,
    VARIANTS,
    Key,
    Settings,
    theta_groups,
)
from shortseries.replication.studies.laskar_king.regressors import (
    MACRO_QUARTERS,
    SPIRITS_YEARS,
)
from shortseries.replication.studies.laskar_king.verdicts import judge
from shortseries.replication.studies.user_inputs import RegressorFile, regressor_file
from shortseries.replication.verdicts.predictions import SCALES


def _real_regressors(settings: Settings, run: Run) -> dict[str, RegressorFile | Path]:
    """Find the designs for which the config supplies the paper's own data."""
    sizes = settings["sizes"]
    real: dict[str, RegressorFile | Path] = {
        design: regressor_file(f"regressors.{design}", source, "c", sizes, run.folders)
        for design, source in settings.get("regressors", {}).items()
    }
    if settings["download_spirits"]:
        if "X2" in real:
            raise InputError("download_spirits: X2 already comes from regressors.X2; choose one")
        if max(sizes) > SPIRITS_YEARS:
            raise InputError(f"sizes: the spirits data has only {SPIRITS_YEARS} years")
        # The job that fits is told where the download is.
        real["X2"] = Path("spirits.csv")
    if "X1" in settings["designs"] and "X1" not in real and max(sizes) > MACRO_QUARTERS:
        raise InputError(f"sizes: the stand-in for X1 has only {MACRO_QUARTERS} quarters")
    return real


def _cell(key: Key, settings: Settings, real: RegressorFile | Path | None) -> Cell:
    return Cell(
        key=key,
        replications=settings["replications"],
        numbers=key["n"],
        outputs=23,
        seconds=3e-6 * key["n"],
        draw=partial(simulation.draw, n=key["n"], theta=key["theta"]),
        estimate=partial(simulation.estimate, design=key["design"], real=real),
        summarise=partial(summary.summarise, key=key),
        truth={"theta": key["theta"]},
        downloads={"real": "spirits"} if isinstance(real, Path) else {},
    )


def _table_cell(
    key: Key, settings: Settings, real: RegressorFile | Path | None, is_stand_in: bool
) -> Cell:
    """Return a cell of the tables. Only the paper's own designs get the other searches."""
    cell = _cell(key, settings, real)
    design = key["design"]
    predict = partial(summary.predict, key=key, run="tables")
    if is_stand_in:
        return replace(cell, predict=partial(predict, variants=JUDGED))
    bound, clip = settings["sensitivity"]["bound"], settings["sensitivity"]["clip"]
    return replace(
        cell,
        estimate=partial(simulation.estimate_with_variants, design=design, real=real, bound=bound),
        predict=partial(predict, variants=VARIANTS, clip=clip),
    )


def _large_cell(
    key: Key, settings: Settings, real: RegressorFile | Path | None, replications: int
) -> Cell:
    """Return a cell of the large run. All share their shocks, as the paper's seem to."""
    longest = max(settings["sizes"])
    return replace(
        _cell(key, settings, real),
        stream={"shocks": longest},
        replications=replications,
        fixed=True,
        numbers=longest + 1,
        outputs=15,
        seconds=8e-7 * key["n"],
        draw=partial(simulation.draw_shocks, longest=longest),
        estimate=partial(simulation.estimate_large, key=key, real=real),
        predict=partial(summary.predict, key=key, run="large", variants=JUDGED, scales=SCALES),
    )


def laskar_king(settings: Settings, run: Run) -> Study:
    real = _real_regressors(settings, run)
    stand_ins: list[str] = [d for d in ("X1", "X2") if d in settings["designs"] and d not in real]
    in_tables = scaled(settings["replications"], run.precision)
    in_verdicts = large_run(in_tables, PAPER_REPLICATIONS, settings["verdict_multiple"])
    groups: dict[str, list[Cell]] = defaultdict(list)
    for group, theta in theta_groups(settings).items():
        for design, n in product(settings["designs"], settings["sizes"]):
            key = Key(design=design, n=n, theta=theta)
            groups[group].append(_table_cell(key, settings, real.get(design), design in stand_ins))
            if design not in stand_ins:
                groups["large"].append(_large_cell(key, settings, real.get(design), in_verdicts))
    example = Cell(
        key={**EXAMPLE, "example": True},
        replications=1,
        fixed=True,
        numbers=EXAMPLE["n"],
        outputs=1,
        seconds=1e-3,
        draw=partial(simulation.draw, n=EXAMPLE["n"], theta=EXAMPLE["theta"]),
        estimate=simulation.trace_criteria,
        summarise=summary.curves,
    )
    mechanism = replace(
        example,
        key={**EXAMPLE, "mechanism": True},
        replications=settings["replications"],
        fixed=False,
        outputs=EXAMPLE["n"] + 3,
        seconds=5e-5,
        estimate=simulation.estimate_and_keep,
        summarise=summary.mechanism,
    )
    long = replace(_cell(LONG, settings, None), replications=max(settings["replications"] // 2, 2))
    artefacts = catalogue(settings, stand_ins)
    return Study(
        title="Laskar and King",
        groups={**groups, "example": [example, mechanism], "long": [long]},
        artefacts=artefacts,
        judge=partial(judge, artefacts=artefacts, stand_ins=stand_ins),
        facts={
            **settings,
            "in_tables": in_tables,
            "in_verdicts": in_verdicts,
            "stand_ins": stand_ins,
        },
        downloads={"spirits": partial(regressors.download_spirits, **settings["spirits_source"])},
        unused=VECTOR_MODELS,
    )
