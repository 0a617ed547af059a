"""Checks that the schema cannot make, and the defaults of a user's study."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.studies.matrices import check_vma
from shortseries.studies.user_files import locate, resolve_regressors

_GRIDS = {"regression": ("ma1", "ar1"), "panel": ("ar1",), "vma": ("scale",)}
_OWN_KEYS = {"designs": "regression", "length": "panel", "ma": "vma", "sigma": "vma"}
_DEFAULT_DF = {"t": 5.0, "skewed": 4.0}


def _module_file(module: str, folders: list[Path]) -> dict[str, str]:
    if module.endswith(".py"):
        return locate(module, folders)
    try:
        return locate(module.replace(".", "/") + ".py", folders)
    except InputError:
        try:
            spec = find_spec(module)
        except (ImportError, ValueError):
            spec = None
        if not (spec and spec.origin and Path(spec.origin).is_file()):
            raise
        return locate(spec.origin, folders) | {"module": module}


def _estimators(entries: list[str], model: str, folders: list[Path]) -> dict[str, Any]:
    """Each label, with the place of a user's function or None for one of our methods."""
    found: dict[str, Any] = {}
    for entry in entries:
        module, _, name = entry.rpartition(":")
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.A) or not (module or name in METHODS[model]):
            raise InputError(
                f"estimators: {entry!r} is neither module:function nor one of "
                f"{', '.join(METHODS[model])}"
            )
        if name in found:
            raise InputError(f"estimators: two are called {name}; rename your function")
        try:
            found[name] = _module_file(module, folders) if module else None
        except InputError as error:
            raise InputError(f"estimators: {error}") from None
    return found


def _innovations(law: dict[str, Any]) -> dict[str, Any]:
    if law["distribution"] == "normal":
        return {"distribution": "normal"}
    df = law.get("df", _DEFAULT_DF[law["distribution"]])
    if law["distribution"] == "t" and df <= 2:
        raise InputError("innovations.df: a t distribution needs df above 2 to have a variance")
    return law | {"df": df}


def _designs(settings: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    designs = {}
    for name, given in settings.get("designs", {"constant": {}}).items():
        design = {"trend": "c"} | given
        if "file" in design:
            key = f"designs.{name}"
            design = resolve_regressors(key, design, design["trend"], settings["sizes"], folders)
        elif "columns" in design:
            raise InputError(f"designs.{name}.columns: needs a file")
        designs[name] = design
    return designs


def resolve(settings: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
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
    return settings | {
        "designs": _designs(settings, folders) if model == "regression" else {model: {}},
        "estimators": _estimators(settings["estimators"], model, folders),
        "innovations": _innovations(settings.get("innovations", {"distribution": "normal"})),
    }
