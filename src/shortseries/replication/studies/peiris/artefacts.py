"""Tables 1.1-3.4, the covariance matrices, the null distribution and the figure."""

from dataclasses import replace
from functools import partial

from shortseries.montecarlo.blocks import scaled
from shortseries.replication.artefacts import Artefact, Figure, Panel, Table, agreement_figure
from shortseries.replication.studies.peiris.design import Settings, Size
from shortseries.replication.summaries import Quantity, where

STATISTICS = {"mean": "Mean", "variance": "Variance", "bias": "Bias", "mse": "Mean squared error"}
_LABELS = {
    "phi": "φ",
    "mu": "μ",
    "sigma2": "σ²",
    "row": "",
    "estimator": "Estimator",
    "conditional": "Conditional MLE",
    "exact": "Exact MLE",
    "cox-solomon": "Cox-Solomon",
    "source": "Source",
    "asymptotic": "Asymptotic",
    "simulated": "Simulated",
    "mean": "Mean",
    "m_variance": "Variance times m",
    "kurtosis": "Kurtosis",
}
_Z_95 = 1.96


def _curves(rows: list[Quantity]) -> list[Quantity]:
    return [
        row.labelled(panel=row["statistic"], series=row["estimator"], x=row["phi"]).with_bar(_Z_95)
        for row in where(rows, parameter="phi", statistic=("bias", "mse"))
    ]


def _matrices(rows: list[Quantity]) -> list[Quantity]:
    return where(rows, source="asymptotic") + where(rows, source="simulated")


def catalogue(settings: Settings, precision: float) -> dict[str, Artefact]:
    def size(block: Size) -> str:
        panels = scaled(block["replications"], precision)
        return f"{panels:,} panels of m = {block['series']:,} series of length {settings['length']}"

    artefacts: dict[str, Artefact] = {
        f"table{number}_{part}": Table(
            title=f"Table {number}.{part}",
            caption=f"{name} of each estimate, over {size(block)}.",
            sources=(f"table{number}",),
            select=partial(where, group=f"table{number}", statistic=statistic),
            keys=("phi", "mu", "sigma2", "estimator", "parameter"),
            down=("phi", "mu", "sigma2"),
            across=("estimator", "parameter"),
            decimals=4,
            labels=_LABELS,
        )
        for number, block in enumerate(settings["tables"], 1)
        for part, (statistic, name) in enumerate(STATISTICS.items(), 1)
    }
    phi, mu, sigma2 = settings["covariances"]["parameters"]
    artefacts["covariances"] = Table(
        title="The four covariance matrices",
        caption=(
            f"Covariances of the estimates at φ = {phi:g}, μ = {mu:g} and σ² = {sigma2:g}: from "
            f"the paper's formulae, and over {size(settings['covariances'])}."
        ),
        sources=("section3",),
        select=_matrices,
        keys=("source", "estimator", "row", "column"),
        down=("source", "row"),
        across=("estimator", "column"),
        decimals=4,
        labels=_LABELS,
    )
    artefacts["cox_solomon"] = Table(
        title="The null distributions",
        caption=f"Three estimates of φ when it is 0, over {size(settings['cox_solomon'])}.",
        sources=("section3",),
        select=partial(where, moment=("mean", "m_variance", "kurtosis")),
        keys=("estimator", "moment"),
        down=("estimator",),
        across=("moment",),
        decimals=4,
        labels=_LABELS,
    )
    figure = settings["figure"]
    artefacts["figure1"] = Figure(
        title="The figure",
        caption=(
            f"Bias and mean squared error of the estimates of φ at μ = {figure['mu']:g} and "
            f"σ² = {figure['sigma2']:g}, over {size(figure)}, with 95% intervals. The paper's "
            "image is lost from our copy, so the grid of φ is assumed."
        ),
        sources=("figure",),
        select=_curves,
        panels={
            "bias": Panel("Bias", "φ", "Bias", 0, "both"),
            "mse": Panel("Mean squared error", "φ", "Mean squared error", 0, "both"),
        },
        labels=_LABELS,
    )
    agreement = agreement_figure(STATISTICS)
    band = (
        "The printed biases are mostly Monte Carlo error. A bar is the range that we accept for "
        "one, so it agrees if its bar meets the diagonal."
    )
    return artefacts | {"agreement": replace(agreement, caption=f"{agreement.caption} {band}")}
