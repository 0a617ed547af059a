"""Models of the errors' covariance σ²Ω(θ), and ways to whiten observations under each."""
