"""One sample's fit. It is made on whitened data, so it does not depend on units or offsets."""

from functools import cached_property

import numpy as np

from shortseries.arrays import Array
from shortseries.data.conversion import ROUNDING
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.vma.likelihood import Evaluation, Likelihood
from shortseries.models.vma.linear import fit_linear
from shortseries.models.vma.maximisation import maximise, observed_covariance
from shortseries.models.vma.polynomials import UNIT_CIRCLE, largest_root, reflect, with_identity
from shortseries.status import Status


def _standardising(centred: Array, z: Array, names: list[str]) -> Array:
    """A matrix B with z = B·(standardised z). With gaps it is diagonal, so that they stay put."""
    for name, column in zip(names, z.T, strict=True):
        if np.nanmax(column) - np.nanmin(column) <= ROUNDING * np.nanmax(np.abs(column)):
            raise DegenerateError(f"the series {name} is constant, so it has no noise to model")
        if not 1e-140 < np.nanmax(np.abs(column)) < 1e150:
            raise InputError(f"the series {name} is too large or small to square; rescale it")
    scales = np.sqrt(np.nanmean(centred**2, axis=0))
    whole = (centred / scales)[~np.isnan(centred).any(axis=1)]
    if len(whole) > len(names):
        triangle = np.linalg.qr(whole, "r") / np.sqrt(len(whole))
        for column in np.flatnonzero(np.abs(np.diag(triangle)) < 1e-7)[:1]:
            others = ", ".join(names[:column])
            raise DegenerateError(
                f"the series {names[column]} is collinear with {others}; remove one"
            )
        if len(whole) == len(z):
            return scales[:, None] * triangle.T * np.sign(np.diag(triangle))
    return np.diag(scales)


class Sample:
    """Raises ``InputError`` for unusable data, and ``LinAlgError`` if the method breaks down."""

    def __init__(
        self,
        z: Array,
        names: list[str],
        order: int,
        has_mean: bool,
        method: str,
        var_order: int,
        ghr_sigma: str,
    ) -> None:
        self._order, self._exact_mean = order, has_mean and method == "eml"
        self._centre = np.nanmean(z, axis=0) if has_mean else np.zeros(z.shape[1])
        self._back = _standardising(z - self._centre, z, names)
        self._forward = np.linalg.inv(self._back)
        self._z = np.where(np.isnan(z), np.nan, np.nan_to_num(z - self._centre) @ self._forward.T)
        self._covariance: Array | None = None
        converged = True
        if method == "eml":
            self._ma, self._sigma, converged = maximise(self._likelihood(), self._z)
        else:
            self._ma, self._sigma, self._covariance = fit_linear(
                self._z, order, method, var_order, ghr_sigma
            )
            np.linalg.cholesky(self._sigma)
        self.ma, self.sigma = (
            self._back @ self._ma @ self._forward,
            self._back @ self._sigma @ self._back.T,
        )
        self.invertible = largest_root(self._ma) < 1 - UNIT_CIRCLE
        on_circle = Status.BOUNDARY if method == "eml" and not self.invertible else Status.OK
        self.status = on_circle if converged else Status.NOT_CONVERGED

    def _likelihood(self) -> Likelihood:
        return Likelihood(self._z, self._order, self._exact_mean)

    @cached_property
    def _twin(self) -> tuple[Array, Array]:
        """The invertible model with the same likelihood and forecasts."""
        return reflect(self._ma, self._sigma)

    @cached_property
    def _evaluation(self) -> Evaluation:
        likelihood = self._likelihood()
        if (found := likelihood.evaluate(likelihood.pack(*self._twin))) is None:
            raise InputError(
                "the likelihood cannot be computed at this estimate; try a lower order"
            )
        return found

    def mean(self) -> Array:
        return (
            self._centre + self._back @ self._evaluation.mean if self._exact_mean else self._centre
        )

    def mean_se(self) -> Array:
        if self._exact_mean:
            return np.sqrt(np.diag(self._back @ self._evaluation.mean_covariance @ self._back.T))
        total = with_identity(self.ma).sum(axis=0)
        return np.sqrt(np.diag(total @ self.sigma @ total.T) / len(self._z))

    def sigma_se(self) -> Array:
        variances = np.diag(self.sigma)
        seen = np.isfinite(self._z).astype(float)
        pairs = seen.T @ seen  # An entry of Σ rests on the times at which both series are seen.
        return np.sqrt((np.outer(variances, variances) + self.sigma**2) / pairs)

    @cached_property
    def ma_se(self) -> Array:
        covariance = self._covariance
        if covariance is None:
            covariance = observed_covariance(self._likelihood(), self._ma, self._sigma)
        change = np.kron(np.eye(self._order), np.kron(self._back, self._forward.T))
        return np.sqrt(np.vecdot(change @ covariance, change)).reshape(self.ma.shape)

    def llf(self) -> float:
        counts = np.isfinite(self._z).sum(axis=0)
        return float(-self._evaluation.value - counts @ np.log(np.diag(self._back)))

    def negative_llf(self, ma: Array) -> float:
        """At other coefficients, with Σ held at its estimate and up to a constant."""
        likelihood = self._likelihood()
        point = likelihood.pack(*reflect(self._forward @ ma @ self._back, self._sigma))
        return found.value if (found := likelihood.evaluate(point)) else np.inf

    def innovations(self) -> Array:
        """Smoothed innovations of the invertible twin, NaN where the data is missing."""
        smoothed = self._evaluation.columns[self._order :, :, -1] @ self._back.T
        return np.where(np.isnan(self._z), np.nan, smoothed)

    def forecast(self, h: int) -> tuple[Array, Array]:
        """Means and standard errors, (h, k), allowing for doubt about the last innovations."""
        q, (ma, sigma) = self._order, self._twin
        weights, recent = self._back @ with_identity(ma), self._evaluation.columns[::-1][:q]
        means, variances = [], []
        for step in range(1, h + 1):
            known = np.einsum("jab,jbc->ac", weights[step:], recent[: max(q + 1 - step, 0)])
            future = np.einsum("jab,bc,jac->a", weights[:step], sigma, weights[:step])
            means.append(self.mean() + known[:, -1])
            variances.append(future + (known[:, :-1] ** 2).sum(axis=1))
        return np.array(means), np.sqrt(variances)
