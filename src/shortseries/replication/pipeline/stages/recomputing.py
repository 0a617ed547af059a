"""Compute a sample of a run's results afresh, to find a change in something undeclared."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.montecarlo.outcomes import Outcomes, joined
from shortseries.replication.pipeline.batches import Batch, Fitting
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.reference import NOISE_ABOUT_ZERO, TOLERANCE
from shortseries.replication.pipeline.stages.fitting import fit, unpacked
from shortseries.replication.pipeline.stages.summarising import Reduction, reduce_cells
from shortseries.replication.summaries import Summary

# Of each cell in a job, so many replications are fitted again, or fewer if they take this long.
_FIRST = 10
_FIRST_SECONDS = 0.03
# Users' functions share this much more time, since more of what they use is out of our sight.
_FURTHER_SECONDS = 10.0


@dataclass(frozen=True)
class Sample:
    """The ``work`` in each archive of estimates, and the cells of summaries by users' measures."""

    work: dict[str, list[Fitting]]
    summaries: dict[str, list[Reduction]]


def _same(new: Array, stored: Array, is_a_users: bool) -> bool:
    """Compare up to rounding noise. A user's numbers may be of any size."""
    size = np.abs(stored[np.isfinite(stored)]).max(initial=0) if is_a_users else 1
    noise = max(TOLERANCE * size, NOISE_ABOUT_ZERO)
    return new.shape == stored.shape and np.allclose(new, stored, TOLERANCE, noise, equal_nan=True)


def _telling(stored: Outcomes) -> list[int]:
    """Pick each outcome's lowest, highest and first missing value. An edit may move no other."""
    rows: set[int] = set()
    for values in (
        values for values in stored.values() if values.dtype.kind == "f" and values.size
    ):
        totals = values.reshape(len(values), -1).sum(axis=1)
        is_missing = np.isnan(totals)
        if not is_missing.all():
            rows |= {int(np.nanargmin(totals)), int(np.nanargmax(totals)), int(is_missing.argmax())}
    return sorted(rows)


class _Refitting:
    """The stored fits of one cell in one job, which are numbered from 0."""

    def __init__(self, job: Job, archive: ZipFile, fitting: Fitting) -> None:
        self._job = job
        self._fitting = fitting
        self._spans = fitting.spans if fitting.functions else fitting.spans[:1]
        self._stored = joined(
            [unpacked(archive.read(Batch(fitting, span).name), span.size) for span in self._spans]
        )
        self._starts = np.cumsum([0, *(span.size for span in self._spans)]).tolist()

    def _moved(self, first: int, count: int) -> str | None:
        """Fit these again, as far as their batch goes, and name any outcome that differs."""
        place = int(np.searchsorted(self._starts, first, side="right")) - 1
        span = self._spans[place]
        start = span.start + first - self._starts[place]
        batch = Batch(self._fitting, replace(span, start=start, stop=min(start + count, span.stop)))
        for name, values in fit(self._job, batch, batch.draw()).items():
            stored = self._stored[name][first : first + len(values)]
            if values.dtype.kind != "U" and not _same(values, stored, bool(self._fitting.user)):
                return name
        return None

    def first_difference(self, seconds: float) -> str | None:
        """Try the first fits. With a user's function, try the extremes, and more for a time."""
        count = min(_FIRST, max(2, int(_FIRST_SECONDS / self._fitting.seconds)))
        moved = self._moved(0, count)
        if not self._fitting.functions:
            return moved
        for row in _telling(self._stored):
            moved = moved or self._moved(row, 1)
        deadline = time.monotonic() + seconds
        for start, stop in zip(self._starts, self._starts[1:], strict=False):
            for first in range(start or count, stop, count):
                if moved or time.monotonic() > deadline:
                    return moved
                moved = self._moved(first, count)
        return moved


def _changed_fits(job: Job, work: dict[str, list[Fitting]]) -> Iterator[str]:
    users = sum(bool(fitting.functions) for part in work.values() for fitting in part)
    for name, part in work.items():
        with ZipFile(job.inputs[name]) as archive:
            for fitting in part:
                refitting = _Refitting(job, archive, fitting)
                if moved := refitting.first_difference(_FURTHER_SECONDS / max(users, 1)):
                    yield f"{moved} in {job.inputs[name]}"


def _changed_measures(job: Job, sample: Sample) -> Iterator[str]:
    """Summarise again each cell that has a user's measure."""
    for name, cells in sample.summaries.items():
        study = name.partition("/")[0]
        estimates = [job.inputs[each] for each in sample.work if each.partition("/")[0] == study]
        stored = iter(Summary.read([job.inputs[name]]).quantities)
        for _, quantities in reduce_cells(estimates, cells):
            moved = [
                f"{new['statistic']} in {job.inputs[name]}"
                for new, old in zip(quantities, stored, strict=False)
                if not _same(
                    np.array([new.value, new.error]), np.array([old.value, old.error]), True
                )
            ]
            yield from moved[:1]


def refuse_stale_results(job: Job, sample: Sample) -> None:
    with TemporaryDirectory() as nothing_compiled:
        os.environ["NUMBA_CACHE_DIR"] = nothing_compiled
        stale = list(_changed_fits(job, sample.work)) or list(_changed_measures(job, sample))
    if stale:
        raise InputError(
            f"computing a sample again gave other results in {len(stale)} cell(s), first for "
            f"{stale[0]}. They depend on something that has changed and is not declared. List "
            "it under the study's inputs, or run again with --forceall."
        )
