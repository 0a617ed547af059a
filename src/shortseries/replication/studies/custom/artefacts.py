"""The tables and figures of a study that a config describes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

from shortseries.replication.artefacts import (
    MOST_LINES,
    Artefact,
    Figure,
    Panel,
    Table,
    agreement_figure,
)
from shortseries.replication.summaries import Label, Quantity, cell_name, label, where


class _Names(dict[str, str]):
    """The argument of a user's generator keeps its own name."""

    def __missing__(self, key: str) -> str:
        return key


PROCESSES = _Names(
    ma1="MA(1)",
    ar1="AR(1)",
    walk="Wandering",
    noisy_walk="Wandering under noise",
    scale="VMA",
    arma="ARMA",
)
SYMBOLS = _Names(
    ma1="θ",
    ar1="φ",
    walk="φ of the steps",
    noisy_walk="size of the noise",
    scale="scale",
    arma="model",
)
# What each of our methods is, for a reader who meets its name for the first time.
METHODS_IN_WORDS = {
    "mle": "maximum likelihood",
    "reml": "the maximum of the residuals' likelihood",
    "mml1": "Laskar and King's message length ML1",
    "mml2": "Laskar and King's message length ML2",
    "cmml1": "ML1 with Cox and Reid's adjustment",
    "cmml2": "ML2 with Cox and Reid's adjustment",
    "amml1": "ML1 with orthogonal parameters",
    "amml2": "ML2 with orthogonal parameters",
    "mele": "the mean of the likelihood",
    "jeffreys": "the posterior mean under the Jeffreys prior",
    "rmele": "the mean of the residuals' likelihood",
    "exact": "exact maximum likelihood",
    "conditional": "maximum likelihood given each series' first value",
    "eml": "exact maximum likelihood",
    "ghr": "Flores de Frutos and Serrano's generalised least squares",
    "dr": "double regression",
    "hr": "Hannan and Rissanen's regression",
}
LABELS = PROCESSES | {
    "process": "Errors",
    "design": "Design",
    "parameter": "True value",
    "estimator": "Method",
    "bias": "Bias",
    "rmse": "RMSE",
    "closeness": "Closeness",
    "boundary": "On boundary",
    "coverage": "Coverage",
    "coefficient_coverage": "Coverage of β",
    "empirical_se": "Empirical SE",
    "model_se": "Model SE",
}
_MESSAGE_LENGTHS = ("mml1", "mml2", "cmml1", "cmml2", "amml1", "amml2")
_FURTHER_MEANINGS = {
    "empirical_se": "Standard deviation of the estimates",
    "model_se": "Root mean square of the stated standard errors, over the fits that state one",
}
_CROWDED = (
    " With so many methods, only the shortest length is drawn, and the data has the others. Over "
    "six lines are shared out between copies of a panel, with any message lengths last."
)
AGREEMENT = "agreement"
_CURVES = {"rmse": ("RMSE", None), "coverage": ("Coverage", 0.95)}


def _panel_name(labels: Mapping[str, Label], arguments: Iterable[str]) -> str:
    return f"{labels['design']} {cell_name(labels, ['n', *arguments])}"


def _curves(rows: list[Quantity], *, statistic: str, arguments: list[str]) -> list[Quantity]:
    return [
        row.labelled(
            panel=_panel_name(row.labels, arguments), series=row["estimator"], x=row["parameter"]
        ).with_bar(1)
        for row in where(rows, statistic=statistic)
    ]


def catalogue(
    *,
    processes: list[str],
    sizes: dict[str, list[int]],
    settings: list[dict[str, Label]],
    further: Mapping[str, str],
    has_model: bool,
    estimators: list[str],
    replications: int,
) -> dict[str, Artefact]:
    """Describe the tables and figures. ``sizes`` has the lengths of each design.

    ``settings`` are the combinations of a generator's other arguments, and ``further`` says what
    each measure is that the study asks for. Without a model there are no errors or designs to show.
    """
    arguments = list(settings[0])
    of_the_model = ("process", "design") if has_model else ()
    labels = LABELS if has_model else LABELS | {"parameter": processes[0]}
    is_crowded = len(estimators) > MOST_LINES
    drawn = {design: [min(own)] if is_crowded else own for design, own in sizes.items()}
    titles = {}
    for design, lengths in drawn.items():
        for n, setting in product(lengths, settings):
            shown = (f"{name} = {label(value)}" for name, value in {"n": n, **setting}.items())
            name = _panel_name({"design": design, "n": n, **setting}, arguments)
            titles[name] = ", ".join([design, *shown] if has_model else shown)
    size = f"{replications:,} replications a cell"
    artefacts: dict[str, Artefact] = {
        "overall": Table(
            title="Overall",
            caption=f"Each measure averaged over every design, size and true value, with {size}.",
            sources=("verdicts",),
            select=partial(where, process=tuple(processes)),
            keys=("process", "estimator", "statistic"),
            down=(*of_the_model[:1], "estimator"),
            across=("statistic",),
            labels=labels,
        )
    }
    meanings = {
        "bias": "Mean error of the estimate",
        "rmse": "Root mean squared error",
        "closeness": f"How often each estimate is nearer the truth than {estimators[0]}'s",
        "boundary": "Share of estimates on the edge of the parameter space",
        "coverage": "Share of 95% intervals that hold the true value",
        "coefficient_coverage": "Share of 95% intervals that hold the true regression coefficient",
    }
    meanings |= {name: _FURTHER_MEANINGS.get(what, what) for name, what in further.items()}
    for process, (statistic, (name, line)) in product(processes, _CURVES.items()):
        artefacts[f"{statistic}_{process}"] = Figure(
            title=f"{name}, {PROCESSES[process]}",
            caption=(
                f"{meanings[statistic]}, against the true {SYMBOLS[process]}, from {size}. Bars "
                "span one standard error each way. Methods that are everywhere within half of "
                f"that share a line.{_CROWDED if is_crowded else ''}"
            ),
            sources=(process,),
            select=partial(_curves, statistic=statistic, arguments=arguments),
            panels={
                panel: Panel(title, SYMBOLS[process], name, line, "both")
                for panel, title in titles.items()
            },
            per_row=min(3, len(settings) if len(settings) > 1 else max(map(len, drawn.values()))),
            merges=True,
            apart=_MESSAGE_LENGTHS,
        )
    for statistic, meaning in meanings.items():
        artefacts[statistic] = Table(
            title=LABELS.get(statistic, statistic),
            caption=f"{meaning}, from {size}. A dash means that there is no such number.",
            sources=tuple(processes),
            select=partial(where, statistic=statistic),
            keys=("process", "design", "n", *arguments, "parameter", "estimator"),
            down=(*of_the_model, "n", *arguments, "parameter"),
            across=("estimator",),
            labels=labels,
            aside=True,
        )
    return artefacts


def beside_the_print(
    artefacts: dict[str, Artefact], decimals: dict[str, int]
) -> dict[str, Artefact]:
    """Lead with the agreement plot and the printed measures, which have so many ``decimals``."""
    panels = {name: artefacts[name].title for name in decimals}
    shown: dict[str, Artefact] = {AGREEMENT: agreement_figure(panels)}
    for name, most in decimals.items():
        table = artefacts[name]
        assert isinstance(table, Table)
        shown[name] = replace(table, aside=False, decimals=max(most, 3))
    return shown | {n: replace(a, aside=True) for n, a in artefacts.items() if n not in shown}
