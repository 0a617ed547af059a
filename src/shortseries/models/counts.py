"""Counts and proportions by quasi-likelihood (Wedderburn, 1974, Biometrika 61, 439).

A count out of a ``size``, which is its exposure or its number of trials, has the rate μ, and
link(μ) = η = offset + x′β. For these canonical links the working response η + (rate − μ)/μ′(η) has
a sampling variance in proportion to 1/(size μ′(η)), and its weighted regression on x returns β.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.gls.design import Design

_MOST_STEPS = 100
_CONVERGED = 1e-9
# A count whose expectation is nearer than this to its limit is on its way there.
_VANISHING = 1e-6
# Other times are named with it if their variance is this share of its own.
_AS_VANISHING = 1e-3


class Link(NamedTuple):
    """A scale η for rates μ up to ``largest``. ``slope`` gives dμ/dη from μ."""

    of: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    largest: float = np.inf


@np.errstate(divide="ignore")
def _log(rate: Array) -> Array:
    return np.log(rate)


@np.errstate(over="ignore")
def _exp(eta: Array) -> Array:
    return np.exp(eta)


def _logit(rate: Array) -> Array:
    return _log(rate) - _log(1 - rate)


def _expit(eta: Array) -> Array:
    return 1 / (1 + _exp(-eta))


def _binomial_variance(rate: Array) -> Array:
    return rate * (1 - rate)


IDENTITY = Link(np.positive, np.positive, np.ones_like)
LOG = Link(_log, _exp, np.positive)
LOGIT = Link(_logit, _expit, _binomial_variance, largest=1.0)


class NoFiniteFitError(Exception):
    """The fitted rate runs to its limit at some ``places``, which takes an infinite β."""

    def __init__(self, places: Indices) -> None:
        self.places = places


class Working(NamedTuple):
    """The working response less the offset, and its variance up to a factor."""

    response: Array
    variances: Array


class Counts(NamedTuple):
    """Counts at every time, as a ``rate`` for each unit of their ``size``."""

    rate: Array
    size: Array
    offset: Array
    link: Link

    def _working(self, linear: Array) -> Working:
        mean = self.link.inverse(linear + self.offset)
        slope = self.link.slope(mean)
        with np.errstate(divide="ignore", invalid="ignore"):
            return Working(linear + (self.rate - mean) / slope, 1 / (self.size * slope))

    def fit(self, x: Array, names: list[str], rows: Indices) -> Working:
        """Fit the ``rows`` by iteratively reweighted least squares, as R's ``glm`` does.

        The working response at any other time is about the same fitted course.
        """
        design = Design(x[rows], names)
        # Half a count is added to each side, so that a zero has a finite log.
        start = (self.rate * self.size + 0.5) / (self.size + 1 / self.link.largest)
        linear: Array = self.link.of(start) - self.offset
        for _ in range(_MOST_STEPS):
            response, variances = (values[rows] for values in self._working(linear))
            if not (variances < 1 / _VANISHING).all():
                break
            scale = 1 / np.sqrt(variances)
            coefficients, *_ = np.linalg.lstsq(design.basis * scale[:, None], response * scale)
            before, linear = linear, x @ (design.inverse @ coefficients)
            if np.abs(linear - before)[rows].max() < _CONVERGED:
                return self._working(linear)
        raise NoFiniteFitError(rows[variances >= variances.max() * _AS_VANISHING])
