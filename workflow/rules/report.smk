# These rules state how the run was asked for, so they stay where it was started.


rule collect_verdicts:
    """Gather the verdicts on numbers, claims and errata."""
    input:
        pipeline.rerun_if_in_doubt("collect_verdicts"),
        verdicts=pipeline.inputs("collect_verdicts"),
    output:
        comparison="results/comparison.csv",
        claims="results/claims.csv",
        errata="results/errata.csv",
    log:
        "results/logs/collect_verdicts.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    message:
        "collect the verdicts"
    shell:
        "{RUN} collect_verdicts {PLAN}"


rule render_report:
    """Write the self-contained HTML report."""
    input:
        pipeline.rerun_if_in_doubt("render_report"),
        results=pipeline.inputs("render_report"),
    output:
        html=report(
            "results/report.html",
            caption="../report/workflow.rst",
            category="Report",
            labels={"artefact": "Report"},
        ),
    log:
        "results/logs/render_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        studies=pipeline.chosen,
    message:
        "render the report"
    shell:
        "{RUN} render_report {PLAN}"


rule write_manifest:
    """List every artefact with its hash and origin."""
    input:
        pipeline.rerun_if_in_doubt("write_manifest"),
        artefacts=pipeline.inputs("write_manifest"),
    output:
        manifest="results/manifest.json",
    log:
        "results/logs/write_manifest.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    message:
        "write the manifest"
    shell:
        "{RUN} write_manifest {PLAN}"
