"""The tables of docs/artefacts.md, from the logs of a whole run in ``results/``."""

import json

from shortseries.locations import ROOT
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.plan import Plan, job_name


def jobs_behind(plan: Plan, job: str) -> set[str]:
    """Return a job and all those that it needs."""
    earlier = [jobs_behind(plan, maker) for maker in plan.task(job).makers]
    return {job, job.replace("/estimate_", "/simulate_")}.union(*earlier)


def seconds(job: str) -> float:
    log = ROOT / "results" / "logs" / f"{job}.log"
    return json.loads(log.read_text().splitlines()[-1])["seconds"]


def main() -> None:
    plan = Plan(load_config())
    for study, described in plan.studies.items():
        print(f"\n## {described.title}\n\n| Title | Name | Kind | Seconds |\n|---|---|---|---|")
        for name, artefact in described.artefacts.items():
            total = sum(map(seconds, jobs_behind(plan, job_name(artefact.kind, study, name))))
            print(f"| {artefact.title} | `{study}/{name}` | {artefact.kind} | {total:.0f} |")


if __name__ == "__main__":
    main()
