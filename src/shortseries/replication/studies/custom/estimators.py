"""A study's estimators: our methods with their options, and users' functions."""

from typing import NamedTuple

from shortseries.exceptions import InputError
from shortseries.options import METHODS
from shortseries.replication.studies.custom.artefacts import METHODS_IN_WORDS
from shortseries.replication.studies.custom.design import Method, MethodSettings, Settings
from shortseries.replication.studies.user_functions import Finder, Function, names_a_function


class OwnMethod(NamedTuple):
    """A user's function, with the arguments that the config gives it."""

    name: str
    function: Function
    arguments: dict[str, object]


Estimators = dict[str, OwnMethod | Method]
_INTERVALS_IN_WORDS = {
    "averaged": "intervals averaged over the error parameters",
    "calibrated": "intervals calibrated for the design",
    "satterthwaite": "Satterthwaite's degrees of freedom",
    "plugin": "intervals that take the error parameters as known",
}


def check_errors(key: str, errors: str, settings: Settings) -> None:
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
        if "errors" not in given and set(settings["grid"]) - {"ar1", "walk"}:
            raise InputError(f"estimators: {name} is calibrated, so give it errors: ar1")
    if "arguments" in given:
        raise InputError(f"estimators: arguments are for your own functions, and not for {method}")
    if "errors" in given:
        check_errors("estimators", given["errors"], settings)
    return Method(name, method, inference, given.get("errors"))


def _own_method(given: MethodSettings, finder: Finder) -> OwnMethod:
    if ours := [key for key in ("inference", "errors") if key in given]:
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
        return "ordinary least squares, which takes the errors as independent"
    extras = [
        _INTERVALS_IN_WORDS.get(estimator.inference or ""),
        estimator.errors and f"{estimator.errors} errors",
    ]
    return ", with ".join(
        filter(None, [METHODS_IN_WORDS[estimator.method], " and ".join(filter(None, extras))])
    )
