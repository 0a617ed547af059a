"""The conclusions of Sections 3 to 5: on the printed tables, on ours, and on the reconstruction.

A sentence on the general run of the tables is read as a claim about most of their cells.
"""

import math
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.shape import FOLDS
from shortseries.reporting.claims import QUARTER, Evidence, Part, claim, count, most, within
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Claim
from shortseries.studies.laskar_king.design import ESTIMATORS, LONG, ORTHOGONAL, STATISTICS

_PLAIN, _CONDITIONAL = ("ML1", "ML2"), ("CML1", "CML2")
_HALF_A_PRINTED_UNIT = 0.0005
_TWINS = Evidence(
    "As defined, AML2 is ML2 and AML1 is nearly ML1, so there is nothing to compare.", []
)
Cell = tuple[str, int, float]


def _part(margin: Array) -> Part:
    """From a margin followed by its jackknife values."""
    return Part(float(margin[0]), math.sqrt((FOLDS - 1) * (margin[1:] - margin[1]).var()))


class _Tables:
    """One set of tables. ``twins`` says that its AML estimators are its ML estimators."""

    def __init__(self, rows: list[Quantity], twins: bool = False) -> None:
        self.twins = twins
        self._sizes: dict[tuple[Cell, str, str], Array] = {}
        for row in where(rows, statistic=tuple(STATISTICS)):
            cell = str(row["design"]), int(row["n"]), float(row["theta"])
            values = np.array([row.value, *(row.folds or [row.value] * FOLDS)])
            ideal = 3 if row["statistic"] == "kurtosis" else 0
            self._sizes[cell, str(row["estimator"]), str(row["statistic"])] = abs(values - ideal)
        self.cells = list(dict.fromkeys(cell for cell, _, _ in self._sizes))
        self.at_zero = [cell for cell in self.cells if cell[2] == 0]

    def size(self, cell: Cell, statistic: str, estimators: Iterable[str]) -> Array:
        """The mean distance from the ideal, with its jackknife values. A misprint gives NaN."""
        missing = np.full(FOLDS + 1, np.nan)
        return np.mean([self._sizes.get((cell, e, statistic), missing) for e in estimators], axis=0)

    def below(
        self, statistic: str, better: Iterable[str], worse: Iterable[str], cells: list[Cell]
    ) -> list[Part]:
        """In each cell, the least sure of the comparisons of a ``better`` with a ``worse``."""
        pairs, found = list(product(better, worse)), []
        for cell in cells:
            margins = (
                self.size(cell, statistic, [w]) - self.size(cell, statistic, [b]) for b, w in pairs
            )
            parts = list(map(_part, margins))
            if not any(math.isnan(part.margin) for part in parts):
                found.append(min(parts, key=lambda part: (part.z, part.margin)))
        return found

    def rivals_of_aml(self) -> dict[str, tuple[str, ...]]:
        plain = {} if self.twins else {"ML": _PLAIN}
        return plain | {"CML": _CONDITIONAL, "the MLE": ("MLE",)}

    def note(self) -> str:
        return " ML is left out, since as defined it is the same estimator." * self.twins


def _each_in_most(lead: str, cases: dict[str, list[Part]], note: str = "") -> Evidence:
    counts = "; ".join(f"{name} {count(parts)}" for name, parts in cases.items())
    return Evidence(f"{lead}: {counts}.{note}", [most(parts) for parts in cases.values()])


def _larger_biases(tables: _Tables) -> Evidence:
    better = _PLAIN + ORTHOGONAL
    return _each_in_most(
        "Cells where the bias is above all four of ML and AML",
        {
            "CML at θ = 0,": tables.below("bias", better, _CONDITIONAL, tables.at_zero),
            "CML overall,": tables.below("bias", better, _CONDITIONAL, tables.cells),
            "the MLE,": tables.below("bias", better, ["MLE"], tables.cells),
        },
    )


def _smaller_bias(tables: _Tables) -> Evidence:
    cells = tables.below("bias", ORTHOGONAL, _PLAIN, [c for c in tables.cells if c[2]])
    return _TWINS if tables.twins else Evidence(f"They are in {count(cells)} cells.", [most(cells)])


