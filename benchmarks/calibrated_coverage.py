"""Coverage and power on fresh draws: ``python -m benchmarks.calibrated_coverage [DRAWS]``."""

import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import shortseries as ss
from shortseries.arrays import Array
from shortseries.interruption import Interruption
from shortseries.montecarlo.processes import persistent

SIZES = (12, 17, 30, 60, 100)
# Apart from 1 and 1.5, these lie between the values at which intervals are calibrated.
INSIDE = (-0.9, -0.62, -0.3, 0.03, 0.35, 0.66, 0.83, 0.93, 0.98, 1, 1.07, 1.2, 1.38, 1.5)
OUTSIDE = (-0.98, 1.6, 1.8)
POWER_SIZES = (12, 24, 48)
POWER_VALUES = (0, 0.5, 0.9)
# Power is for a change of so many standard errors of one who knew the errors' covariance.
EFFECT = 3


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


def coverages(y: Array, design: Design, inference: str) -> list[float]:
    """Return each contrast's coverage. A failed fit has no limits, and so does not cover."""
    y[:, design.missing] = np.nan
    fit = ss.fit_regression(
        y, design.exog, errors="ar1", trend="ct", method="rmele", inference=inference
    )
    tests = map(fit.contrast, design.contrasts)
    return [((test["lower"] <= 0) & (test["upper"] >= 0)).mean() for test in tests]


def coverage_table(replications: int, rng: np.random.Generator) -> None:
    outside = " | ".join(f"Lowest at {value:g}" for value in OUTSIDE)
    print(f"| n | Mean | Lowest | {outside} | Lowest if averaged |\n" + "|---" * 7 + "|")
    for n in SIZES:
        found = {value: [] for value in (*INSIDE, *OUTSIDE)}
        averaged = []
        for design in designs(n, rng):
            for value, shares in found.items():
                shares += coverages(persistent(rng, replications, n, value), design, "calibrated")
            averaged += coverages(persistent(rng, replications, n, 1.5), design, "averaged")
        inside = np.array([found[value] for value in INSIDE])
        row = [
            inside.mean(),
            inside.min(),
            *(min(found[value]) for value in OUTSIDE),
            min(averaged),
        ]
        print(f"| {n} | {' | '.join(f'{100 * share:.1f}' for share in row)} |", flush=True)
    print(f"\nOne coverage has a standard error of {100 * np.sqrt(0.0475 / replications):.2f}.\n")


def power_table(replications: int, rng: np.random.Generator) -> None:
    ways = {
        "Averaged": {"inference": "averaged"},
        "Calibrated": {"inference": "calibrated"},
        "Calibrated up to 0.6": {"inference": "calibrated", "persistence": (-0.95, 0.6)},
    }
    print(f"| n | φ | {' | '.join(ways)} |\n" + "|---" * 5 + "|")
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
    power_table(replications, rng)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
