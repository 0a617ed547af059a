"""Regression with errors of covariance σ²Ω(θ)."""
