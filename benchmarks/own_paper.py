"""Measure the false alarms and the power of the verdicts on a user's paper.

``python -m benchmarks.own_paper``. The papers are simulated, and their tables are computed here
with plain NumPy. They study least squares for an AR(1), with and without Kendall's correction.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes
from shortseries.montecarlo.resampling import affordable
from shortseries.replication.studies.contract import Run, Study
from shortseries.replication.studies.custom.design import Settings
from shortseries.replication.studies.custom.study import own_study
from shortseries.replication.verdicts.comparison import Printed, agrees
from shortseries.replication.verdicts.judge import Version
from shortseries.replication.verdicts.run_size import Gap, suggested_replications

SIZES, PHIS, ESTIMATORS = (20, 50), (0.3, 0.8), ("ols", "corrected")
# The paper's replications, and ours.
_RUNS = [(50, 500), (200, 2000), (1000, 10_000), (1000, 3000), (1000, 1000), (999, 300)]
_FUNCTIONS = """
import numpy as np
def unused(y): ...
def quantile(estimate, level): return np.sort(estimate)[round(level * (len(estimate) - 1))]
def kurtosis(estimate):
    squares = (estimate - estimate.mean()) ** 2
    return (squares**2).mean() / squares.mean() ** 2
def explosive(estimate): return np.mean(estimate >= 1)
def positive(estimate): return 100.0 * (estimate > 0)
"""
Fits = tuple[Array, Array, float]


def _quantile(level: float) -> Callable[[Array, Array, float], float]:
    return lambda estimate, se, phi: np.sort(estimate)[round(level * (len(estimate) - 1))]


# Each measure from the estimates, their standard errors and the truth.
MEASURES: dict[str, Callable[[Array, Array, float], float]] = {
    "bias": lambda estimate, se, phi: np.mean(estimate - phi),
    "rmse": lambda estimate, se, phi: np.sqrt(np.mean((estimate - phi) ** 2)),
    "empirical_se": lambda estimate, se, phi: np.std(estimate, ddof=1),
    "coverage": lambda estimate, se, phi: np.mean(abs(estimate - phi) <= 1.96 * se),
    "p01": _quantile(0.01),
    "p50": _quantile(0.5),
    "p95": _quantile(0.95),
    "kurtosis": lambda e, se, phi: np.mean((e - e.mean()) ** 4) / e.var() ** 2,
    "explosive": lambda estimate, se, phi: np.mean(estimate >= 1),
    "positive": lambda estimate, se, phi: 100 * np.mean(estimate > 0),
}


def fits(rng: Generator, count: int, n: int, phi: float) -> dict[str, Fits]:
    y = lfilter([1], [1, -phi], rng.standard_normal((count, n)))
    before, after = (part - part.mean(axis=1, keepdims=True) for part in (y[:, :-1], y[:, 1:]))
    squares = (before**2).sum(axis=1)
    slope = (before * after).sum(axis=1) / squares
    se = np.sqrt(((after - slope[:, None] * before) ** 2).sum(axis=1) / (n - 3) / squares)
    return {"ols": (slope, se, phi), "corrected": (slope + (1 + 3 * slope) / n, se, phi)}


def outcomes(found: dict[str, Fits]) -> Outcomes:
    """Store the fits as a user's estimators would have."""
    results: Outcomes = {}
    for name, (estimate, se, phi) in found.items():
        limits = {"": estimate, " se": se}
        limits |= {" lower": estimate - 1.96 * se, " upper": estimate + 1.96 * se}
        results |= {name + part: values[:, None] for part, values in limits.items()}
        results[f"{name}.status"] = np.zeros(len(se), dtype=np.int8)
        results[f"{name} coverage"] = (abs(estimate - phi) <= 1.96 * se).astype(float)
        results[f"{name} coefficient_coverage"] = np.full(len(se), np.nan)
    return results


