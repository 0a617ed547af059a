"""The ARMA likelihood in linear time, and its maximum. This loads Numba."""
