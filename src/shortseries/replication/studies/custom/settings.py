"""Check a study's block of the config, and fill in its defaults.

Its grid comes first, and then its estimators, its designs, and the keys that must agree.
"""

import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple, cast

from shortseries.exceptions import InputError
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.options import METHODS
from shortseries.replication.studies.custom.artefacts import AGREEMENT, LABELS, METHODS_IN_WORDS
from shortseries.replication.studies.custom.design import (
    OWN,
    WALKS,
    ARMASettings,
    Design,
    DesignSettings,
    MeasureSettings,
    Method,
    MethodSettings,
    Settings,
    check_arma,
)
from shortseries.replication.studies.custom.measures import OwnMeasure
from shortseries.replication.studies.custom.summary import BUILT_IN
from shortseries.replication.studies.user_functions import Finder, Function, names_a_function
from shortseries.replication.studies.user_inputs import FileSettings, check_vma, regressor_file
from shortseries.replication.summaries import Label

_PROCESSES = {"regression": ("ma1", "ar1", *WALKS, "arma"), "panel": ("ar1",), "vma": ("scale",)}
# The results have columns or labels of these names, and the functions parameters.
_TAKEN = (
    *("n", "rng", "arma", "model", "process", "design", "parameter", "estimator", "statistic"),
    *("group", "panel", "series", "x", "value", "mcse", "lower", "upper", "replications", "folds"),
    *("length", "replication", "term", "estimate", "truth", "se", "status", "remark"),
)
_DEFAULT_DF = {"t": 5.0, "skewed": 4.0}
_TRENDS = {"n": "no constant", "c": "a constant", "ct": "a constant and a trend"}
# The keys that only one model takes.
_OWN_KEYS = {
    "designs": "regression",
    "intervals": "regression",
    "length": "panel",
    "ma": "vma",
    "sigma": "vma",
}


class Grid(NamedTuple):
    """The true ``values`` of each process, and the combinations of the other arguments.

    An ARMA model's value is its place among the ``armas``, from 1.
    """

    values: dict[str, list[float]]
    armas: list[ARMASettings]
    settings: list[dict[str, Label]]


def _of_our_processes(settings: Settings) -> Grid:
    grid, known = settings["grid"], _PROCESSES[settings["model"]]
    if wrong := [name for name in grid if name not in known]:
        raise InputError(
            f"grid.{wrong[0]}: model {settings['model']} takes {', '.join(known)}; other keys "
            "need a generator"
        )
    if (walks := [name for name in WALKS if name in grid]) and "intervals" not in settings:
        raise InputError(
            f"grid.{walks[0]}: a walk has no true θ to estimate, so this needs intervals"
        )
    armas = cast(list[ARMASettings], grid.get("arma", []))
    for place, arma in enumerate(armas):
        check_arma(f"grid.arma.{place}", arma)
    places = [float(place + 1) for place in range(len(armas))]
    values = {
        name: places if name == "arma" else sorted(cast(list[float], given))
        for name, given in grid.items()
    }
    return Grid(values, armas, [{}])


def _of_a_generator(settings: Settings) -> Grid:
    """The first key is the true value, and every key is an argument of the generator."""
    others = dict(cast(dict[str, list[Label]], settings["grid"]))
    reserved = (*_TAKEN, *(("measure", "published") if "published" in settings else ()))
    if taken := [name for name in others if name in reserved]:
        raise InputError(f"grid.{taken[0]}: this name is taken; give the argument another")
    first = next(iter(others))
    truths = others.pop(first)
    if settings["model"] != OWN and (first == "scale") != (settings["model"] == "vma"):
        raise InputError(f"grid.{first}: the first key is scale for model vma, and for no other")
    if not re.fullmatch("(?!verdicts|exact)[a-z0-9_]+", first):
        raise InputError(f"grid.{first}: the first key names files, so use another, in lower case")
    if any(isinstance(value, str | bool) for value in truths):
        raise InputError(f"grid.{first}: the first key is the true value, and so needs numbers")
    combinations = [dict(zip(others, values, strict=True)) for values in product(*others.values())]
    return Grid({first: sorted(map(float, truths))}, [], combinations)


def grid_of(settings: Settings) -> Grid:
    return _of_a_generator(settings) if "generator" in settings else _of_our_processes(settings)


class OwnMethod(NamedTuple):
    """A user's function, with the arguments that the config gives it."""

    name: str
    function: Function
    arguments: dict[str, object]


Estimators = dict[str, OwnMethod | Method]
_INTERVALS_IN_WORDS = {
    "averaged": "intervals averaged over the error parameters",
    "calibrated": "intervals tuned by simulation",
    "satterthwaite": "Satterthwaite's degrees of freedom",
    "plugin": "intervals that take the error parameters as known",
}


def _check_errors(key: str, errors: str, settings: Settings) -> None:
    from shortseries.covariances import SPELLINGS, parse_arma

    model = parse_arma(errors)
    if model is None:
        raise InputError(f"{key}: {errors!r} is not one of {SPELLINGS}")
    if "generator" in settings:
        if len(model.names) != 1:
            raise InputError(f"{key}: must have one parameter, to estimate the grid's first key")
    elif "intervals" not in settings:
        raise InputError(f"{key}: another model has no true θ to estimate, so this needs intervals")


