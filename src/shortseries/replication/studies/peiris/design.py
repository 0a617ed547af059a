"""The names and settings of Sections 3 and 4."""

from typing import NamedTuple, TypedDict

from shortseries.options import PanelMethod

ESTIMATORS: tuple[PanelMethod, ...] = ("conditional", "exact")
PARAMETERS = ("phi", "mu", "sigma2")


class PaperSize(NamedTuple):
    """A printed table's m and k."""

    series: int
    replications: int


# The paper's n, and each table's m and k. It gives no k for the matrices, so Table 1's is assumed.
PAPER_LENGTH = 5
PAPER_SIZES = {
    "table1": PaperSize(series=100, replications=300),
    "table2": PaperSize(series=500, replications=500),
    "table3": PaperSize(series=1000, replications=1000),
}
MATRIX_REPLICATIONS = PAPER_SIZES["table1"].replications


class Size(TypedDict):
    series: int
    replications: int


class Example(Size):
    parameters: list[float]


class Curve(Size):
    phis: list[float]
    mu: float
    sigma2: float


class Settings(TypedDict):
    verdict_multiple: int
    length: int
    tables: list[Size]
    parameters: list[list[float]]
    covariances: Example
    cox_solomon: Size
    figure: Curve


class Key(TypedDict):
    """A panel has m series of length n."""

    phi: float
    mu: float
    sigma2: float
    m: int
    n: int
