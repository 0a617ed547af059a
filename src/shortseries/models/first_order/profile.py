"""The GLS fit of many series, as a function of their one error parameter."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.models.first_order.grid import Curves
from shortseries.models.first_order.structure import Structure, Sums
from shortseries.models.gls.criteria import Criterion
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import GLSEstimates, times

_WEIGHTS_AT_ONCE = 2_000_000


class _NodeTerms(NamedTuple):
    """What all series share at some nodes.

    Attributes:
        weights: The weights of the structure's products.
        whitening: The inverse Cholesky factor of X′Ω⁻¹X, as (k, k, nodes, 1).
        shared: The criterion without its term in log S.
    """

    weights: Array
    whitening: Array
    shared: Array


class Correction(NamedTuple):
    """The GLS fit of each series at its own θ.

    Attributes:
        shift: The GLS less the OLS coefficients.
        squares: The sum of squares S.
        variances: The diagonal of (X′Ω⁻¹X)⁻¹.
    """

    shift: Array
    squares: Array
    variances: Array


class Profile:
    """One covariance structure with one design. What the series share is computed once."""

    def __init__(self, structure: Structure, design: Design) -> None:
        self.structure = structure
        self.design = design
        self._x: Array | None = None
        self._xx: Array = np.empty((0, structure.size))
        if design.k:
            self._x = structure.transform(np.ascontiguousarray(design.basis.T))
            self._xx = structure.products(self._x[:, None], self._x).reshape(design.k**2, -1)
        self._shortcut = structure.shortcut(design.basis)
        self._cache: dict[tuple[bytes, Criterion], _NodeTerms] = {}

    def sums(self, residuals: Array) -> Sums:
        """Reduce each series' OLS residuals to the products from which any GLS fit follows."""
        sums = self._shortcut(residuals) if self._shortcut else None
        if sums is not None:
            return sums
        y = self.structure.transform(residuals)
        yy = self.structure.products(y, y)
        if self._x is None:
            return Sums(yy, np.empty((0, *yy.shape)))
        return Sums(yy, self.structure.products(self._x[:, None], y))

    def _gram(self, weights: Array) -> Array:
        """Return X′Ω⁻¹X of the basis, for each row of weights."""
        return (weights @ self._xx.T).reshape(len(weights), self.design.k, self.design.k)

    def _terms_at(self, v: Array, criterion: Criterion) -> _NodeTerms:
        omega = self.structure.terms(v, information=bool(criterion.log_information))
        root = np.linalg.cholesky(self._gram(omega.weights))
        log_det_gram = 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        log_det_gram += self.design.log_determinant
        whitening = np.ascontiguousarray(np.linalg.inv(root).transpose(1, 2, 0))[..., None]
        shared = criterion.value(0, omega.log_det, log_det_gram, omega.log_information)
        return _NodeTerms(omega.weights, whitening, shared)

    def _terms(self, v: Array, criterion: Criterion) -> Iterator[_NodeTerms]:
        """Yield the terms at the nodes ``v``: cached if they are small, and otherwise in parts."""
        parts = math.ceil(len(v) * self.structure.size / _WEIGHTS_AT_ONCE)
        if parts > 1:
            for part in np.array_split(v, min(parts, len(v))):
                yield self._terms_at(part, criterion)
            return
        key = (v.tobytes(), criterion)
        if key not in self._cache:
            self._cache[key] = self._terms_at(v, criterion)
        yield self._cache[key]

    def curves(self, sums: Sums, v: Array, criterion: Criterion) -> Curves:
        """Return each series' criterion at the nodes ``v``, all but its ``remainder``."""
        all_squares, all_shared = [], []
        for weights, whitening, shared in self._terms(v, criterion):
            # S = y′Ω⁻¹y - |whitening @ X′Ω⁻¹y|², one row of the triangular factor at a time.
            squares = weights @ sums.yy.T
            cross = weights @ sums.xy.mT
            for row in range(self.design.k):
                explained = cross[0] * whitening[row, 0]
                for column in range(1, row + 1):
                    explained += cross[column] * whitening[row, column]
                squares -= np.square(explained, out=explained)
            all_squares.append(squares)
            all_shared.append(shared)
        squares = all_squares[0] if len(all_squares) == 1 else np.vstack(all_squares)
        return Curves(squares, criterion.log_squares, np.concatenate(all_shared))

    def reweighted(self, curves: Curves, v: Array, criterion: Criterion) -> Curves:
        """Return another criterion's curves at the same nodes, from the same sums of squares."""
        shared = [terms.shared for terms in self._terms(v, criterion)]
        return Curves(curves.squares, criterion.log_squares, np.concatenate(shared))

    def remainder(self, theta: Array, criterion: Criterion) -> Array:
        """Return the part of a criterion that ``curves`` leaves out, which all series share.

        It comes from the structure's scale and Jacobian, and is 0 for a likelihood.
        """
        if not criterion.log_information:
            return np.zeros_like(theta)
        log_scale = self.structure.log_scale(theta)
        return criterion.value(
            log_squares=-log_scale,
            log_det_omega=self.design.n * log_scale,
            log_det_gram=-self.design.k * log_scale,
            log_information=self.structure.log_jacobian(theta),
        )

    def _gls_at(self, sums: Sums, theta: Array) -> GLSEstimates:
        count, nodes = theta.shape
        n, k = self.design.n, self.design.k
        omega = self.structure.terms(self.structure.coordinate(theta.ravel()), information=False)
        log_scale = self.structure.log_scale(theta)
        gram = self._gram(omega.weights).reshape(count, nodes, k, k)
        inverse = np.linalg.inv(gram)

        columns = np.concatenate([sums.xy, sums.yy[None]]).transpose(1, 2, 0)
        products = omega.weights.reshape(count, nodes, -1) @ columns
        xy, yy = products[..., :k], products[..., k]
        shift = times(inverse, xy)

        to_beta = self.design.inverse
        log_dets = omega.log_det.reshape(theta.shape) + np.linalg.slogdet(gram).logabsdet
        return GLSEstimates(
            beta=shift @ to_beta.T,
            inverse_gram=to_beta @ inverse @ to_beta.T * np.exp(log_scale)[..., None, None],
            squares=(yy - np.vecdot(shift, xy)) / np.exp(log_scale),
            log_determinants=log_dets + (n - k) * log_scale,
        )

    def gls_at(self, sums: Sums, theta: Array) -> GLSEstimates:
        """Fit the OLS residuals by GLS at ``theta``, which is (series, nodes)."""
        parts = min(theta.shape[1], math.ceil(theta.size * self.structure.size / _WEIGHTS_AT_ONCE))
        found = [self._gls_at(sums, part) for part in np.array_split(theta, parts, axis=1)]
        return GLSEstimates(*(np.concatenate(field, axis=1) for field in zip(*found, strict=True)))

    def correction(self, sums: Sums, theta: Array) -> Correction:
        """Fit each series by GLS at its own θ. This is quicker than ``gls_at`` with one node."""
        weights = self.structure.weights(self.structure.coordinate(theta))
        scale = np.exp(self.structure.log_scale(theta))
        xy = np.vecdot(sums.xy, weights).T
        gram = self._gram(weights)
        inverse = 1 / gram if self.design.k < 2 else np.linalg.inv(gram)
        shift = np.vecdot(inverse, xy[:, None])
        to_beta, k = self.design.inverse, self.design.k
        pairs = (to_beta.T[:, None] * to_beta.T).reshape(k * k, k)
        return Correction(
            shift=shift @ to_beta.T,
            squares=(np.vecdot(sums.yy, weights) - np.vecdot(shift, xy)) / scale,
            variances=(inverse.reshape(len(theta), -1) @ pairs) * scale[:, None],
        )
