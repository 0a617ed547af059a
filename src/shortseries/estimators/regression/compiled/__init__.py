"""The loops that Numba compiles. They are imported, and compiled, only when a fit needs them."""
