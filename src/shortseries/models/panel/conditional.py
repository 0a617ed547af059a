"""Conditional maximum likelihood (eqs. 2.1-2.4), which is least squares on adjacent pairs."""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.gls.criteria import log_likelihood
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution, boundary_codes
from shortseries.status import Status

_MOST_ITERATIONS = 2000
_VALUES_IN_BLOCK = 200_000
# An information matrix with a unit diagonal is singular if an eigenvalue is under this.
_SINGULAR = 1e-11
_UNIDENTIFIED = (
    "the conditional method is not identified here: it discards each series' first value, and the "
    "rest cannot tell φ and the means apart, as with a dummy for each wave. Use the exact method"
)


def _inverses(matrices: Array) -> tuple[Array, Mask]:
    """Return the inverses, and which of them exist. The entries carry units, so they are scaled."""
    scale = np.sqrt(np.maximum(np.diagonal(matrices, axis1=1, axis2=2), np.finfo(float).tiny))
    outer = scale[:, :, None] * scale[:, None]
    scaled = np.nan_to_num(matrices / outer)
    is_regular = np.linalg.eigvalsh(scaled)[:, 0] > _SINGULAR
    return np.linalg.pinv(scaled, hermitian=True) / outer, is_regular


def _cross_products(design: Design, residuals: Array, later: Indices) -> Array:
    """Return the cross products of [X, y] at the ``later`` of each pair and one step before.

    The axes are the panel, and then (lag, variable) twice. The last variable is y.
    """
    count, k = len(residuals), design.k
    rows = np.stack([later, later - 1])
    x = design.basis[rows].transpose(0, 2, 1)
    u = residuals.take(rows, axis=1)
    ux = (u.reshape(-1, len(later)) @ x.reshape(2 * k, -1).T).reshape(count, 2, 2, k)
    products = np.empty((count, 2, k + 1, 2, k + 1))
    products[:, :, :k, :, :k] = np.einsum("ait,bjt->aibj", x, x)
    products[:, :, k, :, :k] = ux
    products[:, :, :k, :, k] = ux.transpose(0, 2, 3, 1)
    products[:, :, k, :, k] = np.vecdot(u[:, :, None], u[:, None])
    return products


class _Regression(NamedTuple):
    """The regression of y_t - φy_{t-1} on x_t - φx_{t-1}: its ``shift`` from OLS, and its S."""

    shift: Array
    squares: Array


class ConditionalSolution(Solution):
    """The conditional fit of panels, with one row a panel. φ is not confined to ±1."""

    def __init__(self, design: Design, y: Array, spacing: Array) -> None:
        later = np.flatnonzero(spacing == 1)
        self.n = self.divisor = len(later)
        if self.n < design.k + 2:
            raise InputError(
                f"the conditional method needs {design.k + 2} pairs of adjacent observations, but "
                f"has {self.n}; the exact method also uses observations across gaps"
            )
        # The regressors are filtered at an arbitrary φ, so that only a fault of their own shows.
        filtered = design.basis[later] - np.exp(-1) * design.basis[later - 1]
        if np.linalg.svd(filtered, compute_uv=False)[-1] < 1e-8:
            raise DegenerateError(_UNIDENTIFIED)

        ols, products = [], []
        size = max(1, _VALUES_IN_BLOCK // design.n)
        for first in range(0, len(y), size):
            coefficients, residuals = design.least_squares(y[first : first + size])
            ols.append(coefficients)
            products.append(_cross_products(design, residuals, later))
        self._products = np.concatenate(products)

        phi, converged = self._iterate(design.k)
        shift, squares = self._regression_at(phi)
        self.theta = phi[:, None]
        self.beta = np.concatenate(ols) + shift @ design.inverse.T
        self.sigma2 = squares / self.n

        inverse, identified = _inverses(self._information(phi, shift))
        if not identified.any():
            raise DegenerateError(_UNIDENTIFIED)
        covariance = inverse * self.sigma2[:, None, None]
        self._beta_covariance = design.inverse @ covariance[:, :-1, :-1] @ design.inverse.T
        self.beta_variance = np.diagonal(self._beta_covariance, axis1=1, axis2=2)
        self._phi_se = np.sqrt(covariance[:, -1, -1:])
        self.codes = boundary_codes(np.abs(phi) >= 1, converged)
        self.codes[~identified] = Status.DEGENERATE.code

    def _regression_at(self, phi: Array) -> _Regression:
        lags = np.column_stack([np.ones_like(phi), -phi])
        gram = np.einsum("ra,raibj,rb->rij", lags, self._products, lags)
        xx, xy, yy = gram[:, :-1, :-1], gram[:, :-1, -1], gram[:, -1, -1]
        # This is singular only at a special φ, such as 1, and an estimate there is not identified.
        shift = np.vecdot(np.linalg.pinv(xx, hermitian=True), xy[:, None])
        return _Regression(shift, yy - np.vecdot(shift, xy))

    def _iterate(self, k: int) -> tuple[Array, Mask]:
        """Return φ and whether it converged, by turns with the slopes.

        φ comes from eq. 2.2, with a free intercept. So one turn is enough for a constant mean.
        """
        with_constant = self._products[:, :, :, 0, 0]
        outer = np.einsum("rai,rbj->raibj", with_constant, with_constant)
        centred = self._products - outer / with_constant[0, 0, 0]
        shift: Array = np.zeros((len(centred), k))
        phi = np.zeros(len(centred))
        for _ in range(_MOST_ITERATIONS):
            residual_weights = np.column_stack([-shift, np.ones(len(shift))])
            residual_weights[:, 0] = 0
            lagged = np.einsum("ri,raibj,rj->rab", residual_weights, centred, residual_weights)
            previous = phi
            phi = np.nan_to_num(lagged[:, 0, 1] / lagged[:, 1, 1])
            converged = (np.abs(phi - previous) < 1e-11) | (k == 1)
            if converged.all():
                break
            shift = self._regression_at(phi).shift
        return phi, converged

    def _information(self, phi: Array, shift: Array) -> Array:
        """Return the Gauss-Newton information on (β, φ), times σ²."""
        count, k = shift.shape
        # Each derivative of the innovation is a weighted sum over (lag, variable).
        derivatives = np.zeros((count, k + 1, 2, k + 1))
        derivatives[:, :k, 0, :k] = np.eye(k)
        derivatives[:, :k, 1, :k] = -phi[:, None, None] * np.eye(k)
        derivatives[:, k, 1] = np.column_stack([-shift, np.ones(count)])
        return np.einsum("rpai,raibj,rqbj->rpq", derivatives, self._products, derivatives)

    def beta_covariance(self) -> Array:
        return self._beta_covariance

    def theta_covariance(self) -> Array:
        return self._phi_se[..., None] ** 2

    def theta_scores(self) -> Array:
        return np.sqrt(self.n * np.log1p((self.theta / self._phi_se) ** 2 / self.n))

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Return the likelihood-ratio interval, taking S to be quadratic as for a constant mean."""
        half_width = self._phi_se * np.sqrt(self.n * np.expm1(quantile**2 / self.n))
        low = (self.theta - half_width).clip(-1, 1)
        high = (self.theta + half_width).clip(-1, 1)
        return np.minimum(low, self.theta), np.maximum(high, self.theta)

    def llf(self) -> Array:
        return log_likelihood(self.n / 2 * np.log(self.n * self.sigma2), self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        panels = len(self.theta)
        squares = [self._regression_at(np.full(panels, phi)).squares for phi in theta[:, 0]]
        return self.n / 2 * np.log(np.column_stack(squares))
