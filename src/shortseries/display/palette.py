"""One style for each estimator, in every figure.

Colours are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. The dash and the
marker differ too, so that no figure depends on colour alone.
"""

from typing import NamedTuple
from zlib import crc32


class Style(NamedTuple):
    """A colour, a line style and a marker, as Matplotlib names them."""

    colour: str
    dash: str
    marker: str


_STYLES = {
    "mle": Style("#000000", "-", "o"),
    "reml": Style("#E69F00", "--", "v"),
    "mml1": Style("#56B4E9", "-.", "<"),
    "mml2": Style("#332288", "-.", ">"),
    "cmml1": Style("#CC79A7", ":", "P"),
    "cmml2": Style("#882255", ":", "X"),
    "amml1": Style("#999933", "--", "p"),
    "amml2": Style("#44AA99", ":", "h"),
    "mele": Style("#0072B2", "-", "s"),
    "jeffreys": Style("#D55E00", "--", "^"),
    "rmele": Style("#009E73", "-", "D"),
    "ols": Style("#777777", ":", "x"),
    "satterthwaite": Style("#0072B2", "-.", "s"),
    "calibrated": Style("#D55E00", "-", "P"),
    "conditional": Style("#E69F00", "--", "s"),
    "ghr": Style("#D55E00", "--", "^"),
    "dr": Style("#0072B2", "-.", "s"),
    "hr": Style("#009E73", ":", "D"),
}
# The papers' names for the same estimators.
_ALIASES = {
    "averaged": "rmele",
    "exact": "mle",
    "eml": "mle",
    "bayes": "jeffreys",
    "ml1": "mml1",
    "ml2": "mml2",
    "cml1": "cmml1",
    "cml2": "cmml2",
    "aml1": "amml1",
    "aml2": "amml2",
}
_SPARE_COLOURS = ("#AA4499", "#777777", "#CC6677", "#117733", "#661100")
_SPARE_MARKERS = ("*", "d", "x", "+")


def style_of(estimator: str) -> Style:
    """Return an estimator's style. A name that we do not know gets the same one on every run."""
    name = _ALIASES.get(estimator.lower(), estimator.lower())
    if name in _STYLES:
        return _STYLES[name]
    number = crc32(name.encode())
    colour = _SPARE_COLOURS[number % len(_SPARE_COLOURS)]
    return Style(colour, "--", _SPARE_MARKERS[number % len(_SPARE_MARKERS)])
