"""Hold a run's numbers and verdicts to the reference, or make them the reference."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np

from shortseries.exceptions import InputError
from shortseries.locations import IN_CHECKOUT, REFERENCE
from shortseries.replication.csv_files import read_csv, write_csv
from shortseries.replication.pipeline.batches import Batch, Fitting
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.reference import TOLERANCE, TOLERANCES, Lock, Tree, drifts
from shortseries.replication.pipeline.stages.fitting import fit, unpacked
from shortseries.replication.pipeline.stages.publishing import confirm_libraries

_SHOWN = 25
# Of each cell in a job, so many replications are fitted again, or fewer if they take this long.
_SAMPLE = 10
_SAMPLE_SECONDS = 0.03
# Well inside the tolerances, and few enough that rounding noise leaves the files unchanged.
_DECIMALS = dict.fromkeys(TOLERANCES, 7) | {"z": 3, "reconstructed_z": 3}


def _no_longer_built(numbers: Iterable[str], only: list[str]) -> list[Path]:
    stored = (path for study in only or ["*"] for path in REFERENCE.glob(f"{study}/*.csv"))
    return sorted(set(stored) - {REFERENCE / name for name in numbers})


def _numpy_note(lock: Lock, studies: list[str], used: str) -> list[str]:
    others = {lock.numpy(study) or used for study in studies} - {used}
    if not others:
        return []
    return [
        f"The reference was locked under NumPy {' and '.join(sorted(others))}, and this run used "
        f"{used}. The numbers rest on NumPy's random streams, which can change between versions, "
        "so try the pinned one before you look for a fault."
    ]


def _refitted_differences(job: Job, estimates: str, work: list[Fitting]) -> Iterator[str]:
    """Draw and fit the first replications of each cell anew, and name any outcome that differs.

    This finds a change in something that the fits read, but that nobody has declared.
    """
    with ZipFile(job.inputs[estimates]) as archive:
        for fitting in work:
            span = fitting.spans[0]
            count = min(span.size, _SAMPLE, max(2, int(_SAMPLE_SECONDS / fitting.seconds)))
            stored = unpacked(archive.read(Batch(fitting, span).name), count)
            sample = Batch(fitting, replace(span, stop=span.start + count))
            for name, values in fit(job, sample, sample.draw()).items():
                is_text = values.dtype.kind == "U"
                if not (is_text or np.allclose(values, stored[name], TOLERANCE, TOLERANCE, True)):
                    yield f"{name} in {job.inputs[estimates]}"
                    break


def _refuse_stale_fits(job: Job, work: dict[str, list[Fitting]]) -> None:
    with TemporaryDirectory() as nothing_compiled:
        os.environ["NUMBA_CACHE_DIR"] = nothing_compiled
        stale = [text for item in work.items() for text in _refitted_differences(job, *item)]
    if stale:
        raise InputError(
            f"fitting a sample again gave other results in {len(stale)} cell(s), first for "
            f"{stale[0]}. The fits depend on something that has changed and is not declared. List "
            "it under the study's inputs, or run again with --forceall."
        )


def check(
    job: Job,
    *,
    config: Tree,
    studies: list[str],
    numbers: list[str],
    work: dict[str, list[Fitting]],
) -> None:
    """Compare the ``numbers`` with the reference, and then the stored fits with new ones."""
    lock, only = Lock(), config["only"]
    if difference := lock.difference(config, studies):
        raise InputError(f"nothing was checked: the config is not the reference's ({difference})")
    if not job.inputs:
        raise InputError("nothing was checked: the reference has changed. Run again.")
    confirm_libraries(job)
    found = [line for name in numbers for line in drifts(name, job.inputs[name], only)]
    gone = _no_longer_built(numbers, only)
    found += [f"{path.parent.name}/{path.stem}: is no longer built" for path in gone]
    if found:
        heading = f"{len(found)} drift(s) from the reference (tolerance {TOLERANCE:g}):"
        more = [f"and {len(found) - _SHOWN} more"] if len(found) > _SHOWN else []
        note = _numpy_note(lock, studies, job.task.planned.sources["library:numpy"])
        raise InputError("\n  ".join([heading, *found[:_SHOWN], *more, *note]))
    _refuse_stale_fits(job, work)
    scope = f" Only {', '.join(only)} was checked." if only else ""
    job.answer = (
        f"Check passed: {sum('/' in name for name in numbers)} tables and figures, the "
        f"verdicts, the claims and the errata match the reference.{scope}"
    )


def update_reference(job: Job, *, config: Tree, studies: list[str]) -> None:
    if not IN_CHECKOUT:
        raise InputError("the reference can be updated only in a checkout of the project")
    confirm_libraries(job)
    for path in _no_longer_built(job.inputs, config["only"]):
        path.unlink()
    for name, path in job.inputs.items():
        rows = read_csv(path)
        reference = REFERENCE / name
        for row in rows:
            row.update(
                {c: str(round(float(row[c]), n) + 0.0) for c, n in _DECIMALS.items() if row.get(c)}
            )
        if config["only"] and "/" not in name and reference.is_file():
            stored = read_csv(reference)
            order = list(dict.fromkeys(row["study"] for row in stored + rows))
            rows += [row for row in stored if row["study"] not in studies]
            rows.sort(key=lambda row: order.index(row["study"]))
        reference.parent.mkdir(parents=True, exist_ok=True)
        write_csv(reference, path.read_text("utf-8").partition("\n")[0].split(","), rows)
    Lock().update(config, studies, job.task.planned.sources["library:numpy"])
    job.answer = f"Locked the numbers and verdicts of {', '.join(studies)} in {REFERENCE}."
