"""The cells of Section 4, of the covariance example, and of the null distribution."""

from typing import Any

from shortseries.montecarlo.blocks import Cell, scaled

ESTIMATORS = ("conditional", "exact")
PARAMETERS = ("phi", "mu", "sigma2")


def groups(settings: dict[str, Any]) -> dict[str, list[Cell]]:
    def cell(size: dict[str, Any], parameters: list[float], **purpose: bool) -> Cell:
        m, n = size["series"], settings["length"]
        key = dict(zip(PARAMETERS, parameters, strict=True)) | {"m": m, "n": n} | purpose
        return Cell(key, scaled(size["replications"], settings), m * n, 10, 4e-8 * m * n)

    figure, example = settings["figure"], settings["covariances"]
    tables = {
        f"table{number}": [cell(size, parameters) for parameters in settings["parameters"]]
        for number, size in enumerate(settings["tables"], 1)
    }
    return tables | {
        "section3": [
            cell(example, example["parameters"], covariances=True),
            cell(settings["cox_solomon"], [0.0, 0.0, 1.0], null=True),
        ],
        "figure": [cell(figure, [phi, figure["mu"], figure["sigma2"]]) for phi in figure["phis"]],
    }
