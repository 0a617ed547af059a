"""The conclusions of Sections 3 to 5: on the printed tables, on ours, and on the reconstruction.

A sentence on the general run of the tables is read as a claim about most of their cells.
"""

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.shape import FOLDS
from shortseries.replication.studies.laskar_king.design import (
    ESTIMATORS,
    LONG,
    ORTHOGONAL,
    STATISTICS,
)
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.claims import (
    QUARTER,
    Evidence,
    Part,
    claim,
    count,
    most,
    within,
)
from shortseries.replication.verdicts.records import Claim

_PLAIN = ("ML1", "ML2")
_CONDITIONAL = ("CML1", "CML2")
_RIVALS_OF_AML = {"ML1 and ML2": _PLAIN, "CML1 and CML2": _CONDITIONAL, "the MLE": ("MLE",)}
_HALF_A_PRINTED_UNIT = 0.0005


class _Cell(NamedTuple):
    design: str
    n: int
    theta: float


def _part(margin: Array) -> Part:
    """Turn a margin, followed by its jackknife values, into a part of a claim."""
    return Part(float(margin[0]), math.sqrt((FOLDS - 1) * (margin[1:] - margin[1]).var()))


def _weakest(*parts: Part) -> Part:
    if any(math.isnan(part.margin) for part in parts):
        return Part(math.nan)
    return min(parts, key=lambda part: (part.z, part.margin))


def _least_sure(gains: Iterable[Array]) -> Part:
    """Return the least sure gain. One counts only if it would show in three decimals."""
    return _weakest(*(_part(gain - _HALF_A_PRINTED_UNIT) for gain in gains))


class _Tables:
    """One set of tables: the printed ones, ours or the reconstruction's."""

    def __init__(self, rows: list[Quantity]) -> None:
        self._sizes: dict[tuple[_Cell, str, str], Array] = {}
        for row in where(rows, statistic=tuple(STATISTICS)):
            cell = _Cell(str(row["design"]), int(row["n"]), float(row["theta"]))
            values = np.array([row.value, *(row.folds or [row.value] * FOLDS)])
            ideal = 3 if row["statistic"] == "kurtosis" else 0
            self._sizes[cell, str(row["estimator"]), str(row["statistic"])] = abs(values - ideal)
        self.cells = list(dict.fromkeys(cell for cell, _, _ in self._sizes))
        self.at_zero = [cell for cell in self.cells if cell.theta == 0]

    def size(self, cell: _Cell, statistic: str, estimators: Iterable[str]) -> Array:
        """Return the mean distance from the ideal, and its jackknife values. A misprint is NaN."""
        missing = np.full(FOLDS + 1, np.nan)
        return np.mean([self._sizes.get((cell, e, statistic), missing) for e in estimators], axis=0)

    def below(
        self, statistic: str, better: Iterable[str], worse: Iterable[str], cells: list[_Cell]
    ) -> list[Part]:
        """Return, in each cell, the least sure comparison of a ``better`` with a ``worse``."""
        pairs = list(product(better, worse))
        return [
            _least_sure(
                self.size(cell, statistic, [w]) - self.size(cell, statistic, [b]) for b, w in pairs
            )
            for cell in cells
        ]


def _each_in_most(lead: str, cases: dict[str, list[Part]]) -> Evidence:
    counts = "; ".join(f"{name} {count(parts)}" for name, parts in cases.items())
    return Evidence(f"{lead}: {counts}.", [most(parts) for parts in cases.values()])


def _larger_biases(tables: _Tables) -> Evidence:
    better = _PLAIN + ORTHOGONAL
    return _each_in_most(
        "Cells where the bias is above those of ML1, ML2, AML1 and AML2",
        {
            "CML at θ = 0,": tables.below("bias", better, _CONDITIONAL, tables.at_zero),
            "CML overall,": tables.below("bias", better, _CONDITIONAL, tables.cells),
            "the MLE,": tables.below("bias", better, ["MLE"], tables.cells),
        },
    )


def _smaller_bias(tables: _Tables) -> Evidence:
    cells = tables.below("bias", ORTHOGONAL, _PLAIN, [c for c in tables.cells if c.theta])
    return Evidence(f"At θ = ±0.4 both are less biased in {count(cells)} cells.", [most(cells)])