def _smaller_variance(tables: _Tables) -> Evidence:
    cases = {
        f"than {name},": tables.below("sd", ORTHOGONAL, rivals, tables.cells)
        for name, rivals in tables.rivals_of_aml().items()
    }
    return _each_in_most("Cells where both have a smaller s.d.", cases, tables.note())


def _nearer_normal(tables: _Tables) -> Evidence:
    if tables.twins:
        return _TWINS
    parts = []
    designs = dict.fromkeys(design for design, _, _ in tables.at_zero)
    for design, statistic in product(designs, ("skewness", "kurtosis")):
        gains = (
            tables.size(cell, statistic, _PLAIN) - tables.size(cell, statistic, ORTHOGONAL)
            for cell in tables.at_zero
            if cell[0] == design
        )
        parts.append(_part(np.sum(list(gains), axis=0)))
    text = f"For each design, over both sizes: skewness is nearer 0 in {count(parts[::2])}"
    return Evidence(f"{text}, and kurtosis nearer 3 in {count(parts[1::2])}.", parts)


def _smallest_loss(tables: _Tables) -> Evidence:
    rivals = [name for names in tables.rivals_of_aml().values() for name in names]
    order = [
        Part(part.margin + _HALF_A_PRINTED_UNIT, part.error)
        for part in tables.below("loss", ["AML2"], ["AML1"], tables.cells)
    ]
    cases = {
        "both are below all the rest,": tables.below("loss", ORTHOGONAL, rivals, tables.cells),
        "AML2 is not above AML1 to three decimals,": order,
    }
    return _each_in_most("Cells", cases, tables.note())


def _largest_loss(tables: _Tables) -> Evidence:
    cells = tables.below("loss", [e for e in ESTIMATORS if e != "MLE"], ["MLE"], tables.cells)
    return Evidence(f"It has in {count(cells)} cells.", [most(cells)])


def _conditioning_loses(tables: _Tables) -> Evidence:
    cases = {
        f"than {name},": tables.below("loss", better, _CONDITIONAL, tables.cells)
        for name, better in (("ML", _PLAIN), ("AML", ORTHOGONAL))
    }
    return _each_in_most("Cells where both lose more", cases)


def _rises(tables: _Tables) -> Evidence:
    away = [(cell, (cell[0], cell[1], 0.0)) for cell in tables.cells if cell[2]]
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
    """In units of the asymptotic s.d., √((1 − θ²)/n), and of the normal's kurtosis."""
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


_ON_THE_TABLES: list[tuple[str, str, Callable[[_Tables], Evidence]]] = [
    ("Maximum likelihood has the largest loss in most designs.", "4.2", _largest_loss),
    ("AML2 has the smallest loss in most designs, and AML1 the next.", "4.2", _smallest_loss),
    ("Cox and Reid's adjustment (CML) raises the loss.", "4.2 and 5", _conditioning_loses),
    ("CML and maximum likelihood tend to be the most biased.", "4.2", _larger_biases),
    ("At θ = ±0.4 the AML estimators tend to be less biased than ML.", "4.2", _smaller_bias),
    ("The AML estimators tend to have the smallest variance.", "4.2", _smaller_variance),
    ("At θ = 0, AML is nearer to normal than ML in every design.", "4.2 and 5", _nearer_normal),
    ("Bias, spread, skewness, kurtosis and loss rise as θ moves towards ±1.", "4.2", _rises),
]


def check_claims(
    rows: list[Quantity], printed: list[Quantity], stand_ins: list[str]
) -> list[Claim]:
    """``printed`` has the paper's numbers without its misprints. Our stand-ins never count."""
    long = where(rows, group="long")
    real = [r for r in rows if r["group"] != "long" and r.labels.get("design") not in stand_ins]
    sources = (
        _Tables(where(real, variant="rule"), twins=True),
        _Tables(printed),
        _Tables(where(real, variant="reconstructed")),
    )
    normal = claim(
        "The message length estimators are asymptotically normal, with the MLE's variance.",
        "3 and 5",
        _asymptotic(where(long, variant="rule")),
        reconstructed=_asymptotic(where(long, variant="reconstructed")),
    )
    return [claim(text, section, *map(test, sources)) for text, section, test in _ON_THE_TABLES] + [
        normal
    ]
