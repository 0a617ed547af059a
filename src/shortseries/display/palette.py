"""One look for each estimator, in every figure.

Colours are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. The dash and the
marker differ too, so that no figure depends on colour alone.
"""

from typing import Any
from zlib import crc32

_LOOKS = {
    "mle": ("#000000", "-", "o"),
    "reml": ("#E69F00", "--", "v"),
    "mml1": ("#56B4E9", "-.", "<"),
    "mml2": ("#332288", "-.", ">"),
    "cmml1": ("#CC79A7", ":", "P"),
    "cmml2": ("#882255", ":", "X"),
    "amml1": ("#999933", "--", "p"),
    "amml2": ("#44AA99", ":", "h"),
    "mele": ("#0072B2", "-", "s"),
    "jeffreys": ("#D55E00", "--", "^"),
    "rmele": ("#009E73", "-", "D"),
    "ols": ("#777777", ":", "x"),
    "satterthwaite": ("#0072B2", "-.", "s"),
    "conditional": ("#E69F00", "--", "s"),
    "ghr": ("#D55E00", "--", "^"),
    "dr": ("#0072B2", "-.", "s"),
    "hr": ("#009E73", ":", "D"),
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


def look(estimator: str) -> dict[str, Any]:
    """Matplotlib's ``color``, ``linestyle`` and ``marker``. Other names get a look of their own."""
    name = _ALIASES.get(estimator.lower(), estimator.lower())
    pick = crc32(name.encode())
    spare = (_SPARE_COLOURS[pick % 5], "--", _SPARE_MARKERS[pick % 4])
    colour, dash, marker = _LOOKS.get(name, spare)
    return {"color": colour, "linestyle": dash, "marker": marker}
