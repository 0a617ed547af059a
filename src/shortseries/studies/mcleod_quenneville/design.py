"""The paper's names, and the study's settings."""

from typing import TypedDict

ESTIMATORS = {"mle": "mle", "mele": "mele", "bayes": "jeffreys"}
RIVALS = ("mele", "bayes")
MEANS = ("known", "estimated")


class Settings(TypedDict):
    binomial_sizes: list[int]
    exponential_largest_size: int
    length: int
    theta_points: int
    replications: int
    confidence: float
