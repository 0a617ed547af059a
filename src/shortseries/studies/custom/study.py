"""A config's own study: one cell for each process, design, size and true value."""

import re
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.montecarlo.blocks import scaled
from shortseries.montecarlo.processes import Law
from shortseries.studies.contract import Cell, Run, Study
from shortseries.studies.custom import simulation, summary
from shortseries.studies.custom.artefacts import METHODS_IN_WORDS, catalogue
from shortseries.studies.custom.design import Design, DesignSettings, Key, Settings
from shortseries.studies.custom.user_estimator import OwnEstimator
from shortseries.studies.custom.verdicts import judge
from shortseries.studies.custom.worker import Function
from shortseries.studies.matrices import check_vma
from shortseries.studies.user_files import FileSettings, locate, regressor_file

_GRIDS = {"regression": ("ma1", "ar1"), "panel": ("ar1",), "vma": ("scale",)}
_OWN_KEYS = {"designs": "regression", "length": "panel", "ma": "vma", "sigma": "vma"}
_DEFAULT_DF = {"t": 5.0, "skewed": 4.0}
_PANEL_LENGTH = 5
# The seconds that one of our fits takes on so many values. More values cost in proportion.
_COSTS = {"regression": (3e-5, 60), "panel": (3e-5, 500), "vma": (0.02, 500)}


def _check(settings: Settings) -> None:
    model = settings["model"]
    for key, owner in _OWN_KEYS.items():
        if key in settings and owner != model:
            raise InputError(f"{key}: applies only to model {owner}")
        if key not in settings and owner == model == "vma":
            raise InputError(f"{key}: is needed for model vma")
    if wrong := [name for name in settings["grid"] if name not in _GRIDS[model]]:
        raise InputError(f"grid.{wrong[0]}: model {model} takes {' or '.join(_GRIDS[model])}")
    if model == "vma":
        check_vma("", "ma", settings["ma"], settings["sigma"])


def _function(module: str, name: str, folders: list[Path]) -> Function:
    file = module if module.endswith(".py") else module.replace(".", "/") + ".py"
    try:
        path = locate(file, folders)
    except InputError as error:
        try:
            spec = find_spec(module)
        except (ImportError, ValueError):
            spec = None
        if not (spec and spec.origin and Path(spec.origin).is_file()):
            raise InputError(f"estimators: {error}") from None
        return Function(name, module, True, Path(spec.origin).resolve())
    return Function(name, path.name, False, path)


def _estimators(settings: Settings, folders: list[Path]) -> dict[str, Function | None]:
    """Each label, with a user's function or None for one of our methods."""
    found: dict[str, Function | None] = {}
    methods = METHODS[settings["model"]]
    for entry in settings["estimators"]:
        module, _, name = entry.rpartition(":")
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.A) or not (module or name in methods):
            raise InputError(
                f"estimators: {entry!r} is neither module:function nor one of {', '.join(methods)}"
            )
        if name in found:
            raise InputError(f"estimators: two are called {name}; rename your function")
        found[name] = _function(module, name, folders) if module else None
    return found


def _stated_costs(settings: Settings, functions: list[str]) -> dict[str, float]:
    stated = settings.get("seconds_per_fit", {})
    if not isinstance(stated, dict):
        return dict.fromkeys(functions, stated)
    if unknown := [name for name in stated if name not in functions]:
        raise InputError(f"seconds_per_fit.{unknown[0]}: is not one of the study's own functions")
    return stated


def _innovations(settings: Settings) -> Law:
    law = settings.get("innovations", Law(distribution="normal"))
    if (name := law["distribution"]) == "normal":
        return Law(distribution=name)
    df = law.get("df", _DEFAULT_DF[name])
    if name == "t" and df <= 2:
        raise InputError("innovations.df: a t distribution needs df above 2 to have a variance")
    return Law(distribution=name, df=df)


def _designs(settings: Settings, folders: list[Path]) -> dict[str, Design]:
    if settings["model"] != "regression":
        return {settings["model"]: Design()}
    designs = {}
    for name, given in settings.get("designs", {"constant": DesignSettings()}).items():
        trend, file = given.get("trend", "c"), None
        if "file" in given:
            source = FileSettings(file=given["file"])
            if "columns" in given:
                source["columns"] = given["columns"]
            file = regressor_file(f"designs.{name}", source, trend, settings["sizes"], folders)
        elif "columns" in given:
            raise InputError(f"designs.{name}.columns: needs a file")
        designs[name] = Design(trend, file)
    return designs


@dataclass(frozen=True)
class _Resolved:
    """The settings, with their defaults filled in and their files found."""

    settings: Settings
    law: Law
    designs: dict[str, Design]
    estimators: dict[str, Function | None]
    costs: dict[str, float]

    def cell(self, process: str, design: str, n: int, value: float) -> Cell:
        settings, model = self.settings, self.settings["model"]
        key = Key(
            model=model, innovations=self.law, process=process, design=design, n=n, parameter=value
        )
        width = parameters = 1
        if model == "panel":
            key["length"] = width = settings.get("length", _PANEL_LENGTH)
        elif model == "vma":
            key["ma"], key["sigma"] = settings["ma"], settings["sigma"]
            width = len(settings["sigma"])
            parameters = len(settings["ma"]) * width**2
        methods = [name for name, function in self.estimators.items() if not function]
        estimate = partial(
            simulation.estimate, key=key, design=self.designs[design], methods=methods
        )
        seconds, usual_numbers = _COSTS[model]
        return Cell(
            key=key,
            replications=settings["replications"],
            numbers=n * width,
            outputs=len(self.estimators) * (parameters + 2),
            seconds=len(methods) * seconds * max(1, n * width / usual_numbers),
            largest_block=50 if model == "vma" else 500,
            draw=partial(simulation.draw, key=key),
            estimate=estimate if methods else None,
            users=tuple(
                OwnEstimator(function, key, self.designs[design], self.costs.get(name))
                for name, function in self.estimators.items()
                if function
            ),
            summarise=partial(summary.summarise, key=key, estimators=list(self.estimators)),
        )


def own_study(name: str, settings: Settings, run: Run) -> Study:
    """Each process is its own group."""
    _check(settings)
    designs, estimators = _designs(settings, run.folders), _estimators(settings, run.folders)
    own = [label for label, function in estimators.items() if function]
    costs = _stated_costs(settings, own)
    resolved = _Resolved(settings, _innovations(settings), designs, estimators, costs)
    return Study(
        title=settings.get("title", name),
        groups={
            process: [
                resolved.cell(process, *point)
                for point in product(designs, settings["sizes"], sorted(values))
            ]
            for process, values in settings["grid"].items()
        },
        artefacts=catalogue(
            processes=list(settings["grid"]),
            designs=list(designs),
            sizes=settings["sizes"],
            reference=next(iter(estimators)),
            replications=scaled(settings["replications"], run.precision),
        ),
        judge=partial(judge, own=own),
        facts={
            **settings,
            "innovations": resolved.law,
            "designs": designs,
            "estimators": {
                e: "your own function" if e in own else METHODS_IN_WORDS[e] for e in estimators
            },
        },
    )
