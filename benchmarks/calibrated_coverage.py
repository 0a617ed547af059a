"""Coverage and power on fresh draws: ``python -m benchmarks.calibrated_coverage [DRAWS]``."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import stats

import shortseries as ss
from shortseries.arrays import Array
from shortseries.interruption import Interruption
from shortseries.models.inference.persistence import covariance
from shortseries.montecarlo.processes import persistent

SIZES = (12, 17, 30, 60, 100)
# Apart from 1 and 1.5, these lie between the values at which intervals are calibrated.
PERSISTENCES = (-0.9, -0.62, -0.3, 0.03, 0.35, 0.66, 0.83, 0.93, 0.98, 1, 1.07, 1.2, 1.38, 1.5)
# Each is a persistence and the size of its noise. The first three are members of the family.
NOISY = ((0.85, 2), (1, 4), (1.5, 16), (0.9, 3), (1, 1.5), (1.1, 0.7), (1.4, 6), (1.5, 11))
INSIDE = (*((r, 0) for r in PERSISTENCES), *NOISY)
OUTSIDE = ((-0.98, 0), (1.6, 0), (1.8, 0), (1.8, 6), (1.5, 32))
WIDTH_SIZES = (24, 60)
WIDTH_ERRORS = ((0, 0), (0.6, 0), (1, 0), (1.5, 0), (1, 1.5), (1, 3), (0.9, 3), (1.4, 6))
POWER_SIZES = (12, 24, 48)
POWER_VALUES = (0, 0.5, 0.9)
# Power is for a change of so many standard errors of one who knew the errors' covariance.
EFFECT = 3
CALIBRATED = {"errors": "ar1", "trend": "ct", "method": "rmele", "inference": "calibrated"}


class Design(NamedTuple):
    """Regressors beside a constant and a trend, the times that are missing, and some contrasts."""

    exog: Array | None
    missing: list[int]
    contrasts: Array


def designs(n: int, rng: np.random.Generator) -> Iterator[Design]:
    times = np.arange(n)
    yield Design(None, [], np.array([[0, 1]]))
    for start in (n // 2, n // 4):
        changes = Interruption((start,)).columns(times)
        yield Design(changes, [], np.vstack([np.eye(4)[2:], [0, 0, *changes[-1]]]))
    twice = Interruption((n // 3, 2 * n // 3), "level").columns(times)
    gaps = rng.choice(np.arange(1, n - 1), n // 6, replace=False).tolist()
    yield Design(np.column_stack([twice, rng.standard_normal(n)]), gaps, np.eye(5)[2:])
    season = np.column_stack([np.sin(times * np.pi / 3), np.cos(times * np.pi / 3)])
    late = Interruption((3 * n // 4,)).columns(times)
    yield Design(np.column_stack([late, season]), [], np.eye(6)[2:4])


def draw(rng: np.random.Generator, count: int, n: int, r: float, s: float) -> Array:
    return persistent(rng, count, n, r) + s * rng.standard_normal((count, n))


def coverages(y: Array, design: Design) -> Array:
    """Return each contrast's coverage. A failed fit has no p-value, and so does not cover."""
    y[:, design.missing] = np.nan
    fit = ss.fit_regression(y, design.exog, **CALIBRATED)
    pvalues = fit._of_contrasts(design.contrasts, "calibrated", lambda d: [d.pvalues()], 1)
    return (pvalues[:, 0] >= 0.05).mean(axis=0)


def coverage_table(replications: int, rng: np.random.Generator) -> None:
    outside = " | ".join(f"Lowest at {r:g}, {s:g}" for r, s in OUTSIDE)
    print(f"| n | Mean | Lowest | Lowest under noise | {outside} |")
    for n in SIZES:
        found = {errors: [] for errors in (*INSIDE, *OUTSIDE)}
        for design in designs(n, rng):
            for errors, shares in found.items():
                shares.extend(coverages(draw(rng, replications, n, *errors), design))
        inside, noisy = (np.array([found[errors] for errors in each]) for each in (INSIDE, NOISY))
        row = [inside.mean(), inside.min(), noisy.min(), *(min(found[each]) for each in OUTSIDE)]
        print(f"| {n} | {' | '.join(f'{100 * share:.1f}' for share in row)} |", flush=True)
    print(f"\nOne coverage has a standard error of {100 * np.sqrt(0.0475 / replications):.2f}.\n")


def width_table(replications: int, rng: np.random.Generator) -> None:
    """Print the mean width over the t interval's with Ω known, for the level and the slope."""
    print(f"| n | Noise allowed | {' | '.join(f'{r:g}, {s:g}' for r, s in WIDTH_ERRORS)} |")
    for n, noise in product(WIDTH_SIZES, (False, True)):
        times, cells = np.arange(n), []
        x = np.column_stack([np.ones(n), times, Interruption((n // 2,)).columns(times)])
        for r, s in WIDTH_ERRORS:
            y = draw(rng, replications // 5, n, r, s)
            precision = np.linalg.inv(covariance(r, times) + s**2 * np.eye(n))
            unit = np.linalg.inv(x.T @ precision @ x)
            residuals = y - y @ precision @ x @ unit @ x.T
            sigma = np.sqrt(np.vecdot(residuals @ precision, residuals) / (n - 4))
            known = 2 * stats.t.ppf(0.975, n - 4) * sigma.mean() * np.sqrt(unit.diagonal()[2:])
            limits = ss.fit_regression(y, x[:, 2:], noise=noise, **CALIBRATED).conf_int()
            widths = (limits["upper"] - limits["lower"])[["x1", "x2"]].mean() / known
            cells.append(" / ".join(f"{width:.2f}" for width in widths))
        print(f"| {n} | {noise} | {' | '.join(cells)} |", flush=True)
    print()


def power_table(replications: int, rng: np.random.Generator) -> None:
    ways = {
        "Averaged": {"inference": "averaged"},
        "Calibrated without noise": {"inference": "calibrated", "noise": False},
        "Calibrated": {"inference": "calibrated"},
        "Calibrated up to 0.6": {"inference": "calibrated", "persistence": (-0.95, 0.6)},
    }
    print(f"| n | φ | {' | '.join(ways)} |\n" + "|---" * 6 + "|")
    for n in POWER_SIZES:
        x = np.column_stack(
            [np.ones(n), np.arange(n), Interruption((n // 2,)).columns(np.arange(n))]
        )
        for phi in POWER_VALUES:
            ideal = np.linalg.inv(
                x.T @ np.linalg.solve(ss.ARMA(1, 0).matrix(np.array([phi]), n), x)
            )
            changes = x[:, 2:] @ (EFFECT * np.sqrt(ideal.diagonal()[2:]))
            y, cells = persistent(rng, replications, n, phi) + changes, []
            for options in ways.values():
                if phi > options.get("persistence", (0, 1))[1]:
                    cells.append("does not apply")
                    continue
                fit = ss.fit_regression(
                    y, x[:, 2:], errors="ar1", trend="ct", method="rmele", **options
                )
                power = [(fit.contrast({name: 1})["pvalue"] < 0.05).mean() for name in ("x1", "x2")]
                cells.append(" / ".join(f"{100 * share:.0f}" for share in power))
            print(f"| {n} | {phi:g} | {' | '.join(cells)} |")


def main(replications: int = 5000) -> None:
    rng = np.random.default_rng(20261220)
    coverage_table(replications, rng)
    width_table(replications, rng)
    power_table(replications, rng)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
