"""The conclusions of Sections 4.2 and 5, checked on the reproduced tables."""

from collections.abc import Callable
from statistics import fmean

from shortseries.reporting.claims import claim, count
from shortseries.reporting.rows import Row, group_by, where
from shortseries.studies.laskar_king.design import ESTIMATORS

Values = dict[str, float]
_PLAIN, _ORTHOGONAL, _CONDITIONAL = ("ML1", "ML2"), ("AML1", "AML2"), ("CML1", "CML2")
_MOST = 0.5
# Estimators that are the same algebraically can differ by rounding.
_TIE = 1e-6


def _in_each_cell(rows: list[Row], statistic: str, test: Callable[[Values], bool]) -> list[bool]:
    cells = group_by(where(rows, statistic=statistic), "design", "n", "theta").values()
    return [test({row["estimator"]: abs(row["value"]) for row in cell}) for cell in cells]


def _below(better: tuple[str, ...], worse: tuple[str, ...]) -> Callable[[Values], bool]:
    return lambda values: (
        max(map(values.__getitem__, better)) < min(values[e] for e in worse) - _TIE
    )


def _others(*names: str) -> tuple[str, ...]:
    return tuple(name for name in ESTIMATORS if name not in names)


def check_claims(summaries: list[Row], stand_ins: list[str]) -> list[Row]:
    rows = where(summaries, variant="rule")
    cells = "cells" + (f" ({' and '.join(stand_ins)} are stand-ins)" if stand_ins else "")
    smallest = _in_each_cell(rows, "loss", _below(("AML2",), _others("AML2", "ML2")))
    largest = _in_each_cell(rows, "loss", _below(_others("MLE"), ("MLE",)))
    conditional = _in_each_cell(rows, "loss", _below(_PLAIN + _ORTHOGONAL, _CONDITIONAL))
    tighter = _in_each_cell(rows, "sd", _below(_ORTHOGONAL, _others(*_ORTHOGONAL)))
    better = _in_each_cell(rows, "loss", _below(_ORTHOGONAL, ("MLE",)))
    claims = [
        claim(
            "AML2 has the smallest loss in most designs.",
            f"Its loss is the smallest in {count(smallest)} {cells}, not counting ML2, which is "
            "the same estimator and always ties with it.",
            smallest,
            _MOST,
        ),
        claim(
            "Maximum likelihood has the largest loss in most designs.",
            f"It does in {count(largest)} cells.",
            largest,
            _MOST,
        ),
        claim(
            (
                "The conditional (Cox-Reid) estimators mostly lose more than the other "
                "message lengths."
            ),
            f"Both have a larger loss than all four others in {count(conditional)} cells.",
            conditional,
            _MOST,
        ),
        claim(
            "AML1 and AML2 generally have the smallest variance.",
            f"Both have a smaller s.d. than the five others in {count(tighter)} cells.",
            tighter,
            _MOST,
        ),
        claim(
            "Message length with orthogonal parameters has good small-sample properties.",
            f"AML1 and AML2 both have a smaller loss than the MLE in {count(better)} cells.",
            better,
        ),
    ]
    if at_zero := where(rows, theta=0):
        unbiased = _in_each_cell(at_zero, "bias", _below(_PLAIN + _ORTHOGONAL, _CONDITIONAL))
        claims.append(
            claim(
                "At θ = 0 the ML and AML estimators are less biased than the CML ones.",
                f"All four are less biased than both in {count(unbiased)} cells.",
                unbiased,
            )
        )
        kurtosis = where(at_zero, statistic="kurtosis")
        means = {e: fmean(r["value"] for r in where(kurtosis, estimator=e)) for e in ESTIMATORS}
        claims.append(
            claim(
                "At θ = 0 the AML estimators are nearer to normal than the ML ones.",
                "Mean kurtosis: "
                + ", ".join(f"{name} {means[name]:.2f}" for name in _ORTHOGONAL + _PLAIN)
                + ". We ask for a tenth of the distance to 3.",
                [
                    abs(means[orthogonal] - 3) < 0.9 * abs(means[plain] - 3)
                    for orthogonal, plain in zip(_ORTHOGONAL, _PLAIN, strict=True)
                ],
            )
        )
    return claims
