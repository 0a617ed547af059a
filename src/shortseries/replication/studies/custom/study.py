"""A config's own study: one cell for each process, design, size and true value."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import scaled
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.replication.studies.contract import Cell, Run, Study
from shortseries.replication.studies.custom import simulation, summary
from shortseries.replication.studies.custom.artefacts import catalogue
from shortseries.replication.studies.custom.design import (
    ARMASettings,
    Key,
    Method,
    Settings,
)
from shortseries.replication.studies.custom.error_processes import check_arma
from shortseries.replication.studies.custom.estimators import (
    Estimators,
    estimators_of,
    in_words,
    is_averaged,
)
from shortseries.replication.studies.custom.intervals import artefacts as interval_artefacts
from shortseries.replication.studies.custom.intervals import simulation as interval_simulation
from shortseries.replication.studies.custom.intervals import summary as interval_summary
from shortseries.replication.studies.custom.intervals import verdicts as interval_verdicts
from shortseries.replication.studies.custom.scenarios import (
    Scenario,
    checked_law,
    described,
    scenarios_of,
)
from shortseries.replication.studies.custom.user_estimator import OwnEstimator
from shortseries.replication.studies.custom.verdicts import judge
from shortseries.replication.studies.custom.worker import Function
from shortseries.replication.studies.user_inputs import check_vma

_GRIDS = {"regression": ("ma1", "ar1", "arma"), "panel": ("ar1",), "vma": ("scale",)}
_OWN_KEYS = {
    "designs": "regression",
    "intervals": "regression",
    "length": "panel",
    "ma": "vma",
    "sigma": "vma",
}
_PANEL_LENGTH = 5
_USUAL_EFFECT = 3.0
# The seconds that one of our fits takes on so many values. More values cost in proportion.
_COSTS = {"regression": (1.5e-5, 60), "panel": (3e-5, 500), "vma": (0.02, 500), "arma": (0.05, 200)}


def _armas(settings: Settings) -> list[ARMASettings]:
    return [model for model in settings["grid"].get("arma", []) if isinstance(model, dict)]


def _parameters(values: list[float] | list[ARMASettings]) -> list[float]:
    return sorted(
        value if isinstance(value, int | float) else float(place)
        for place, value in enumerate(values, 1)
    )


def _check(settings: Settings) -> None:
    model = settings["model"]
    for key, owner in _OWN_KEYS.items():
        if key in settings and owner != model:
            raise InputError(f"{key}: applies only to model {owner}")
        if key not in settings and owner == model == "vma":
            raise InputError(f"{key}: is needed for model vma")
    if wrong := [name for name in settings["grid"] if name not in _GRIDS[model]]:
        raise InputError(f"grid.{wrong[0]}: model {model} takes {' or '.join(_GRIDS[model])}")
    for place, arma in enumerate(_armas(settings)):
        check_arma(f"grid.arma.{place}", arma)
    if model == "vma":
        check_vma("", "ma", settings["ma"], settings["sigma"])


def _stated_costs(settings: Settings, functions: list[str]) -> dict[str, float]:
    stated = settings.get("seconds_per_fit", {})
    if not isinstance(stated, dict):
        return dict.fromkeys(functions, stated)
    if unknown := [name for name in stated if name not in functions]:
        raise InputError(f"seconds_per_fit.{unknown[0]}: is not one of the study's own functions")
    return stated


@dataclass(frozen=True)
class _Resolved:
    """The settings, with their defaults filled in and their files found."""

    settings: Settings
    scenarios: dict[str, Scenario]
    estimators: Estimators
    costs: dict[str, float]

    @property
    def effect(self) -> float:
        return self.settings.get("intervals", {}).get("effect", _USUAL_EFFECT)

    def _key(self, process: str, design: str, n: int, value: float) -> Key:
        settings = self.settings
        model = self.settings["model"]
        law = self.scenarios[design].law
        key = Key(
            model=model, innovations=law, process=process, design=design, n=n, parameter=value
        )
        if model == "panel":
            key["length"] = settings.get("length", _PANEL_LENGTH)
        elif model == "vma":
            key["ma"], key["sigma"] = settings["ma"], settings["sigma"]
        elif ahead := settings.get("intervals", {}).get("forecast"):
            key["forecast"] = ahead
        if process == "arma":
            key["arma"] = _armas(settings)[int(value) - 1]
        return key

    def cell(self, process: str, name: str, n: int, value: float) -> Cell:
        key = self._key(process, name, n, value)
        scenario = self.scenarios[name]
        design = replace(scenario.design, errors=scenario.fitted.get(process))
        width = key.get("length") or len(key.get("sigma", [0]))
        labels = list(self.estimators)
        methods = [method for method in self.estimators.values() if isinstance(method, Method)]
        if of_intervals := "intervals" in self.settings:
            estimate = interval_simulation.estimate
            outputs = 2 * (key.get("forecast", 0) + 6)
            summarise = partial(interval_summary.summarise, design=design, effect=self.effect)
        else:
            estimate = simulation.estimate
            outputs = len(simulation.true_values(key)) + 2
            summarise = partial(summary.summarise)
        seconds, usual_numbers = _COSTS["arma" if "arma" in key else key["model"]]
        return Cell(
            key=key,
            replications=self.settings["replications"],
            numbers=(n + key.get("forecast", 0)) * width,
            outputs=len(labels) * outputs,
            seconds=len(methods) * seconds * max(1, n * width / usual_numbers),
            largest_block=50 if key["model"] == "vma" else 500,
            draw=partial(simulation.draw, key=key),
            estimate=partial(estimate, key=key, design=design, methods=methods)
            if methods
            else None,
            users=tuple(
                OwnEstimator(function, key, design, self.costs.get(label), of_intervals)
                for label, function in self.estimators.items()
                if isinstance(function, Function)
            ),
            summarise=partial(summarise, key=key, estimators=labels),
        )


def own_study(name: str, settings: Settings, run: Run) -> Study:
    """Build a study from its config block, with a group for each process."""
    _check(settings)
    law = checked_law(
        settings.get("innovations", InnovationLaw(distribution="normal")), "innovations"
    )
    scenarios = scenarios_of(settings, law, run.folders)
    estimators = estimators_of(settings, run.folders)
    own = [label for label, function in estimators.items() if isinstance(function, Function)]
    resolved = _Resolved(settings, scenarios, estimators, _stated_costs(settings, own))
    processes = list(settings["grid"])
    sizes = {label: s.sizes for label, s in scenarios.items()}
    replications = scaled(settings["replications"], run.precision)
    meanings = {label: in_words(estimator) for label, estimator in estimators.items()}
    if "intervals" in settings:
        artefacts = interval_artefacts.catalogue(
            processes=processes, sizes=sizes, effect=resolved.effect, replications=replications
        )
        averaged = [label for label, estimator in estimators.items() if is_averaged(estimator)]
        strained = [label for label, s in scenarios.items() if s.fitted or s.law != law]
        judging = partial(
            interval_verdicts.judge, meanings=meanings, averaged=averaged, strained=strained
        )
    else:
        artefacts = catalogue(
            processes=processes,
            sizes=sizes,
            reference=next(iter(estimators)),
            replications=replications,
        )
        judging = partial(judge, meanings=meanings)
    return Study(
        title=settings.get("title", name),
        groups={
            process: [
                resolved.cell(process, label, n, value)
                for label in scenarios
                for n, value in product(sizes[label], _parameters(values))
            ]
            for process, values in settings["grid"].items()
        },
        artefacts=artefacts,
        judge=judging,
        facts={
            **settings,
            "innovations": law,
            "designs": described(scenarios, law),
            "estimators": meanings,
        },
    )
