"""The study: its cells (Section 4.1), and the settings that each step uses."""

from dataclasses import replace
from functools import partial
from itertools import product

from shortseries.estimators.errors import InputError
from shortseries.studies.contract import Cell, Run, Study
from shortseries.studies.laskar_king import regressors, simulation, summary
from shortseries.studies.laskar_king.artefacts import catalogue
from shortseries.studies.laskar_king.design import EXAMPLE, LONG, Key, Settings, theta_groups
from shortseries.studies.laskar_king.regressors import MACRO_QUARTERS, SPIRITS_YEARS, Spirits
from shortseries.studies.laskar_king.verdicts import judge
from shortseries.studies.user_files import RegressorFile, regressor_file


def _real_regressors(settings: Settings, run: Run) -> dict[str, RegressorFile | Spirits]:
    """The designs for which the config supplies the paper's own data."""
    sizes = settings["sizes"]
    real: dict[str, RegressorFile | Spirits] = {
        design: regressor_file(f"regressors.{design}", source, "c", sizes, run.folders)
        for design, source in settings.get("regressors", {}).items()
    }
    if settings["download_spirits"]:
        if "X2" in real:
            raise InputError("download_spirits: X2 already comes from regressors.X2; choose one")
        if max(sizes) > SPIRITS_YEARS:
            raise InputError(f"sizes: the spirits data has only {SPIRITS_YEARS} years")
        real["X2"] = Spirits(run.results / "downloads" / "spirits.csv")
    if "X1" in settings["designs"] and "X1" not in real and max(sizes) > MACRO_QUARTERS:
        raise InputError(f"sizes: the stand-in for X1 has only {MACRO_QUARTERS} quarters")
    return real


def _cell(key: Key, settings: Settings, real: RegressorFile | Spirits | None) -> Cell:
    bound, clip = settings["sensitivity"]["bound"], settings["sensitivity"]["clip"]
    return Cell(
        key=key,
        replications=settings["replications"],
        numbers=key["n"],
        outputs=23,
        seconds=1e-5 * key["n"],
        draw=partial(simulation.draw, n=key["n"], theta=key["theta"]),
        estimate=partial(simulation.estimate, design=key["design"], real=real, bound=bound),
        summarise=partial(summary.summarise, key=key, clip=clip),
        downloads=("spirits",) if isinstance(real, Spirits) else (),
    )


def laskar_king(settings: Settings, run: Run) -> Study:
    real = _real_regressors(settings, run)
    stand_ins: list[str] = [d for d in ("X1", "X2") if d in settings["designs"] and d not in real]
    groups = {
        group: [
            _cell(Key(design=design, n=n, theta=theta), settings, real.get(design))
            for design, n in product(settings["designs"], settings["sizes"])
        ]
        for group, theta in theta_groups(settings).items()
    }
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
        groups=groups | {"example": [example, mechanism], "long": [long]},
        artefacts=artefacts,
        judge=partial(judge, artefacts=artefacts, stand_ins=stand_ins),
        facts={**settings, "precision": run.precision, "stand_ins": stand_ins},
        downloads={"spirits": partial(regressors.download_spirits, **settings["spirits_source"])},
    )
