"""Vector moving averages, z_t = μ + a_t + Θ₁a_{t-1} + … + Θ_q a_{t-q}."""
