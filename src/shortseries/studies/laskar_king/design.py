"""The names and settings of Section 4.1."""

from typing import NotRequired, TypedDict

from shortseries.studies.user_files import FileSettings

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


class Source(TypedDict):
    url: str
    sha256: str


class Sensitivity(TypedDict):
    bound: float
    clip: float


class Settings(TypedDict):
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


# One sample of this cell shows the criteria themselves.
EXAMPLE = Key(design="X3", n=30, theta=0.4)


def theta_groups(settings: Settings) -> dict[str, float]:
    """Each θ is its own group, so that each table builds alone."""
    return {f"theta{number}": theta for number, theta in enumerate(settings["thetas"], 1)}
