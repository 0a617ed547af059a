# simulate -> estimate -> aggregate -> judge -> render. Every study runs through these rules, and
# each calls the function of its own name in src/shortseries/replication/pipeline/stages/.
# A job's `task` holds its settings and the hashes of what dependencies.py declares for it.


rule simulate:
    """Run the cells' `draw`, on streams keyed by the seed, where the cache has no fit."""
    input:
        task=pipeline.task("simulate"),
        downloads=pipeline.inputs("simulate"),
    output:
        draws=temp("results/{study}/draws/{group}.{part}.npz"),
    log:
        local("results/logs/{study}/simulate_{group}.{part}.log"),
    priority: pipeline.longest_first(above=2)
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=2,
    params:
        run=pipeline.launcher,
        seed=pipeline.config["seed"],
        cells=pipeline.cells,
    message:
        "simulate {wildcards.study} {wildcards.group}.{wildcards.part}: {params.cells} cell(s), seed {params.seed}"
    shell:
        COMMAND


rule estimate:
    """Run the cells' `estimate` and users' functions. Going first frees the draws' disk."""
    input:
        task=pipeline.task("estimate"),
        draws=pipeline.inputs("estimate"),
    output:
        estimates="results/{study}/estimates/{group}.{part}.zip",
        receipt="results/receipts/{study}/estimate_{group}.{part}.json",
    log:
        local("results/logs/{study}/estimate_{group}.{part}.log"),
    priority: pipeline.longest_first(above=3)
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=pipeline.minutes,
    params:
        run=pipeline.launcher,
        seed=pipeline.config["seed"],
        cells=pipeline.cells,
    message:
        "estimate {wildcards.study} {wildcards.group}.{wildcards.part}: {params.cells} cell(s), seed {params.seed}"
    shell:
        COMMAND


rule aggregate:
    """Run the cells' `summarise`: measures with their Monte Carlo errors."""
    input:
        task=pipeline.task("aggregate"),
        estimates=pipeline.inputs("aggregate"),
    output:
        summary="results/{study}/summaries/{group}.json",
        receipt="results/receipts/{study}/aggregate_{group}.json",
    log:
        local("results/logs/{study}/aggregate_{group}.log"),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=5,
    params:
        run=pipeline.launcher,
        precision=pipeline.config["precision"],
    message:
        "aggregate {wildcards.study} {wildcards.group} at precision {params.precision:g}"
    shell:
        COMMAND


rule compute_exactly:
    """Run the study's `exact`: what needs no simulation."""
    input:
        task=pipeline.task("exact"),
    output:
        summary="results/{study}/summaries/exact.json",
        receipt="results/receipts/{study}/exact.json",
    log:
        local("results/logs/{study}/exact.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
    message:
        "compute {wildcards.study}'s exact results"
    shell:
        COMMAND


rule judge:
    """Run the cells' `predict` and the study's `judge`: compare with the paper, test its claims."""
    input:
        task=pipeline.task("judge"),
        evidence=pipeline.inputs("judge"),
    output:
        verdicts="results/{study}/summaries/verdicts.json",
        receipt="results/receipts/{study}/judge.json",
    log:
        local("results/logs/{study}/judge.log"),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=5,
    params:
        run=pipeline.launcher,
    message:
        "judge {wildcards.study}"
    shell:
        COMMAND


rule render_table:
    """Write one table in all its formats."""
    input:
        task=pipeline.task("table"),
        summaries=pipeline.inputs("table"),
    output:
        csv="results/{study}/{name}.csv",
        tex="results/{study}/{name}.tex",
        html=report(
            "results/{study}/{name}.html",
            caption="../report/artefact.rst",
            category="{study}",
            labels=lambda w: {"artefact": pipeline.artefact(w).title},
        ),
        receipt="results/receipts/{study}/table_{name}.json",
    log:
        local("results/logs/{study}/table_{name}.log"),
    wildcard_constraints:
        name=pipeline.names("table"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
        sources=lambda w: ", ".join(pipeline.artefact(w).sources),
        caption=lambda w: pipeline.artefact(w).caption,
    message:
        "render {wildcards.study} {wildcards.name} from {params.sources}"
    shell:
        COMMAND


rule render_figure:
    """Write one figure in all its formats."""
    input:
        task=pipeline.task("figure"),
        summaries=pipeline.inputs("figure"),
    output:
        csv="results/{study}/{name}.csv",
        png=report(
            "results/{study}/{name}.png",
            caption="../report/artefact.rst",
            category="{study}",
            labels=lambda w: {"artefact": pipeline.artefact(w).title},
        ),
        svg="results/{study}/{name}.svg",
        pdf="results/{study}/{name}.pdf",
        for_phones="results/narrow/{study}/{name}.svg",
        receipt="results/receipts/{study}/figure_{name}.json",
    log:
        local("results/logs/{study}/figure_{name}.log"),
    wildcard_constraints:
        name=pipeline.names("figure"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        run=pipeline.launcher,
        sources=lambda w: ", ".join(pipeline.artefact(w).sources),
        caption=lambda w: pipeline.artefact(w).caption,
    message:
        "render {wildcards.study} {wildcards.name} from {params.sources}"
    shell:
        COMMAND


rule list_replications:
    """Write a row for each replication and estimator. Runs only on request."""
    input:
        task=pipeline.task("list_replications"),
        estimates=pipeline.inputs("list_replications"),
    output:
        table="results/{study}/replications.csv.gz",
        receipt="results/receipts/{study}/list_replications.json",
    log:
        local("results/logs/{study}/list_replications.log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=30,
    params:
        run=pipeline.launcher,
    message:
        "list {wildcards.study}'s replications"
    shell:
        COMMAND
