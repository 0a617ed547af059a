"""Make a user's random numbers depend on the seed and the replication, and on nothing else.

This changes the process that it runs in, which must therefore be the function's own.
"""

import gc
import random
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256

import numpy as np
from numpy.random import BitGenerator, bit_generator


def _mixed(*parts: object) -> int:
    return int.from_bytes(sha256(repr(parts).encode()).digest())


class Seeding:
    """The seeds of NumPy's and Python's generators, whether global, unseeded or a module's."""

    def __init__(self) -> None:
        self._kept: list[tuple[BitGenerator | random.Random, int]] = []
        self._entropy = entropy = random.Random(0)
        seed = random.Random.seed

        def seeded(own: random.Random, a: int | None = None, version: int = 2) -> None:
            seed(own, entropy.getrandbits(256) if a is None else a, version)

        # A generator that is given no seed asks these for one.
        bit_generator.randbits = entropy.getrandbits  # type: ignore[attr-defined]
        random.Random.seed = seeded  # type: ignore[method-assign, assignment]
        self.start(0)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Find the generators that a module keeps, which would carry state from fit to fit."""
        gc.freeze()
        yield
        for found in gc.get_objects():
            if issubclass(type(found), BitGenerator):
                self._kept.append((found, _mixed(found.random_raw())))
            elif type(found) is random.Random:
                self._kept.append((found, _mixed(found.random())))

    def start(self, entropy: int) -> None:
        """Reseed them all for one replication."""
        self._entropy.seed(_mixed(entropy, "new"))
        random.seed(_mixed(entropy, "python"))
        np.random.seed(_mixed(entropy, "numpy") % 2**32)  # noqa: NPY002
        for generator, salt in self._kept:
            if isinstance(generator, random.Random):
                generator.seed(_mixed(entropy, salt))
            else:
                generator.state = type(generator)(_mixed(entropy, salt)).state