def _smaller_variance(tables: _Tables) -> Evidence:
    cases = {
        f"than {name},": tables.below("sd", ORTHOGONAL, rivals, tables.cells)
        for name, rivals in _RIVALS_OF_AML.items()
    }
    return _each_in_most("Cells where both have a smaller s.d.", cases)


def _nearer_normal(tables: _Tables) -> Evidence:
    cases = {
        f"in {statistic} than {name},": tables.below(statistic, ORTHOGONAL, rivals, tables.cells)
        for name, rivals in _RIVALS_OF_AML.items()
        for statistic in ("skewness", "kurtosis")
    }
    return _each_in_most("Cells where both are nearer", cases)


def _nearer_normal_at_zero(tables: _Tables) -> Evidence:
    """Take, for each design over both sizes, the less sure of the orthogonal forms' gains."""
    parts: dict[str, list[Part]] = {"skewness": [], "kurtosis": []}
    designs = dict.fromkeys(design for design, _, _ in tables.at_zero)
    for design, statistic in product(designs, parts):
        cells = [cell for cell in tables.at_zero if cell.design == design]
        totals = {
            name: np.sum([tables.size(cell, statistic, [name]) for cell in cells], axis=0)
            for name in _PLAIN + ORTHOGONAL
        }
        gains = (totals[a] - totals[b] for a, b in zip(_PLAIN, ORTHOGONAL, strict=True))
        parts[statistic].append(_least_sure(gains))
    return Evidence(
        f"At θ = 0 each is nearer to normal than its plain form in {count(parts['skewness'])} "
        f"designs for skewness, and {count(parts['kurtosis'])} for kurtosis.",
        parts["skewness"] + parts["kurtosis"],
    )


def _smallest_loss(tables: _Tables) -> Evidence:
    rivals = [name for names in _RIVALS_OF_AML.values() for name in names]
    order = [
        Part(part.margin + 2 * _HALF_A_PRINTED_UNIT, part.error)
        for part in tables.below("loss", ["AML2"], ["AML1"], tables.cells)
    ]
    lowest = map(_weakest, tables.below("loss", ["AML2"], rivals, tables.cells), order)
    cases = {
        "AML1 is below the other five,": tables.below("loss", ["AML1"], rivals, tables.cells),
        "AML2 is too, and is not above AML1 to three decimals,": list(lowest),
    }
    return _each_in_most("Cells where", cases)


def _smaller_loss(tables: _Tables) -> Evidence:
    """Compare each orthogonal form with the plain one that has the same prior."""
    cases = {
        f"{orthogonal} than {plain},": tables.below("loss", [orthogonal], [plain], tables.cells)
        for orthogonal, plain in zip(ORTHOGONAL, _PLAIN, strict=True)
    }
    return _each_in_most("Cells with a smaller loss for", cases)


def _orthogonality_gains(tables: _Tables, remark: str = "") -> Evidence:
    """Join the paper's four ways of saying that AML beats ML, which stand or fall together."""
    tests = (_smaller_loss, _smallest_loss, _smaller_bias, _nearer_normal_at_zero)
    found = [test(tables) for test in tests]
    text = " ".join([remark, *(each.text for each in found)]).lstrip()
    return Evidence(text, [part for each in found for part in each.parts])


def _can_be_good(tables: _Tables) -> Evidence:
    """Read "good" as better than maximum likelihood, which is what the paper would replace."""
    cases = {
        f"{name},": tables.below(statistic, ORTHOGONAL, ["MLE"], tables.cells)
        for statistic, name in (("loss", "loss"), ("bias", "bias"), ("sd", "s.d."))
    }
    return _each_in_most("Cells where AML1 and AML2 both beat the MLE", cases)


def _largest_loss(tables: _Tables) -> Evidence:
    cells = tables.below("loss", [e for e in ESTIMATORS if e != "MLE"], ["MLE"], tables.cells)
    return Evidence(f"It has in {count(cells)} cells.", [most(cells)])


def _conditioning_loses(tables: _Tables) -> Evidence:
    cases = {
        f"than {name},": tables.below("loss", better, _CONDITIONAL, tables.cells)
        for name, better in (("ML1 and ML2", _PLAIN), ("AML1 and AML2", ORTHOGONAL))
    }
    return _each_in_most("Cells where both lose more", cases)


