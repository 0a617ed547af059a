"""Data from a user's own generator."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.replication.studies.custom.answers import real_numbers
from shortseries.replication.studies.custom.design import Key
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, workers

# Each estimator of a job asks for the same samples. The latest are kept, by cell and seed.
_KEPT_SAMPLES = 500
_samples: dict[tuple[Function, str, int], Array] = {}


def _shape(key: Key) -> tuple[int, ...]:
    if key["model"] == "regression":
        return (key["n"],)
    return key["n"], key["length"] if key["model"] == "panel" else len(key["sigma"])


def _read_sample(returned: object, *, shape: tuple[int, ...]) -> Array:
    sample = real_numbers("the data", returned)
    if sample.shape != shape:
        raise CallError(f"returned the shape {sample.shape}, not {shape}")
    return sample


def _generated(function: Function, key: Key, seeds: list[int]) -> Iterator[Array]:
    arguments = {key["process"]: key["parameter"], **key["arguments"]}
    read = partial(_read_sample, shape=_shape(key))
    for answer in workers[function].ask(Calls(seeds, None, arguments, {"n": key["n"]}, read)):
        if isinstance(answer, CallError):
            given = {"n": key["n"], **arguments}
            cell = ", ".join(f"{name} = {value}" for name, value in given.items())
            raise InputError(f"the generator {function.name} {answer}, for {cell}")
        yield answer


def draw(rng: Generator, count: int, *, key: Key, function: Function, first: int = 0) -> Array:
    """Call the generator once for each replication. A failure ends the run, and is not redrawn."""
    cell = json.dumps(key)
    seeds = rng.integers(2**63, size=count)[first:].tolist()
    new = [seed for seed in seeds if (function, cell, seed) not in _samples]
    for seed, sample in zip(new, _generated(function, key, new), strict=True):
        _samples[function, cell, seed] = sample
    drawn = np.array([_samples[function, cell, seed] for seed in seeds])
    for oldest in list(_samples)[:-_KEPT_SAMPLES]:
        del _samples[oldest]
    return drawn
