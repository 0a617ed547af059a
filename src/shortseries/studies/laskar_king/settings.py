"""Checks that the schema cannot make."""

from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.studies.user_files import resolve_regressors

# How many observations the data behind each design can give.
_MACRO_QUARTERS, _SPIRITS_YEARS = 167, 69


def resolve(settings: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    files = {
        design: resolve_regressors(f"regressors.{design}", source, "c", settings["sizes"], folders)
        for design, source in settings.get("regressors", {}).items()
    }
    spirits = settings["download_spirits"]
    if spirits and "X2" in files:
        raise InputError("download_spirits: X2 already comes from regressors.X2; choose one")
    real = {*files, *(["X2"] if spirits else [])}
    stand_ins = [d for d in ("X1", "X2") if d in settings["designs"] and d not in real]
    if "X1" in stand_ins and max(settings["sizes"]) > _MACRO_QUARTERS:
        raise InputError(f"sizes: the stand-in for X1 has only {_MACRO_QUARTERS} quarters")
    if spirits and max(settings["sizes"]) > _SPIRITS_YEARS:
        raise InputError(f"sizes: the spirits data has only {_SPIRITS_YEARS} years")
    return settings | {"regressors": files, "stand_ins": stand_ins}