def _method(given: MethodSettings, settings: Settings) -> Method:
    model = settings["model"]
    method = given["method"]
    inference = given.get("inference")
    if method not in METHODS[model]:
        known = ", ".join(METHODS[model])
        raise InputError(f"estimators: {method!r} is neither module:function nor one of {known}")
    name = given.get("name", f"{method}_{inference}" if inference else method)
    inference = inference or settings.get("inference")
    if inference not in (None, "plugin") and (model == "vma" or method == "conditional"):
        raise InputError(f"estimators: {method} has no {inference} inference")
    if inference == "calibrated":
        if model != "regression" or given.get("errors", "ar1") != "ar1":
            raise InputError("estimators: calibrated inference is for a regression with ar1 errors")
        if "errors" not in given and set(settings["grid"]) - {"ar1", *WALKS}:
            raise InputError(f"estimators: {name} is calibrated, so give it errors: ar1")
    elif "noise" in given:
        raise InputError(f"estimators: noise is for calibrated inference, which {name} lacks")
    if "arguments" in given:
        raise InputError(f"estimators: arguments are for your own functions, and not for {method}")
    if "errors" in given:
        _check_errors("estimators", given["errors"], settings)
    return Method(name, method, inference, given.get("errors"), given.get("noise", True))


def _own_method(given: MethodSettings, finder: Finder) -> OwnMethod:
    if ours := [key for key in ("inference", "noise", "errors") if key in given]:
        raise InputError(f"estimators: {ours[0]} is for our methods; give yours arguments")
    function = finder.function("estimators", given["method"], given.get("name", ""))
    return OwnMethod(given.get("name", function.name), function, given.get("arguments", {}))


def estimators_of(settings: Settings, finder: Finder) -> Estimators:
    found: Estimators = {}
    for entry in settings["estimators"]:
        given = MethodSettings(method=entry) if isinstance(entry, str) else entry
        is_own = names_a_function(given["method"])
        estimator = _own_method(given, finder) if is_own else _method(given, settings)
        if estimator.name in found:
            raise InputError(f"estimators: two are called {estimator.name}; rename one")
        found[estimator.name] = estimator
    return found


def allows_for_theta(estimator: OwnMethod | Method) -> bool:
    """Say whether a method's intervals are averaged or calibrated, and so cost width."""
    if not isinstance(estimator, Method) or estimator.errors == "iid":
        return False
    return estimator.inference in ("averaged", "calibrated") or (
        not estimator.inference and estimator.method == "rmele"
    )


def in_words(estimator: OwnMethod | Method) -> str:
    if not isinstance(estimator, Method):
        given = ", ".join(f"{name} = {value}" for name, value in estimator.arguments.items())
        return f"your own function, with {given}" if given else "your own function"
    if estimator.errors == "iid":
        return "ordinary least squares"
    extras = []
    if estimator.inference:
        extras.append(_INTERVALS_IN_WORDS[estimator.inference])
    if not estimator.noise:
        extras.append("no allowance for noise")
    if estimator.errors:
        extras.append(f"{estimator.errors} errors")
    method = METHODS_IN_WORDS[estimator.method]
    return f"{method}, with {' and '.join(extras)}" if extras else method


def in_brief(estimator: OwnMethod | Method) -> str:
    """Say in a few words what sets a method's intervals apart."""
    if isinstance(estimator, Method) and estimator.inference and estimator.errors != "iid":
        return _INTERVALS_IN_WORDS[estimator.inference]
    return in_words(estimator)


def measure_in_words(name: str, measure: str | OwnMeasure) -> str:
    """Describe a user's measure. One of ours keeps its name."""
    if isinstance(measure, str):
        return measure
    if not measure.arguments:
        return f"Your measure {name}"
    given = ", ".join(f"{key} = {value}" for key, value in measure.arguments.items())
    return f"Your measure {measure.function.name}, with {given}"


def checked_law(law: InnovationLaw, key: str) -> InnovationLaw:
    name = law["distribution"]
    if name == "normal":
        return InnovationLaw(distribution=name)
    df = law.get("df", _DEFAULT_DF[name])
    if name == "t" and df <= 2:
        raise InputError(f"{key}.df: a t distribution needs df above 2 to have a variance")
    return InnovationLaw(distribution=name, df=df)


@dataclass(frozen=True)
class Scenario:
    """A design at its lengths. ``fitted`` has the model for each process that gets a wrong one."""

    design: Design
    sizes: list[int]
    law: InnovationLaw
    fitted: dict[str, str]


