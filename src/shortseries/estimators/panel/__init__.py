"""Many short, independent AR(1) series with common parameters (Peiris, Mellor and Ainkaran)."""

from shortseries.estimators.panel.result import PanelFit, fit_ar1_panel
from shortseries.estimators.panel.serial import cox_solomon_test

__all__ = ["PanelFit", "cox_solomon_test", "fit_ar1_panel"]
