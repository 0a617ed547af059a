"""The paper's conclusions and formulae, checked on the reproduced results."""

import math
from collections.abc import Iterator

from shortseries.reporting.comparison import THRESHOLD
from shortseries.reporting.summaries import Quantity, frame
from shortseries.reporting.verdicts import (
    Claim,
    Compared,
    Erratum,
    claim,
    count,
)

_NEARLY = 0.25
_SIMILAR = 0.1


def check_claims(rows: list[Quantity], n: int) -> Iterator[Claim]:
    cell = ["group", "m", "phi", "mu", "sigma2", "parameter"]
    tables = frame(row for row in rows if str(row["group"]).startswith("table"))
    values, errors = (
        tables.pivot(index=cell, columns=["statistic", "estimator"], values=number)
        for number in ("value", "mcse")
    )
    sizes = (values["bias"].abs() / values["variance"] ** 0.5).stack()
    small = [size < _NEARLY for size in sizes]
    yield claim(
        "Both estimators are nearly unbiased.",
        f"The bias is under {_NEARLY} s.d. in {count(small)} cases, and at most {max(sizes):.2f}.",
        small,
    )
    gaps = (values["variance"] - values["theory"]).abs()
    near = list((gaps <= THRESHOLD * errors["variance"]).stack())
    yield claim(
        "Simulated variances are close to the asymptotic ones.",
        f"{count(near)} are within {THRESHOLD} standard errors of the paper's formulae; we ask "
        "for 95%.",
        near,
        0.95,
    )
    mse = values["mse"].xs(tables["m"].max(), level="m")
    ratios = mse["conditional"] / mse["exact"]
    worst = ratios.groupby("parameter").max()
    similar = list((ratios - 1).abs() < _SIMILAR)
    yield claim(
        "For large m the two estimators have very similar mean squared errors.",
        f"At the largest m they are within {_SIMILAR:.0%} in {count(similar)} cases. The "
        f"conditional one's is larger by a factor of up to {worst['phi']:.1f} for φ and "
        f"{worst['mu']:.1f} for μ, because it discards one observation in {n}.",
        similar,
    )
    efficiency = values["mse"].rdiv(values["theory", "exact"], axis=0).mean()
    yield claim(
        "Both estimators are very efficient.",
        f"Against the information bound, exact ML averages {efficiency['exact']:.0%} and "
        f"conditional ML {efficiency['conditional']:.0%}; we ask for {1 - _SIMILAR:.0%}.",
        [value > 1 - _SIMILAR for value in efficiency],
    )
    null = {(row["estimator"], row["moment"]): row for row in rows if "moment" in row.labels}
    mean, spread = null["cox-solomon", "mean"], null["cox-solomon", "m_variance"]
    rival = null["conditional", "m_variance"].value
    yield claim(
        "With no serial correlation, the Cox-Solomon statistic varies less than φ̂ but is biased.",
        f"Its mean is {mean.value:.4f}, and m times its variance is {spread.value:.3f} "
        f"against {rival:.3f}.",
        [spread.value < rival, abs(mean.value) > THRESHOLD * mean.error],
    )


def check_errata(rows: list[Quantity], comparison: list[Compared]) -> Iterator[Erratum]:
    means = {row["formula"]: row.value for row in rows if "formula" in row.labels}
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
            yield Erratum(
                place,
                printed,
                correct,
                f"As printed, the estimates of σ² average {means[name]:.3f}. Mended, they average "
                f"{means['eq. 2.9 mended']:.3f}, as do those of eq. 2.4.",
            )
    yield Erratum(
        "Eq. 2.11, first line",
        "A factor (1 − π²)^(−m/2), and no power of σ²",
        "The equivalent form that the paper gives next",
        "1 − π² is negative, so the line is not a density. This may be an error of the scan.",
    )
    if wrong := [r for r in comparison if (r.artefact, r.verdict) == ("covariances", "misprint")]:
        yield Erratum(
            "Section 3, the theoretical matrices",
            ", ".join(row.published for row in wrong),
            ", ".join(f"{row.reproduced:.4f}" for row in wrong),
            "The paper's own formulae give these values at the stated parameters.",
        )
