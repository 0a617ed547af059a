# Neither rule has an output, so each runs whenever it is asked for.


rule check:
    """Compare every number and verdict with reports/reference/, and fit a sample again."""
    input:
        task=pipeline.task("check"),
        results=pipeline.inputs("check"),
    log:
        local("results/logs/check.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=10,
    params:
        run=pipeline.launcher,
        studies=pipeline.chosen,
    message:
        "check against the reference"
    shell:
        COMMAND


rule update_reference:
    """Lock this run's numbers and verdicts in reports/reference/."""
    input:
        task=pipeline.task("update_reference"),
        numbers=pipeline.inputs("update_reference"),
    log:
        local("results/logs/update_reference.log"),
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
        COMMAND
