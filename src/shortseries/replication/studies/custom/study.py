"""A config's own study: one cell for each process, design, size and true value."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from shortseries.montecarlo.blocks import scaled
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.replication.studies.contract import SCALAR_MODELS, VECTOR_MODELS, Cell, Run, Study
from shortseries.replication.studies.custom import intervals, own_functions, simulation, summary
from shortseries.replication.studies.custom.artefacts import catalogue
from shortseries.replication.studies.custom.design import (
    OWN,
    Key,
    Method,
    Settings,
)
from shortseries.replication.studies.custom.measures import OwnMeasure
from shortseries.replication.studies.custom.own_functions import OwnEstimator
from shortseries.replication.studies.custom.settings import (
    Estimators,
    Grid,
    OwnMethod,
    Scenario,
    allows_for_theta,
    check_keys,
    checked_law,
    described,
    estimators_of,
    further_measures,
    grid_of,
    in_brief,
    in_words,
    measure_in_words,
    refuse_unknown_errors,
    scenarios_of,
    stated_costs,
    with_model,
)
from shortseries.replication.studies.custom.verdicts import judge
from shortseries.replication.studies.user_functions import Finder, Function
from shortseries.replication.summaries import Label

_PANEL_LENGTH = 5
_USUAL_EFFECT = 3.0
# The seconds that one of our fits takes on so many values. More values cost in proportion.
_COSTS = {"regression": (1.5e-5, 60), "panel": (3e-5, 500), "vma": (0.02, 500), "arma": (0.05, 200)}


@dataclass(frozen=True)
class _Resolved:
    """The settings, with their defaults filled in and their files found."""

    settings: Settings
    scenarios: dict[str, Scenario]
    estimators: Estimators
    costs: dict[str, float]
    grid: Grid
    generator: Function | None
    further: summary.Further

    @property
    def effect(self) -> float:
        return self.settings.get("intervals", {}).get("effect", _USUAL_EFFECT)

    @property
    def shares_draws(self) -> bool:
        return "published" in self.settings and self.settings["published"].get(
            "shared_draws", False
        )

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
        of_intervals = "intervals" in self.settings
        if of_intervals:
            estimate = partial(simulation.estimate_intervals)
            outputs = 2 * (key.get("forecast", 0) + 6)
            measures = partial(intervals.measures, design=design, effect=self.effect)
            truth = partial(intervals.named_truth, key=key, design=design)
        else:
            estimate = partial(simulation.estimate, with_se=bool(self.further))
            outputs = len(simulation.true_values(key)) + 2
            measures = partial(summary.measures, further=self.further)
            truth = partial(simulation.named_truth, key=key)
        estimate = partial(estimate, key=key, design=design, methods=methods)
        measures = partial(measures, key=key, estimators=labels)
        draw = partial(simulation.draw, key=key)
        if self.generator:
            draw = partial(own_functions.draw, key=key, function=self.generator)
        seconds, usual_numbers = _COSTS.get("arma" if "arma" in key else key["model"], (0, 1))
        return Cell(
            key=key,
            replications=self.settings["replications"],
            numbers=(n + key.get("forecast", 0)) * width,
            outputs=len(labels) * outputs,
            seconds=len(methods) * seconds * max(1, n * width / usual_numbers),
            largest_block=50 if key["model"] == "vma" else 500,
            draw=draw,
            estimate=estimate if methods else None,
            users=tuple(
                OwnEstimator(*own, key, design, self.costs.get(own.name), of_intervals)
                for own in self.estimators.values()
                if isinstance(own, OwnMethod)
            ),
            summarise=partial(summary.summarise, measures=measures),
            stream={"shared": True} if self.shares_draws else None,
            truth=truth,
            generator=self.generator,
            measures=tuple(m.function for m in self.further.values() if isinstance(m, OwnMeasure)),
        )


def own_study(name: str, settings: Settings, run: Run) -> Study:
    """Build a study from its config block, with a group for each process."""
    settings = with_model(settings)
    check_keys(settings)
    law = checked_law(
        settings.get("innovations", InnovationLaw(distribution="normal")), "innovations"
    )
    grid = grid_of(settings)
    finder = Finder(name, settings.get("inputs", []), run.folders, run.printed)
    scenarios = scenarios_of(settings, law, run.folders)
    estimators = estimators_of(settings, finder)
    own = [label for label, function in estimators.items() if isinstance(function, OwnMethod)]
    processes, further = list(grid.values), further_measures(settings, finder)
    if settings["model"] == "regression":
        refuse_unknown_errors(processes[0], scenarios, estimators)
    costs = stated_costs(settings, own)
    generator = None
    if "generator" in settings:
        generator = finder.function("generator", settings["generator"])
    resolved = _Resolved(
        settings=settings,
        scenarios=scenarios,
        estimators=estimators,
        costs=costs,
        grid=grid,
        generator=generator,
        further=further,
    )
    sizes = {label: s.sizes for label, s in scenarios.items()}
    replications = scaled(settings["replications"], run.precision)
    meanings = {label: in_words(estimator) for label, estimator in estimators.items()}
    if "intervals" in settings:
        wrong = {label: s.fitted for label, s in scenarios.items() if s.fitted}
        exempt = [
            label
            for label, estimator in estimators.items()
            if isinstance(estimator, Method) and estimator.errors
        ]
        misfit = intervals.Misfit(wrong, exempt)
        artefacts = intervals.catalogue(
            processes=processes,
            sizes=sizes,
            effect=resolved.effect,
            replications=replications,
            misfit=misfit,
        )
        judging = partial(
            intervals.judge,
            meanings={label: in_brief(estimator) for label, estimator in estimators.items()},
            careful=[label for label, each in estimators.items() if allows_for_theta(each)],
            strained=[label for label, s in scenarios.items() if s.fitted or s.law != law],
            misfit=misfit,
        )
    else:
        artefacts = catalogue(
            processes=processes,
            sizes=sizes,
            settings=grid.settings,
            further={label: measure_in_words(label, each) for label, each in further.items()},
            has_model=settings["model"] != OWN,
            estimators=list(estimators),
            replications=replications,
        )
        judging = partial(judge, meanings=meanings)
    study = Study(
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
        judge=partial(judging, share_draws=resolved.shares_draws),
        facts={
            **settings,
            "innovations": law,
            "designs": described(scenarios, law),
            "estimators": meanings,
        },
        unused=SCALAR_MODELS if settings["model"] == "vma" else VECTOR_MODELS,
    )
    if "published" not in settings:
        return study
    # Reading the file loads pandas, which a run without one should not wait for.
    from shortseries.replication.studies.custom.own_paper import with_print

    return with_print(study, settings, run, list(estimators), list(further))
