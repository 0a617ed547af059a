"""Vector moving averages, z_t = μ + a_t + Θ₁a_{t-1} + … + Θ_q a_{t-q}."""

from shortseries.estimators.vma.fitting import fit_vma
from shortseries.estimators.vma.result import VMAFit

__all__ = ["VMAFit", "fit_vma"]
