"""Intervals for counts, beside quasi-Poisson's: ``python -m benchmarks.counts [DRAWS]``.

Each series has 36 times and an interruption half way. It needs a calibration of its own, so this is
slow. A series that is refused is counted, and has no interval.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

import shortseries as ss
from shortseries.arrays import Array
from shortseries.interrupted.effects import ASSUMPTIONS, change_of
from shortseries.interruption import Interruption
from shortseries.models.counts import LOG, LOGIT
from shortseries.montecarlo.processes import ar1, walk

N = 36
INTERRUPTION = Interruption((N // 2,))
# The level doubles, and then falls by a tenth at each step.
CHANGES = np.array([np.log(2), -0.1])
SHOCKS = ("none", "AR(1)", "walk")


class Case(NamedTuple):
    """Counts with a ``mean`` before the interruption, out of some ``trials`` or not."""

    mean: float
    trials: int | None
    shocks: str

    def draw(self, changes: Array, count: int, rng: np.random.Generator) -> Array:
        link, size = (LOGIT, self.trials) if self.trials else (LOG, 1)
        eta = link.of(np.array(self.mean / size)) + INTERRUPTION.columns(np.arange(N)) @ changes
        shocks = {
            "none": np.zeros((count, N)),
            "AR(1)": 0.2 * ar1(rng, (count, N), 0.7),
            "walk": 0.1 * walk(rng, count, N, 0),
        }
        rates = link.inverse(eta + shocks[self.shocks])
        return rng.binomial(size, rates) if self.trials else rng.poisson(rates)

    def limits(self, y: Array) -> Array:
        """Return the limits as (ours and the usual ones, level and slope, lower and upper)."""
        try:
            ours = ss.fit_interrupted(y, N // 2, counts=True, trials=self.trials)._model
        except ss.InputError:
            return np.full((2, 2, 2), np.nan)
        usual = replace(ours, assumption=ASSUMPTIONS["independent errors"])
        names = INTERRUPTION.names
        return np.array([[change_of(m, name, 0.05)[1:3] for name in names] for m in (ours, usual)])


def pair(values: Array, digits: int = 0) -> str:
    return " / ".join(f"{value:.{digits}f}" for value in values)


def row(case: Case, replications: int, seed: int) -> str:
    rng, covered, refused = np.random.default_rng(seed), [], 0
    for changes in (np.zeros(2), CHANGES):
        limits = np.array([case.limits(y) for y in case.draw(changes, replications, rng)])
        is_refused = np.isnan(limits).all(axis=(1, 2, 3))
        refused += is_refused.sum()
        lower, upper = np.moveaxis(limits[~is_refused], -1, 0)
        covered.append((lower <= changes) & (changes <= upper))
        if not changes.any():
            widths = np.median((upper - lower)[:, 0] / (upper - lower)[:, 1], axis=0)
    coverage = 100 * np.concatenate(covered).mean(axis=0)
    power = 100 * ((lower > 0) | (upper < 0)).sum(axis=0) / replications
    mean = f"{case.mean:g} of {case.trials}" if case.trials else f"{case.mean:g}"
    cells = [mean, case.shocks, *map(pair, coverage), pair(widths, 1), *map(pair, power), refused]
    return f"| {' | '.join(map(str, cells))} |"


def main(replications: int = 200) -> None:
    means = ((0.5, None), (2, None), (20, None), (2, 10))
    cases = [Case(*mean, shocks) for mean, shocks in product(means, SHOCKS)]
    print("Each pair is for the level and the slope. Coverage is with and without the changes.")
    print("| Mean | Shocks | Coverage | Usual | Width ratio | Power | Usual | Refused |")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, cases, [replications] * len(cases), range(len(cases))):
            print(line, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
