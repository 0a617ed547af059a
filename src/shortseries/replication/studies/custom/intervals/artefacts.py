"""The tables and figures of a study of intervals."""

import math
from functools import partial

from shortseries.replication.artefacts import Artefact, Figure, Panel, Table
from shortseries.replication.studies.custom.artefacts import LABELS, PROCESSES, SYMBOLS
from shortseries.replication.summaries import Quantity, where

_LABELS = LABELS | {
    "target": "Of",
    "coefficient": "Coefficients",
    "forecast": "Forecasts",
    "worst": "Worst",
    "width": "Width",
    "power": "Power",
}
_WITHOUT_A_MEAN = " A walk has no mean, so a design with only a constant shows its first forecast."


def _last_target(rows: list[Quantity]) -> list[Quantity]:
    """Pick each design's last coefficient, such as its trend or its change of slope."""
    rows = where(rows, statistic="coverage")
    last = {row["design"]: row["target"] for row in rows[::-1]}
    last |= {row["design"]: row["target"] for row in where(rows, kind="coefficient")}
    return [
        row.labelled(
            panel=f"{row['design']} n={row['n']}", series=row["estimator"], x=row["parameter"]
        ).with_bar(1)
        for row in rows
        if row["target"] == last[row["design"]]
    ]


def catalogue(
    *, processes: list[str], sizes: dict[str, list[int]], effect: float, replications: int
) -> dict[str, Artefact]:
    """Describe the tables and figures. ``sizes`` has the lengths of each design."""
    size = f"{replications:,} replications a cell"
    meanings = {
        "coverage": "Share of 95% intervals that hold the true value",
        "width": (
            "Median width, over that of the ideal interval, which knows the errors' covariance"
        ),
        "power": (
            f"Share of intervals that exclude 0 when the coefficient is {effect:g} ideal standard "
            "errors; an interval that covers too seldom gains here"
        ),
    }
    artefacts: dict[str, Artefact] = {
        "overall": Table(
            title="Overall",
            caption=(
                f"Averages over every size, true value and target, with {size}. Coverage is of 95% "
                "intervals. The worst of many "
                "simulated coverages tends to be too low, by up to about "
                f"{2 * math.sqrt(0.0475 / replications):.2f}. "
                "Width is relative to the ideal interval, which knows the errors' covariance."
            ),
            sources=("verdicts",),
            select=where,
            keys=("process", "design", "estimator", "kind", "statistic"),
            down=("process", "design", "estimator"),
            across=("kind", "statistic"),
            labels=_LABELS,
            decimals=2,
        )
    }
    for process in processes:
        artefacts[f"coverage_{process}"] = Figure(
            title=f"Coverage, {PROCESSES[process]}",
            caption=(
                f"{meanings['coverage']} of each design's last coefficient, against the true "
                f"{SYMBOLS[process]}, from {size}. Bars span one standard error each way."
                + (_WITHOUT_A_MEAN if process == "walk" else "")
                + " A method that names its own errors fits them in every design."
            ),
            sources=(process,),
            select=_last_target,
            panels={
                f"{design} n={n}": Panel(
                    f"{design}, n = {n}", SYMBOLS[process], "Coverage", 0.95, "both"
                )
                for design, lengths in sizes.items()
                for n in lengths
            },
            per_row=min(3, max(map(len, sizes.values()))),
        )
    for statistic, meaning in meanings.items():
        artefacts[statistic] = Table(
            title=_LABELS[statistic],
            caption=f"{meaning}. From {size}.",
            sources=tuple(processes),
            select=partial(where, statistic=statistic),
            keys=("process", "design", "n", "parameter", "target", "estimator"),
            down=("process", "design", "n", "parameter", "target"),
            across=("estimator",),
            labels=_LABELS,
            aside=True,
        )
    return artefacts
