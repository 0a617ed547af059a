"""Download, simulate and estimate. Only what is not in the cache costs anything."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.lib.format import write_array

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import REMARK, Outcomes, joined
from shortseries.replication.pipeline.batches import Batch, Fitting, batches_of
from shortseries.replication.pipeline.cache import Cache
from shortseries.replication.pipeline.job import Job
from shortseries.replication.studies.worker import workers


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


def _cache_of(job: Job) -> Cache:
    hashes = {name: receipt.outputs for name, receipt in job.receipts.items()}
    return Cache(job.task.study_cache, hashes)


def _missing(cache: Cache, batch: Batch) -> int:
    """Count the replications that are still to be fitted. A user's batch can be part done."""
    content, size = cache.get(batch), batch.span.size
    if content and batch.fitting.user:
        return size - len(unpacked(content, size)[batch.fitting.user.name])
    return 0 if content else size


def simulate(job: Job, *, work: list[Fitting]) -> None:
    """Draw what has no fits yet."""
    cache = _cache_of(job)
    wanted = {batch.draws_name: batch for batch in batches_of(work) if _missing(cache, batch)}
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
    places = range(span.start + first, span.stop)
    entropies = [fitting.streams.entropy(span.block, place) for place in places]
    return fitting.user.fit(data[first:], entropies, tick)


class _Estimation:
    """One job's way through its batches."""

    def __init__(self, job: Job, batches: list[Batch], draws: Mapping[str, Array]) -> None:
        self._job = job
        self._draws = draws
        self._cache = _cache_of(job)
        self.user_fits = sum(_missing(self._cache, each) for each in batches if each.fitting.user)
        self._done = 0

    def describe(self, seconds: float) -> str:
        text = f"  {self._job.task.name}: {self._done:,} of {self.user_fits:,} fits"
        if self._done:
            text += f"; about {seconds * (self.user_fits / self._done - 1):,.0f} s to go"
        return text

    def _tick(self) -> None:
        self._done += 1

    def _complete(self, batch: Batch) -> tuple[bytes, bool]:
        """Return a batch's outcomes as they are stored, and whether the cache lacked any."""
        user, size = batch.fitting.user, batch.span.size
        cached = self._cache.get(batch)
        if cached and not user:
            return cached, False
        parts = [unpacked(cached, size)] if cached else []
        first = len(parts[0][user.name]) if parts and user else 0
        if first == size:
            return _packed(parts[0]), False
        drawn = self._draws.get(batch.draws_name)
        new = fit(self._job, batch, batch.draw() if drawn is None else drawn, first, self._tick)
        if user:
            for remark in filter(None, sorted(set(new[user.name + REMARK].tolist()))):
                self._job.log.write(f"{user.name} {remark}")
        return _packed(joined([*parts, new])), True

    def _is_in_doubt(self, batch: Batch) -> bool:
        doubt = self._job.confirm()
        return any(doubt or workers[function].doubt for function in batch.fitting.functions)

    def add(self, batch: Batch, archive: ZipFile) -> None:
        """Add a batch to the archive. One that is in doubt gets no seal, and is never reused."""
        content, is_new = self._complete(batch)
        member = ZipInfo(batch.name)
        if not (is_new and self._is_in_doubt(batch)):
            self._cache.keep(batch, content, member, is_new=is_new)
        archive.writestr(member, content)


def estimate(job: Job, *, work: list[Fitting]) -> None:
    """Write one archive that holds every batch. Any draws that are not there are made here."""
    # Users' functions go first, so that the time left can be told from their pace.
    batches = sorted(batches_of(work), key=lambda batch: batch.fitting.user is None)
    drawn = [path for path in job.inputs.values() if path.suffix == ".npz"]
    draws: Mapping[str, Array] = np.load(drawn[0]) if drawn else {}
    estimation = _Estimation(job, batches, draws)
    progress = job.log.progress(estimation.describe) if estimation.user_fits else nullcontext()
    with progress, ZipFile(job.outputs[0], "w") as archive:
        for batch in batches:
            estimation.add(batch, archive)
