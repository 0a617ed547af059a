"""Nodes and weights for the integral of a density over the unit box.

The work is in angles a between 0 and 1, with point = sin²(πa/2). There a likelihood's peak is
about as wide near an edge as in the middle.

One or two error parameters get a quadrature. Three or four get importance sampling, whose proposal
is a mixture of normals in the angles. It is fitted again to each round's weighted draws, and has a
uniform part that bounds the weights. Early rounds temper the density, so that one narrow mode
cannot capture the proposal.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.models.general.minimisation import Objective

# Beyond this rise in the objective, the density is left out.
_NEGLIGIBLE = 20.0
# The nodes along each axis, by the number of parameters.
_NODES = {1: 96, 2: 44}
MOST_BY_QUADRATURE = max(_NODES)
_MOST_REFINEMENTS = 8
_COMPONENTS = 12
_UNIFORM_SHARE = 0.1
_VARIANCE_INFLATION = 1.3
_EM_STEPS = 6
_DRAWS_IN_ROUND = 3000
_MOST_ROUNDS = 20
_DRAWS_IN_FINAL_ROUND = 20_000
_MOST_FINAL_ROUNDS = 5
_EFFECTIVE_DRAWS_TO_ADAPT = 300
_EFFECTIVE_DRAWS_WANTED = 5000


class Integral(NamedTuple):
    """A rule for the density exp(-objective), with the objective's ``values`` at its ``points``.

    If ``sampled``, the points are independent draws.
    """

    points: Array
    log_weights: Array
    values: Array
    sampled: bool

    @property
    def mass(self) -> Array:
        """The probability of each point."""
        logs = self.log_weights - self.values
        mass = np.exp(logs - logs.max())
        return mass / mass.sum()


def _from_angles(angles: Array) -> tuple[Array, Array]:
    """Return the points at these angles, and the log Jacobian of that map."""
    return np.sin(np.pi / 2 * angles) ** 2, np.log(np.sin(np.pi * angles)).sum(axis=1)


@cache
def _product_rule(size: int) -> tuple[Array, Array]:
    """Return the nodes and log weights of Gauss-Legendre quadrature on the unit box."""
    x, weights = leggauss(_NODES[size])
    nodes = np.array(list(product((x + 1) / 2, repeat=size)))
    return nodes, np.log(list(product(weights, repeat=size))).sum(axis=1)


def quadrature(objective: Objective, size: int) -> Integral:
    """Integrate exp(-objective) by Gauss-Legendre, on a box that shrinks to where its mass lies."""
    nodes, log_weights = _product_rule(size)
    low, high = np.zeros(size), np.ones(size)
    for _ in range(_MOST_REFINEMENTS):
        angles = low + (high - low) * nodes
        points, log_jacobian = _from_angles(angles)
        values = objective(points)

        with_mass = angles[values <= values.min() + _NEGLIGIBLE]
        margin = 2 * (high - low) / _NODES[size]
        new_low = np.maximum(with_mass.min(axis=0) - margin, low)
        new_high = np.minimum(with_mass.max(axis=0) + margin, high)
        if np.all(new_high - new_low > 0.7 * (high - low)):
            break
        low, high = new_low, new_high
    return Integral(points, log_weights + log_jacobian, values, sampled=False)


class _Draws(NamedTuple):
    """Angles, with the log density of the proposal that gave them."""

    angles: Array
    log_densities: Array


class _Proposal(NamedTuple):
    """A mixture of normals, with the Cholesky ``roots`` of their covariances."""

    shares: Array
    means: Array
    roots: Array

    def densities(self, angles: Array) -> Array:
        """Return each normal's density times its share, as (components, draws)."""
        z = np.linalg.inv(self.roots) @ (angles.T - self.means[..., None])
        constants = np.linalg.det(self.roots) * (2 * np.pi) ** (angles.shape[1] / 2)
        return (self.shares / constants)[:, None] * np.exp(-np.square(z, out=z).sum(axis=1) / 2)

    def draw(self, rng: Generator, count: int) -> _Draws:
        """Draw ``count`` angles, and keep those that fall in the box."""
        size = self.means.shape[1]
        uniform_count = round(_UNIFORM_SHARE * count)
        component = rng.choice(len(self.shares), count - uniform_count, p=self.shares)
        z = rng.standard_normal((len(component), 1, size))
        normal = self.means[component] + np.vecdot(self.roots[component], z)
        in_box = ((normal > 0) & (normal < 1)).all(axis=1)
        angles = np.vstack([normal[in_box], rng.random((uniform_count, size))])
        densities = _UNIFORM_SHARE + (1 - _UNIFORM_SHARE) * self.densities(angles).sum(axis=0)
        return _Draws(angles, np.log(densities))


