"""Estimators for short time series.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so that a pipeline job imports, and depends on, only what it runs.
_HOMES = {
    "ARMA": "models.error_models.arma",
    "Advice": "advisor",
    "BoundaryWarning": "exceptions",
    "ConvergenceWarning": "exceptions",
    "Covariance": "models.error_models.covariances",
    "ErrorComponents": "models.error_models.covariances",
    "Heteroscedastic": "models.error_models.covariances",
    "InputError": "exceptions",
    "PanelFit": "panel",
    "RegressionFit": "regression",
    "Status": "status",
    "VMAFit": "vma",
    "advise": "advisor",
    "cox_solomon_test": "models.panel.cox_solomon",
    "estimate_binomial": "iid",
    "estimate_exponential": "exponential",
    "fit_ar1_panel": "panel",
    "fit_regression": "fitting",
    "fit_vma": "vma_fitting",
    "load_nile": "datasets",
    "pitman_closeness": "montecarlo.measures",
    "relative_efficiency": "montecarlo.measures",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from shortseries.advisor import Advice as Advice
    from shortseries.advisor import advise as advise
    from shortseries.datasets import load_nile as load_nile
    from shortseries.exceptions import BoundaryWarning as BoundaryWarning
    from shortseries.exceptions import ConvergenceWarning as ConvergenceWarning
    from shortseries.exceptions import InputError as InputError
    from shortseries.exponential import estimate_exponential as estimate_exponential
    from shortseries.fitting import fit_regression as fit_regression
    from shortseries.iid import estimate_binomial as estimate_binomial
    from shortseries.models.error_models.arma import ARMA as ARMA
    from shortseries.models.error_models.covariances import Covariance as Covariance
    from shortseries.models.error_models.covariances import ErrorComponents as ErrorComponents
    from shortseries.models.error_models.covariances import Heteroscedastic as Heteroscedastic
    from shortseries.models.panel.cox_solomon import cox_solomon_test as cox_solomon_test
    from shortseries.montecarlo.measures import pitman_closeness as pitman_closeness
    from shortseries.montecarlo.measures import relative_efficiency as relative_efficiency
    from shortseries.panel import PanelFit as PanelFit
    from shortseries.panel import fit_ar1_panel as fit_ar1_panel
    from shortseries.regression import RegressionFit as RegressionFit
    from shortseries.status import Status as Status
    from shortseries.vma import VMAFit as VMAFit
    from shortseries.vma_fitting import fit_vma as fit_vma


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'shortseries' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"shortseries.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
