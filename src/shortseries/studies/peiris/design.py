"""The names and settings of Sections 3 and 4."""

from typing import TypedDict

ESTIMATORS = ("conditional", "exact")
PARAMETERS = ("phi", "mu", "sigma2")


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
