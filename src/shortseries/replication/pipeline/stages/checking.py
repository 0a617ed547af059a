"""Hold a run's numbers and verdicts to the reference, or make them the reference."""

from shortseries.exceptions import InputError
from shortseries.locations import IN_CHECKOUT
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.reference import TOLERANCE, Reference, Tree
from shortseries.replication.pipeline.stages.publishing import confirm_libraries
from shortseries.replication.pipeline.stages.recomputing import Sample, refuse_stale_results

_SHOWN = 25


def _numpy_note(references: list[Reference], used: str) -> list[str]:
    others = {version for each in references for version in each.numpy_versions()} - {used}
    if not others:
        return []
    return [
        f"The reference was locked under NumPy {' and '.join(sorted(others))}, and this run used "
        f"{used}. The numbers rest on NumPy's random streams, which can change between versions, "
        "so try the pinned one before you look for a fault."
    ]


def _refuse_drifts(job: Job, references: list[Reference], numbers: list[str]) -> None:
    found: list[str] = []
    for reference in references:
        for name in reference.among(numbers):
            found += reference.drifts(name, job.inputs[name])
        gone = reference.no_longer_built(numbers)
        found += [f"{path.parent.name}/{path.stem}: is no longer built" for path in gone]
    if found:
        heading = f"{len(found)} drift(s) from the reference (tolerance {TOLERANCE:g}):"
        more = [f"and {len(found) - _SHOWN} more"] if len(found) > _SHOWN else []
        note = _numpy_note(references, job.task.planned.sources["library:numpy"])
        raise InputError("\n  ".join([heading, *found[:_SHOWN], *more, *note]))


def check(
    job: Job,
    *,
    config: Tree,
    studies: list[str],
    references: list[Reference],
    numbers: list[str],
    sample: Sample,
) -> None:
    """Compare the ``numbers`` with the references, and then a ``sample`` with new results."""
    for reference in references:
        if difference := reference.difference(config):
            raise InputError(
                f"nothing was checked: the config is not the reference's ({difference})"
            )
    if not job.inputs:
        raise InputError("nothing was checked: the reference has changed. Run again.")
    confirm_libraries(job)
    _refuse_drifts(job, references, numbers)
    refuse_stale_results(job, sample)
    locked = [study for reference in references for study in reference.studies]
    compared = sum(name.partition("/")[0] in locked for name in numbers)
    job.answer = "Check passed: " + (
        f"{compared} tables and figures, the verdicts, the claims and the errata match the "
        "reference."
        if locked
        else "a sample that was computed again matches the stored results."
    )
    if config["only"]:
        job.answer += f" Only {', '.join(studies)} was checked."
    if unlocked := [study for study in studies if study not in locked]:
        job.answer += (
            f" There is no reference for {', '.join(unlocked)}, so nothing shows that the numbers "
            "are those of an earlier run. The target update_reference locks one."
        )


def update_reference(job: Job, *, config: Tree, references: list[Reference]) -> None:
    writable = [each for each in references if IN_CHECKOUT or not each.is_ours]
    if not writable:
        raise InputError("the reference of our studies can be updated only in a checkout")
    confirm_libraries(job)
    for reference in writable:
        reference.update(job.inputs, config, job.task.planned.sources["library:numpy"])
    job.answer = " ".join(
        f"Locked the numbers and verdicts of {', '.join(each.studies)} in {each.folder}."
        for each in writable
    )
