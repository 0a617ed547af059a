"""Reduce estimates to quantities, and quantities to verdicts."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256
from io import BytesIO

import numpy as np

from shortseries.estimators.errors import InputError
from shortseries.estimators.status import Status
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes, joined
from shortseries.pipeline.job import Job
from shortseries.reporting.summaries import Quantity, Summary, Tally, add_up
from shortseries.reporting.verdicts import Verdicts


@dataclass(frozen=True)
class Reduction:
    """One cell. ``pieces`` says how many replications to take from each file, in their order."""

    summarise: Callable[[Outcomes], Iterable[Quantity]]
    replications: int
    pieces: dict[str, int]


def _read_piece(job: Job, path: str, count: int, recorded: str | None) -> Outcomes:
    content = (job.results / path).read_bytes()
    if sha256(content).hexdigest() != recorded:
        raise InputError(f"{job.results / path} is out of date: it was edited. Run again.")
    with np.load(BytesIO(content)) as arrays:
        return {name: values[:count] for name, values in arrays.items()}


def _tallies(outcomes: Outcomes) -> Iterator[Tally]:
    for name in (name.removesuffix(STATUS) for name in outcomes if name.endswith(STATUS)):
        counts = np.bincount(outcomes[name + STATUS], minlength=len(Status)).tolist()
        remarks = Counter(str(remark) for remark in outcomes.get(name + REMARK, ()) if remark)
        yield Tally(name, dict(zip(Status, counts, strict=True)), dict(remarks))


def aggregate(job: Job, *, study: str, group: str, cells: list[Reduction]) -> None:
    """Holds one cell's estimates at a time, and counts every replication's status."""
    index = {path: h for part in job.inputs for path, h in json.loads(part.read_bytes()).items()}
    quantities: list[Quantity] = []
    tallies: list[Tally] = []
    for cell in cells:
        parts = [_read_piece(job, path, n, index.get(path)) for path, n in cell.pieces.items()]
        outcomes = joined(parts)
        parts.clear()
        quantities += (
            replace(quantity.labelled(group=group), replications=cell.replications)
            for quantity in cell.summarise(outcomes)
        )
        tallies = add_up([*tallies, *_tallies(outcomes)])
    for tally in tallies:
        if tally.remarks or tally.all_failed:
            job.log.warn(f"Warning: in {study} ({group}), {tally.complaint()}")
    Summary(quantities, tallies).write(job.outputs[0])


def compute_exactly(job: Job, *, compute: Callable[[], Iterable[Quantity]]) -> None:
    Summary([quantity.labelled(group="exact") for quantity in compute()]).write(job.outputs[0])


def judge(job: Job, *, verdicts: Callable[[list[Quantity]], Verdicts]) -> None:
    summary = Summary.read(job.inputs)
    verdicts(summary.quantities).write(job.outputs[0], summary.tallies)
