"""Everything in the paper that needs no simulation."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np
import scipy

import shortseries as ss
from shortseries.arrays import Array
from shortseries.iid import EXPONENTIAL_DEDUCTIONS
from shortseries.montecarlo.processes import ma1
from shortseries.options import BinomialMethod
from shortseries.replication.studies.mcleod_quenneville import binomial, two_observations
from shortseries.replication.studies.mcleod_quenneville.design import RIVALS
from shortseries.replication.studies.mcleod_quenneville.pile_up import local_maximum_probability
from shortseries.replication.summaries import Label, Quantity

# Theorems 4 and 5 are tried with this quadrature, on a few short series.
_NODES = 200
_SAMPLES = 5
_LENGTH = 50
_STEPS = 200
_BINOMIAL: dict[str, BinomialMethod] = {
    "mele": "mele",
    "bayes": "bayes",
    "true-jeffreys": "jeffreys",
}
_LARGE_N = 100_000


def _samples() -> Array:
    return ma1(np.random.default_rng(0), _SAMPLES, _LENGTH, -0.8)


def _mele(z: Array) -> Array:
    return np.asarray(ss.fit_regression(z, trend="n", method="mele").params["ma.L1"])


def distances_from_minimum() -> Array:
    """Theorem 4: the MELE less the t that minimises δ(t) = ∫ (t − θ)² L(θ) dθ, for MA(1) samples.

    The likelihood is written out with dense matrices. δ is a parabola, so three points give its
    minimum.
    """
    z = _samples()
    beside = np.eye(_LENGTH, k=1) + np.eye(_LENGTH, k=-1)
    thetas, weights = np.polynomial.legendre.leggauss(_NODES)
    omegas = np.array([(1 + theta**2) * np.eye(_LENGTH) + theta * beside for theta in thetas])
    squares = np.einsum("ri,tir->rt", z, np.linalg.solve(omegas, z.T))
    likelihood = (squares / _LENGTH) ** (-_LENGTH / 2) / np.sqrt(np.linalg.det(omegas))
    left, middle, right = (likelihood @ (weights * (t - thetas) ** 2) for t in (-1, 0, 1))
    return _mele(z) - (left - right) / (2 * (left - 2 * middle + right))


def changes_under_same_statistic() -> Array:
    """Theorem 5: the change in the MELE between two series with the same sufficient statistic.

    For an MA(1) that is the squares of the series' sine transform, so any of its signs may change.
    """
    z = _samples()
    steps = np.arange(1, _LENGTH + 1)
    sines = np.sqrt(2 / (_LENGTH + 1)) * np.sin(np.outer(steps, steps) * np.pi / (_LENGTH + 1))
    signs = np.random.default_rng(1).choice([-1, 1], z.shape)
    return _mele(z) - _mele((signs * (z @ sines)) @ sines)


def _curve(
    figure: str, panel: str, series: str, x: Iterable[float], y: Iterable[float]
) -> list[Quantity]:
    cell = {"figure": figure, "panel": panel, "series": series}
    return [Quantity({**cell, "x": float(a)}, float(b)) for a, b in zip(x, y, strict=True)]


def _binomial(sizes: list[int]) -> Iterator[Quantity]:
    steps = range(_STEPS + 1)
    p = [step / _STEPS for step in steps]
    for n, (series, method) in product(sizes, _BINOMIAL.items()):
        efficiency = [binomial.efficiency(method, n, value) for value in p]
        closeness = [binomial.closeness(method, n, step, _STEPS) for step in steps]
        yield from _curve("figure1", f"n={n}", series, p, efficiency)
        yield from _curve("figure2", f"n={n}", series, p, closeness)
        for fact, value in (
            ("efficient from", binomial.efficient_from(method, n)),
            ("stated to be from", binomial.printed_efficient_from(series, n)),
        ):
            yield Quantity({"fact": fact, "series": series, "n": n}, value)
    for series, tenths in product(RIVALS, (0, 1, 3, 5)):
        value = binomial.closeness(series, _LARGE_N, tenths, 10)
        yield Quantity({"fact": "limit", "series": series, "n": _LARGE_N, "x": tenths / 10}, value)
    for series in RIVALS:
        limit = binomial.efficiency(series, _LARGE_N, 0.3)
        yield Quantity({"fact": "efficiency in the limit", "series": series, "n": _LARGE_N}, limit)
    for n, step in product([*sizes, max(sizes) + 1], range(1, _STEPS // 2 + 1)):
        yield Quantity({"fact": "appendix"}, binomial.appendix_gap(n, step, _STEPS))
    yield from (Quantity({"fact": "cycle"}, value) for value in binomial.closeness_cycle())


def _mele_against_bayes(sizes: list[int]) -> Iterator[Quantity]:
    for n, step in product(sizes, range(1, _STEPS)):
        labels: dict[str, Label] = {"fact": "mele against bayes", "n": n, "x": step / _STEPS}
        efficiency = binomial.efficiency("mele", n, step / _STEPS, against="bayes")
        closeness = binomial.closeness("mele", n, step, _STEPS, against="bayes")
        yield Quantity(labels | {"criterion": "efficiency"}, efficiency)
        yield Quantity(labels | {"criterion": "closeness"}, closeness)


def _theorems(n: int) -> Iterator[Quantity]:
    """Try Theorems 4 and 5 on the MA(1), where each number should be 0, and 6 on the binomial."""
    for gap in distances_from_minimum():
        yield Quantity({"fact": "theorem 4"}, float(gap))
    for change in changes_under_same_statistic():
        yield Quantity({"fact": "theorem 5"}, float(change))
    for p in (step / _STEPS for step in range(1, _STEPS)):
        yield Quantity({"fact": "theorem 6", "n": n, "x": p}, binomial.bias("mele", n, p))


def _exponential(largest: int) -> Iterator[Quantity]:
    """Yield Figures 3 and 4.

    T/(n-d) has the MSE (n+d²)μ²/(n-d)², and is the closer while T/μ < 2n(n-d)/(2n-d).
    """
    n = np.arange(3, largest + 1)
    for series in RIVALS:
        d = EXPONENTIAL_DEDUCTIONS[series]
        closeness = scipy.special.gammainc(n, 2 * n * (n - d) / (2 * n - d))
        yield from _curve("figure3", "efficiency", series, n, (n - d) ** 2 / (n * (n + d**2)))
        yield from _curve("figure4", "closeness", series, n, closeness)


def _moving_average(n: int) -> Iterator[Quantity]:
    theta = np.arange(-_STEPS, _STEPS + 1, 2) / _STEPS
    for series in ("mle", *RIVALS):
        estimates = two_observations.estimate(series, theta / 2)
        yield from _curve("figure5", "estimate", series, theta / 2, estimates)
    for series in RIVALS:
        reference, own = (two_observations.mean_squared_error(s, theta) for s in ("mle", series))
        closeness = two_observations.closeness(series, theta)
        yield from _curve("figure6", "efficiency", series, theta, reference / own)
        yield from _curve("figure7", "closeness", series, theta, closeness)
    plus = [local_maximum_probability(value, n, 1) for value in theta]
    yield from _curve("figure10", "plus", "exact-probability", theta, plus)
    yield from _curve("figure10", "minus", "exact-probability", theta, reversed(plus))
    yield from _curve("figure10", "either", "exact-probability", theta, np.add(plus, plus[::-1]))


def compute(
    *, binomial_sizes: list[int], exponential_largest_size: int, length: int
) -> Iterator[Quantity]:
    yield from _binomial(binomial_sizes)
    yield from _mele_against_bayes(binomial_sizes)
    yield from _theorems(binomial_sizes[0])
    yield from _exponential(exponential_largest_size)
    yield from _moving_average(length)
