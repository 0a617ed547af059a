"""Averaged intervals on fresh draws: ``python -m benchmarks.interval_coverage [REPLICATIONS]``."""

import sys
from itertools import product
from typing import NamedTuple

import numpy as np

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.processes import ar1, ma1

SIZES = (12, 24, 48)
VALUES = (-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9)
STEPS = 3
DESIGNS = ("mean", "trend", "interrupted")


class Cell(NamedTuple):
    """The lowest coverages, and each coefficient's median width over Satterthwaite's."""

    coefficient: float
    forecast: float
    satterthwaite: float
    widths: Array


def simulate(y: Array, errors: str, design: str) -> Cell:
    n = y.shape[1] - STEPS
    trend = "c" if design == "mean" else "ct"
    model = {
        "errors": errors,
        "trend": trend,
        "interruption": n // 2 if design == "interrupted" else None,
    }
    averaged = ss.fit_regression(y[:, :n], method="rmele", **model)
    rival = ss.fit_regression(y[:, :n], method="reml", inference="satterthwaite", **model)
    coverages, widths = [], []
    for limits in (averaged.conf_int(), rival.conf_int()):
        lower, upper = (limits[end].to_numpy()[:, :-2] for end in ("lower", "upper"))
        coverages.append(((lower <= 0) & (upper >= 0)).mean(axis=0).min())
        widths.append(np.median(upper - lower, axis=0))
    ahead = averaged.forecast(STEPS)
    future = y[:, n:].ravel()
    held = ((ahead["lower"] <= future) & (future <= ahead["upper"])).to_numpy().reshape(-1, STEPS)
    return Cell(coverages[0], held.mean(axis=0).min(), coverages[1], widths[0] / widths[1])


def main(replications: int = 10_000) -> None:
    rng = np.random.default_rng(2026)
    ratios = []

    def cells(errors: str, n: int, values: tuple[float, ...]) -> list[Cell]:
        found = []
        for design, value in product(DESIGNS, values):
            shape = replications, n + STEPS
            y = ar1(rng, shape, value) if errors == "ar1" else ma1(rng, *shape, value)
            found.append(simulate(y, errors, design))
        return found

    def worst(shares: list[float]) -> str:
        least = min(shares)
        return f"{100 * least:.1f} ± {100 * np.sqrt(least * (1 - least) / replications):.1f}"

    print(
        "| Errors | n | Coefficient | Forecast | Satterthwaite | Width | Width at 0 |\n"
        + "|---" * 7
        + "|"
    )
    for errors, n in product(("ar1", "ma1"), SIZES):
        found = cells(errors, n, VALUES)
        widths = np.array([cell.widths.mean() for cell in found]).reshape(len(DESIGNS), -1)
        ratios.append(widths.mean())
        shares = " | ".join(worst([cell[part] for cell in found]) for part in range(3))
        print(
            f"| {errors} | {n} | {shares} | {widths.mean():.2f} | "
            f"{widths[:, VALUES.index(0)].mean():.2f} |"
        )
    print(f"\nWidth over all cells: {np.mean(ratios):.2f}")
    for n in SIZES:
        print(
            f"Coefficient at φ = 0.97, n = {n}: "
            f"{worst([c.coefficient for c in cells('ar1', n, (0.97,))])}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
