"""Download, simulate and estimate. Only the replications that have no stored fit cost anything."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.lib.format import write_array

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import REMARK, Outcomes, joined
from shortseries.replication.pipeline.job import Job, draft_of
from shortseries.replication.pipeline.receipts import Receipt, Sources
from shortseries.replication.pipeline.stored_fits import Batch, Fitting
from shortseries.replication.pipeline.watch import file_hash


def download(job: Job, *, fetch: Callable[[Path], None]) -> None:
    fetch(job.outputs[0])


def _write_arrays(path: Path, arrays: Iterable[tuple[str, Array]]) -> None:
    """An ``.npz`` file without time stamps, written one array at a time to spare memory."""
    with ZipFile(path, "w") as archive:
        for name, values in arrays:
            with archive.open(ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                write_array(member, values, allow_pickle=False)


@dataclass(frozen=True)
class _Stored:
    """How many of a batch's replications are on disk, under a receipt that still holds."""

    batch: Batch
    receipt: Receipt | None = None
    count: int = 0

    @property
    def missing(self) -> int:
        return max(self.batch.span.size - self.count, 0)


def _downloads(job: Job, batch: Batch) -> dict[str, str]:
    return {path: file_hash(job.results / path) or "" for path in batch.fitting.downloads}


def _look_up(job: Job, batch: Batch) -> _Stored:
    path = job.results / batch.path
    receipt = Receipt.read(path.with_suffix(".json"))
    if (
        receipt is None
        or (receipt.call, receipt.inputs) != (batch.call, _downloads(job, batch))
        or job.audit.present.change(receipt.sources)
        or receipt.outputs != {batch.path: file_hash(path)}
    ):
        return _Stored(batch)
    if user := batch.fitting.user:
        with np.load(path) as arrays:
            return _Stored(batch, receipt, len(arrays[user.name]))
    return _Stored(batch, receipt, batch.span.size)


def _take_stock(job: Job, work: list[Fitting], estimation: str) -> list[_Stored]:
    stock = [_look_up(job, batch) for fitting in work for batch in fitting.batches]
    # A job that is whole and up to date runs only when someone insists, as with --forceall.
    if not job.audit.doubt(estimation) and not any(stored.missing for stored in stock):
        return [_Stored(stored.batch) for stored in stock]
    return stock


def simulate(job: Job, *, work: list[Fitting], estimation: str) -> None:
    stock = _take_stock(job, work, estimation)
    wanted = {stored.batch.draws_name: stored.batch for stored in stock if stored.missing}
    _write_arrays(job.outputs[0], ((name, batch.draw()) for name, batch in wanted.items()))


class _Estimation:
    """One job's way through its batches."""

    def __init__(self, job: Job, stock: list[_Stored], draws: Mapping[str, Array]) -> None:
        self._job, self._draws = job, draws
        self.user_fits = sum(stored.missing for stored in stock if stored.batch.fitting.user)
        self._done, self._now = 0, ""

    def describe(self, seconds: float) -> str:
        left = (
            f"; about {seconds * (self.user_fits / self._done - 1):,.0f} s to go"
            if self._done
            else ""
        )
        return f"  {self._job.name}: {self._done:,} of {self.user_fits:,} fits{self._now}{left}"

    def _fit(self, stored: _Stored, data: Array) -> tuple[Outcomes, Sources]:
        fitting, span = stored.batch.fitting, stored.batch.span
        user = fitting.user
        if not user:
            assert fitting.estimate
            return fitting.estimate(data), Sources()
        self._now = f", now {user.name}"
        parts, earlier = [], Sources()
        if stored.receipt:
            with np.load(self._job.results / stored.batch.path) as arrays:
                parts = [dict(arrays)]
                earlier = stored.receipt.sources
        for row in range(stored.count, span.size):
            parts.append(user.fit(data[row], fitting.streams.entropy(span.block, span.start + row)))
            self._done += 1
        outcomes = joined(parts)
        for remark in filter(None, np.unique(outcomes[user.name + REMARK])):
            self._job.log.write(f"{user.name} {remark}")
        beside = f"{fitting.streams.study}.{user.name}"
        return outcomes, self._job.audit.present.sources(*user.sources(), beside) | earlier

    def complete(self, stored: _Stored) -> Receipt:
        job, batch = self._job, stored.batch
        if stored.receipt and not stored.missing:
            return stored.receipt
        drawn = self._draws.get(batch.draws_name)
        outcomes, sources = self._fit(stored, batch.draw() if drawn is None else drawn)
        path = job.results / batch.path
        try:
            draft = draft_of(path)
            _write_arrays(draft, outcomes.items())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        hashes = {batch.path: file_hash(path) or ""}
        receipt = Receipt(batch.call, job.sources() | sources, _downloads(job, batch), hashes)
        receipt.write(path.with_suffix(".json"))
        return receipt


def estimate(job: Job, *, work: list[Fitting], simulation: str) -> None:
    """The output lists the batches. Draws that are gone or in doubt are made again here."""
    stock = _take_stock(job, work, job.name)
    draws = job.results / job.audit.tasks[simulation].outputs[0]
    usable = draws.is_file() and not job.audit.doubt(simulation)
    estimation = _Estimation(job, stock, np.load(draws) if usable else {})
    # Users' functions go first, so that their receipts do not list our estimators' code.
    stock.sort(key=lambda stored: stored.batch.fitting.user is None)
    index: dict[str, str] = {}
    with job.log.progress(estimation.describe) if estimation.user_fits else nullcontext():
        for stored in stock:
            receipt = estimation.complete(stored)
            job.keep(receipt)
            index |= receipt.outputs
    job.outputs[0].write_text(json.dumps(index, indent=1) + "\n")
