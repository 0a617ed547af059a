"""Where each method wins and loses."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from shortseries.reporting.rows import Row, group_by, label, where
from shortseries.studies.custom.artefacts import PROCESSES, SYMBOLS

_NEAR = 1.01


def _averaged(rows: list[Row], *keys: str) -> Iterator[Row]:
    """Cells are independent, so their errors add in squares."""
    for values, members in group_by(rows, *keys).items():
        known = [row for row in members if not math.isnan(row["value"])] or members
        error = math.hypot(*(row["mcse"] for row in known)) / len(known)
        average = fmean(row["value"] for row in known)
        yield dict(zip(keys, values, strict=True)) | {"value": average, "mcse": error}


def _known(rows: list[Row], statistic: str, *keys: str) -> list[Row]:
    averages = _averaged(where(rows, statistic=statistic), "estimator", *keys)
    return sorted((r for r in averages if not math.isnan(r["value"])), key=lambda r: r["value"])


def _headline(process: str, rows: list[Row]) -> Iterator[str]:
    def named(row: Row) -> str:
        return f"{row['estimator']} ({row['value']:.3f})"

    if ranked := _known(rows, "rmse"):
        sentence = (
            f"{PROCESSES[process]}: the mean RMSE is lowest for {named(ranked[0])} and highest "
            f"for {named(ranked[-1])}."
        )
        if shares := [row["value"] for row in _known(rows, "coverage")]:
            sentence += f" The 95% intervals cover {shares[0]:.1%} to {shares[-1]:.1%} on average."
        yield sentence


def _standings(process: str, rows: list[Row]) -> Iterator[Row]:
    """The true values at which each method is within 1% of the best, or of the worst, RMSE."""
    points = group_by(_known(rows, "rmse", "parameter"), "parameter")
    for (name,) in group_by(rows, "estimator"):
        wins, losses = [], []
        for (value,), ranked in sorted(points.items()):
            for own in where(ranked, estimator=name):
                if own["value"] <= _NEAR * ranked[0]["value"]:
                    wins.append(label(value))
                elif own["value"] * _NEAR >= ranked[-1]["value"]:
                    losses.append(label(value))
        where_run = f"{PROCESSES[process]}, {SYMBOLS[process]}"
        yield {"process": where_run, "estimator": name, "wins": wins, "losses": losses}


def judge(rows: list[Row], settings: dict[str, Any]) -> dict[str, Any]:
    processes = {process: where(rows, process=process) for process in settings["grid"]}
    return {
        "rows": list(_averaged(rows, "process", "estimator", "statistic")),
        "findings": [text for item in processes.items() for text in _headline(*item)],
        "standings": [row for item in processes.items() for row in _standings(*item)],
    }
