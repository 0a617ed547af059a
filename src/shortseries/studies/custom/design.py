"""One cell for each process, design, size and grid point. Each process is its own group."""

from itertools import product
from typing import Any

from shortseries.montecarlo.blocks import Cell, scaled

_SECONDS_A_FIT = {"regression": 3e-5, "panel": 3e-5, "vma": 0.02}
_SECONDS_A_USER_FIT = 0.01
_PANEL_LENGTH = 5


def groups(settings: dict[str, Any]) -> dict[str, list[Cell]]:
    model, estimators = settings["model"], settings["estimators"].values()
    shared = {"model": model, "innovations": settings["innovations"]}
    width = parameters = 1
    if model == "panel":
        shared["length"] = width = settings.get("length", _PANEL_LENGTH)
    elif model == "vma":
        shared |= {"ma": settings["ma"], "sigma": settings["sigma"]}
        width = len(settings["sigma"])
        parameters = len(settings["ma"]) * width**2
    seconds = sum(_SECONDS_A_USER_FIT if own else _SECONDS_A_FIT[model] for own in estimators)
    return {
        process: [
            Cell(
                shared | {"process": process, "design": design, "n": n, "parameter": value},
                scaled(settings["replications"], settings),
                numbers=n * width,
                outputs=len(estimators) * (parameters + 2),
                seconds=seconds,
                largest_block=50 if model == "vma" else 500,
            )
            for design, n, value in product(settings["designs"], settings["sizes"], sorted(values))
        ]
        for process, values in settings["grid"].items()
    }
