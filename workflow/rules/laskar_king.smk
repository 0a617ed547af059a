rule laskar_king:
    """Every table and figure of this paper."""
    input:
        plan["laskar_king"].files(),


rule download_spirits:
    """Fetch the real X2 regressors and check their hash. Runs only if the config asks."""
    output:
        "results/downloads/spirits.csv",
    log:
        "results/logs/laskar_king/download_spirits.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=make_task(
            "simulate",
            "shortseries.studies.laskar_king.spirits",
            **plan.config["laskar_king"]["spirits_source"],
        ),
    shell:
        JOB


if plan.config["laskar_king"]["download_spirits"]:
    plan["laskar_king"].estimation_inputs.append("results/downloads/spirits.csv")
