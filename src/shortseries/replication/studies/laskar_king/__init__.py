"""Laskar and King (1996): minimum message length estimators of an MA(1) disturbance."""
