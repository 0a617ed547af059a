"""Conditional maximum likelihood (eqs. 2.1-2.4): least squares on adjacent observations."""

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution, log_likelihood
from shortseries.status import Status

_ITERATIONS, _BLOCK_VALUES = 2000, 200_000
# An information matrix with a unit diagonal is singular if an eigenvalue is under this.
_SINGULAR = 1e-11
_UNIDENTIFIED = (
    "the conditional method is not identified here: it discards each series' first value, and the "
    "rest cannot tell φ and the means apart, as with a dummy for each wave. Use the exact method"
)


def _inverse(matrices: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The inverses, and which of them exist. Scaled first, as the entries carry units."""
    scale = np.sqrt(np.maximum(np.diagonal(matrices, axis1=1, axis2=2), np.finfo(float).tiny))
    outer = scale[:, :, None] * scale[:, None]
    scaled = np.nan_to_num(matrices / outer)
    regular = np.linalg.eigvalsh(scaled)[:, 0] > _SINGULAR
    return np.linalg.pinv(scaled, hermitian=True) / outer, regular


class ConditionalSolution(Solution):
    """Works on the cross products of [X, y] now and one step before. φ is not confined to ±1."""

    def __init__(self, design: Design, y: Array, spacing: Array) -> None:
        later = np.flatnonzero(spacing == 1)
        self.n = self.divisor = len(later)
        if self.n < design.k + 2:
            raise InputError(
                f"the conditional method needs {design.k + 2} pairs of adjacent observations, but "
                f"has {self.n}; the exact method also uses observations across gaps"
            )
        # At an arbitrary φ, so that only a fault of the design itself shows.
        filtered = design.basis[later] - np.exp(-1) * design.basis[later - 1]
        if np.linalg.svd(filtered, compute_uv=False)[-1] < 1e-8:
            raise DegenerateError(_UNIDENTIFIED)
        step = max(1, _BLOCK_VALUES // design.n)
        blocks = [self._products(design, y[i : i + step], later) for i in range(0, len(y), step)]
        coefficients, self._moments = map(np.concatenate, zip(*blocks, strict=True))
        phi, shift, settled = self._alternate(design.k)
        self.sigma2 = self._profile(phi)[1] / self.n
        inverse, identified = _inverse(self._information(phi, shift))
        if not identified.any():
            raise DegenerateError(_UNIDENTIFIED)
        covariance = inverse * self.sigma2[:, None, None]
        self.theta, self.beta = phi[:, None], coefficients + shift @ design.inverse.T
        self._beta_covariance = design.inverse @ covariance[:, :-1, :-1] @ design.inverse.T
        self.beta_variance = np.diagonal(self._beta_covariance, axis1=1, axis2=2)
        self._phi_se = np.sqrt(covariance[:, -1, -1:])
        outside = np.where(np.abs(phi) >= 1, Status.BOUNDARY.code, Status.OK.code)
        self.codes = np.where(settled, outside, Status.NOT_CONVERGED.code).astype(np.int8)
        self.codes[~identified] = Status.DEGENERATE.code

    @staticmethod
    def _products(design: Design, y: Array, later: NDArray[np.intp]) -> tuple[Array, Array]:
        """Moments indexed by series, then (lag, variable) twice. The last variable is y."""
        coefficients, residuals = design.least_squares(y)
        rows, k = np.stack([later, later - 1]), design.k
        x, u = design.basis[rows].transpose(0, 2, 1), residuals.take(rows, axis=1)
        moments = np.empty((len(y), 2, k + 1, 2, k + 1))
        moments[:, :, :k, :, :k] = np.einsum("ait,bjt->aibj", x, x)
        mixed = (u.reshape(-1, len(later)) @ x.reshape(2 * k, -1).T).reshape(len(y), 2, 2, k)
        moments[:, :, k, :, :k], moments[:, :, :k, :, k] = mixed, mixed.transpose(0, 2, 3, 1)
        moments[:, :, k, :, k] = np.vecdot(u[:, :, None], u[:, None])
        return coefficients, moments

    def _profile(self, phi: Array) -> tuple[Array, Array]:
        lags = np.column_stack([np.ones_like(phi), -phi])
        gram = np.einsum("ra,raibj,rb->rij", lags, self._moments, lags)
        # Singular only at a special φ, such as 1. An estimate there fails the test of ``_inverse``.
        shift = np.vecdot(np.linalg.pinv(gram[:, :-1, :-1], hermitian=True), gram[:, None, :-1, -1])
        return shift, gram[:, -1, -1] - np.vecdot(shift, gram[:, :-1, -1])

    def _alternate(self, k: int) -> tuple[Array, Array, Array]:
        """φ given the slopes, with a free intercept (eq. 2.2), then the slopes given φ."""
        moments, constant = self._moments, self._moments[:, :, :, 0, 0]
        centred = moments - np.einsum("rai,rbj->raibj", constant, constant) / constant[0, 0, 0]
        shift: Array = np.zeros((len(moments), k))
        phi = np.zeros(len(moments))
        for _ in range(_ITERATIONS):
            weights = np.column_stack([-shift, np.ones(len(shift))])
            weights[:, 0] = 0
            products = np.einsum("ri,raibj,rj->rab", weights, centred, weights)
            previous, phi = phi, np.nan_to_num(products[:, 0, 1] / products[:, 1, 1])
            shift = self._profile(phi)[0]
            if (settled := (np.abs(phi - previous) < 1e-11) | (k == 1)).all():
                break
        return phi, shift, settled

    def _information(self, phi: Array, shift: Array) -> Array:
        count, k = shift.shape
        slopes = np.zeros((count, k + 1, 2, k + 1))
        slopes[:, :k, 0, :k], slopes[:, :k, 1, :k] = np.eye(k), -phi[:, None, None] * np.eye(k)
        slopes[:, k, 1] = np.column_stack([-shift, np.ones(count)])
        return np.einsum("rpai,raibj,rqbj->rpq", slopes, self._moments, slopes)

    def beta_covariance(self) -> Array:
        return self._beta_covariance

    def theta_covariance(self) -> Array:
        return self._phi_se[..., None] ** 2

    def theta_scores(self) -> Array:
        return np.sqrt(self.n * np.log1p((self.theta / self._phi_se) ** 2 / self.n))

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """The likelihood-ratio interval; exact for a constant mean, where S is quadratic."""
        half = self._phi_se * np.sqrt(self.n * np.expm1(quantile**2 / self.n))
        low, high = (self.theta - half).clip(-1, 1), (self.theta + half).clip(-1, 1)
        return np.minimum(low, self.theta), np.maximum(high, self.theta)

    def llf(self) -> Array:
        return log_likelihood(self.n / 2 * np.log(self.n * self.sigma2), self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        squares = [self._profile(np.full(len(self.theta), phi))[1] for phi in theta[:, 0]]
        return self.n / 2 * np.log(np.column_stack(squares))
