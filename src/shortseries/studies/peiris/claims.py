"""The paper's conclusions and formulae, checked on the reproduced results."""

import math
from collections.abc import Iterator
from statistics import fmean

from shortseries.reporting.claims import claim, count, erratum
from shortseries.reporting.comparison import THRESHOLD
from shortseries.reporting.rows import Row, where

_NEARLY = 0.25
_SIMILAR = 0.1


def _mse_ratios(tables: list[Row], parameter: str) -> list[float]:
    """Conditional over exact mean squared error, at the largest m."""
    rows = where(tables, m=max(row["m"] for row in tables), statistic="mse", parameter=parameter)
    pairs = zip(where(rows, estimator="conditional"), where(rows, estimator="exact"), strict=True)
    return [conditional["value"] / exact["value"] for conditional, exact in pairs]


def check_claims(rows: list[Row], n: int) -> Iterator[Row]:
    tables = [row for row in rows if row["group"].startswith("table")]
    variances = where(tables, statistic="variance")
    pairs = list(zip(where(tables, statistic="bias"), variances, strict=True))
    sizes = [abs(bias["value"]) / math.sqrt(variance["value"]) for bias, variance in pairs]
    small = [size < _NEARLY for size in sizes]
    yield claim(
        "Both estimators are nearly unbiased.",
        f"The bias is under {_NEARLY} s.d. in {count(small)} cases, and at most {max(sizes):.2f}.",
        small,
    )
    near = [abs(row["value"] - row["theory"]) <= THRESHOLD * row["mcse"] for row in variances]
    yield claim(
        "Simulated variances are close to the asymptotic ones.",
        f"{count(near)} are within {THRESHOLD} standard errors of the paper's formulae; we ask "
        "for 95%.",
        near,
        0.95,
    )
    ratios = {name: _mse_ratios(tables, name) for name in ("phi", "mu", "sigma2")}
    every = [ratio for found in ratios.values() for ratio in found]
    similar = [abs(ratio - 1) < _SIMILAR for ratio in every]
    yield claim(
        "For large m the two estimators have very similar mean squared errors.",
        f"At the largest m they are within {_SIMILAR:.0%} in {count(similar)} cases. The "
        f"conditional one's is larger by a factor of up to {max(ratios['phi']):.1f} for φ and "
        f"{max(ratios['mu']):.1f} for μ, because it discards one observation in {n}.",
        similar,
    )
    efficiency = {
        name: fmean(
            bound["theory"] / mse["value"]
            for bound, mse in zip(
                where(variances, estimator="exact"),
                where(tables, estimator=name, statistic="mse"),
                strict=True,
            )
        )
        for name in ("exact", "conditional")
    }
    yield claim(
        "Both estimators are very efficient.",
        f"Against the information bound, exact ML averages {efficiency['exact']:.0%} and "
        f"conditional ML {efficiency['conditional']:.0%}; we ask for {1 - _SIMILAR:.0%}.",
        [value > 1 - _SIMILAR for value in efficiency.values()],
    )
    null = {(row["estimator"], row["moment"]): row for row in rows if "moment" in row}
    mean, spread = null["cox-solomon", "mean"], null["cox-solomon", "m_variance"]
    rival = null["conditional", "m_variance"]["value"]
    yield claim(
        "With no serial correlation, the Cox-Solomon statistic varies less than φ̂ but is biased.",
        f"Its mean is {mean['value']:.4f}, and m times its variance is {spread['value']:.3f} "
        f"against {rival:.3f}.",
        [spread["value"] < rival, abs(mean["value"]) > THRESHOLD * mean["mcse"]],
    )


def check_errata(rows: list[Row], comparison: list[Row]) -> Iterator[Row]:
    means = {row["formula"]: row["value"] for row in rows if "formula" in row}
    forms = (
        ("Eq. 2.9, first term", "(1 − φ²)μ²", "(1 − φ)²μ²", "eq. 2.9 first term"),
        (
            "Eq. 2.9, second form of P₁",
            "sum(A₁²) − φ² sum(A₂²)",
            "sum(A₁²) + φ² sum(A₂²)",
            "eq. 2.9 sign",
        ),
    )
    for place, printed, correct, name in forms:
        if math.isclose(means["eq. 2.9 mended"], means["eq. 2.4"], rel_tol=1e-6):
            yield erratum(
                place,
                printed,
                correct,
                f"As printed, the estimates of σ² average {means[name]:.3f}. Mended, they average "
                f"{means['eq. 2.9 mended']:.3f}, as do those of eq. 2.4.",
            )
    yield erratum(
        "Eq. 2.11, first line",
        "A factor (1 − π²)^(−m/2), and no power of σ²",
        "The equivalent form that the paper gives next",
        "1 − π² is negative, so the line is not a density. This may be an error of the scan.",
    )
    if wrong := where(comparison, artefact="covariances", verdict="misprint"):
        yield erratum(
            "Section 3, the theoretical matrices",
            ", ".join(row["published"] for row in wrong),
            ", ".join(f"{row['reproduced']:.4f}" for row in wrong),
            "The paper's own formulae give these values at the stated parameters.",
        )
