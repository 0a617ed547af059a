"""The conclusions of Sections 3 and 4, checked on the larger assessment."""

import math
from collections.abc import Iterator

from shortseries.reporting.comparison import THRESHOLD
from shortseries.reporting.summaries import Quantity, frame, where
from shortseries.reporting.verdicts import (
    Claim,
    Erratum,
    claim,
    count,
)
from shortseries.studies.flores_serrano.design import EQUATION_39, PAPER_ESTIMATORS

_SIMILAR = 0.2
_LOW_POWER = 80


def quote(rows: list[Quantity], measure: str, estimator: str, form: str = "{:.2f}") -> str:
    """A measure in each of the models, such as "0.32 and 0.31"."""
    found = where(rows, measure=measure, estimator=estimator)
    return " and ".join(form.format(row.value) for row in found)


def _below(rows: list[Quantity], measure: str, lower: str, higher: str) -> list[bool]:
    """In each model, whether one estimator's measure is clearly under another's."""
    first, second = (where(rows, measure=measure, estimator=name) for name in (lower, higher))
    return [
        b.value - a.value > THRESHOLD * math.hypot(a.error, b.error)
        for a, b in zip(first, second, strict=True)
    ]


def check_claims(rows: list[Quantity]) -> Iterator[Claim]:
    def each(measure: str, *estimators: str, form: str = "{:.2f}") -> str:
        return "; ".join(f"{name} {quote(rows, measure, name, form)}" for name in estimators)

    percent = "{:.0f}%"
    means = frame(where(rows, statistic="mean")).groupby(["group", "lag", "row", "column"])["value"]
    close = list(means.max() - means.min() < _SIMILAR)
    yield claim(
        "The three methods give similar estimates on average.",
        f"Their means are within {_SIMILAR} of each other for {count(close)} coefficients; we ask "
        "for 95%.",
        close,
        0.95,
    )
    yield claim(
        "GHR reports smaller standard errors than DR.",
        f"Mean reported standard errors: {each('mean_se', 'GHR', 'DR')}.",
        _below(rows, "mean_se", "GHR", "DR"),
    )
    yield claim(
        "GHR is more precise than DR.",
        f"RMSE: {each('rmse', 'GHR', 'DR', 'HR', 'EML')}. Reported standard error over actual "
        f"spread: {each('calibration', 'GHR', 'DR', 'HR', 'EML')}.",
        _below(rows, "rmse", "GHR", "DR"),
    )
    found = {name: where(rows, measure="small_found", estimator=name) for name in PAPER_ESTIMATORS}
    false = {name: where(rows, measure="false_significance", estimator=name) for name in found}
    margins = {
        name: [
            hit.value - miss.value
            for hit in found[name]
            for miss in where(false[name], model=hit["model"])
        ]
        for name in found
    }
    yield claim(
        "GHR is better than DR at telling which coefficients are not zero.",
        f"Small coefficients found: {each('small_found', 'GHR', 'DR', form=percent)}. True zeros "
        f"called significant: {each('false_significance', 'GHR', 'DR', form=percent)}. We compare "
        "the first rate less the second.",
        [ghr > dr for ghr, dr in zip(margins["GHR"], margins["DR"], strict=True)],
    )
    yield claim(
        "GHR and exact ML overparametrise more often than DR.",
        f"True zeros called significant: {each('false_significance', *found, form=percent)}.",
        _below(rows, "false_significance", "DR", "GHR")
        + _below(rows, "false_significance", "DR", "EML"),
    )
    yield claim(
        "All the methods are poor at detecting small coefficients.",
        f"Found: {each('small_found', *found, form=percent)}. We call under {_LOW_POWER}% poor.",
        [row.value < _LOW_POWER for hits in found.values() for row in hits],
    )


def check_errata(rows: list[Quantity]) -> Iterator[Erratum]:
    failures = where(rows, estimator=EQUATION_39)
    if any(row.value for row in failures):
        yield Erratum(
            "Eq. 39",
            "A second estimate of the innovation covariance, as an alternative to eq. 38",
            "Only eq. 38 is sure to be positive definite",
            "With eq. 39, GLS could not be computed in "
            + " and ".join(f"{row.value:.0f}% of samples ({row['model']})" for row in failures)
            + ".",
        )
    if all(row.value < 0.8 for row in where(rows, measure="calibration", estimator="GHR")):
        yield Erratum(
            "Eq. 36 and Section 3",
            "GHR's smaller standard errors are a gain in precision.",
            "They understate the estimator's spread.",
            f"They are {quote(rows, 'calibration', 'GHR')} of the actual s.d. in the two models.",
        )
