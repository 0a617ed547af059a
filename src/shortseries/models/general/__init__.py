"""Searches and integrals over the error parameters, which work for any model of the errors."""
