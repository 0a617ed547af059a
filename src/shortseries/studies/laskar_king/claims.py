"""The conclusions of Sections 4.2 and 5, checked on the reproduced tables."""

from statistics import fmean

from shortseries.reporting.summaries import Quantity, frame, where
from shortseries.reporting.verdicts import Claim, claim, count
from shortseries.studies.laskar_king.design import ESTIMATORS

_PLAIN, _ORTHOGONAL, _CONDITIONAL = ("ML1", "ML2"), ("AML1", "AML2"), ("CML1", "CML2")
_MOST = 0.5
# Estimators that are the same algebraically can differ by rounding.
_TIE = 1e-6


def _below(
    rows: list[Quantity], statistic: str, better: tuple[str, ...], worse: tuple[str, ...]
) -> list[bool]:
    """In each cell, whether all the ``better`` estimators are under all the ``worse``."""
    table = frame(where(rows, statistic=statistic))
    sizes = table.pivot(index=["design", "n", "theta"], columns="estimator", values="value").abs()
    return list(sizes[list(better)].max(axis=1) < sizes[list(worse)].min(axis=1) - _TIE)


def _others(*names: str) -> tuple[str, ...]:
    return tuple(name for name in ESTIMATORS if name not in names)


def check_claims(summaries: list[Quantity], stand_ins: list[str]) -> list[Claim]:
    rows = where(summaries, variant="rule")
    cells = "cells" + (f" ({' and '.join(stand_ins)} are stand-ins)" if stand_ins else "")
    smallest = _below(rows, "loss", ("AML2",), _others("AML2", "ML2"))
    largest = _below(rows, "loss", _others("MLE"), ("MLE",))
    conditional = _below(rows, "loss", _PLAIN + _ORTHOGONAL, _CONDITIONAL)
    tighter = _below(rows, "sd", _ORTHOGONAL, _others(*_ORTHOGONAL))
    better = _below(rows, "loss", _ORTHOGONAL, ("MLE",))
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
        unbiased = _below(at_zero, "bias", _PLAIN + _ORTHOGONAL, _CONDITIONAL)
        claims.append(
            claim(
                "At θ = 0 the ML and AML estimators are less biased than the CML ones.",
                f"All four are less biased than both in {count(unbiased)} cells.",
                unbiased,
            )
        )
        kurtosis = where(at_zero, statistic="kurtosis")
        means = {e: fmean(r.value for r in where(kurtosis, estimator=e)) for e in ESTIMATORS}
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
