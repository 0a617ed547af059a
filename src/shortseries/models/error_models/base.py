"""What every model of the errors supplies, and the criteria that follow from it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Mask, StatusCodes
from shortseries.exceptions import InputError
from shortseries.models.differencing import UNDIFFERENCED, Differencing, DiffuseStart
from shortseries.models.error_models.covariances import Covariance, parameter_space
from shortseries.models.gls.criteria import Criterion
from shortseries.models.gls.design import Design

_VALUES_AT_ONCE = 2_000_000


class Whitened(NamedTuple):
    """At each node of θ: some columns' standardised innovations (nodes, n, columns), and log|Ω|."""

    columns: Array
    log_det: Array


class Factors(NamedTuple):
    """For (series, nodes): the upper triangle R with R′R = [X u]′Ω⁻¹[X u], and log|Ω|.

    The last diagonal entry of R is √S. Both are NaN where Ω is not positive definite.
    """

    triangle: Array
    log_det: Array


class Forecast(NamedTuple):
    """The means (…, steps, columns) of some columns' next values, and the variances (…, steps)."""

    means: Array
    variances: Array


class ErrorModel(ABC):
    """One covariance at the ``observed`` times, with a way to whiten data under it.

    With ``differencing``, the covariance is that of the differences, and ``observed`` marks the
    levels. Methods that take ``theta`` work on each of its rows, with σ² = 1.
    """

    def __init__(
        self,
        covariance: Covariance,
        observed: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing = UNDIFFERENCED,
    ) -> None:
        self.covariance = covariance
        self.observed = observed
        self.differencing = differencing
        self.space = parameter_space(covariance, bounds)
        self.start = DiffuseStart(differencing, observed) if differencing.lost else None

    @abstractmethod
    def whiten(self, theta: Array, columns: Array) -> Whitened:
        """Turn ``columns`` (n, columns) into their standardised innovations."""

    @abstractmethod
    def predict(self, theta: Array, columns: Array, h: int) -> Forecast:
        """Predict the next h values of each column."""

    @abstractmethod
    def log_information(self, theta: Array) -> Array:
        """Return ½ log|D|, where D is the information on θ (Laskar and King, eq. 13)."""

    @abstractmethod
    def directions(self, theta: Array, basis: Array) -> Array:
        """Represent Ω and its derivatives at one θ as columns, once ``basis`` is projected out.

        The columns are linearly independent just if those matrices are.
        """

    def minima(
        self, criterion: Criterion, basis: Array, residuals: Array
    ) -> tuple[Array, StatusCodes] | None:
        """Return each series' best point and its status, if the model has a search of its own."""
        return None

    def candidate_points(self) -> Array:
        """Return points of the unit box near which the likelihood can have a narrow peak."""
        return np.empty((0, self.space.size))

    def _full_matrix(self, theta: Array, n: int) -> Array:
        """Return the covariance's own matrix, for n consecutive times."""
        matrix = np.asarray(self.covariance.matrix(theta, n), dtype=float)
        if matrix.shape != (n, n):
            raise InputError(f"errors.matrix gave shape {matrix.shape}, not ({n}, {n})")
        return matrix

    def dense_matrix(self, theta: Array, h: int = 0) -> Array:
        """Return Ω of the observations, and of h values after them, at one θ."""
        n = len(self.observed) + h
        if self.start:
            sums = self.start.sums_of_differences(h)
            return sums @ self._full_matrix(theta, n - self.differencing.lost) @ sums.T
        kept = np.append(self.observed, np.ones(h, dtype=bool))
        matrix = self._full_matrix(theta, n)
        return matrix if kept.all() else matrix[np.ix_(kept, kept)]

    def factors(self, theta: Array, basis: Array, residuals: Array) -> Factors:
        """Factorise each row of ``residuals`` with the basis, at θ as (series, nodes, p)."""
        count, nodes, _ = theta.shape
        width = basis.shape[1] + 1
        factors = Factors(np.empty((count, nodes, width, width)), np.empty((count, nodes)))
        step = max(1, _VALUES_AT_ONCE // (len(basis) * width))
        for row, u in enumerate(residuals):
            columns = np.column_stack([basis, u])
            for first in range(0, nodes, step):
                part = slice(first, first + step)
                whitened = self.whiten(theta[row, part], columns)
                factors.triangle[row, part] = np.linalg.qr(whitened.columns, "r")
                factors.log_det[row, part] = whitened.log_det
        return factors

    def values(self, theta: Array, design: Design, residuals: Array, criterion: Criterion) -> Array:
        """Return the criterion as (series, nodes). It is +∞ where Ω is not positive definite."""
        factors = self.factors(theta, design.basis, residuals)
        logs = 2 * np.log(np.abs(np.diagonal(factors.triangle, axis1=2, axis2=3)))
        log_information = None
        if criterion.log_information:
            log_information = np.array([self.log_information(nodes) for nodes in theta])
        values = criterion.value(
            log_squares=logs[..., -1],
            log_det_omega=factors.log_det,
            log_det_gram=logs[..., :-1].sum(axis=2) + design.log_determinant,
            log_information=log_information,
        )
        return np.where(np.isnan(values), np.inf, values)

    def innovations(self, theta: Array, residuals: Array) -> Array:
        """Return the standardised innovations of each series, at its own θ."""
        whitened = (
            self.whiten(own[None], u[:, None]) for own, u in zip(theta, residuals, strict=True)
        )
        return np.array([series.columns.ravel() for series in whitened])

    def refuse_unidentified(self, basis: Array) -> None:
        """Refuse a parameter that does nothing to Ω that σ², the others and ``basis`` cannot do.

        That is tried at an arbitrary point, since a model can lose a parameter at a special one.
        """
        theta = self.space.theta_at(0.5 + 0.2 * np.sin(1.0 + np.arange(self.space.size)))
        lengths = np.linalg.norm(self.directions(theta, basis[:, :0]), axis=0)
        directions = self.directions(theta, basis) / np.maximum(lengths, np.finfo(float).tiny)
        # Rows of zeros give the factor a diagonal entry for every column.
        padded = np.pad(directions, ((0, directions.shape[1]), (0, 0)))
        # The first column is Ω itself, which stands for σ².
        is_redundant = np.abs(np.diag(np.linalg.qr(padded, "r")))[1:] < 1e-7
        if is_redundant.any():
            name = self.covariance.names[is_redundant.argmax()]
            raise InputError(
                f"{name} is not identified: on these observations it does "
                "nothing that the regressors or the other parameters cannot do"
            )
