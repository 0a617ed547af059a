"""The ARMA likelihood in linear time, and its maximum. Only a fit that needs this loads Numba."""
