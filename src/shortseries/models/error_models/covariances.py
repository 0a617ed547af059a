"""What a covariance must provide, and the two that do not depend on the order of the rows."""

from collections.abc import Sequence
from copy import copy
from typing import Protocol, Self, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import ARMA, ARMASpace
from shortseries.models.error_models.parameter_space import IntraclassSpace, ParameterSpace

# The log of the largest ratio of variances that one column of z may explain.
_LARGEST_LOG_RATIO = 20.0

_Rows = TypeVar("_Rows", Array, Indices)


@runtime_checkable
class Covariance(Protocol):
    """A model of the errors' covariance σ²Ω(θ), for the ``errors`` of ``fit_regression``.

    Any object with these three members will do. It need not inherit from this class.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> class Exponential:
        ...     names = ["range"]
        ...     bounds = [(0.1, 20.0)]
        ...
        ...     def matrix(self, theta, n):
        ...         lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
        ...         return np.exp(-lags / theta[0])
        >>> fit = ss.fit_regression(ss.load_nile(), errors=Exponential())
        >>> print(f"{fit.params['range']:.2f}")
        1.47

    References:
        Laskar and King, eq. 1.
    """

    @property
    def names(self) -> Sequence[str]:
        """The name of each parameter."""

    @property
    def bounds(self) -> Sequence[tuple[float, float]]:
        """A finite ``(low, high)`` for each parameter."""

    def matrix(self, theta: Array, n: int) -> Array:
        """Compute the covariance of the first n errors, for σ² = 1.

        Args:
            theta: The parameters, in the order of ``names``.
            n: The number of times. A forecast asks for more than were observed.

        Returns:
            Ω(θ), as a symmetric positive definite array (n, n).

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> ss.ARMA(0, 0).matrix(np.array([]), 2).tolist()
            [[1.0, 0.0], [0.0, 1.0]]
        """


def first_rows(name: str, values: _Rows, n: int) -> _Rows:
    """Return the first n rows of a covariance's own data, which must have so many."""
    if len(values) < n:
        raise InputError(f"{name} has {len(values)} rows, but {n} are needed, forecasts included")
    return values[:n]


class LogLinearVariances:
    """Independent errors with variances σ² exp((z_t - z̄)′θ), for an array z (times, p)."""

    def __init__(self, z: Array, names: list[str]) -> None:
        self._z = z - z.mean(axis=0)
        self.names = names
        limits = _LARGEST_LOG_RATIO / np.ptp(z, axis=0)
        self.bounds = [(-limit, limit) for limit in limits]

    def __repr__(self) -> str:
        return "heteroscedastic"

    def _at(self, rows: Indices) -> Self:
        """Return a copy with these rows of z. A row of -1 marks a gap, and is never used."""
        moved = copy(self)
        moved._z = self._z[rows] - self._z[rows[rows >= 0]].mean(axis=0)
        return moved

    def matrix(self, theta: ArrayLike, n: int) -> Array:
        """Compute the covariance of the first n errors, for σ² = 1.

        Args:
            theta: One coefficient for each column of z.
            n: The number of observations.

        Returns:
            The diagonal matrix Ω(θ), as an array (n, n).

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> ss.Heteroscedastic([0, 2]).matrix([np.log(4)], 2).round(2).tolist()
            [[0.25, 0.0], [0.0, 4.0]]
        """
        return np.diag(np.exp(first_rows("z", self._z, n) @ np.asarray(theta)))


class GroupEffects:
    """Independent errors plus a random effect for each group. Groups are numbered from 0."""

    names = ("icc",)
    bounds = ((0.0, 0.9999),)

    def __init__(self, groups: Indices) -> None:
        self._groups = groups

    def __repr__(self) -> str:
        return "one-way error components"

    def _at(self, rows: Indices) -> Self:
        """Return a copy with the groups of these rows. A row of -1 marks a gap."""
        moved = copy(self)
        moved._groups = self._groups[rows]
        return moved

    def matrix(self, theta: ArrayLike, n: int) -> Array:
        """Compute the covariance of the first n errors, for noise of variance 1.

        Args:
            theta: The intraclass correlation, in a sequence of one.
            n: The number of observations.

        Returns:
            Ω(θ), as an array (n, n).

        Examples:
            >>> import shortseries as ss
            >>> ss.ErrorComponents(["a", "a", "b"]).matrix([0.5], 3).tolist()
            [[2.0, 1.0, 0.0], [1.0, 2.0, 0.0], [0.0, 0.0, 2.0]]
        """
        icc = np.asarray(theta)[0]
        groups = first_rows("groups", self._groups, n)
        return np.eye(n) + icc / (1 - icc) * np.equal.outer(groups, groups)


def parameter_space(covariance: Covariance, bounds: tuple[float, float] | None) -> ParameterSpace:
    """Return a covariance's parameter space. ``bounds`` narrow that of a single parameter."""
    low, high = np.array([bounds] if bounds else covariance.bounds, dtype=float).reshape(-1, 2).T
    if isinstance(covariance, ARMA):
        return ARMASpace(low, high, covariance._orders)
    if isinstance(covariance, GroupEffects):
        return IntraclassSpace(low, high)
    return ParameterSpace(low, high)
