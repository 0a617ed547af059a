"""The exception and the warnings that users can catch by name."""


class InputError(ValueError):
    """Data, options or a config that cannot be used. The message names the cause and place."""


class DegenerateError(InputError):
    """The data cannot settle the parameters. In a batch this is a status, and stops nothing."""


class BoundaryWarning(UserWarning):
    """An estimate lies on the edge of the parameter space."""


class ConvergenceWarning(UserWarning):
    """An optimiser stopped before it met its convergence test."""
