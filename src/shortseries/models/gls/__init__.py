"""Generalised least squares profiled over the error parameters, for regressions and panels."""
