"""Ways to whiten observations under Ω(θ), each fitted to one kind of covariance."""
