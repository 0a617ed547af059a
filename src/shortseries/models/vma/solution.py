"""The fit of one sample. It is made on whitened data, so units and offsets do not matter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shortseries.arrays import ROUNDING, Array
from shortseries.exceptions import DegenerateError, InputError
from shortseries.models.vma.likelihood import Evaluation, Likelihood
from shortseries.models.vma.linear import fit_linear
from shortseries.models.vma.maximisation import maximise, observed_covariance
from shortseries.models.vma.polynomials import UNIT_CIRCLE, largest_root, reflect, with_identity
from shortseries.options import GHRSigma, VMAMethod
from shortseries.status import Status

_MOST_COEFFICIENTS = 600
_MOST_MISSING = 500
_MOST_VALUES = 50_000_000


@dataclass(frozen=True)
class VMAModel:
    """What is to be fitted to series with these ``names``, and how."""

    names: list[str]
    order: int
    has_mean: bool
    method: VMAMethod
    var_order: int
    ghr_sigma: GHRSigma

    def refuse_length(self, n: int) -> None:
        """Refuse samples of length n that are too short for the method, or too large."""
        k, q, lags = len(self.names), self.order, self.var_order
        if self.method == "eml":
            fewest, what = q * k + k + 2, "eml"
        else:
            for_var = lags * (k + 1) + k
            for_regression = lags + q * (k + 1) + k
            fewest, what = max(for_var, for_regression) + 1, f"{self.method} with var_order={lags}"
        if n < fewest:
            raise InputError(
                f"{what} needs at least {fewest} observations of {k} series, but has {n}"
            )
        # This is the width of the largest array, which has a row for each value.
        width = q * k * k + (2 * q + lags) * k if self.method == "ghr" else q * k + lags
        if q * k * k > _MOST_COEFFICIENTS or n * k * width > _MOST_VALUES:
            raise InputError(
                f"this model is too large: the limits are {_MOST_COEFFICIENTS} coefficients and, "
                f"for {self.method} at this order, {_MOST_VALUES // (k * width):,} observations"
            )


def _refuse_many_gaps(z: Array, model: VMAModel) -> None:
    missing = int(np.isnan(z).sum())
    if not missing:
        return
    most = min(_MOST_MISSING, _MOST_VALUES // z.size)
    if missing > most:
        raise InputError(f"eml is limited to {most} missing values here, but there are {missing}")
    counts = np.isfinite(z).sum(axis=0)
    fewest = (model.order + 1) * z.shape[1] + 2
    if counts.min() < fewest:
        name = model.names[counts.argmin()]
        raise InputError(f"{name} needs at least {fewest} observations, but has {counts.min()}")


def _scale_matrix(centred: Array, z: Array, names: list[str]) -> Array:
    """Return B with centred z = B·(whitened z). With gaps it is diagonal, so that they stay put."""
    for name, low, high in zip(names, np.fmin.reduce(z), np.fmax.reduce(z), strict=True):
        largest = max(-low, high)
        if high - low <= ROUNDING * largest:
            raise DegenerateError(f"the series {name} is constant, so it has no noise to model")
        if not 1e-140 < largest < 1e150:
            raise InputError(f"the series {name} is too large or small to square; rescale it")
    scales = np.sqrt(np.nanmean(centred**2, axis=0))
    complete = (centred / scales)[~np.isnan(centred).any(axis=1)]
    if len(complete) > len(names):
        triangle = np.linalg.qr(complete, "r") / np.sqrt(len(complete))
        is_redundant = np.abs(np.diag(triangle)) < 1e-7
        if is_redundant.any():
            first = is_redundant.argmax()
            raise DegenerateError(
                f"the series {names[first]} is collinear with {', '.join(names[:first])}; "
                "remove one"
            )
        if len(complete) == len(z):
            return scales[:, None] * triangle.T * np.sign(np.diag(triangle))
    return np.diag(scales)


class VMASolution:
    """The estimates ``ma`` and ``sigma`` of one sample (n, k), which only for eml may have gaps.

    Unusable data raises ``InputError``, and a breakdown of the method ``LinAlgError``.
    """

    def __init__(self, z: Array, model: VMAModel) -> None:
        _refuse_many_gaps(z, model)
        self._order = model.order
        # The linear methods take the sample mean, and the exact one improves on it by GLS.
        self._has_gls_mean = model.has_mean and model.method == "eml"
        self._centre = np.nanmean(z, axis=0) if model.has_mean else np.zeros(z.shape[1])
        centred = z - self._centre
        self._unwhiten = _scale_matrix(centred, z, model.names)
        self._whiten = np.linalg.inv(self._unwhiten)
        self._z = np.where(np.isnan(z), np.nan, np.nan_to_num(centred) @ self._whiten.T)

        self._ma_covariance: Array | None = None
        converged = True
        if model.method == "eml":
            maximum = maximise(self._likelihood(), self._z)
            self._ma, self._sigma, converged = maximum.ma, maximum.sigma, maximum.converged
        else:
            self._ma, self._sigma, self._ma_covariance = fit_linear(
                self._z, model.order, model.method, model.var_order, model.ghr_sigma
            )
            np.linalg.cholesky(self._sigma)  # A Σ that is not positive definite is a breakdown.

        self.ma = self._unwhiten @ self._ma @ self._whiten
        self.sigma = self._unwhiten @ self._sigma @ self._unwhiten.T
        self.invertible = largest_root(self._ma) < 1 - UNIT_CIRCLE
        if not converged:
            self.status = Status.NOT_CONVERGED
        elif model.method == "eml" and not self.invertible:
            self.status = Status.BOUNDARY
        else:
            self.status = Status.OK

    def _likelihood(self) -> Likelihood:
        return Likelihood(self._z, self._order, self._has_gls_mean)

    @cached_property
    def _invertible_form(self) -> tuple[Array, Array]:
        """The invertible (Θ, Σ) with the same likelihood and forecasts, for the whitened data."""
        return reflect(self._ma, self._sigma)

    @cached_property
    def _evaluation(self) -> Evaluation:
        likelihood = self._likelihood()
        evaluation = likelihood.evaluate(likelihood.pack(*self._invertible_form))
        if evaluation is None:
            raise InputError(
                "the likelihood cannot be computed at this estimate; try a lower order"
            )
        return evaluation

    def mean(self) -> Array:
        """Return the estimate of μ."""
        if self._has_gls_mean:
            return self._centre + self._unwhiten @ self._evaluation.mean
        return self._centre

    def mean_se(self) -> Array:
        """Return the standard errors of μ. A sample mean's come from the long-run covariance."""
        if self._has_gls_mean:
            root = self._unwhiten @ self._evaluation.mean_errors
            covariance = root @ root.T
        else:
            total = with_identity(self.ma).sum(axis=0)
            covariance = total @ self.sigma @ total.T / len(self._z)
        return np.sqrt(np.diag(covariance))

    def sigma_se(self) -> Array:
        """Return the standard errors of Σ, as those of a Wishart matrix."""
        variances = np.diag(self.sigma)
        observed = np.isfinite(self._z).astype(float)
        # An entry of Σ rests on the times at which both its series are observed.
        pairs = observed.T @ observed
        return np.sqrt((np.outer(variances, variances) + self.sigma**2) / pairs)

    @cached_property
    def ma_se(self) -> Array:
        """The standard errors of Θ."""
        covariance = self._ma_covariance
        if covariance is None:
            covariance = observed_covariance(self._likelihood(), self._ma, self._sigma)
        jacobian = np.kron(self._unwhiten, self._whiten.T)
        size, lags = len(jacobian), np.arange(self._order)
        by_lag = covariance.reshape(self._order, size, self._order, size)[lags, :, lags]
        return np.sqrt(np.vecdot(jacobian @ by_lag, jacobian)).reshape(self.ma.shape)

    def llf(self) -> float:
        """Return the exact log-likelihood at the estimate, in the data's own units."""
        counts = np.isfinite(self._z).sum(axis=0)
        return float(-self._evaluation.value - counts @ np.log(np.diag(self._unwhiten)))

    def negative_llf(self, ma: Array) -> float:
        """Return the negative log-likelihood at another Θ and the estimated Σ, up to a constant."""
        likelihood = self._likelihood()
        invertible = reflect(self._whiten @ ma @ self._unwhiten, self._sigma)
        evaluation = likelihood.evaluate(likelihood.pack(*invertible))
        return evaluation.value if evaluation else np.inf

    def innovations(self) -> Array:
        """Return the smoothed innovations of the invertible form, with NaN at the gaps."""
        smoothed = self._evaluation.innovations[self._order :] @ self._unwhiten.T
        return np.where(np.isnan(self._z), np.nan, smoothed)

    def forecast(self, h: int) -> tuple[Array, Array]:
        """Return the means and standard errors (h, k), allowing for the last innovations' error."""
        q = self._order
        ma, sigma = self._invertible_form
        weights = self._unwhiten @ with_identity(ma)
        latest = self._evaluation.innovations[::-1]
        latest_errors = self._evaluation.innovation_errors[::-1]
        means, variances = [], []
        for step in range(1, h + 1):
            past = max(q + 1 - step, 0)
            predicted = np.einsum("jab,jb->a", weights[step:], latest[:past])
            errors = np.einsum("jab,jbc->ac", weights[step:], latest_errors[:past])
            of_future = np.einsum("jab,bc,jac->a", weights[:step], sigma, weights[:step])
            means.append(self.mean() + predicted)
            variances.append(of_future + (errors**2).sum(axis=1))
        return np.array(means), np.sqrt(variances)
