"""Hold a run's numbers and verdicts to the reference, or make them the reference."""

from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.locations import IN_CHECKOUT, REFERENCE
from shortseries.replication.csv_files import read_csv, write_csv
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.reference import TOLERANCE, TOLERANCES, Lock, Tree, drifts
from shortseries.replication.pipeline.stages.publishing import confirm_libraries

_SHOWN = 25
# Well inside the tolerances, and few enough that rounding noise leaves the files unchanged.
_DECIMALS = dict.fromkeys(TOLERANCES, 7) | {"z": 3, "reconstructed_z": 3}


def _no_longer_built(job: Job, only: list[str]) -> list[Path]:
    stored = (path for study in only or ["*"] for path in REFERENCE.glob(f"{study}/*.csv"))
    return sorted(set(stored) - {REFERENCE / name for name in job.task.inputs})


def _numpy_note(lock: Lock, studies: list[str], used: str) -> list[str]:
    others = {lock.numpy(study) or used for study in studies} - {used}
    if not others:
        return []
    return [
        f"The reference was locked under NumPy {' and '.join(sorted(others))}, and this run used "
        f"{used}. The numbers rest on NumPy's random streams, which can change between versions, "
        "so try the pinned one before you look for a fault."
    ]


def check(job: Job, *, config: Tree, studies: list[str]) -> None:
    lock, only = Lock(), config["only"]
    if difference := lock.difference(config, studies):
        raise InputError(f"nothing was checked: the config is not the reference's ({difference})")
    if not job.inputs:
        raise InputError("nothing was checked: the reference has changed. Run again.")
    confirm_libraries(job)
    found = [line for name in job.task.inputs for line in drifts(name, job.results / name, only)]
    found += [f"{p.parent.name}/{p.stem}: is no longer built" for p in _no_longer_built(job, only)]
    if found:
        heading = f"{len(found)} drift(s) from the reference (tolerance {TOLERANCE:g}):"
        more = [f"and {len(found) - _SHOWN} more"] if len(found) > _SHOWN else []
        note = _numpy_note(lock, studies, job.audit.present.versions["numpy"])
        raise InputError("\n  ".join([heading, *found[:_SHOWN], *more, *note]))
    scope = f" Only {', '.join(only)} was checked." if only else ""
    job.announce_when_done(
        f"Check passed: {sum('/' in name for name in job.task.inputs)} tables and figures, the "
        f"verdicts, the claims and the errata match the reference.{scope}"
    )


def update_reference(job: Job, *, config: Tree, studies: list[str]) -> None:
    if not IN_CHECKOUT:
        raise InputError("the reference can be updated only in a checkout of the project")
    confirm_libraries(job)
    for path in _no_longer_built(job, config["only"]):
        path.unlink()
    for name, path in zip(job.task.inputs, job.inputs, strict=True):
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
    Lock().update(config, studies, job.audit.present.versions["numpy"])
    job.announce_when_done(
        f"Locked the numbers and verdicts of {', '.join(studies)} in {REFERENCE}."
    )
