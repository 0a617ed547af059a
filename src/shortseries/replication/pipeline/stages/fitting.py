"""Download, simulate and estimate. Only what is not in the cache costs anything."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.lib.format import write_array

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import REMARK, Outcomes, joined
from shortseries.replication.pipeline.batches import Batch, Fitting
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.receipts import digest
from shortseries.replication.studies.worker import workers

_SEAL_BYTES = 32


def download(job: Job, *, fetch: Callable[[Path], None]) -> None:
    fetch(job.outputs[0])


def _add_array(archive: ZipFile, name: str, values: Array) -> None:
    """Add to an ``.npz`` file. NumPy's own function would add a time stamp."""
    with archive.open(ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
        write_array(member, values, allow_pickle=False)


def _packed(outcomes: Outcomes) -> bytes:
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name, values in outcomes.items():
            _add_array(archive, name, values)
    return content.getvalue()


def unpacked(content: bytes, count: int) -> Outcomes:
    """Return the first ``count`` replications of a stored batch."""
    with np.load(BytesIO(content)) as arrays:
        return {name: values[:count] for name, values in arrays.items()}


class _Cache:
    """Finished batches. Each starts with a hash of itself and of all that made it."""

    def __init__(self, job: Job) -> None:
        self._folder = job.task.study_cache
        self._downloads = {name: receipt.outputs for name, receipt in job.receipts.items()}

    def _path(self, batch: Batch) -> Path:
        return (self._folder / batch.name).with_suffix(".batch")

    def _seal(self, batch: Batch, content: bytes) -> bytes:
        downloads = [self._downloads[name] for name in batch.fitting.downloads.values()]
        return sha256(digest([batch.call, downloads]).encode() + content).digest()

    def get(self, batch: Batch) -> bytes | None:
        path = self._path(batch)
        stored = path.read_bytes() if path.is_file() else b""
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        return content if seal == self._seal(batch, content) else None

    def missing(self, batch: Batch) -> int:
        """Count the replications that are still to be fitted. A user's batch can be part done."""
        content, size = self.get(batch), batch.span.size
        if content and batch.fitting.user:
            return size - len(unpacked(content, size)[batch.fitting.user.name])
        return 0 if content else size

    def put(self, batch: Batch, content: bytes) -> None:
        path = self._path(batch)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self._seal(batch, content) + content)


def simulate(job: Job, *, work: list[Fitting]) -> None:
    """Draw what has no fits yet. A user's generator waits for ``estimate``, which has a receipt."""
    cache = _Cache(job)
    batches = (batch for fitting in work if not fitting.generator for batch in fitting.batches)
    wanted = {batch.draws_name: batch for batch in batches if cache.missing(batch)}
    with ZipFile(job.outputs[0], "w") as archive:
        for name, batch in wanted.items():
            _add_array(archive, name, batch.draw())


def fit(
    job: Job, batch: Batch, data: Array, first: int = 0, tick: Callable[[], None] = lambda: None
) -> Outcomes:
    """Fit a batch's ``data``. A user's function starts at the row ``first``, and ticks each off."""
    fitting, span = batch.fitting, batch.span
    if not fitting.user:
        assert fitting.estimate
        downloads = {keyword: job.inputs[name] for keyword, name in fitting.downloads.items()}
        return fitting.estimate(data, **downloads)
    parts = []
    for row in range(first, span.size):
        entropy = fitting.streams.entropy(span.block, span.start + row)
        parts.append(fitting.user.fit(data[row], entropy))
        tick()
    return joined(parts)


class _Estimation:
    """One job's way through its batches."""

    def __init__(self, job: Job, batches: list[Batch], draws: Mapping[str, Array]) -> None:
        self._job = job
        self._draws = draws
        self._cache = _Cache(job)
        self.user_fits = sum(self._cache.missing(batch) for batch in batches if batch.fitting.user)
        self._done = 0

    def describe(self, seconds: float) -> str:
        text = f"  {self._job.task.name}: {self._done:,} of {self.user_fits:,} fits"
        if self._done:
            text += f"; about {seconds * (self.user_fits / self._done - 1):,.0f} s to go"
        return text

    def _tick(self) -> None:
        self._done += 1

    def complete(self, batch: Batch) -> bytes:
        """Return a batch's outcomes as they are stored, from the cache as far as it has them."""
        user, size = batch.fitting.user, batch.span.size
        cached = self._cache.get(batch)
        if cached and not user:
            return cached
        parts = [unpacked(cached, size)] if cached else []
        first = len(parts[0][user.name]) if parts and user else 0
        if first == size:
            return _packed(parts[0])
        drawn = self._draws.get(batch.draws_name)
        new = fit(self._job, batch, batch.draw() if drawn is None else drawn, first, self._tick)
        if user:
            for remark in filter(None, np.unique(new[user.name + REMARK])):
                self._job.log.write(f"{user.name} {remark}")
        content = _packed(joined([*parts, new]))
        if not any(workers[function].doubt for function in batch.fitting.functions):
            self._cache.put(batch, content)
        return content


def estimate(job: Job, *, work: list[Fitting]) -> None:
    """Write one archive that holds every batch. Any draws that are not there are made here."""
    batches = [batch for fitting in work for batch in fitting.batches]
    # Users' functions go first, so that the time left can be told from their pace.
    batches.sort(key=lambda batch: batch.fitting.user is None)
    draws, *_ = job.inputs.values()
    estimation = _Estimation(job, batches, np.load(draws))
    progress = job.log.progress(estimation.describe) if estimation.user_fits else nullcontext()
    with progress, ZipFile(job.outputs[0], "w") as archive:
        for batch in batches:
            archive.writestr(ZipInfo(batch.name), estimation.complete(batch))
