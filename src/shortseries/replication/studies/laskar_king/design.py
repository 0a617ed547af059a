"""The names and settings of Section 4.1."""

from typing import NotRequired, TypedDict

from shortseries.options import RegressionMethod
from shortseries.replication.studies.user_inputs import FileSettings

ESTIMATORS: dict[str, RegressionMethod] = {
    "ML1": "mml1",
    "CML1": "cmml1",
    "ML2": "mml2",
    "CML2": "cmml2",
    "AML1": "amml1",
    "AML2": "amml2",
    "MLE": "mle",
}
MOMENTS = ("bias", "sd", "skewness", "kurtosis")
STATISTICS = {
    "bias": "Bias",
    "sd": "S.d.",
    "skewness": "Skewness (β₁)",
    "kurtosis": "Kurtosis",
    "loss": "Loss",
}
ORTHOGONAL = ("AML1", "AML2")
PAPER_REPLICATIONS = 2000
# Ways to minimise the criteria. Tables 1-4 follow the rule, and the rest are diagnoses.
VARIANTS = ("rule", "search", "reconstructed", "bounded", "clipped")
# The two that the large run has, and the verdicts rest on.
JUDGED = ("rule", "reconstructed")
# A negative control: the marginal likelihood, which is ML2 without its information term.
REML = "REML"
# The designs whose printed values the reconstruction was fitted to.
FITTED_DESIGNS = ("X3", "X4", "X5")


class Source(TypedDict):
    url: str
    sha256: str


class Sensitivity(TypedDict):
    bound: float
    clip: float


class Settings(TypedDict):
    verdict_multiple: int
    replications: int
    sizes: list[int]
    thetas: list[float]
    designs: list[str]
    regressors: NotRequired[dict[str, FileSettings]]
    download_spirits: bool
    spirits_source: Source
    sensitivity: Sensitivity


class Key(TypedDict):
    design: str
    n: int
    theta: float


# Samples of this cell show the criteria themselves, and what the search does with them.
EXAMPLE = Key(design="X3", n=30, theta=0.4)
# Section 3's asymptotic normality is tried on a series far longer than the paper's.
LONG = Key(design="X3", n=300, theta=0.4)


def theta_groups(settings: Settings) -> dict[str, float]:
    """Name a group for each θ, so that each table builds alone."""
    return {f"theta{number}": theta for number, theta in enumerate(settings["thetas"], 1)}
