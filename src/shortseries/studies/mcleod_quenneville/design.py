"""The paper's names, and the study's settings."""

from typing import TypedDict

ESTIMATORS = {"mle": "mle", "mele": "mele", "bayes": "jeffreys"}
RIVALS = ("mele", "bayes")
MEANS = ("known", "estimated")
# The value of each measure at which two estimators are level.
EVEN = {"efficiency": 1.0, "closeness": 0.5}
NEAR_AN_END = 0.95
# Where Theorem 2's rate is tried.
RATE_THETA, RATE_LENGTHS = 0.5, (100, 400)


class Settings(TypedDict):
    binomial_sizes: list[int]
    exponential_largest_size: int
    length: int
    theta_points: int
    replications: int
    confidence: float
