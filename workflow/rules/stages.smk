# simulate -> estimate -> aggregate -> render. Every study runs through these rules.


rule simulate:
    """Draw blocks of data."""
    output:
        temp("results/{study}/draws/{group}.{part}.npz"),
    log:
        "results/logs/{study}/simulate_{group}.{part}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=5,
    params:
        task=lambda w: plan[w.study].simulate(w.group, w.part),
    shell:
        JOB


rule estimate:
    """Fit every estimator to the same draws. Going first frees the disk that they take."""
    input:
        "results/{study}/draws/{group}.{part}.npz",
        lambda w: plan[w.study].estimation_inputs,
    output:
        "results/{study}/estimates/{group}.{part}.npz",
    log:
        "results/logs/{study}/estimate_{group}.{part}.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=20,
    params:
        task=lambda w: plan[w.study].estimate(w.group, w.part),
    shell:
        JOB


rule aggregate:
    """Reduce estimates to measures with their Monte Carlo errors."""
    input:
        lambda w: plan[w.study].estimates(w.group),
    output:
        "results/{study}/summaries/{group}.json",
    log:
        "results/logs/{study}/aggregate_{group}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=5,
    params:
        task=lambda w: plan[w.study].aggregate(w.group),
    shell:
        JOB


rule compute_exactly:
    """Evaluate what needs no simulation."""
    output:
        "results/{study}/summaries/exact.json",
    log:
        "results/logs/{study}/exact.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan[w.study].exact(),
    shell:
        JOB


rule judge:
    """Compare a study with its paper, and test the claims."""
    input:
        lambda w: plan[w.study].evidence(),
    output:
        "results/{study}/summaries/verdicts.json",
    log:
        "results/logs/{study}/judge.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan[w.study].judge(),
    shell:
        JOB


rule render_table:
    """Write one table in all its formats."""
    input:
        lambda w: plan[w.study].sources(w.name),
    output:
        "results/{study}/{name}.csv",
        "results/{study}/{name}.tex",
        report(
            "results/{study}/{name}.html",
            caption="../report/artefact.rst",
            category="{study}",
            labels=report_labels,
        ),
    log:
        "results/logs/{study}/table_{name}.log",
    wildcard_constraints:
        name=plan.pattern(Table),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan[w.study].render(w.name),
        caption=report_caption,
    shell:
        JOB


rule render_figure:
    """Write one figure in all its formats."""
    input:
        lambda w: plan[w.study].sources(w.name),
    output:
        "results/{study}/{name}.csv",
        report(
            "results/{study}/{name}.png",
            caption="../report/artefact.rst",
            category="{study}",
            labels=report_labels,
        ),
        "results/{study}/{name}.svg",
        "results/{study}/{name}.pdf",
    log:
        "results/logs/{study}/figure_{name}.log",
    wildcard_constraints:
        name=plan.pattern(Figure),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        task=lambda w: plan[w.study].render(w.name),
        caption=report_caption,
    shell:
        JOB
