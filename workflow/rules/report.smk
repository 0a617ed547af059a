rule collect_verdicts:
    """Gather the verdicts on numbers, claims and errata."""
    input:
        plan.verdicts(papers_only=True),
    output:
        COLLECTED,
    log:
        "results/logs/collect_verdicts.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan.collect(),
    shell:
        JOB


rule render_report:
    """Write the self-contained HTML report."""
    input:
        COLLECTED,
        plan.verdicts(),
        plan.artefact_files(),
    output:
        report(
            REPORT,
            caption="../report/workflow.rst",
            category="Report",
            labels={"artefact": "Report"},
        ),
    log:
        "results/logs/render_report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan.report(),
    shell:
        JOB


rule write_manifest:
    """List every artefact with its hash and origin."""
    input:
        plan.artefact_files(),
        COLLECTED,
        REPORT,
    output:
        "results/manifest.json",
    log:
        "results/logs/write_manifest.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan.manifest(),
    shell:
        JOB
