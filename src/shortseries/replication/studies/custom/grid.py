"""A study's grid: the true values, and any further arguments of a user's generator."""

import re
from itertools import product
from typing import NamedTuple, cast

from shortseries.exceptions import InputError
from shortseries.replication.studies.custom.design import ARMASettings, Settings
from shortseries.replication.studies.custom.error_processes import check_arma
from shortseries.replication.summaries import Label

_PROCESSES = {"regression": ("ma1", "ar1", "walk", "arma"), "panel": ("ar1",), "vma": ("scale",)}
# The results have columns or labels of these names, and the functions parameters.
TAKEN = (
    *("n", "rng", "arma", "model", "process", "design", "parameter", "estimator", "statistic"),
    *("group", "panel", "series", "x", "value", "mcse", "lower", "upper", "replications", "folds"),
    *("length", "replication", "term", "estimate", "truth", "se", "status", "remark"),
)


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
    if "walk" in grid and "intervals" not in settings:
        raise InputError("grid.walk: a walk has no true θ to estimate, so this needs intervals")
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
    if taken := [name for name in others if name in TAKEN]:
        raise InputError(f"grid.{taken[0]}: this name is taken; give the argument another")
    first = next(iter(others))
    truths = others.pop(first)
    if (first == "scale") != (settings["model"] == "vma"):
        raise InputError(f"grid.{first}: the first key is scale for model vma, and for no other")
    if not re.fullmatch("(?!verdicts|exact)[a-z0-9_]+", first):
        raise InputError(f"grid.{first}: the first key names files, so use another, in lower case")
    if any(isinstance(value, str | bool) for value in truths):
        raise InputError(f"grid.{first}: the first key is the true value, and so needs numbers")
    combinations = [dict(zip(others, values, strict=True)) for values in product(*others.values())]
    return Grid({first: sorted(map(float, truths))}, [], combinations)


def grid_of(settings: Settings) -> Grid:
    return _of_a_generator(settings) if "generator" in settings else _of_our_processes(settings)
