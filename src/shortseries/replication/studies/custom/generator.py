"""Data from a user's own generator."""

import json
from functools import lru_cache, partial

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.replication.studies.custom.answers import real_numbers
from shortseries.replication.studies.custom.design import Key
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Question, workers


def _shape(key: Key) -> tuple[int, ...]:
    if key["model"] == "regression":
        return (key["n"],)
    return key["n"], key["length"] if key["model"] == "panel" else len(key["sigma"])


def _read_sample(returned: object, *, shape: tuple[int, ...]) -> Array:
    sample = real_numbers("the data", returned)
    if sample.shape != shape:
        raise CallError(f"returned the shape {sample.shape}, not {shape}")
    return sample


# Each estimator of a job asks for the same samples, which are made only once.
@lru_cache(maxsize=500)
def _sample(function: Function, key_as_json: str, entropy: int) -> Array:
    key: Key = json.loads(key_as_json)
    arguments = {key["process"]: key["parameter"], **key["arguments"]}
    read = partial(_read_sample, shape=_shape(key))
    try:
        return workers[function].ask(Question((), arguments, {"n": key["n"]}, entropy, read))
    except CallError as error:
        cell = ", ".join(
            f"{name} = {value}" for name, value in {"n": key["n"], **arguments}.items()
        )
        raise InputError(f"the generator {function.name} {error}, for {cell}") from None


def draw(rng: Generator, count: int, *, key: Key, function: Function) -> Array:
    """Call the generator once for each replication. A failure ends the run, and is not redrawn."""
    seeds = rng.integers(2**63, size=count).tolist()
    return np.array([_sample(function, json.dumps(key), seed) for seed in seeds])
