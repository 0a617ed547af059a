"""What speaks for a whole run: the collected verdicts, the report and the manifest."""

import json

from shortseries.exceptions import InputError
from shortseries.replication.csv_files import write_csv
from shortseries.replication.pipeline.dependencies import installed_versions
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.receipts import digest
from shortseries.replication.report.contents import Chapter, Provenance
from shortseries.replication.verdicts.records import Verdicts

FORMAT_VERSION = 1
# The header of each file of verdicts.
COLLECTED = {
    "comparison": (
        "study,artefact,cell,published,reproduced,mcse,z,verdict,note,reconstructed,"
        "reconstructed_z,reconstructed_verdict,lower,upper,too_wide,reconstructed_lower,"
        "reconstructed_upper,reconstructed_too_wide,replications"
    ),
    "joint": "study,artefact,estimator,statistic,version,pvalue,verdict",
    "controls": "study,control,version,agreeing,of,entries_agreeing,entries_of",
    "claims": (
        "study,claim,evidence,verdict,section,printed_verdict,printed_evidence,"
        "reconstructed_verdict,reconstructed_evidence"
    ),
    "errata": "study,where,printed,correct,evidence,kind",
    "findings": "study,part,statement",
}


def confirm_libraries(job: Job) -> None:
    """Receipts take their versions from the plan, so what certifies them looks for itself."""
    for name, found in installed_versions().items():
        planned = job.task.planned.sources.get(f"library:{name}", found)
        if found != planned:
            raise InputError(f"this run was planned with {name} {planned}, but found {found}")


def _rows(verdicts: Verdicts, part: str) -> list[dict[str, object]]:
    if part == "findings":
        return [{"part": name, "statement": text} for name, text in verdicts.statements().items()]
    if part == "joint":
        return [vars(test) for score in verdicts.scores for test in score.joint]
    if part == "controls":
        return [
            {"control": control.name, "version": score.version, **vars(control.count)}
            for score in verdicts.scores
            for control in score.controls
        ]
    return [vars(row) for row in getattr(verdicts, part)]


def collect_verdicts(job: Job) -> None:
    studies = {path.parents[1].name: Verdicts.read(path) for path in job.inputs.values()}
    for output in job.outputs:
        rows = (
            {"study": study, **row}
            for study, verdicts in studies.items()
            for row in _rows(verdicts, output.stem)
        )
        write_csv(output, COLLECTED[output.stem].split(","), rows)


def render_report(job: Job, *, chapters: list[Chapter], provenance: Provenance) -> None:
    from shortseries.replication.report import page

    confirm_libraries(job)
    report, code, studies = job.outputs
    pages = page.render_report(chapters, report.parent, provenance)
    for path, text in zip((report, studies), pages, strict=True):
        path.write_text(text, "utf-8")
    code.write_text(page.render_code(chapters, provenance), "utf-8")


def write_manifest(job: Job, *, provenance: Provenance) -> None:
    """The hashes of settings and code cover every job that an artefact descends from."""
    confirm_libraries(job)
    artefacts = [
        {
            "path": f"results/{name}",
            "sha256": receipt.outputs[name],
            "rule": receipt.rule,
            "config_hash": receipt.settings,
            "code_hash": digest(receipt.sources),
        }
        for name, receipt in job.receipts.items()
    ]
    manifest = {"format_version": FORMAT_VERSION, **vars(provenance), "artefacts": artefacts}
    job.outputs[0].write_text(json.dumps(manifest, indent=1) + "\n")
