# simulate -> estimate -> aggregate -> judge -> render. Every study runs through these rules, and
# each calls the function of its own name in src/shortseries/replication/pipeline/stages/.


rule simulate:
    """Run the cells' `draw`, on streams keyed by the seed, where no fit is stored yet."""
    input:
        pipeline.rerun_if_in_doubt("simulate"),
    output:
        draws=temp("results/{study}/draws/{group}.{part}.npz"),
    log:
        "results/logs/{study}/simulate_{group}.{part}.log",
    priority: 1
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
        "{params.run} simulate {wildcards.study} {wildcards.group}.{wildcards.part}"


rule estimate:
    """Run the cells' `estimate` and users' functions. Going first frees the draws' disk."""
    input:
        pipeline.rerun_if_in_doubt("estimate"),
        draws="results/{study}/draws/{group}.{part}.npz",
        downloads=ancient(pipeline.inputs("estimate")),
    output:
        pieces="results/{study}/estimates/{group}.{part}.json",
    log:
        "results/logs/{study}/estimate_{group}.{part}.log",
    priority: 2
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
        "{params.run} estimate {wildcards.study} {wildcards.group}.{wildcards.part}"


rule aggregate:
    """Run the cells' `summarise`: measures with their Monte Carlo errors."""
    input:
        pipeline.rerun_if_in_doubt("aggregate"),
        estimates=pipeline.inputs("aggregate"),
    output:
        summary="results/{study}/summaries/{group}.json",
    log:
        "results/logs/{study}/aggregate_{group}.log",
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
        "{params.run} aggregate {wildcards.study} {wildcards.group}"


rule compute_exactly:
    """Run the study's `exact`: what needs no simulation."""
    input:
        pipeline.rerun_if_in_doubt("exact"),
    output:
        summary="results/{study}/summaries/exact.json",
    log:
        "results/logs/{study}/exact.log",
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
        "{params.run} exact {wildcards.study}"


rule judge:
    """Run the cells' `predict` and the study's `judge`: compare with the paper, test its claims."""
    input:
        pipeline.rerun_if_in_doubt("judge"),
        evidence=pipeline.inputs("judge"),
    output:
        verdicts="results/{study}/summaries/verdicts.json",
    log:
        "results/logs/{study}/judge.log",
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
        "{params.run} judge {wildcards.study}"


rule render_table:
    """Write one table in all its formats."""
    input:
        pipeline.rerun_if_in_doubt("table"),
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
    log:
        "results/logs/{study}/table_{name}.log",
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
        "{params.run} table {wildcards.study} {wildcards.name}"


rule render_figure:
    """Write one figure in all its formats."""
    input:
        pipeline.rerun_if_in_doubt("figure"),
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
    log:
        "results/logs/{study}/figure_{name}.log",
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
        "{params.run} figure {wildcards.study} {wildcards.name}"
