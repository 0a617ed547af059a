"""The paper's names and design, and the study's settings."""

from typing import TypedDict

from shortseries.options import VMAMethod
from shortseries.replication.studies.user_inputs import Matrix

PAPER_ESTIMATORS = ("GHR", "DR", "EML")
ESTIMATORS = ("GHR", "DR", "HR", "EML")
VMA_METHOD_OF: dict[str, VMAMethod] = {"GHR": "ghr", "DR": "dr", "HR": "hr", "EML": "eml"}
EQUATION_39 = "GHR with eq. 39"
# A diagnosis, inferred from the printed tables: GHR and DR with zeros put before the data.
PADDED = {"GHR": "GHR, padded", "DR": "DR, padded"}
PAPER_REPLICATIONS = 50
# The paper's low parameter values.
SMALL = 0.3


class Model(TypedDict):
    theta: list[Matrix]
    sigma: Matrix


class Settings(TypedDict):
    verdict_multiple: int
    length: int
    var_order: int
    replications: int
    assessment_replications: int
    models: dict[str, Model]


# The design of the printed tables, to tell when a config departs from it.
_LENGTH = 100
_VAR_ORDER = 10
# The non-zero coefficients by lag, row and column, and the correlations by row and column.
_MODELS = {
    "table1": (
        {(1, 1, 4): 1.1, (1, 2, 5): 0.2, (1, 4, 1): -0.55, (1, 4, 4): 0.8, (1, 5, 5): 0.6},
        {(2, 1): 0.2, (4, 3): 0.7, (5, 4): -0.4} | {(i, i): 1 for i in range(1, 6)},
    ),
    "table2": (
        {(1, 1, 1): 0.7, (1, 2, 2): 1.25, (2, 2, 2): -0.75, (2, 3, 2): 0.3, (2, 3, 3): 0.6},
        {(2, 1): -0.7, (3, 1): 0.4} | {(i, i): 1 for i in range(1, 4)},
    ),
}


def printed_coefficient(table: str, lag: int, row: int, column: int) -> float:
    coefficients, _ = _MODELS[table]
    return coefficients.get((lag, row, column), 0.0)


def _non_zero(matrix: Matrix) -> dict[tuple[int, int], float]:
    return {(i, j): v for i, row in enumerate(matrix, 1) for j, v in enumerate(row, 1) if v}


def is_printed_design(table: str, settings: Settings) -> bool:
    model = settings["models"][table]
    lags = enumerate(model["theta"], 1)
    theta = {(lag, *place): v for lag, matrix in lags for place, v in _non_zero(matrix).items()}
    sigma = {(i, j): v for (i, j), v in _non_zero(model["sigma"]).items() if i >= j}
    sizes = (settings["length"], settings["var_order"])
    return sizes == (_LENGTH, _VAR_ORDER) and (theta, sigma) == _MODELS[table]
