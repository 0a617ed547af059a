"""A study's estimators: our methods with their options, and users' functions."""

import re
from importlib.util import find_spec
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.options import METHODS
from shortseries.replication.studies.custom.artefacts import METHODS_IN_WORDS
from shortseries.replication.studies.custom.design import Method, MethodSettings, Settings
from shortseries.replication.studies.custom.worker import Function
from shortseries.replication.studies.user_inputs import locate

Estimators = dict[str, Function | Method]
_INTERVALS_IN_WORDS = {
    "averaged": "intervals averaged over the error parameters",
    "satterthwaite": "Satterthwaite's degrees of freedom",
    "plugin": "intervals that take the error parameters as known",
}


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


def check_errors(key: str, errors: str, settings: Settings) -> None:
    from shortseries.covariances import SPELLINGS, parse_arma

    if parse_arma(errors) is None:
        raise InputError(f"{key}: {errors!r} is not one of {SPELLINGS}")
    if "intervals" not in settings:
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
    if "errors" in given:
        check_errors("estimators", given["errors"], settings)
    return Method(name, method, inference, given.get("errors"))


def estimators_of(settings: Settings, folders: list[Path]) -> Estimators:
    found: Estimators = {}
    for entry in settings["estimators"]:
        module, _, name = entry.rpartition(":") if isinstance(entry, str) else ("", "", "")
        estimator: Function | Method
        if module and re.fullmatch(r"[A-Za-z]\w*", name, re.A):
            estimator = _function(module, name, folders)
        else:
            estimator = _method({"method": entry} if isinstance(entry, str) else entry, settings)
        if estimator.name in found:
            raise InputError(f"estimators: two are called {estimator.name}; rename one")
        found[estimator.name] = estimator
    return found


def is_averaged(estimator: Function | Method) -> bool:
    if not isinstance(estimator, Method) or estimator.errors == "iid":
        return False
    return estimator.inference == "averaged" or (
        not estimator.inference and estimator.method == "rmele"
    )


def in_words(estimator: Function | Method) -> str:
    if not isinstance(estimator, Method):
        return "your own function"
    if estimator.errors == "iid":
        return "ordinary least squares, which takes the errors as independent"
    extras = [
        _INTERVALS_IN_WORDS.get(estimator.inference or ""),
        estimator.errors and f"{estimator.errors} errors",
    ]
    return ", with ".join(
        filter(None, [METHODS_IN_WORDS[estimator.method], " and ".join(filter(None, extras))])
    )
