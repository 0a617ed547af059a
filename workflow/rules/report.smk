# These rules state how the run was asked for, so they stay where it was started.


rule collect_verdicts:
    """Gather the verdicts on numbers, columns, controls, claims and errata."""
    input:
        task=pipeline.task("collect_verdicts"),
        verdicts=pipeline.inputs("collect_verdicts"),
    output:
        comparison="results/comparison.csv",
        joint="results/joint.csv",
        controls="results/controls.csv",
        claims="results/claims.csv",
        errata="results/errata.csv",
        receipt="results/receipts/all/collect_verdicts.json",
    log:
        local("results/logs/collect_verdicts.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
    message:
        "collect the verdicts"
    shell:
        COMMAND


rule collect_findings:
    """Gather every study's conclusion and findings."""
    input:
        task=pipeline.task("collect_findings"),
        verdicts=pipeline.inputs("collect_findings"),
    output:
        findings="results/findings.csv",
        receipt="results/receipts/all/collect_findings.json",
    log:
        local("results/logs/collect_findings.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
    message:
        "collect the findings"
    shell:
        COMMAND


rule render_report:
    """Write the HTML report, and the pages of code and of our own studies that it links to."""
    input:
        task=pipeline.task("render_report"),
        results=pipeline.inputs("render_report"),
    output:
        html=report(
            "results/report.html",
            caption="../report/workflow.rst",
            category="Report",
            labels={"artefact": "Report"},
        ),
        code="results/code.html",
        studies="results/studies.html",
        receipt="results/receipts/all/render_report.json",
    log:
        local("results/logs/render_report.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
        studies=pipeline.chosen,
    message:
        "render the report"
    shell:
        COMMAND


rule write_manifest:
    """List every artefact with its hash and origin."""
    input:
        task=pipeline.task("write_manifest"),
        artefacts=pipeline.inputs("write_manifest"),
    output:
        manifest="results/manifest.json",
        receipt="results/receipts/all/write_manifest.json",
    log:
        local("results/logs/write_manifest.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
    message:
        "write the manifest"
    shell:
        COMMAND
