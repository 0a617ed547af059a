"""The paper's names, and the study's settings."""

from typing import TypedDict

from shortseries.options import BinomialMethod, RegressionMethod

ESTIMATORS: dict[str, RegressionMethod] = {"mle": "mle", "mele": "mele", "bayes": "jeffreys"}
RIVALS: tuple[BinomialMethod, ...] = ("mele", "bayes")
MEANS = ("known", "estimated")
# The value of each measure at which two estimators are level.
EVEN = {"efficiency": 1.0, "closeness": 0.5}
NEAR_AN_END = 0.95
PAPER_REPLICATIONS = 10_000
# The θ of Section 4.1's quoted probabilities. Each has so many large runs, as the first is tiny.
QUOTED_THETAS = {0.0: 5, 0.8: 1}
# Closeness is so near ½ in the middle of the range that it takes ten large runs to place it. An
# earlier simulation picked this θ, so the draws that decide it are fresh ones.
CLOSE_THETA = 0.6
CLOSE_RUNS = 10
# Where Theorem 2's rate is tried.
RATE_THETA = 0.5
RATE_LENGTHS = (100, 400)


class Settings(TypedDict):
    verdict_multiple: int
    binomial_sizes: list[int]
    exponential_largest_size: int
    length: int
    theta_points: int
    replications: int
    confidence: float
