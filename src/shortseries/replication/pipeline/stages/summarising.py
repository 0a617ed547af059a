"""Reduce estimates to quantities, and quantities to verdicts."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes, joined
from shortseries.replication.pipeline.cache import Cache, archives_of
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.stages.fitting import unpacked
from shortseries.replication.summaries import Quantity, Summary, Tally, add_up
from shortseries.replication.verdicts.records import Verdicts
from shortseries.status import Status


@dataclass(frozen=True)
class Reduction:
    """A step on one cell. ``batches`` says how many replications to take from each."""

    step: Callable[[Outcomes], Iterable[Quantity]]
    replications: int
    batches: dict[str, int]


def outcomes_of(estimates: Iterable[Path], cells: Iterable[dict[str, int]]) -> Iterator[Outcomes]:
    """Yield each cell's outcomes, given the size of each of its batches."""
    holder: dict[str, Path] = {}
    for path in estimates:
        with ZipFile(path) as archive:
            holder |= dict.fromkeys(archive.namelist(), path)
    # A cell's batches lie together, so that few archives need be open.
    opened = lru_cache(maxsize=2)(ZipFile)
    for batches in cells:
        yield joined([unpacked(opened(holder[m]).read(m), count) for m, count in batches.items()])


def reduce_cells(
    estimates: Iterable[Path], cells: list[Reduction]
) -> Iterator[tuple[Outcomes, list[Quantity]]]:
    """Yield each cell's outcomes, and what its step makes of them."""
    by_cell = outcomes_of(estimates, (cell.batches for cell in cells))
    for cell, outcomes in zip(cells, by_cell, strict=True):
        yield outcomes, [replace(q, replications=cell.replications) for q in cell.step(outcomes)]


def _tallies(outcomes: Outcomes) -> Iterator[Tally]:
    for name in (name.removesuffix(STATUS) for name in outcomes if name.endswith(STATUS)):
        counts = np.bincount(outcomes[name + STATUS], minlength=len(Status)).tolist()
        remarks = Counter(str(remark) for remark in outcomes.get(name + REMARK, ()) if remark)
        yield Tally(name, dict(zip(Status, counts, strict=True)), dict(remarks))


def _store_once(job: Job, study: str, group: str, cells: list[Reduction]) -> None:
    """Drop the other copies of a group's fits, now that all its archives are complete."""
    archives, current = archives_of(job.task.cache.parent, study, group), set(job.inputs.values())
    # No fit can be taken back from remote storage, so the cache then keeps its own.
    if current <= set(archives):
        Cache(job.task.study_cache).release(name for cell in cells for name in cell.batches)
        for superseded in set(archives) - current:
            superseded.unlink()


def aggregate(job: Job, *, study: str, group: str, cells: list[Reduction]) -> None:
    """Summarise a group one cell at a time, and count every replication's status."""
    quantities: list[Quantity] = []
    tallies: list[Tally] = []
    for outcomes, found in reduce_cells(job.inputs.values(), cells):
        quantities += (quantity.labelled(group=group) for quantity in found)
        tallies = add_up([*tallies, *_tallies(outcomes)])
    for tally in tallies:
        if tally.remarks or tally.all_failed:
            job.log.warn(f"Warning: in {study} ({group}), {tally.complaint()}")
    Summary(quantities, tallies).write(job.outputs[0])
    _store_once(job, study, group, cells)


def compute_exactly(job: Job, *, compute: Callable[[], Iterable[Quantity]]) -> None:
    Summary([quantity.labelled(group="exact") for quantity in compute()]).write(job.outputs[0])


def judge(job: Job, *, verdicts: Callable[..., Verdicts], predicting: list[Reduction]) -> None:
    """Write the verdicts. Predictions are made here, since each is too large to store."""
    summaries = [path for path in job.inputs.values() if path.suffix == ".json"]
    estimates = [path for path in job.inputs.values() if path.suffix == ".zip"]
    if predicting:
        cells = reduce_cells(estimates, predicting)
        verdicts = partial(verdicts, predictions=[each for _, found in cells for each in found])
    summary = Summary.read(summaries)
    found = verdicts(summary.quantities)
    for warning in found.warnings:
        job.log.warn(f"Warning for {job.task.name.partition('/')[0]}: {warning}")
    found.write(job.outputs[0], summary.tallies)
