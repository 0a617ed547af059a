"""A config's own study: one cell for each process, design, size and true value."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import scaled
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.replication.studies.contract import SCALAR_MODELS, VECTOR_MODELS, Cell, Run, Study
from shortseries.replication.studies.custom import generator, simulation, summary
from shortseries.replication.studies.custom.artefacts import LABELS, catalogue
from shortseries.replication.studies.custom.design import (
    Key,
    Method,
    Settings,
)
from shortseries.replication.studies.custom.estimators import (
    Estimators,
    OwnMethod,
    allows_for_theta,
    estimators_of,
    in_words,
)
from shortseries.replication.studies.custom.grid import Grid, grid_of
from shortseries.replication.studies.custom.intervals import artefacts as interval_artefacts
from shortseries.replication.studies.custom.intervals import simulation as interval_simulation
from shortseries.replication.studies.custom.intervals import summary as interval_summary
from shortseries.replication.studies.custom.intervals import verdicts as interval_verdicts
from shortseries.replication.studies.custom.measures import BUILT_IN
from shortseries.replication.studies.custom.scenarios import (
    Scenario,
    checked_law,
    described,
    scenarios_of,
)
from shortseries.replication.studies.custom.user_estimator import OwnEstimator
from shortseries.replication.studies.custom.verdicts import judge
from shortseries.replication.studies.user_functions import Finder, Function, names_a_function
from shortseries.replication.studies.user_inputs import check_vma
from shortseries.replication.summaries import Label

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


def _check(settings: Settings) -> None:
    model = settings["model"]
    for key, owner in _OWN_KEYS.items():
        if key in settings and owner != model:
            raise InputError(f"{key}: applies only to model {owner}")
        if key not in settings and owner == model == "vma":
            raise InputError(f"{key}: is needed for model vma")
    for key, other in (
        ("intervals", "generator"),
        ("intervals", "measures"),
        ("innovations", "generator"),
    ):
        if key in settings and other in settings:
            raise InputError(f"{key}: cannot be used together with {other}")
    if model == "vma":
        check_vma("", "ma", settings["ma"], settings["sigma"])


def _stated_costs(settings: Settings, functions: list[str]) -> dict[str, float]:
    stated = settings.get("seconds_per_fit", {})
    if not isinstance(stated, dict):
        return dict.fromkeys(functions, stated)
    if unknown := [name for name in stated if name not in functions]:
        raise InputError(f"seconds_per_fit.{unknown[0]}: is not one of the study's own functions")
    return stated


def _further_measures(settings: Settings, finder: Finder) -> dict[str, str | Function]:
    found: dict[str, str | Function] = {}
    for entry in settings.get("measures", []):
        if entry in BUILT_IN:
            found[entry] = entry
            continue
        if not names_a_function(entry):
            known = ", ".join(BUILT_IN)
            raise InputError(f"measures: {entry!r} is neither module:function nor one of {known}")
        function = finder.function("measures", entry)
        name = function.name
        if name in (*found, *LABELS, "overall") or name.startswith(("rmse_", "coverage_")):
            raise InputError(f"measures: the name {name} is taken; rename your function")
        found[name] = function
    return found


def _refuse_unknown_errors(
    process: str, scenarios: dict[str, Scenario], estimators: Estimators
) -> None:
    """Our regression methods need a model to fit, which only ``ar1`` and ``ma1`` imply."""
    is_named = process in ("ar1", "ma1", "walk", "arma") or all(
        s.fitted for s in scenarios.values()
    )
    for method in estimators.values():
        if isinstance(method, Method) and not (is_named or method.errors):
            raise InputError(
                f"estimators: {method.name} needs errors, such as {{method: {method.method}, "
                f"errors: ar1}}, since the grid's first key is {process} and not ar1 or ma1"
            )


@dataclass(frozen=True)
class _Resolved:
    """The settings, with their defaults filled in and their files found."""

    settings: Settings
    scenarios: dict[str, Scenario]
    estimators: Estimators
    costs: dict[str, float]
    grid: Grid
    generator: Function | None
    further: list[str | Function]

    @property
    def effect(self) -> float:
        return self.settings.get("intervals", {}).get("effect", _USUAL_EFFECT)

    def _key(
        self, process: str, design: str, n: int, value: float, others: dict[str, Label]
    ) -> Key:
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
            key["arma"] = self.grid.armas[int(value) - 1]
        if self.generator:
            key["arguments"] = others
        return key

    def cell(self, process: str, name: str, n: int, value: float, others: dict[str, Label]) -> Cell:
        key = self._key(process, name, n, value, others)
        scenario = self.scenarios[name]
        design = replace(scenario.design, errors=scenario.fitted.get(process))
        width = key.get("length") or len(key.get("sigma", [0]))
        labels = list(self.estimators)
        methods = [method for method in self.estimators.values() if isinstance(method, Method)]
        if of_intervals := "intervals" in self.settings:
            estimate = partial(interval_simulation.estimate)
            outputs = 2 * (key.get("forecast", 0) + 6)
            summarise = partial(interval_summary.summarise, design=design, effect=self.effect)
            truth = partial(interval_summary.named_truth, key=key, design=design)
        else:
            estimate = partial(simulation.estimate, with_se=bool(self.further))
            outputs = len(simulation.true_values(key)) + 2
            summarise = partial(summary.summarise, further=self.further)
            truth = partial(simulation.named_truth, key=key)
        draw = partial(simulation.draw, key=key)
        if self.generator:
            draw = partial(generator.draw, key=key, function=self.generator)
        seconds, usual_numbers = _COSTS["arma" if "arma" in key else key["model"]]
        return Cell(
            key=key,
            replications=self.settings["replications"],
            numbers=(n + key.get("forecast", 0)) * width,
            outputs=len(labels) * outputs,
            seconds=len(methods) * seconds * max(1, n * width / usual_numbers),
            largest_block=50 if key["model"] == "vma" else 500,
            draw=draw,
            estimate=partial(estimate, key=key, design=design, methods=methods)
            if methods
            else None,
            users=tuple(
                OwnEstimator(*own, key, design, self.costs.get(own.name), of_intervals)
                for own in self.estimators.values()
                if isinstance(own, OwnMethod)
            ),
            summarise=partial(summarise, key=key, estimators=labels),
            truth=truth,
            generator=self.generator,
            measures=tuple(each for each in self.further if isinstance(each, Function)),
        )


def own_study(name: str, settings: Settings, run: Run) -> Study:
    """Build a study from its config block, with a group for each process."""
    _check(settings)
    law = checked_law(
        settings.get("innovations", InnovationLaw(distribution="normal")), "innovations"
    )
    grid, finder = grid_of(settings), Finder(name, settings.get("inputs", []), run.folders)
    scenarios = scenarios_of(settings, law, run.folders)
    estimators = estimators_of(settings, finder)
    own = [label for label, function in estimators.items() if isinstance(function, OwnMethod)]
    processes, further = list(grid.values), _further_measures(settings, finder)
    if settings["model"] == "regression":
        _refuse_unknown_errors(processes[0], scenarios, estimators)
    resolved = _Resolved(
        settings=settings,
        scenarios=scenarios,
        estimators=estimators,
        costs=_stated_costs(settings, own),
        grid=grid,
        generator=finder.function("generator", settings["generator"])
        if "generator" in settings
        else None,
        further=list(further.values()),
    )
    sizes = {label: s.sizes for label, s in scenarios.items()}
    replications = scaled(settings["replications"], run.precision)
    meanings = {label: in_words(estimator) for label, estimator in estimators.items()}
    if "intervals" in settings:
        artefacts = interval_artefacts.catalogue(
            processes=processes, sizes=sizes, effect=resolved.effect, replications=replications
        )
        careful = [label for label, estimator in estimators.items() if allows_for_theta(estimator)]
        strained = [label for label, s in scenarios.items() if s.fitted or s.law != law]
        judging = partial(
            interval_verdicts.judge, meanings=meanings, careful=careful, strained=strained
        )
    else:
        artefacts = catalogue(
            processes=processes,
            sizes=sizes,
            settings=grid.settings,
            further=list(further),
            reference=next(iter(estimators)),
            replications=replications,
        )
        judging = partial(judge, meanings=meanings)
    return Study(
        title=settings.get("title", name),
        groups={
            process: [
                resolved.cell(process, label, n, value, others)
                for label in scenarios
                for n, others, value in product(sizes[label], grid.settings, values)
            ]
            for process, values in grid.values.items()
        },
        artefacts=artefacts,
        judge=judging,
        facts={
            **settings,
            "innovations": law,
            "designs": described(scenarios, law),
            "estimators": meanings,
        },
        unused=SCALAR_MODELS if settings["model"] == "vma" else VECTOR_MODELS,
    )