def _scenario(
    key: str, given: DesignSettings, settings: Settings, law: InnovationLaw, folders: list[Path]
) -> Scenario:
    trend = given.get("trend", "c")
    sizes = given.get("sizes", settings["sizes"])
    file = None
    ahead = settings.get("intervals", {}).get("forecast", 0)
    if "file" in given:
        source = FileSettings(file=given["file"])
        if "columns" in given:
            source["columns"] = given["columns"]
        file = regressor_file(key, source, trend, sorted({*sizes, max(sizes) + ahead}), folders)
    elif "columns" in given:
        raise InputError(f"{key}.columns: needs a file")
    design = Design(trend, file, given.get("interruption"))
    for n in sizes:
        before = design.before(n)
        if before is not None and min(before, n - before) < 2:
            raise InputError(f"{key}.interruption: leaves under 2 times on one side when n = {n}")
    has_term = trend == "ct" or (trend == "c" and not set(settings["grid"]) <= set(WALKS))
    if "intervals" in settings and not has_term and not (file or ahead or design.interruption):
        raise InputError(f"{key}: has no coefficient and no forecast, and so no interval")
    errors = given.get("errors", {})
    fitted = dict.fromkeys(settings["grid"], errors) if isinstance(errors, str) else errors
    for model in fitted.values():
        _check_errors(f"{key}.errors", model, settings)
    return Scenario(
        design, sizes, checked_law(given.get("innovations", law), f"{key}.innovations"), fitted
    )


def scenarios_of(
    settings: Settings, law: InnovationLaw, folders: list[Path]
) -> dict[str, Scenario]:
    if settings["model"] != "regression":
        return {settings["model"]: Scenario(Design(), settings["sizes"], law, {})}
    designs = settings.get("designs", {"constant": DesignSettings()})
    return {
        name: _scenario(f"designs.{name}", given, settings, law, folders)
        for name, given in designs.items()
    }


def described(scenarios: dict[str, Scenario], usual: InnovationLaw) -> dict[str, str]:
    words = {}
    for name, scenario in scenarios.items():
        design, law = scenario.design, scenario.law
        parts = [_TRENDS[design.trend]]
        if design.file:
            parts.append("regressors from a file")
        if before := design.interruption:
            parts.append(
                f"an interruption after {before:.0%} of the times"
                if before < 1
                else f"an interruption after {before:g} times"
            )
        if law != usual:
            parts.append(
                f"{law['distribution']} innovations"
                + (f" on {law['df']:g} degrees of freedom" if "df" in law else "")
            )
        parts += [f"{model} fitted to {process}" for process, model in scenario.fitted.items()]
        words[name] = ", ".join(parts)
    return words


def with_model(settings: Settings) -> Settings:
    """Fill in the model, which only our own generators and methods need."""
    methods = (each if isinstance(each, str) else each["method"] for each in settings["estimators"])
    if settings.get("model"):
        return settings
    if "generator" not in settings or not all(map(names_a_function, methods)):
        raise InputError(
            "model: is needed unless the generator and all the estimators are your own; use "
            + ", ".join(_PROCESSES)
        )
    return settings | {"model": OWN}


def check_keys(settings: Settings) -> None:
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


def stated_costs(settings: Settings, functions: list[str]) -> dict[str, float]:
    stated = settings.get("seconds_per_fit", {})
    if not isinstance(stated, dict):
        return dict.fromkeys(functions, stated)
    if unknown := [name for name in stated if name not in functions]:
        raise InputError(f"seconds_per_fit.{unknown[0]}: is not one of the study's own functions")
    return stated


def further_measures(settings: Settings, finder: Finder) -> dict[str, str | OwnMeasure]:
    found: dict[str, str | OwnMeasure] = {}
    for entry in settings.get("measures", []):
        given = MeasureSettings(function=entry) if isinstance(entry, str) else entry
        what = given["function"]
        measure: str | OwnMeasure = what
        if names_a_function(what):
            function = finder.function("measures", what, given.get("name", ""))
            measure = OwnMeasure(function, given.get("arguments", {}))
        elif what not in BUILT_IN:
            known = ", ".join(BUILT_IN)
            raise InputError(f"measures: {what!r} is neither module:function nor one of {known}")
        elif "arguments" in given:
            raise InputError(f"measures: arguments are for your own functions, and not for {what}")
        name = given.get("name", what.rpartition(":")[2])
        ours = (*LABELS, "overall", *([AGREEMENT] if "published" in settings else []))
        is_ours = name in ours or name.startswith(("rmse_", "coverage_"))
        if name in found or (is_ours and name != what):
            raise InputError(f"measures: the name {name} is taken; give the measure another name")
        found[name] = measure
    return found


def refuse_unknown_errors(
    process: str, scenarios: dict[str, Scenario], estimators: Estimators
) -> None:
    """Our regression methods need a model to fit, which only ``ar1`` and ``ma1`` imply."""
    is_implied = process in _PROCESSES["regression"]
    is_named = is_implied or all(scenario.fitted for scenario in scenarios.values())
    for method in estimators.values():
        if isinstance(method, Method) and not (is_named or method.errors):
            raise InputError(
                f"estimators: {method.name} needs errors, such as {{method: {method.method}, "
                f"errors: ar1}}, since the grid's first key is {process} and not ar1 or ma1"
            )
