import shlex
import sys
import time
from pathlib import Path

from shortseries.estimators.errors import InputError
from shortseries.locations import ROOT
from shortseries.pipeline.plan import COLLECTED, REPORT, Plan, make_task
from shortseries.reporting.artefacts import Figure, Table


def load_plan():
    """Validate the config before any job starts. Its defaults are config/config.yaml."""
    beside_configs = [Path(path).resolve().parent for path in workflow.configfiles]
    try:
        return Plan(config, [*beside_configs, Path.cwd(), Path(workflow.workdir_init)])
    except InputError as error:
        print(f"Error in config: {error}", file=sys.stderr)
        sys.exit(2)


def job_command():
    """Jobs run under Snakemake's own Python, unless conda is asked to provide one."""
    methods = workflow.deployment_settings.deployment_method
    python = "python" if any(m.name == "CONDA" for m in methods) else sys.executable
    return (
        shlex.quote(python) + " -m shortseries.pipeline.job {params.task:q} "
        "--log {log:q} --inputs {input:q} --outputs {output:q}"
    )


def announce_report():
    if Path(REPORT).exists() and any(job.rule.name == "render_report" for job in workflow.dag.jobs):
        print(f"The report is {Path(REPORT).resolve()}", file=sys.stderr)


def repeat_errors():
    """Snakemake's account of a failure is long, so the run ends with the cause."""
    for log in Path("results/logs").rglob("*.log"):
        text = log.read_text(encoding="utf-8")
        if log.stat().st_mtime > STARTED and text.startswith("shortseries:"):
            print(f"\n{text}", file=sys.stderr)


def report_caption(wildcards):
    return plan[wildcards.study].artefacts[wildcards.name].caption


def report_labels(wildcards):
    return {"artefact": plan[wildcards.study].artefacts[wildcards.name].title}


STARTED = time.time()
plan = load_plan()
JOB = job_command()
ENVIRONMENT = str(ROOT / "environment.yml")
MEMORY = plan.config["memory_limit_mb"]


wildcard_constraints:
    study="|".join(plan.studies),
    group=r"(?!verdicts|exact)[a-z0-9_]+",
    part=r"\d+",