def _rises(tables: _Tables) -> Evidence:
    away = [(cell, cell._replace(theta=0.0)) for cell in tables.cells if cell.theta]
    cases = {}
    for statistic, name in STATISTICS.items():
        gains = (
            [
                tables.size(far, statistic, [e]) - tables.size(near, statistic, [e])
                for e in ESTIMATORS
            ]
            for far, near in away
        )
        known = ([gain for gain in cell if not np.isnan(gain[0])] for cell in gains)
        cases[name.split()[0].lower()] = [_part(np.mean(cell, axis=0)) for cell in known if cell]
    return _each_in_most("Cells whose mean over the estimators is worse than at θ = 0", cases)


def _asymptotic(rows: list[Quantity]) -> Evidence:
    """Compare with the normal limit, in units of its s.d., √((1 − θ²)/n), and its kurtosis."""
    spread = math.sqrt((1 - LONG["theta"] ** 2) / LONG["n"])
    limits = {"bias": (0, spread), "sd": (spread, spread), "skewness": (0, 1), "kurtosis": (3, 3)}
    parts, worst = [], {}
    for statistic, (limit, scale) in limits.items():
        found = where(rows, statistic=statistic, estimator=_PLAIN + _CONDITIONAL + ORTHOGONAL)
        parts += [within((row.value - limit) / scale, row.error / scale) for row in found]
        worst[statistic] = max((abs(row.value - limit) / scale for row in found), default=math.nan)
    return Evidence(
        f"At n = {LONG['n']} and θ = {LONG['theta']}, no bias is over {worst['bias']:.2f} of the "
        f"asymptotic s.d. and no s.d. over {worst['sd']:.0%} from it. β₁ is at most "
        f"{worst['skewness']:.3f}, and kurtosis within {worst['kurtosis']:.0%} of 3. We allow "
        f"{QUARTER} in each.",
        parts,
    )


ORTHOGONALITY = (
    "The orthogonal forms (AML) improve on ML1 and ML2. They have the smallest loss, with AML2 "
    "first, they are less biased at θ = ±0.4, and at θ = 0 they are nearer to normal."
)
MLE_LOSES = "Maximum likelihood has the largest loss in most designs."
_ON_THE_TABLES: list[tuple[str, str, Callable[[_Tables], Evidence]]] = [
    (
        "A message length with orthogonal parameters can do well in small samples.",
        "Abstract",
        _can_be_good,
    ),
    (MLE_LOSES, "4.2", _largest_loss),
    ("Cox and Reid's adjustment (CML) raises the loss.", "4.2 and 5", _conditioning_loses),
    ("CML and maximum likelihood tend to be the most biased.", "4.2", _larger_biases),
    ("The AML estimators tend to have the smallest variance.", "4.2", _smaller_variance),
    ("In general the AML estimators are the nearest to normal.", "4.2", _nearer_normal),
    ("Bias, spread, skewness, kurtosis and loss rise as θ moves towards ±1.", "4.2", _rises),
]


def check_claims(rows: list[Quantity], printed: list[Quantity]) -> list[Claim]:
    """Grade every claim. ``printed`` has the paper's numbers without its misprints."""
    long = where(rows, group="long")
    large = where(rows, group="large")
    sources = (
        _Tables(where(large, variant="rule")),
        _Tables(printed),
        _Tables(where(large, variant="reconstructed")),
    )
    identity = (
        "This is one fact: AML2 is algebraically ML2 (eqs. 12 and 14), whatever the optimiser, "
        "and AML1 differs from ML1 only by ω/2n."
    )
    cause = "Any gain comes from the term that we altered, and not from orthogonality."
    gains = map(_orthogonality_gains, sources, (identity, "", cause))
    return [
        *(claim(text, section, *map(test, sources)) for text, section, test in _ON_THE_TABLES),
        claim(ORTHOGONALITY, "4.2 and 5", *gains),
        claim(
            "The message length estimators are asymptotically normal, with the MLE's variance.",
            "3 and 5",
            _asymptotic(where(long, variant="rule")),
            reconstructed=_asymptotic(where(long, variant="reconstructed")),
        ),
    ]
