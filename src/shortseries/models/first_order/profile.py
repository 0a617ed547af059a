"""The GLS sum of squares of many series as a function of one error parameter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.models.first_order import Structure
from shortseries.models.first_order.grid import Table
from shortseries.models.gls.criteria import Criterion
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Given

_WEIGHTS_AT_ONCE = 2_000_000


class Sums(NamedTuple):
    """Products of the OLS residuals: with themselves (R, F), and with the regressors (k, R, F)."""

    yy: Array
    xy: Array


class _Nodes(NamedTuple):
    weights: Array
    whitening: Array
    shared: Array


class Profile:
    """One covariance structure with one design. What series share is computed once."""

    def __init__(self, structure: Structure, design: Design) -> None:
        self.structure, self.design = structure, design
        self._x = structure.transform(np.ascontiguousarray(design.basis.T)) if design.k else None
        self._xx: Array = np.empty((0, structure.size))
        if self._x is not None:
            self._xx = structure.products(self._x[:, None], self._x).reshape(design.k**2, -1)
        self._quick = structure.quick_sums(design.basis)
        self._kept: dict[tuple[bytes, Criterion], _Nodes] = {}

    def sums(self, residuals: Array) -> Sums:
        if self._quick and (found := self._quick.sums(residuals)):
            return Sums(*found)
        y = self.structure.transform(residuals)
        yy = self.structure.products(y, y)
        if self._x is None:
            return Sums(yy, np.empty((0, *yy.shape)))
        return Sums(yy, self.structure.products(self._x[:, None], y))

    def _gram(self, weights: Array) -> Array:
        return (weights @ self._xx.T).reshape(len(weights), self.design.k, self.design.k)

    def _nodes_at(self, v: Array, criterion: Criterion) -> _Nodes:
        weights, omega, j = self.structure.terms(v, bool(criterion.j))
        root = np.linalg.cholesky(self._gram(weights))
        xi = 2 * np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
        whitening = np.ascontiguousarray(np.linalg.inv(root).transpose(1, 2, 0))[..., None]
        return _Nodes(weights, whitening, criterion(0, omega, xi + self.design.log_determinant, j))

    def _nodes(self, v: Array, criterion: Criterion) -> Iterator[_Nodes]:
        pieces = -(-len(v) * self.structure.size // _WEIGHTS_AT_ONCE)
        if pieces > 1:
            parts = np.array_split(v, min(pieces, len(v)))
            yield from (self._nodes_at(part, criterion) for part in parts)
            return
        if (key := (v.tobytes(), criterion)) not in self._kept:
            self._kept[key] = self._nodes_at(v, criterion)
        yield self._kept[key]

    def table(self, sums: Sums, v: Array, criterion: Criterion) -> Table:
        """The analytic part of the criterion."""
        parts, shares = [], []
        for weights, whitening, shared in self._nodes(v, criterion):
            squares = weights @ sums.yy.T
            cross = weights @ sums.xy.mT
            for row in range(self.design.k):
                explained = cross[0] * whitening[row, 0]
                for column in range(1, row + 1):
                    explained += cross[column] * whitening[row, column]
                squares -= np.square(explained, out=explained)
            parts.append(squares)
            shares.append(shared)
        return Table(
            parts[0] if len(parts) == 1 else np.vstack(parts),
            criterion.log_s,
            np.concatenate(shares),
        )

    def reweighted(self, table: Table, v: Array, criterion: Criterion) -> Table:
        """Another criterion's table at the same nodes, from the same sums of squares."""
        shares = [nodes.shared for nodes in self._nodes(v, criterion)]
        return Table(table.squares, criterion.log_s, np.concatenate(shares))

    def remainder(self, theta: Array, criterion: Criterion) -> Array:
        """The rest of a message length, which is the same for every series."""
        if not criterion.j:
            return np.zeros_like(theta)
        scale = self.structure.log_scale(theta)
        n, k = self.design.n, self.design.k
        return criterion(-scale, n * scale, -k * scale, self.structure.log_slope(theta))

    def _given(self, sums: Sums, theta: Array) -> Given:
        (count, nodes), n, k = theta.shape, self.design.n, self.design.k
        weights, omega, _ = self.structure.terms(self.structure.coordinate(theta.ravel()), False)
        gram = self._gram(weights).reshape(count, nodes, k, k)
        inverse, log_scale = np.linalg.inv(gram), self.structure.log_scale(theta)
        columns = np.concatenate([sums.xy, sums.yy[None]]).transpose(1, 2, 0)
        products = weights.reshape(count, nodes, -1) @ columns
        shift = np.einsum("rqij,rqj->rqi", inverse, products[..., :k])
        squares = (products[..., k] - np.vecdot(shift, products[..., :k])) / np.exp(log_scale)
        back = self.design.inverse
        factor = back @ inverse @ back.T * np.exp(log_scale)[..., None, None]
        logs = omega.reshape(theta.shape) + np.linalg.slogdet(gram)[1] + (n - k) * log_scale
        return Given(shift @ back.T, factor, squares, logs)

    def given(self, sums: Sums, theta: Array) -> Given:
        """At values of θ, (series, nodes). Its β is the GLS less the OLS estimate."""
        pieces = min(theta.shape[1], -(-theta.size * self.structure.size // _WEIGHTS_AT_ONCE))
        found = [self._given(sums, part) for part in np.array_split(theta, pieces, axis=1)]
        return Given(*(np.concatenate(parts, axis=1) for parts in zip(*found, strict=True)))

    def solve(self, sums: Sums, theta: Array) -> tuple[Array, Array, Array]:
        """At each series' own θ: GLS less OLS coefficients, S, and the diagonal of (X′Ω⁻¹X)⁻¹."""
        weights = self.structure.weights(self.structure.coordinate(theta))
        scale = np.exp(self.structure.log_scale(theta))
        cross = np.vecdot(sums.xy, weights).T
        gram = self._gram(weights)
        inverse = 1 / gram if self.design.k < 2 else np.linalg.inv(gram)
        shift = np.vecdot(inverse, cross[:, None])
        squares = (np.vecdot(sums.yy, weights) - np.vecdot(shift, cross)) / scale
        back = self.design.inverse
        variances = np.einsum("ij,rjk,ik->ri", back, inverse, back) * scale[:, None]
        return shift @ back.T, squares, variances