def _effective_draws(mass: Array) -> float:
    """Return Kish's effective sample size."""
    return float(mass.sum() ** 2 / (mass @ mass))


def _fit_proposal(angles: Array, mass: Array, rng: Generator) -> _Proposal:
    """Resample the angles by their mass, and fit a mixture to them by a few steps of EM."""
    size = angles.shape[1]
    angles = angles[rng.choice(len(angles), _DRAWS_IN_ROUND // 2, p=mass / mass.sum())]
    overall = np.cov(angles.T) + 1e-12 * np.eye(size)
    roots = np.tile(np.linalg.cholesky(overall / 2), (_COMPONENTS, 1, 1))
    proposal = _Proposal(np.full(_COMPONENTS, 1 / _COMPONENTS), angles[:_COMPONENTS], roots)
    for _ in range(_EM_STEPS):
        responsibilities = proposal.densities(angles) + 1e-300
        responsibilities /= responsibilities.sum(axis=0)
        counts = responsibilities.sum(axis=1)
        means = responsibilities @ angles / counts[:, None]
        deviations = angles - means[:, None]
        scatter = (deviations * responsibilities[..., None]).swapaxes(1, 2) @ deviations
        # One observation's worth of the overall covariance keeps a component from collapsing.
        covariances = (scatter + overall) / (counts[:, None, None] + 1)
        proposal = _Proposal(counts / counts.sum(), means, np.linalg.cholesky(covariances))
    return proposal._replace(roots=np.sqrt(_VARIANCE_INFLATION) * proposal.roots)


def _weighted(objective: Objective, draws: _Draws) -> Integral:
    points, log_jacobian = _from_angles(draws.angles)
    return Integral(points, log_jacobian - draws.log_densities, objective(points), sampled=True)


def _tempered(integral: Integral) -> tuple[Array, float]:
    """Return the mass at the highest power of the density that leaves enough draws, and it."""
    for power in 0.7 ** np.arange(60):
        mass = integral._replace(values=power * integral.values).mass
        if _effective_draws(mass) >= _EFFECTIVE_DRAWS_TO_ADAPT:
            break
    return mass, power


def _adapted_proposal(objective: Objective, size: int, rng: Generator) -> _Proposal:
    """Adapt a proposal until it has twice been fitted to the density without tempering."""
    draws = _Draws(rng.random((2 * _DRAWS_IN_ROUND, size)), np.zeros(2 * _DRAWS_IN_ROUND))
    untempered_rounds = 0
    for _ in range(_MOST_ROUNDS):
        mass, power = _tempered(_weighted(objective, draws))
        proposal = _fit_proposal(draws.angles, mass, rng)
        if power == 1:
            untempered_rounds += 1
        if untempered_rounds == 2:
            break
        draws = proposal.draw(rng, _DRAWS_IN_ROUND)
    return proposal


def importance_sample(objective: Objective, size: int, seed: int) -> Integral:
    """Integrate exp(-objective) over a box of ``size`` parameters."""
    rng = np.random.default_rng(seed)
    proposal = _adapted_proposal(objective, size, rng)
    rounds = []
    for _ in range(_MOST_FINAL_ROUNDS):
        rounds.append(_weighted(objective, proposal.draw(rng, _DRAWS_IN_FINAL_ROUND)))
        integral = Integral(
            points=np.vstack([part.points for part in rounds]),
            log_weights=np.hstack([part.log_weights for part in rounds]),
            values=np.hstack([part.values for part in rounds]),
            sampled=True,
        )
        if _effective_draws(integral.mass) >= _EFFECTIVE_DRAWS_WANTED:
            break
    return integral
