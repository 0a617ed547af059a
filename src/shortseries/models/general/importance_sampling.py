"""Importance sampling over three or four error parameters, from a proposal that adapts.

The proposal is a mixture of normals in the angles, refitted to each round's weighted draws, with
a uniform part that bounds the weights. Early rounds flatten the weights, so that one narrow mode
cannot capture it.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.models.general.integration import Integral, from_angles
from shortseries.models.general.minimisation import Objective

_COMPONENTS, _UNIFORM_SHARE, _WIDENING = 12, 0.1, 1.3
_ROUND, _MOST_ROUNDS, _FINAL, _MOST_FINAL = 3000, 20, 20_000, 100_000
# Effective draws: enough to refit the proposal, and enough for the result.
_TO_ADAPT, _WANTED = 300, 5000


class _Proposal(NamedTuple):
    shares: Array
    means: Array
    roots: Array

    def densities(self, angles: Array) -> Array:
        """Each normal's, times its share: (components, draws)."""
        white = np.linalg.inv(self.roots) @ (angles.T - self.means[..., None])
        sizes = np.linalg.det(self.roots) * (2 * np.pi) ** (angles.shape[1] / 2)
        return (self.shares / sizes)[:, None] * np.exp(-np.square(white, out=white).sum(axis=1) / 2)

    def draw(self, rng: Generator, count: int) -> tuple[Array, Array]:
        """Those draws that fall in the box, with their log densities."""
        size, uniform = self.means.shape[1], round(_UNIFORM_SHARE * count)
        own = rng.choice(len(self.shares), count - uniform, p=self.shares)
        normal = self.means[own] + np.vecdot(
            self.roots[own], rng.standard_normal((len(own), 1, size))
        )
        angles = np.vstack(
            [normal[((normal > 0) & (normal < 1)).all(axis=1)], rng.random((uniform, size))]
        )
        return angles, np.log(
            _UNIFORM_SHARE + (1 - _UNIFORM_SHARE) * self.densities(angles).sum(axis=0)
        )


def effective_draws(mass: Array) -> float:
    return float(mass.sum() ** 2 / (mass @ mass))


def _fitted(angles: Array, mass: Array, rng: Generator) -> _Proposal:
    """A few steps of EM, from components at draws that are picked by their mass."""
    size = angles.shape[1]
    angles = angles[rng.choice(len(angles), _ROUND // 2, p=mass / mass.sum())]
    whole = np.cov(angles.T) + 1e-12 * np.eye(size)
    roots = np.tile(np.linalg.cholesky(whole / 2), (_COMPONENTS, 1, 1))
    proposal = _Proposal(np.full(_COMPONENTS, 1 / _COMPONENTS), angles[:_COMPONENTS], roots)
    for _ in range(6):
        belonging = proposal.densities(angles) + 1e-300
        belonging /= belonging.sum(axis=0)
        counts = belonging.sum(axis=1)
        means = belonging @ angles / counts[:, None]
        deviations = angles - means[:, None]
        scatter = (deviations * belonging[..., None]).swapaxes(1, 2) @ deviations
        covariances = (scatter + whole) / (counts[:, None, None] + 1)
        proposal = _Proposal(counts / counts.sum(), means, np.linalg.cholesky(covariances))
    return proposal._replace(roots=np.sqrt(_WIDENING) * proposal.roots)


def _weighed(objective: Objective, angles: Array, log_densities: Array) -> Integral:
    points, log_volumes = from_angles(angles)
    return Integral(points, log_volumes - log_densities, objective(points), True)


def _flattened(integral: Integral) -> tuple[Array, bool]:
    """The mass at the highest power of the density that leaves enough draws, and if that is 1."""
    for power in 0.7 ** np.arange(60):
        mass = integral._replace(heights=power * integral.heights).mass
        if effective_draws(mass) >= _TO_ADAPT:
            break
    return mass, power == 1


def sample(objective: Objective, size: int, seed: int) -> Integral:
    """For the density exp(-objective)."""
    rng = np.random.default_rng(seed)
    angles: Array = rng.random((2 * _ROUND, size))
    log_densities: Array = np.zeros(len(angles))
    arrivals = 0
    for _ in range(_MOST_ROUNDS):
        mass, arrived = _flattened(_weighed(objective, angles, log_densities))
        proposal, arrivals = _fitted(angles, mass, rng), arrivals + arrived
        if arrivals == 2:
            break
        angles, log_densities = proposal.draw(rng, _ROUND)
    parts: list[Integral] = []
    while len(parts) * _FINAL < _MOST_FINAL:
        parts.append(_weighed(objective, *proposal.draw(rng, _FINAL)))
        points, log_weights, heights, _ = zip(*parts, strict=True)
        integral = Integral(np.vstack(points), np.hstack(log_weights), np.hstack(heights), True)
        if effective_draws(integral.mass) >= _WANTED:
            break
    return integral
