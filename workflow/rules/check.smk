# Neither rule has an output, so each runs whenever it is asked for.


rule check:
    """Compare every number and verdict with reports/reference/."""
    input:
        numbers=pipeline.inputs("check"),
    log:
        "results/logs/check.log",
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
        "check against the reference"
    shell:
        "{params.run} check"


rule update_reference:
    """Lock this run's numbers and verdicts in reports/reference/."""
    input:
        numbers=pipeline.inputs("update_reference"),
    log:
        "results/logs/update_reference.log",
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
        "update the reference"
    shell:
        "{params.run} update_reference"
