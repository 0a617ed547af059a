"""Tables 1-4, and our own look at why many of their cells differ."""

from functools import partial

from shortseries.reporting.artefacts import Artefact, Figure, Panel, Table, agreement_figure
from shortseries.reporting.summaries import Quantity, label, where
from shortseries.studies.laskar_king.design import EXAMPLE, MOMENTS, Settings, theta_groups

KEYS = ("design", "n", "theta", "estimator", "statistic")
_STATISTICS = {
    "bias": "Bias",
    "sd": "S.d.",
    "skewness": "Skewness (β₁)",
    "kurtosis": "Kurtosis",
    "loss": "Loss",
}


def _moments(rows: list[Quantity]) -> list[Quantity]:
    """In the paper's order: a line for each moment, with the estimators across it."""
    chosen = where(rows, variant="rule", statistic=MOMENTS)
    cells = list(dict.fromkeys((row["design"], row["n"]) for row in chosen))
    return sorted(
        chosen, key=lambda r: (cells.index((r["design"], r["n"])), MOMENTS.index(r["statistic"]))
    )


def _paper_tables(settings: Settings, stand_ins: list[str]) -> dict[str, Artefact]:
    labels = _STATISTICS | {"design": "Design", "theta": "θ", "statistic": "Statistic"}
    labels |= {design: f"{design}†" for design in stand_ins}
    note = " † Stand-in regressors, not the paper's own." if stand_ins else ""
    table = partial(Table, keys=KEYS, across=("estimator",), labels=labels)
    tables: dict[str, Artefact] = {
        f"table{number}": table(
            title=f"Table {number}",
            caption=(
                f"How seven estimators of the MA(1) parameter are distributed when θ = "
                f"{label(theta).replace('-', '−')}. Skewness is the squared coefficient.{note}"
            ),
            sources=(group,),
            select=_moments,
            down=("design", "n", "statistic"),
        )
        for number, (group, theta) in enumerate(theta_groups(settings).items(), 1)
    }
    tables["table4"] = table(
        title="Table 4",
        caption=f"The loss |bias| + s.d./3 + β₁/9 + |kurtosis − 3|/27. Smaller is better.{note}",
        sources=tuple(theta_groups(settings)),
        select=partial(where, variant="rule", statistic="loss"),
        down=("theta", "design", "n"),
    )
    return tables


def _sensitivity(settings: Settings) -> dict[str, Artefact]:
    bound, clip = settings["sensitivity"]["bound"], settings["sensitivity"]["clip"]
    variants = {
        "rule": "The project's rule",
        "bounded": f"Search within ±{bound:g} (after the fact)",
        "clipped": f"Clipped at ±{clip:g} (after the fact)",
    }
    caption = (
        "Percentage of the printed values in Tables 1-4 that agree, under three ways to minimise "
        "the criteria. Each applies to a whole column. The two bounds were found after the fact: "
        "they are diagnoses, not the authors' known method. Stand-ins and misprints are left out."
    )
    select = partial(where, figure="sensitivity")
    return {
        "sensitivity": Table(
            title="Sensitivity to the search",
            caption=caption,
            sources=("verdicts",),
            select=select,
            keys=("variant", "estimator"),
            down=("variant",),
            across=("estimator",),
            decimals=0,
            labels=variants | {"variant": "Search"},
        ),
        "sensitivity_figure": Figure(
            title="Sensitivity to the search, plotted",
            caption=f"{caption} Bars span one standard error each way.",
            sources=("verdicts",),
            select=select,
            panels={"agreement": Panel("", "Estimator", "Values that agree (%)", 100, "points")},
            labels=variants,
        ),
    }


def catalogue(settings: Settings, stand_ins: list[str]) -> dict[str, Artefact]:
    height = "Criterion, less its value at θ = 0"
    criterion = Figure(
        title="The criteria near the boundary",
        caption=(
            f"Three criteria on one simulated sample ({EXAMPLE['design']}, n = {EXAMPLE['n']}, "
            f"θ = {EXAMPLE['theta']}). The message lengths fall without limit as θ nears ±1, "
            "by the same amount for each further digit, while the likelihood levels off."
        ),
        sources=("example",),
        select=partial(where, group="example"),
        panels={
            "across": Panel("Across the interval", "θ", height, 0),
            "approach": Panel("On the approach to 1", "d, where θ = 1 − 10⁻ᵈ", height, 0),
        },
    )
    return {
        **_paper_tables(settings, stand_ins),
        "criterion": criterion,
        **_sensitivity(settings),
        "agreement": agreement_figure(_STATISTICS, per_row=3),
    }
