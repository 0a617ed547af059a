"""ARMA errors, with or without seasonal terms."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from shortseries.arrays import Array
from shortseries.data.conversion import whole_number
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.error_models.parameter_space import Space

MOST_TERMS, LONGEST_LAG = 30, 400
_KINDS = ("ar", "ma", "ar.S", "ma.S")


def from_partial_correlations(partials: Array) -> Array:
    """The Durbin-Levinson recursion, along the last axis."""
    coefficients = partials.copy(order="K")
    for j in range(1, partials.shape[-1]):
        coefficients[..., :j] -= partials[..., j, None] * coefficients[..., j - 1 :: -1]
    return coefficients


def to_partial_correlations(coefficients: Array) -> Array:
    """Its inverse. All lie inside ±1 just if the autoregression is stationary."""
    partials = coefficients.astype(float)
    for j in range(partials.shape[-1] - 1, 0, -1):
        last = partials[..., j, None]
        partials[..., :j] = (partials[..., :j] + last * partials[..., j - 1 :: -1]) / (1 - last**2)
    return partials


class ARMA:
    """Stationary, invertible ARMA(p, q) errors. MA terms have a plus sign.

    ``seasonal`` is (P, Q, period). Its polynomials multiply the others, as in R's ``arima``.
    """

    def __init__(self, p: int, q: int, seasonal: tuple[int, int, int] | None = None) -> None:
        self.p, self.q, self.seasonal = whole_number("p", p, 0), whole_number("q", q, 0), None
        self._orders, self._period = (self.p, self.q, 0, 0), 0
        if seasonal is not None:
            if not (isinstance(seasonal, tuple | list) and len(seasonal) == 3):
                raise InputError(f"seasonal must be (P, Q, period), not {seasonal!r}")
            ar, ma = (whole_number("a seasonal order", order, 0) for order in seasonal[:2])
            period = whole_number("the seasonal period", seasonal[2], 2)
            if ar or ma:
                self.seasonal, self._orders, self._period = (
                    (ar, ma, period),
                    (self.p, self.q, ar, ma),
                    period,
                )
        if (terms := sum(self._orders)) > MOST_TERMS:
            raise InputError(f"ARMA errors are limited to {MOST_TERMS} terms, not {terms:,}")
        if self._degree > LONGEST_LAG:
            raise InputError(
                f"ARMA errors are limited to lags of {LONGEST_LAG}, not {self._degree:,}"
            )
        steps = (1, 1, self._period, self._period)
        self.names = [
            f"{kind}.L{step * (i + 1)}"
            for kind, order, step in zip(_KINDS, self._orders, steps, strict=True)
            for i in range(order)
        ]
        # Of the partial autocorrelations, in which the admissible region is a box.
        self.bounds = [
            (-0.9999, 0.9999) if name[:2] == "ar" else (-1.0, 1.0) for name in self.names
        ]

    def __repr__(self) -> str:
        if self.seasonal:
            return "ARMA({}, {})({}, {})[{}]".format(self.p, self.q, *self.seasonal)
        if self.p and self.q:
            return f"ARMA({self.p}, {self.q})"
        return f"AR({self.p})" if self.p else f"MA({self.q})" if self.q else "independent"

    @property
    def _degree(self) -> int:
        p, q, seasonal_p, seasonal_q = self._orders
        return max(p + seasonal_p * self._period, q + seasonal_q * self._period)

    def _polynomials(self, theta: Array) -> tuple[Array, Array]:
        """The whole AR and MA polynomials, from lag 0, for parameters along the first axis."""
        (p, q, seasonal_p, _), period, whole = self._orders, self._period, []
        parts = (
            (theta[:p], theta[p + q : p + q + seasonal_p], -1),
            (theta[p : p + q], theta[p + q + seasonal_p :], 1),
        )
        for own, seasonal, sign in parts:
            length = len(own) + 1
            polynomial = np.zeros((length + len(seasonal) * period, *theta.shape[1:]))
            polynomial[0], polynomial[1:length] = 1, sign * own
            factor = polynomial[:length].copy()
            for j, coefficient in enumerate(seasonal, 1):
                polynomial[j * period : j * period + length] += sign * coefficient * factor
            whole.append(polynomial)
        return whole[0], whole[1]

    def matrix(self, theta: Array, n: int) -> Array:
        """From the autocovariance equations (Brockwell and Davis, Section 3.3)."""
        polynomial, ma = self._polynomials(np.asarray(theta, dtype=float))
        ar, p, q = -polynomial[1:], len(polynomial) - 1, len(ma) - 1
        psi = ma.copy()
        for j in range(1, q + 1):
            psi[j] += ar[:j] @ psi[:j][::-1][:p]
        size = max(p, q) + 1
        system, forcing = np.eye(size), np.zeros(size)
        forcing[: q + 1] = [ma[h:] @ psi[: q + 1 - h] for h in range(q + 1)]
        for lag in np.flatnonzero(ar):
            system[np.arange(size), np.abs(np.arange(size) - lag - 1)] -= ar[lag]
        gamma = np.zeros(max(n, size))
        gamma[:size] = np.linalg.solve(system, forcing)
        for h in range(size, n if p else 0):
            gamma[h] = ar @ gamma[h - p : h][::-1]
        return gamma[np.abs(np.subtract.outer(np.arange(n), np.arange(n)))]


@dataclass(frozen=True)
class ARMASpace(Space):
    """The box is that of each polynomial's partial autocorrelations."""

    orders: tuple[int, ...]

    def _split(self, partials: Array) -> list[Array]:
        ends = accumulate(self.orders)
        return [
            partials[..., end - order : end] for order, end in zip(self.orders, ends, strict=True)
        ]

    def _blocks(self, points: Array) -> list[Array]:
        return self._split(self.scaled(points))

    def from_partials(self, partials: Array) -> Array:
        if max(self.orders) < 2:
            return partials
        signed = zip((1, -1, 1, -1), self._split(partials), strict=True)
        return np.concatenate(
            [sign * from_partial_correlations(sign * block) for sign, block in signed], -1
        )

    def theta_at(self, points: Array) -> Array:
        return self.from_partials(self.scaled(points))

    def log_volumes(self, points: Array) -> Array:
        """Of the Durbin-Levinson map (Barndorff-Nielsen and Schou, 1973), up to a constant."""
        total = np.zeros(points.shape[:-1])
        for sign, block in zip((1, -1, 1, -1), self._blocks(points), strict=True):
            for j in range(1, block.shape[-1]):
                total += (j + 1) // 2 * np.log1p(-sign * block[..., j]) + j // 2 * np.log1p(
                    sign * block[..., j]
                )
        return total

    def log_prior(self, points: Array, n: int) -> Array:
        ar, ma, _, seasonal_ma = (block[..., :1] for block in self._blocks(points))
        terms = (
            priors.autoregressive(ar, n),
            priors.moving_average(ma),
            priors.moving_average(seasonal_ma),
        )
        return np.concatenate(terms, axis=-1).sum(axis=-1)
