# Neither rule has an output, so each runs whenever it is asked for.


rule check:
    """Regenerate every number and compare it with reports/reference/."""
    input:
        plan.check_inputs(),
    log:
        "results/logs/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan.check(),
    shell:
        JOB


rule update_reference:
    """Lock this run's numbers in reports/reference/."""
    input:
        plan.number_files(),
    log:
        "results/logs/update_reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan.update_reference(),
    shell:
        JOB
