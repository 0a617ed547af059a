"""How often doubts are raised, rightly and not: ``python -m benchmarks.doubts [DRAWS]``."""

import re
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.processes import ar1, noisy_walk, walk

SIZES = (24, 48)
Process = Callable[[np.random.Generator, int], Array]


def _mild(rng: np.random.Generator, n: int) -> Array:
    return ar1(rng, (n,), 0.3)


def _spread_after(rng: np.random.Generator, n: int) -> Array:
    return _mild(rng, n) * np.where(np.arange(n) >= 2 * n // 3, 3, 1)


# Each process has the words of the doubt that it should raise. Any doubt matches no words.
CASES: dict[str, tuple[Process, str]] = {
    "Nothing: independent errors": (lambda rng, n: rng.standard_normal(n), ""),
    "Nothing: φ = 0.7": (lambda rng, n: ar1(rng, (n,), 0.7), ""),
    "Nothing: persistence 1.3": (lambda rng, n: walk(rng, 1, n, 0.3)[0], ""),
    "Nothing: a walk under noise": (lambda rng, n: noisy_walk(rng, 1, n, 2)[0], ""),
    "A cycle of 5 months, of amplitude 2": (
        lambda rng, n: _mild(rng, n) + 2 * np.sin(np.arange(n) * 2 * np.pi / 5),
        "Ljung-Box",
    ),
    "A yearly wave of amplitude 2": (
        lambda rng, n: _mild(rng, n) + 2 * np.sin(np.arange(n) * np.pi / 6),
        "has a season",
    ),
    "Each December 4 higher": (
        lambda rng, n: _mild(rng, n) + 4 * (np.arange(n) % 12 == 11),
        "has a season",
    ),
    "Three times the spread after the interruption": (_spread_after, "variance differs"),
    "One value 6 too high": (lambda rng, n: _mild(rng, n) + 6 * (np.arange(n) == 7), "is far from"),
}


def spread_coverage(replications: int, rng: np.random.Generator) -> None:
    """Print the coverage when a short last phase is noisy, without and with the advised cure."""
    misses, factors = [], []
    for y in rng.standard_normal((replications, 40)) * np.where(np.arange(40) >= 32, 3, 1):
        fit = ss.fit_interrupted(y, 32)
        estimate, lower, upper, _ = fit.effects().iloc[:4].to_numpy().T
        misses.append(np.maximum(estimate / (estimate - lower), -estimate / (upper - estimate)))
        advised = re.search(r"factor of (\d+\.\d)", " ".join(fit.doubts))
        factors.append([float(advised[1]) if advised else 1.0])
    plain, cured = ((np.array(misses) <= limit).mean(axis=0).min() for limit in (1, factors))
    print(f"\nLowest coverage if the last 8 of 40 have three times the spread: {plain:.0%}.")
    print(f"Once widened as advised: {cured:.0%}.")


def main(replications: int = 500) -> None:
    rng = np.random.default_rng(0)
    print(f"| What is wrong | {' | '.join(f'n = {n}' for n in SIZES)} |\n" + "|---" * 3 + "|")
    for case, (process, words) in CASES.items():
        shares = []
        for n in SIZES:
            months = pd.period_range("2020-01", periods=n, freq="M")
            series = (pd.Series(process(rng, n), months) for _ in range(replications))
            doubts = [ss.fit_interrupted(y, months[2 * n // 3]).doubts for y in series]
            shares.append(np.mean([any(words in doubt for doubt in each) for each in doubts]))
        print(f"| {case} | {' | '.join(f'{share:.0%}' for share in shares)} |")
    spread_coverage(replications, rng)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
