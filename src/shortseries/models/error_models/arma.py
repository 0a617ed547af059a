"""ARMA errors, with or without seasonal terms."""

from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.error_models.parameter_space import ParameterSpace
from shortseries.options import whole_number

MOST_TERMS = 30
LONGEST_LAG = 400
LARGEST_AR_PARTIAL = 0.9999


class Orders(NamedTuple):
    """The orders of the four polynomials, in the order in which θ holds their coefficients."""

    ar: int
    ma: int
    seasonal_ar: int = 0
    seasonal_ma: int = 0

    def split(self, theta: Array) -> list[Array]:
        """Split the last axis of θ into the four polynomials' coefficients."""
        ends = accumulate(self)
        return [theta[..., end - order : end] for order, end in zip(self, ends, strict=True)]


# For each of the four polynomials, the sign that writes it as an autoregression: 1 - Σ aⱼBʲ.
_SIGNS = (1, -1, 1, -1)


def from_partial_correlations(partials: Array) -> Array:
    """Return AR coefficients by the Durbin-Levinson recursion, along the last axis."""
    coefficients = partials.copy(order="K")
    for j in range(1, partials.shape[-1]):
        coefficients[..., :j] -= partials[..., j, None] * coefficients[..., j - 1 :: -1]
    return coefficients


def to_partial_correlations(coefficients: Array) -> Array:
    """Return an autoregression's partial correlations, which are inside ±1 if it is stationary."""
    partials = coefficients.astype(float)
    for j in range(partials.shape[-1] - 1, 0, -1):
        last = partials[..., j, None]
        partials[..., :j] = (partials[..., :j] + last * partials[..., j - 1 :: -1]) / (1 - last**2)
    return partials


def _seasonal_product(ordinary: Array, seasonal: Array, period: int) -> Array:
    """Multiply out (1 + Σ aⱼBʲ)(1 + Σ bⱼBˢʲ), with the coefficients along the first axis."""
    length = len(ordinary) + 1
    polynomial = np.zeros((length + len(seasonal) * period, *ordinary.shape[1:]))
    polynomial[0] = 1
    polynomial[1:length] = ordinary
    factor = polynomial[:length].copy()
    for j, coefficient in enumerate(seasonal, 1):
        polynomial[j * period : j * period + length] += coefficient * factor
    return polynomial


