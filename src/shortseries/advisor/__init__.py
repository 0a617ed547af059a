"""Advice on which estimator to use, from a simulation of the user's own design."""
