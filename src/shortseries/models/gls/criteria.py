"""What each method minimises, with β and the scale concentrated out (Laskar and King)."""

from typing import Any, NamedTuple

from shortseries.arrays import Array

MEAN_METHODS = ("mele", "jeffreys", "rmele")
_PROFILE_METHODS = ("mle", "mele", "jeffreys")


class Terms(NamedTuple):
    """From a structure, at each v: its products' weights, log|Ω|, and J = ½ log(n·t₂ - t₁²)."""

    weights: Array
    omega: Array
    j: Array | None


class Criterion(NamedTuple):
    """The weights of log S, ω = log|Ω|, ξ = log|X′Ω⁻¹X| and J, half the log information."""

    log_s: float
    omega: float
    xi: float
    j: float

    def __call__(self, log_s: Any, omega: Any, xi: Any, j: Any) -> Any:
        shared = self.omega * omega + self.xi * xi + (self.j * j if self.j else 0)
        return self.log_s * log_s + shared


def likelihood_of(method: str) -> str:
    """The likelihood that gives the method's intervals: the profile one or the marginal one."""
    return "mle" if method in _PROFILE_METHODS else "reml"


def criterion_of(method: str, n: int, k: int) -> Criterion:
    """Eqs. 4, 5, 7, 8, 10 and 11. A mean likelihood method averages over its likelihood's."""
    m = n - k
    if method in ("cmml1", "cmml2"):
        first = method == "cmml1"
        power, a = (m - k - 2 - first) / 2, 1 / (n + k + first)
        return Criterion(power, a * (power + 2 * k + first), 1, 1)
    return {
        "mle": Criterion(n / 2, 0.5, 0, 0),
        "reml": Criterion(m / 2, 0.5, 0.5, 0),
        "mml1": Criterion((m - 1) / 2, 0.5, 0.5, 1),
        "mml2": Criterion(m / 2, 0.5, 0.5, 1),
        "amml1": Criterion((m - 1) / 2, (m - 1 + k) / (2 * n), 0.5, 1),
        "amml2": Criterion(m / 2, (m + k) / (2 * n), 0.5, 1),
    }[likelihood_of(method) if method in MEAN_METHODS else method]


def variance_divisor(method: str, n: int, k: int) -> int:
    """σ² is S over this. The prior 1/σ of eqs. 4, 7 and 10 costs one more than the rest."""
    return n if method in _PROFILE_METHODS else n - k - method.endswith("mml1")


def fewest_observations(method: str, k: int, p: int) -> int:
    usual = k + p + 1 + method.endswith("mml1")
    return max(usual, 2 * k + 4) if method.startswith("cmml") else usual
