"""The paper's conclusions, on its printed tables and on ours."""

from typing import TYPE_CHECKING

from shortseries.replication.summaries import Quantity, frame
from shortseries.replication.verdicts.claims import (
    QUARTER,
    Evidence,
    Part,
    claim,
    count,
    within,
)
from shortseries.replication.verdicts.records import Claim

if TYPE_CHECKING:
    import pandas as pd

_CELL = ["m", "phi", "mu", "sigma2", "parameter"]


class _Tables:
    """One row for each cell and parameter, and a column for each statistic and estimator."""

    def __init__(self, rows: list[Quantity]) -> None:
        table = frame(rows)
        # A config can give two tables the same m.
        table["copy"] = table.groupby([*_CELL, "statistic", "estimator"]).cumcount()
        cell = [*_CELL, "copy"]
        self.values, self.errors = (
            table.pivot(index=cell, columns=["statistic", "estimator"], values=number)
            for number in ("value", "mcse")
        )
        self.largest = self.values.index.get_level_values("m") == table["m"].max()


def _parts(values: "pd.Series", errors: "pd.Series") -> list[Part]:
    return [within(value, error) for value, error in zip(values, errors, strict=True)]


def _unbiased(tables: _Tables) -> Evidence:
    spread = tables.values["variance"] ** 0.5
    sizes, errors = (
        (numbers["bias"] / spread).stack() for numbers in (tables.values, tables.errors)
    )
    parts = _parts(sizes, errors)
    return Evidence(
        f"The bias is under {QUARTER} s.d. in {count(parts)} cases, and at most "
        f"{sizes.abs().max():.2f}.",
        parts,
    )


def _efficient(tables: _Tables) -> Evidence:
    """Compare with the Cramér-Rao bound, which is the exact MLE's asymptotic variance."""
    bound = tables.values["theory", "exact"]
    ratios, errors = (
        numbers["mse"].div(bound, axis=0) for numbers in (tables.values, tables.errors)
    )
    pooled = (errors**2).groupby("parameter").sum() ** 0.5 / errors.groupby("parameter").count()
    means = ratios.groupby("parameter").mean()
    return Evidence(
        "Against the smallest variance that an unbiased estimator can have, the exact MLE's mean "
        f"squared error averages {means['exact'].min():.2f} to {means['exact'].max():.2f} times "
        f"as much. The conditional MLE's averages {means['conditional']['phi']:.2f} for φ, "
        f"{means['conditional']['mu']:.2f} for μ and {means['conditional']['sigma2']:.2f} for σ², "
        f"and reaches {ratios['conditional'].max():.1f}.",
        _parts(means.stack() - 1, pooled.stack()),
    )


def _efficient_in_print(tables: _Tables) -> Evidence:
    """The tables have no bound on the variance, so only the two estimators can be compared."""
    squares = tables.values["mse"]
    means = (squares["conditional"] / squares["exact"]).groupby("parameter").mean()
    return Evidence(
        "The tables cannot show that an error is the least possible, only that one is not. The "
        f"conditional MLE's mean squared error averages {means['phi']:.2f} times the exact MLE's "
        f"for φ, {means['mu']:.2f} for μ and {means['sigma2']:.2f} for σ².",
        [within(mean - 1, 0) for mean in means],
    )


def _as_the_formulae(tables: _Tables) -> Evidence:
    """Compare each estimator with its own asymptotic formula."""
    ratios, errors = (
        (numbers["mse"] / tables.values["theory"]).stack().groupby(["estimator", "parameter"])
        for numbers in (tables.values, tables.errors)
    )
    means = ratios.mean()
    pooled = errors.apply(lambda cells: (cells**2).sum() ** 0.5 / cells.count())
    return Evidence(
        f"For each estimator and parameter, the mean squared error averages {means.min():.2f} to "
        f"{means.max():.2f} times the variance that we compute from the paper's formula.",
        _parts(means - 1, pooled),
    )


def _similar(tables: _Tables) -> Evidence:
    values, errors = tables.values[tables.largest], tables.errors[tables.largest]
    spread = values["variance", "exact"] ** 0.5
    gaps = (values["bias", "conditional"] - values["bias", "exact"]) / spread
    biases = _parts(gaps, (errors["bias"] ** 2).sum(axis=1) ** 0.5 / spread)
    ratios = values["mse", "conditional"] / values["mse", "exact"]
    relative = ((errors["mse"] / values["mse"]) ** 2).sum(axis=1) ** 0.5
    squares = _parts(ratios - 1, ratios * relative)
    worst = ratios.groupby("parameter").max()
    return Evidence(
        f"At the largest m, the biases are within {QUARTER} s.d. of each other in {count(biases)} "
        f"cases, and the mean squared errors within {QUARTER:.0%} in {count(squares)}. The "
        f"conditional one's is up to {worst['phi']:.1f} times as large for φ, and "
        f"{worst['mu']:.1f} times for μ.",
        biases + squares,
    )


def worst_ratio(rows: list[Quantity], parameter: str) -> tuple[float, float]:
    """Return the most that the conditional MSE is of the exact one at the largest m, and its φ."""
    tables = _Tables(rows)
    squares = tables.values["mse"][tables.largest]
    ratios = (squares["conditional"] / squares["exact"]).xs(parameter, level="parameter")
    return float(ratios.max()), float(ratios.index.get_level_values("phi")[ratios.argmax()])


def _null(rows: list[Quantity], n: int) -> Evidence:
    moments = {(row["estimator"], row["moment"]): row for row in rows}
    mean, spread = moments["cox-solomon", "mean"], moments["cox-solomon", "m_variance"]
    rival = moments["conditional", "m_variance"]
    return Evidence(
        f"Its mean is {mean.value:.4f}, and m times its variance is {spread.value:.3f}, against "
        f"{rival.value:.3f} for φ̂.",
        [
            Part(rival.value - spread.value, rival.error + spread.error),
            Part(abs(mean.value), mean.error),
            within(rival.value * (n - 1) - 1, rival.error * (n - 1)),
        ],
    )


def check_claims(
    tables: list[Quantity], null: list[Quantity], printed: list[Quantity], length: int
) -> list[Claim]:
    """Grade every claim. ``length`` is our n."""
    sources = ours, in_print = _Tables(tables), _Tables(printed)
    return [
        claim(
            "Both estimators are unbiased, for practical purposes.",
            "Abstract",
            *map(_unbiased, sources),
        ),
        claim(
            "Both are very efficient, in the sense of the least mean squared error.",
            "Abstract",
            _efficient(ours),
            _efficient_in_print(in_print),
        ),
        claim(
            "Each has the variance that its own asymptotic formula gives.",
            "4",
            *map(_as_the_formulae, sources),
        ),
        claim(
            "For large m the two are very similar, in bias and in mean squared error.",
            "3",
            *map(_similar, sources),
        ),
        claim(
            "With no serial correlation φ̂ has the variance 1/m(n − 1). The Cox-Solomon statistic "
            "varies less, but is biased.",
            "3",
            _null(null, length),
            Evidence("The paper takes these moments from theory, and does not simulate them.", []),
        ),
    ]
