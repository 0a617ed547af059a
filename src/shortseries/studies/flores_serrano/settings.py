"""Checks that the schema cannot make."""

from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.studies.matrices import check_vma


def resolve(settings: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    for name, model in settings["models"].items():
        check_vma(f"models.{name}.", "theta", model["theta"], model["sigma"])
        k, lags = len(model["sigma"]), settings["var_order"]
        if settings["length"] <= (needed := lags * (k + 1) + k):
            raise InputError(f"var_order: {lags} lags of {k} series need a length over {needed}")
    return settings
