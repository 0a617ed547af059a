"""Tables 1-4, their reconstruction, and why the two differ."""

from dataclasses import replace
from functools import partial

from shortseries.replication.artefacts import Artefact, Figure, Panel, Table
from shortseries.replication.studies.laskar_king.design import (
    EXAMPLE,
    MOMENTS,
    STATISTICS,
    Settings,
    theta_groups,
)
from shortseries.replication.summaries import Quantity, label, where

KEYS = ("design", "n", "theta", "estimator", "statistic")
_DIAGNOSIS = "A diagnosis, inferred from the printed tables: not the authors' stated method."


def _moments(rows: list[Quantity], *, variant: str) -> list[Quantity]:
    """Order the moments as the paper does, with a line for each and the estimators across."""
    chosen = where(rows, variant=variant, statistic=MOMENTS)
    cells = list(dict.fromkeys((row["design"], row["n"]) for row in chosen))
    return sorted(
        chosen, key=lambda r: (cells.index((r["design"], r["n"])), MOMENTS.index(r["statistic"]))
    )


def _tables(settings: Settings, stand_ins: list[str], variant: str) -> dict[str, Table]:
    """Describe Tables 1-4 under the project's rule, or their reconstruction."""
    labels = STATISTICS | {"design": "Design", "theta": "θ", "statistic": "Statistic"}
    labels |= {design: f"{design}†" for design in stand_ins}
    note = " † Stand-in regressors, not the paper's own." if stand_ins else ""
    table = partial(Table, keys=KEYS, across=("estimator",), labels=labels)
    tables = {
        f"table{number}": table(
            title=f"Table {number}",
            caption=(
                f"How seven estimators of the MA(1) parameter are distributed when θ = "
                f"{label(theta).replace('-', '−')}. Skewness is the squared coefficient.{note}"
            ),
            sources=(group,),
            select=partial(_moments, variant=variant),
            down=("design", "n", "statistic"),
        )
        for number, (group, theta) in enumerate(theta_groups(settings).items(), 1)
    }
    tables["table4"] = table(
        title="Table 4",
        caption=f"The loss |bias| + s.d./3 + β₁/9 + |kurtosis − 3|/27. Smaller is better.{note}",
        sources=tuple(theta_groups(settings)),
        select=partial(where, variant=variant, statistic="loss"),
        down=("theta", "design", "n"),
    )
    return tables


def _reconstructed(settings: Settings, stand_ins: list[str]) -> dict[str, Artefact]:
    return {
        f"reconstructed_{name}": replace(
            table,
            title=f"{table.title}, reconstructed",
            caption=f"{_DIAGNOSIS} {table.caption}",
            reconstructs=name,
            fitted=True,
        )
        for name, table in _tables(settings, stand_ins, "reconstructed").items()
    }


def _sensitivity(settings: Settings) -> dict[str, Artefact]:
    bound, clip = settings["sensitivity"]["bound"], settings["sensitivity"]["clip"]
    variants = {
        "rule": "Our rule",
        "search": "Newton search alone",
        "reconstructed": "Search and larger AML term",
        "bounded": f"Minimum within ±{bound:g}",
        "clipped": f"Clipped at ±{clip:g}",
    }
    caption = (
        "Percentage of the printed values in Tables 1-4 that agree, under five ways to minimise "
        "the criteria. All five are judged by our tables' own replications and not by the large "
        "run, so this test is blunter than the scorecard's. All but the first were fitted to the "
        "printed values. Stand-ins and misprints are left out."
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
            fitted=True,
        ),
        "sensitivity_figure": Figure(
            title="Sensitivity to the search, plotted",
            caption=f"{caption} Bars span one standard error each way.",
            sources=("verdicts",),
            select=select,
            panels={"agreement": Panel("", "Estimator", "Values that agree (%)", 100, "points")},
            labels=variants,
            aside=True,
            fitted=True,
        ),
    }


def _criteria() -> dict[str, Artefact]:
    height = "Criterion, less its value at θ = 0"
    cell = f"{EXAMPLE['design']}, n = {EXAMPLE['n']}, θ = {EXAMPLE['theta']}"
    criterion = Figure(
        title="The criteria near the boundary",
        caption=(
            f"Three criteria on one simulated sample ({cell}). The message lengths fall without "
            "limit as θ nears ±1, by the same amount for each further digit, while the likelihood "
            "levels off."
        ),
        sources=("example",),
        select=partial(where, panel=("across", "approach")),
        panels={
            "across": Panel("Across the interval", "θ", height, 0),
            "approach": Panel("On the approach to 1", "d, where θ = 1 − 10⁻ᵈ", height, 0),
        },
    )
    mechanism = Figure(
        title="How a search falls into the well",
        caption=(
            f"{_DIAGNOSIS} The first panel has ML2's criterion on the first sample ({cell}) whose "
            "search steps over its interior minimum and stays on the bound. The second has the "
            "estimates from all the samples, in bins of 0.05. The larger term keeps AML2 out of "
            "the well."
        ),
        sources=("example",),
        select=partial(where, panel=("path", "estimates")),
        panels={
            "path": Panel("One search", "θ", height, 0),
            "estimates": Panel("All the samples", "Estimate of θ", "Estimates (%)", 0),
        },
        labels={
            "criterion": "ML2's criterion",
            "path": "The search's steps",
            "minimum": "Interior minimum",
            "rule": "ML2 and AML2 by our rule",
            "search": "ML2 by the search",
            "reconstructed": "AML2 reconstructed",
        },
    )
    return {"criterion": criterion, "mechanism": mechanism}


def _agreement() -> Figure:
    versions = {"": "as defined", "reconstructed ": "reconstructed"}
    return Figure(
        title="Published against reproduced, under both versions",
        caption=(
            "Each point is one printed value, and points on the diagonal are reproduced exactly. "
            "Each statistic is shown first with the estimators as defined, minimised by our rule, "
            "and then under the reconstruction that we inferred from the print. "
            "Misprints and stand-ins are left out."
        ),
        sources=("verdicts",),
        select=partial(where, figure="agreement"),
        panels={
            prefix + statistic: Panel(
                f"{name}, {version}", "Published", "Reproduced", marks="agreement"
            )
            for statistic, name in STATISTICS.items()
            for prefix, version in versions.items()
        },
        leads=True,
        fitted=True,
    )


def catalogue(settings: Settings, stand_ins: list[str]) -> dict[str, Artefact]:
    return {
        **_tables(settings, stand_ins, "rule"),
        "agreement": _agreement(),
        **_criteria(),
        **_sensitivity(settings),
        **_reconstructed(settings, stand_ins),
    }
