"""The exception and the warnings that users can catch by name."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Data, options or a config cannot be used. The message names the cause and the place.

    Examples:
        >>> import shortseries as ss
        >>> try:
        ...     ss.fit_regression([3.0, 3.0, 3.0, 3.0])
        ... except ss.InputError as error:
        ...     print(error)
        the series is constant, so no noise is left to model
    """


class DegenerateError(InputError):
    """The data cannot determine the parameters. In a batch this sets a status instead."""


class BoundaryWarning(UserWarning):
    """The estimate of a single fit lies on the edge of the parameter space.

    The usual standard errors do not apply there. A batch sets ``status`` and does not warn.

    Examples:
        >>> import shortseries as ss
        >>> import warnings
        >>> with warnings.catch_warnings(action="ignore", category=ss.BoundaryWarning):
        ...     fit = ss.fit_regression([1.0, -1.2, 0.9, -1.1, 1.3, -0.8])
        >>> print(fit.params["ma.L1"], fit.status)
        -1.0 boundary

    References:
        Cryer and Ledolter (1981), "Small-sample properties of the maximum likelihood estimator
        in the first-order moving average model", explain why this is common in short series.
    """


class ConvergenceWarning(UserWarning):
    """The optimiser of a single fit stopped before it met its test of convergence.

    The fit holds the best point that was found. A batch sets ``status`` and does not warn.

    Examples:
        Make it an error, so that no such fit goes unnoticed:

        >>> import shortseries as ss
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=ss.ConvergenceWarning):
        ...     print(ss.fit_regression(ss.load_nile(), errors="arma(1,1)").status)
        ok
    """


class CalibrationWarning(UserWarning):
    """Calibrated inference was asked for where it cannot be given, and averaged inference is used.

    That is so for a forecast, for a contrast that involves the constant, and for a very long
    series. A batch does not warn, and its summary says what was averaged.

    Examples:
        >>> import shortseries as ss
        >>> import warnings
        >>> fit = ss.fit_regression(
        ...     ss.load_nile(), errors="ar1", trend="ct", inference="calibrated"
        ... )
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     table = fit.forecast(3)
        >>> print(caught[0].message)
        A forecast cannot be calibrated, so its interval is averaged over the error parameter.
    """


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put a place, such as a file or a key of the config, before the cause of an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
