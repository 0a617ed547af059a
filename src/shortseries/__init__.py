"""Estimators for short time series.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so that a pipeline job imports, and depends on, only what it runs.
_HOMES = {
    "ARMA": "estimators.regression.arma",
    "Advice": "advisor",
    "BoundaryWarning": "estimators.errors",
    "ConvergenceWarning": "estimators.errors",
    "Covariance": "estimators.regression.covariances",
    "ErrorComponents": "estimators.regression.covariances",
    "Heteroscedastic": "estimators.regression.covariances",
    "InputError": "estimators.errors",
    "PanelFit": "estimators.panel",
    "RegressionFit": "estimators.regression.result",
    "Status": "estimators.status",
    "VMAFit": "estimators.vma",
    "advise": "advisor",
    "cox_solomon_test": "estimators.panel",
    "estimate_binomial": "estimators.binomial",
    "estimate_exponential": "estimators.exponential",
    "fit_ar1_panel": "estimators.panel",
    "fit_regression": "estimators.regression.fitting",
    "fit_vma": "estimators.vma",
    "load_nile": "datasets",
    "pitman_closeness": "montecarlo.measures",
    "relative_efficiency": "montecarlo.measures",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from shortseries.advisor import Advice as Advice
    from shortseries.advisor import advise as advise
    from shortseries.datasets import load_nile as load_nile
    from shortseries.estimators.binomial import estimate_binomial as estimate_binomial
    from shortseries.estimators.errors import BoundaryWarning as BoundaryWarning
    from shortseries.estimators.errors import ConvergenceWarning as ConvergenceWarning
    from shortseries.estimators.errors import InputError as InputError
    from shortseries.estimators.exponential import estimate_exponential as estimate_exponential
    from shortseries.estimators.panel import PanelFit as PanelFit
    from shortseries.estimators.panel import cox_solomon_test as cox_solomon_test
    from shortseries.estimators.panel import fit_ar1_panel as fit_ar1_panel
    from shortseries.estimators.regression.arma import ARMA as ARMA
    from shortseries.estimators.regression.covariances import Covariance as Covariance
    from shortseries.estimators.regression.covariances import ErrorComponents as ErrorComponents
    from shortseries.estimators.regression.covariances import Heteroscedastic as Heteroscedastic
    from shortseries.estimators.regression.fitting import fit_regression as fit_regression
    from shortseries.estimators.regression.result import RegressionFit as RegressionFit
    from shortseries.estimators.status import Status as Status
    from shortseries.estimators.vma import VMAFit as VMAFit
    from shortseries.estimators.vma import fit_vma as fit_vma
    from shortseries.montecarlo.measures import pitman_closeness as pitman_closeness
    from shortseries.montecarlo.measures import relative_efficiency as relative_efficiency


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shortseries' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"shortseries.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
