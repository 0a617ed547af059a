"""The cells of Section 4.1. Each θ is its own group, so that each table builds alone."""

from typing import Any

from shortseries.montecarlo.blocks import Cell, scaled

ESTIMATORS = {
    "ML1": "mml1",
    "CML1": "cmml1",
    "ML2": "mml2",
    "CML2": "cmml2",
    "AML1": "amml1",
    "AML2": "amml2",
    "MLE": "mle",
}
MOMENTS = ("bias", "sd", "skewness", "kurtosis")
VARIANTS = ("rule", "bounded", "clipped")
# One sample, on which the criteria themselves are plotted.
EXAMPLE = {"design": "X3", "n": 30, "theta": 0.4, "example": True}


def theta_groups(settings: dict[str, Any]) -> dict[str, float]:
    return {f"theta{number}": theta for number, theta in enumerate(settings["thetas"], 1)}


def groups(settings: dict[str, Any]) -> dict[str, list[Cell]]:
    replications = scaled(settings["replications"], settings)
    tables = {
        group: [
            Cell({"design": design, "n": n, "theta": theta}, replications, n, 14, 2e-4)
            for design in settings["designs"]
            for n in settings["sizes"]
        ]
        for group, theta in theta_groups(settings).items()
    }
    return tables | {"example": [Cell(EXAMPLE, 1, 30, 1, 1e-3)]}