class ARMA:
    """Stationary, invertible ARMA(p, q) errors, for the ``errors`` of ``fit_regression``.

    The model is u_t = φ₁u_{t-1} + … + e_t + θ₁e_{t-1} + …, so MA terms have a plus sign.

    Args:
        p: The number of AR terms.
        q: The number of MA terms.
        seasonal: ``(P, Q, period)``. These polynomials multiply the others, as in R's ``arima``.

    Attributes:
        names: The parameters' names, such as ``ar.L1`` and ``ma.S.L12``.
        bounds: The limits of each polynomial's partial correlations, which the search uses.

    Examples:
        >>> import shortseries as ss
        >>> ss.ARMA(1, 1, seasonal=(0, 1, 12)).names
        ['ar.L1', 'ma.L1', 'ma.S.L12']
        >>> fit = ss.fit_regression(ss.load_nile(), errors=ss.ARMA(1, 1))
        >>> fit.params[["ar.L1", "ma.L1"]].round(2).tolist()
        [0.86, -0.52]

    References:
        Brockwell and Davis (1991), "Time Series: Theory and Methods", Chapter 3 and Section 9.6.
    """

    def __init__(self, p: int, q: int, seasonal: tuple[int, int, int] | None = None) -> None:
        self.p = whole_number("p", p, 0)
        self.q = whole_number("q", q, 0)
        self.seasonal: tuple[int, int, int] | None = None
        self._orders = Orders(self.p, self.q)
        self._period = 0
        if seasonal is not None:
            if not (isinstance(seasonal, tuple | list) and len(seasonal) == 3):
                raise InputError(f"seasonal must be (P, Q, period), not {seasonal!r}")
            seasonal_p, seasonal_q, period = seasonal
            seasonal_p = whole_number("a seasonal order", seasonal_p, 0)
            seasonal_q = whole_number("a seasonal order", seasonal_q, 0)
            period = whole_number("the seasonal period", period, 2)
            if seasonal_p or seasonal_q:
                self.seasonal = (seasonal_p, seasonal_q, period)
                self._orders = Orders(self.p, self.q, seasonal_p, seasonal_q)
                self._period = period

        terms = sum(self._orders)
        if terms > MOST_TERMS:
            raise InputError(f"ARMA errors are limited to {MOST_TERMS} terms, not {terms:,}")
        if self._degree > LONGEST_LAG:
            raise InputError(
                f"ARMA errors are limited to lags of {LONGEST_LAG}, not {self._degree:,}"
            )

        kinds = {"ar": 1, "ma": 1, "ar.S": self._period, "ma.S": self._period}
        self.names = [
            f"{kind}.L{step * (i + 1)}"
            for (kind, step), order in zip(kinds.items(), self._orders, strict=True)
            for i in range(order)
        ]
        limits = [LARGEST_AR_PARTIAL if name.startswith("ar") else 1.0 for name in self.names]
        self.bounds = [(-limit, limit) for limit in limits]

    def __repr__(self) -> str:
        if self.seasonal:
            seasonal_p, seasonal_q, period = self.seasonal
            return f"ARMA({self.p}, {self.q})({seasonal_p}, {seasonal_q})[{period}]"
        if self.p and self.q:
            return f"ARMA({self.p}, {self.q})"
        if self.p:
            return f"AR({self.p})"
        return f"MA({self.q})" if self.q else "independent"

    @property
    def _degree(self) -> int:
        """The longest lag in either polynomial."""
        p, q, seasonal_p, seasonal_q = self._orders
        return max(p + seasonal_p * self._period, q + seasonal_q * self._period)

    def _polynomials(self, theta: Array) -> tuple[Array, Array]:
        """Return the whole AR and MA polynomials from lag 0, for θ along the first axis."""
        ar, ma, seasonal_ar, seasonal_ma = (part.T for part in self._orders.split(theta.T))
        return (
            _seasonal_product(-ar, -seasonal_ar, self._period),
            _seasonal_product(ma, seasonal_ma, self._period),
        )

    def matrix(self, theta: ArrayLike, n: int) -> Array:
        """Compute the covariance of n consecutive errors, for innovations of variance 1.

        Args:
            theta: The parameters, in the order of ``names``.
            n: The number of observations.

        Returns:
            Ω(θ), as an array (n, n).

        Examples:
            >>> import shortseries as ss
            >>> ss.ARMA(0, 1).matrix([0.5], 3).tolist()
            [[1.25, 0.5, 0.0], [0.5, 1.25, 0.5], [0.0, 0.5, 1.25]]

        References:
            Brockwell and Davis (1991), Section 3.3, give the equations for the autocovariances.
        """
        ar_polynomial, ma = self._polynomials(np.asarray(theta, dtype=float))
        ar = -ar_polynomial[1:]
        p, q = len(ar), len(ma) - 1
        psi = ma.copy()
        for j in range(1, q + 1):
            psi[j] += ar[:j] @ psi[:j][::-1][:p]

        # The first autocovariances solve γ(h) - Σ φⱼ γ(h - j) = Σ θⱼ ψ(j - h).
        size = max(p, q) + 1
        right_side = np.zeros(size)
        right_side[: q + 1] = [ma[h:] @ psi[: q + 1 - h] for h in range(q + 1)]
        system = np.eye(size)
        for lag in np.flatnonzero(ar):
            system[np.arange(size), np.abs(np.arange(size) - lag - 1)] -= ar[lag]
        gamma = np.zeros(max(n, size))
        gamma[:size] = np.linalg.solve(system, right_side)
        if p:
            for h in range(size, n):
                gamma[h] = ar @ gamma[h - p : h][::-1]
        return gamma[np.abs(np.subtract.outer(np.arange(n), np.arange(n)))]


@dataclass(frozen=True)
class ARMASpace(ParameterSpace):
    """The stationary, invertible region, as a box of each polynomial's partial correlations."""

    orders: Orders

    def from_partials(self, partials: Array) -> Array:
        """Map partial correlations onto θ, along the last axis."""
        if max(self.orders) < 2:
            return partials
        coefficients = [
            sign * from_partial_correlations(sign * block)
            for sign, block in zip(_SIGNS, self.orders.split(partials), strict=True)
        ]
        return np.concatenate(coefficients, axis=-1)

    def theta_at(self, points: Array) -> Array:
        return self.from_partials(self.scaled(points))

    def log_jacobian(self, points: Array) -> Array:
        """Return that of the Durbin-Levinson map (Barndorff-Nielsen and Schou, 1973)."""
        total = np.zeros(points.shape[:-1])
        for sign, block in zip(_SIGNS, self.orders.split(self.scaled(points)), strict=True):
            for j in range(1, block.shape[-1]):
                partial = sign * block[..., j]
                total += (j + 1) // 2 * np.log1p(-partial) + j // 2 * np.log1p(partial)
        return total

    def log_prior(self, points: Array, n: int) -> Array:
        """Give a polynomial's first partial correlation the first-order prior. The rest are flat.

        The seasonal AR polynomial is flat throughout.
        """
        ar, ma, _, seasonal_ma = self.orders.split(self.scaled(points))
        terms = (
            priors.autoregressive(ar[..., :1], n),
            priors.moving_average(ma[..., :1]),
            priors.moving_average(seasonal_ma[..., :1]),
        )
        return np.concatenate(terms, axis=-1).sum(axis=-1)
