"""Summarise a group's estimates one cell at a time, and count every replication's status."""

from collections import defaultdict
from importlib import import_module
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from shortseries.estimators.status import Status
from shortseries.montecarlo.outcomes import STATUS, Outcomes
from shortseries.reporting.rows import write_summary


def _load(members: list[tuple[Path, str]], archives: dict[Path, Any]) -> Outcomes:
    blocks = defaultdict(list)
    for path, named in groupby(members, key=lambda member: member[0]):
        if path not in archives:
            # One file stays open at a time, however many parts there are.
            archives.clear()
            archives[path] = np.load(path)
        for _, member in named:
            blocks[member.split("/", 2)[2]].append(archives[path][member])
    return {name: np.concatenate(arrays) for name, arrays in blocks.items()}


def run(
    inputs: list[Path],
    outputs: list[Path],
    module: str,
    design: str,
    settings: dict[str, Any],
    group: str,
) -> None:
    code = import_module(module)
    members = defaultdict(list)
    for path in inputs:
        with np.load(path) as archive:
            for member in archive.files:
                members[int(member.split("/")[0])].append((path, member))
    rows: list[dict[str, Any]] = []
    counts: dict[str, Any] = defaultdict(int)
    archives: dict[Path, Any] = {}
    for position, cell in enumerate(import_module(design).groups(settings)[group]):
        results = _load(members[position], archives)
        shared = {"group": group, "replications": cell.replications}
        rows += [shared | row for row in code.summarise(cell.key, results, settings)]
        for name in (name for name in results if name.endswith(STATUS)):
            counts[name.removesuffix(STATUS)] += np.bincount(results[name], minlength=len(Status))
    statuses = [
        {"group": group, "estimator": name, **dict(zip(Status, found.tolist(), strict=True))}
        for name, found in counts.items()
    ]
    write_summary(outputs[0], rows=rows, statuses=statuses)
