"""Estimators for short time series.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from shortseries.version import __version__ as __version__

if TYPE_CHECKING:
    from shortseries.advisor.advice import Advice as Advice
    from shortseries.advisor.advising import advise as advise
    from shortseries.covariances import ErrorComponents as ErrorComponents
    from shortseries.covariances import Heteroscedastic as Heteroscedastic
    from shortseries.datasets import load_nile as load_nile
    from shortseries.exceptions import BoundaryWarning as BoundaryWarning
    from shortseries.exceptions import CalibrationWarning as CalibrationWarning
    from shortseries.exceptions import ConvergenceWarning as ConvergenceWarning
    from shortseries.exceptions import InputError as InputError
    from shortseries.iid import estimate_binomial as estimate_binomial
    from shortseries.iid import estimate_exponential as estimate_exponential
    from shortseries.interrupted.analysis import InterruptedFit as InterruptedFit
    from shortseries.interrupted.analysis import fit_interrupted as fit_interrupted
    from shortseries.models.error_models.arma import ARMA as ARMA
    from shortseries.models.error_models.covariances import Covariance as Covariance
    from shortseries.montecarlo.measures import pitman_closeness as pitman_closeness
    from shortseries.montecarlo.measures import relative_efficiency as relative_efficiency
    from shortseries.panel import PanelFit as PanelFit
    from shortseries.panel import cox_solomon_test as cox_solomon_test
    from shortseries.panel import fit_ar1_panel as fit_ar1_panel
    from shortseries.regression import RegressionFit as RegressionFit
    from shortseries.regression import fit_regression as fit_regression
    from shortseries.status import Status as Status
    from shortseries.vma import VMAFit as VMAFit
    from shortseries.vma import fit_vma as fit_vma
else:
    # Names load on first use, so that a command or a pipeline job imports only what it runs. A type
    # checker must not see this, or it would accept any misspelt name.
    _MODULES = {
        "ARMA": "models.error_models.arma",
        "Advice": "advisor.advice",
        "BoundaryWarning": "exceptions",
        "CalibrationWarning": "exceptions",
        "ConvergenceWarning": "exceptions",
        "Covariance": "models.error_models.covariances",
        "ErrorComponents": "covariances",
        "Heteroscedastic": "covariances",
        "InputError": "exceptions",
        "InterruptedFit": "interrupted.analysis",
        "PanelFit": "panel",
        "RegressionFit": "regression",
        "Status": "status",
        "VMAFit": "vma",
        "advise": "advisor.advising",
        "cox_solomon_test": "panel",
        "estimate_binomial": "iid",
        "estimate_exponential": "iid",
        "fit_ar1_panel": "panel",
        "fit_interrupted": "interrupted.analysis",
        "fit_regression": "regression",
        "fit_vma": "vma",
        "load_nile": "datasets",
        "pitman_closeness": "montecarlo.measures",
        "relative_efficiency": "montecarlo.measures",
    }
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'shortseries' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"shortseries.{_MODULES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
