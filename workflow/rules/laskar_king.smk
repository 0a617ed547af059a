rule download_spirits:
    """Fetch the real X2 regressors and check their hash. Runs only if the config asks."""
    input:
        task=pipeline.task("laskar_king/download_spirits"),
    output:
        data="results/downloads/spirits.csv",
        receipt="results/receipts/laskar_king/download_spirits.json",
    log:
        local("results/logs/laskar_king/download_spirits.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
        url=pipeline.config["laskar_king"]["spirits_source"]["url"],
    message:
        "download the spirits data"
    shell:
        COMMAND
