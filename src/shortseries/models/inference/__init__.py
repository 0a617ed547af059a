"""Intervals and p-values for coefficients, contrasts and forecasts."""
