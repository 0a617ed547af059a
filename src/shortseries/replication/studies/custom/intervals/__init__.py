"""A config's study of the intervals for coefficients and forecasts, and not of θ."""