def study_in(folder: Path, theirs: int, ours: int, measures: list[str]) -> Study:
    (folder / "mine.py").write_text(_FUNCTIONS)
    rows = product(measures, SIZES, PHIS, ESTIMATORS, ["0.000"])
    lines = ["measure,n,ar1,estimator,published", *(",".join(map(str, row)) for row in rows)]
    (folder / "printed.csv").write_text("\n".join(lines))
    levels = {"p01": 0.01, "p50": 0.5, "p95": 0.95}
    settings = {
        "model": "regression",
        "sizes": list(SIZES),
        "grid": {"ar1": list(PHIS)},
        "estimators": [{"method": "mine:unused", "name": name} for name in ESTIMATORS],
        "measures": [
            *("empirical_se", "mine:kurtosis", "mine:explosive", "mine:positive"),
            *(
                {"function": "mine:quantile", "name": name, "arguments": {"level": level}}
                for name, level in levels.items()
            ),
        ],
        "replications": ours,
        "published": {"file": "printed.csv", "replications": theirs},
    }
    return own_study("own", cast(Settings, settings), Run(1.0, [folder]))


def paper(rng: Generator, layout: list[Printed], size: int, fault: str = "") -> list[Printed]:
    """Simulate a paper, which may have used the wrong n or have estimates that are 5% off."""
    other = dict(zip(SIZES, SIZES[::-1], strict=True))
    scale = 1.05 if fault == "5% off" else 1
    cells = {
        (str(n), str(phi)): fits(rng, size, other[n] if fault == "wrong cell" else n, phi)
        for n, phi in product(SIZES, PHIS)
    }
    printed = []
    for value in layout:
        keys = value.keys
        estimate, se, phi = cells[keys["n"], keys["parameter"]][keys["estimator"]]
        printed.append(value.showing(MEASURES[value.artefact](scale * estimate, scale * se, phi)))
    return printed


@dataclass
class Findings:
    """By fault, whether each value differed, by its measure, and whether each column did."""

    values: dict[str, dict[str, list[bool]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    columns: dict[str, list[bool]] = field(default_factory=lambda: defaultdict(list))
    suggested: list[tuple[float, bool]] = field(default_factory=list)

    def differing(self, fault: str = "") -> float:
        return float(np.concatenate(list(self.values[fault].values())).mean())


def measure(theirs: int, ours: int, seeds: int, papers: int, measures: list[str]) -> Findings:
    """Judge so many right papers, and a fifth as many with each fault, by each of our seeds."""
    found, rng = Findings(), np.random.default_rng([theirs, ours])
    with TemporaryDirectory() as folder:
        study = study_in(Path(folder), theirs, ours, measures)
        publication = study.judge.keywords["paper"].publication()
        for _ in range(seeds):
            predictions = []
            for cell in study.groups["ar1"]:
                results = outcomes(fits(rng, ours, cell.key["n"], cell.key["parameter"]))
                predictions += cell.predict(results)
            version = Version(predictions=predictions)
            against = publication.predictions(version)
            for fault in [""] * papers + ["wrong cell", "5% off"] * (papers // 5):
                printed = paper(rng, publication.printed, theirs, fault)
                for value in printed:
                    differs = not agrees(value, against[value.place])
                    found.values[fault][value.artefact].append(differs)
                tests = publication.joint_tests(printed, version)
                found.columns[fault] += [test.verdict == "differs" for test in tests]
                if not fault:
                    gaps = [Gap.of(v, against[v.place], *affordable(ours, theirs)) for v in printed]
                    size = suggested_replications(gaps, ours, len({v.cell for v in printed}))
                    found.suggested.append((size.best, size.least <= theirs <= size.most))
    return found


def main() -> None:
    for theirs, ours in _RUNS:
        found = measure(theirs, ours, seeds=10, papers=40, measures=list(MEASURES))
        print(f"The paper has {theirs} replications, and we have {ours}")
        for fault, values in found.values.items():
            each = " ".join(f"{name} {np.mean(own):.2%}" for name, own in values.items())
            columns = np.mean(found.columns[fault])
            print(f"  {fault or 'right'}: {found.differing(fault):.2%} of values and", end=" ")
            print(f"{columns:.2%} of columns differ ({each})")
        best, holds = np.array(found.suggested).T
        print(
            f"  suggested {np.median(best):.0f}; its interval holds {holds.mean():.0%}", flush=True
        )


if __name__ == "__main__":
    main()
