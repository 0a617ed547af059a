"""Try ``advise`` on fresh data: ``python -m benchmarks.advice_coverage [DATASETS]``."""

import sys
import warnings

import numpy as np

import shortseries as ss
from shortseries.montecarlo.measures import mean, rmse
from shortseries.montecarlo.processes import ma1

N = 30


def main(datasets: int = 2000) -> None:
    warnings.simplefilter("ignore", ss.BoundaryWarning)
    rng = np.random.default_rng(2)
    print("| θ | RMSE, advised | RMSE, MLE | Coverage |\n|---|---|---|---|")
    for theta in (-0.4, 0.0, 0.4):
        y = 5 + 0.3 * np.arange(N) + 2 * ma1(rng, datasets, N, theta)
        advice = [ss.advise(series, trend="ct") for series in y]
        low, high = np.array([a.interval for a in advice]).T
        measures = (
            rmse(np.array([a.estimate for a in advice]) - theta),
            rmse(ss.fit_regression(y, trend="ct").params["ma.L1"].to_numpy() - theta),
            mean((low <= theta) & (theta <= high)),
        )
        print(f"| {theta:g} | " + " | ".join(f"{v:.3f} ± {e:.3f}" for v, e in measures) + " |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
