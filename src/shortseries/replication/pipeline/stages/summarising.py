"""Reduce estimates to quantities, and quantities to verdicts."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from io import BytesIO
from pathlib import Path

import numpy as np

from shortseries.exceptions import InputError
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes, joined
from shortseries.replication.pipeline.job import Job
from shortseries.replication.summaries import Quantity, Summary, Tally, add_up
from shortseries.replication.verdicts.records import Verdicts
from shortseries.status import Status


@dataclass(frozen=True)
class Reduction:
    """A step on one cell. ``batches`` says how many replications to take from each file."""

    step: Callable[[Outcomes], Iterable[Quantity]]
    replications: int
    batches: dict[str, int]


def _read_batch(results: Path, path: str, count: int, recorded: str | None) -> Outcomes:
    content = (results / path).read_bytes()
    if sha256(content).hexdigest() != recorded:
        raise InputError(f"{results / path} is out of date: it was edited. Run again.")
    with np.load(BytesIO(content)) as arrays:
        return {name: values[:count] for name, values in arrays.items()}


def reduce_cells(
    results: Path, indexes: list[Path], cells: list[Reduction]
) -> Iterator[tuple[Outcomes, list[Quantity]]]:
    """Yield each cell's outcomes and what its step makes of them. ``indexes`` hold the hashes."""
    hashes = {path: h for index in indexes for path, h in json.loads(index.read_bytes()).items()}
    for cell in cells:
        outcomes = joined(
            [_read_batch(results, path, n, hashes.get(path)) for path, n in cell.batches.items()]
        )
        yield outcomes, [replace(q, replications=cell.replications) for q in cell.step(outcomes)]


def _tallies(outcomes: Outcomes) -> Iterator[Tally]:
    for name in (name.removesuffix(STATUS) for name in outcomes if name.endswith(STATUS)):
        counts = np.bincount(outcomes[name + STATUS], minlength=len(Status)).tolist()
        remarks = Counter(str(remark) for remark in outcomes.get(name + REMARK, ()) if remark)
        yield Tally(name, dict(zip(Status, counts, strict=True)), dict(remarks))


def aggregate(job: Job, *, study: str, group: str, cells: list[Reduction]) -> None:
    """Summarise a group one cell at a time, and count every replication's status."""
    quantities: list[Quantity] = []
    tallies: list[Tally] = []
    for outcomes, found in reduce_cells(job.results, job.inputs, cells):
        quantities += (quantity.labelled(group=group) for quantity in found)
        tallies = add_up([*tallies, *_tallies(outcomes)])
    for tally in tallies:
        if tally.remarks or tally.all_failed:
            job.log.warn(f"Warning: in {study} ({group}), {tally.complaint()}")
    Summary(quantities, tallies).write(job.outputs[0])


def compute_exactly(job: Job, *, compute: Callable[[], Iterable[Quantity]]) -> None:
    Summary([quantity.labelled(group="exact") for quantity in compute()]).write(job.outputs[0])


def judge(job: Job, *, verdicts: Callable[..., Verdicts], predicting: list[Reduction]) -> None:
    """Write the verdicts. Predictions are made here, since each is too large to store."""
    summaries = [path for path in job.inputs if path.parent.name == "summaries"]
    indexes = [path for path in job.inputs if path not in summaries]
    if predicting:
        cells = reduce_cells(job.results, indexes, predicting)
        verdicts = partial(verdicts, predictions=[each for _, found in cells for each in found])
    summary = Summary.read(summaries)
    verdicts(summary.quantities).write(job.outputs[0], summary.tallies)
