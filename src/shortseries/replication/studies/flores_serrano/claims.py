"""The conclusions of Sections 3 and 4: on the printed tables, and on our large run."""

import math
from collections.abc import Iterator
from statistics import NormalDist

from shortseries.replication.studies.flores_serrano.design import (
    PAPER_ESTIMATORS,
    SMALL,
    printed_coefficient,
)
from shortseries.replication.summaries import Quantity, frame, groups_of, where
from shortseries.replication.verdicts.claims import Evidence, Part, claim, count, most, true_if
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.records import Claim

_SIMILAR = 0.1
_LOW_POWER = 80
_PERCENT = "{:.0f}%"


def quote(rows: list[Quantity], measure: str, estimator: str, form: str = "{:.2f}") -> str:
    """Write a measure in each of the models, as in "0.32 and 0.31"."""
    return " and ".join(
        form.format(row.value) for row in where(rows, measure=measure, estimator=estimator)
    )


def _each(rows: list[Quantity], measure: str, *estimators: str, form: str = "{:.2f}") -> str:
    return "; ".join(f"{name} {quote(rows, measure, name, form)}" for name in estimators)


def _below(rows: list[Quantity], measure: str, lower: str, higher: str) -> list[Part]:
    """Return, for each model, whether one estimator's measure is under another's."""
    first, second = (where(rows, measure=measure, estimator=name) for name in (lower, higher))
    return [
        Part(b.value - a.value, math.hypot(a.error, b.error))
        for a, b in zip(first, second, strict=True)
    ]


def printed_measures(printed: list[Printed]) -> Iterator[Quantity]:
    """Yield those of the assessment's measures that the printed tables give."""
    cells = []
    for value in (value for value in printed if value.artefact != "text"):
        keys = value.keys
        truth = printed_coefficient(
            value.artefact, *(int(keys[k]) for k in ("lag", "row", "column"))
        )
        share = "small_found" if abs(truth) <= SMALL else ""
        if truth == 0:
            share = "false_significance"
        measure = {"mean": "coefficient", "se": "mean_se", "significant": share}[keys["statistic"]]
        cells.append(Quantity({**keys, "model": value.artefact, "measure": measure}, value.value))
        if measure == "mean_se" and truth == 0:
            cells.append(cells[-1].labelled(measure="zeros_se"))
    yield from where(cells, measure="coefficient")
    table = frame(
        where(cells, measure=("mean_se", "zeros_se", "false_significance", "small_found"))
    )
    names = ["model", "estimator", "measure"]
    for labels, rows_of_measure in groups_of(table, names, sort=True):
        yield Quantity(labels, rows_of_measure["value"].mean())


def implied_spreads(rows: list[Quantity]) -> list[Quantity]:
    """Infer the spread of the estimates of true zeros from how often they are significant.

    If they are normal about zero with s.d. σ, and s is their reported standard error, that rate is
    2Φ(−1.96 s/σ).
    """
    rates, errors = (where(rows, measure=name) for name in ("false_significance", "zeros_se"))
    quantile = NormalDist().inv_cdf
    return [
        Quantity(
            {**rate.labels, "measure": "implied_spread"},
            error.value * quantile(0.025) / quantile(rate.value / 200)
            if 0 < rate.value < 100
            else math.nan,
        )
        for rate, error in zip(rates, errors, strict=True)
    ]


def _similar(rows: list[Quantity]) -> Evidence:
    table = frame(where(rows, measure="coefficient", estimator=PAPER_ESTIMATORS))
    table["variance"] = table.get("mcse", 0.0) ** 2
    cells = table.groupby(["model", "lag", "row", "column"])
    widths = cells["value"].max() - cells["value"].min()
    errors = cells["variance"].sum() ** 0.5
    close = [Part(_SIMILAR - width, error) for width, error in zip(widths, errors, strict=True)]
    return Evidence(
        f"Their means are within {_SIMILAR} of each other for {count(close)} coefficients, and at "
        f"most {widths.max():.2f} apart.",
        [most(close)],
    )


def _smaller_errors(rows: list[Quantity]) -> Evidence:
    return Evidence(
        f"Mean reported standard errors: {_each(rows, 'mean_se', *PAPER_ESTIMATORS)}.",
        _below(rows, "mean_se", "GHR", "DR") + _below(rows, "mean_se", "EML", "DR"),
    )


def _more_precise(rows: list[Quantity]) -> Evidence:
    if not where(rows, measure="rmse"):
        implied = implied_spreads(rows)
        return Evidence(
            "The tables do not give the estimates' spread, but the rates at which true zeros are "
            "called significant imply it, if the estimates are normal: "
            f"{_each(implied, 'implied_spread', 'GHR', 'DR')}.",
            _below(implied, "implied_spread", "GHR", "DR"),
        )
    return Evidence(
        f"RMSE in our implementation: {_each(rows, 'rmse', 'GHR', 'DR')}. GHR's reported "
        f"standard errors are {quote(rows, 'calibration', 'GHR')} of its actual s.d., and DR's "
        f"{quote(rows, 'calibration', 'DR')}.",
        _below(rows, "rmse", "GHR", "DR"),
    )


def _finds_more(rows: list[Quantity]) -> Evidence:
    return Evidence(
        f"Small coefficients found: {_each(rows, 'small_found', 'GHR', 'DR', form=_PERCENT)}. The "
        "price is in the next claim.",
        _below(rows, "small_found", "DR", "GHR"),
    )


def _overparametrises(rows: list[Quantity]) -> Evidence:
    measure = "false_significance"
    return Evidence(
        f"True zeros called significant: {_each(rows, measure, *PAPER_ESTIMATORS, form=_PERCENT)}.",
        _below(rows, measure, "DR", "GHR") + _below(rows, measure, "DR", "EML"),
    )


def _low_power(rows: list[Quantity]) -> Evidence:
    found = where(rows, measure="small_found", estimator=PAPER_ESTIMATORS)
    return Evidence(
        f"Found: {_each(rows, 'small_found', *PAPER_ESTIMATORS, form=_PERCENT)}. We call under "
        f"{_LOW_POWER}% poor.",
        [Part(_LOW_POWER - row.value, row.error) for row in found],
    )


PRECISION = "GHR estimates the coefficients more precisely than DR."
_CLAIMS = [
    ("The three methods tend to give similar estimates.", "3", _similar),
    ("GHR and the exact MLE report smaller standard errors than DR.", "3", _smaller_errors),
    (PRECISION, "3 and 4", _more_precise),
    ("GHR finds small coefficients significant more often than DR.", "3 and 4", _finds_more),
    (
        "GHR and the exact MLE keep superfluous coefficients more often than DR.",
        "3",
        _overparametrises,
    ),
    ("All three are poor at detecting small coefficients.", "3", _low_power),
]


def _orders(rows: list[Quantity]) -> Evidence:
    found = {
        noise: " and ".join(f"{row.value:g}" for row in where(rows, noise=noise))
        for noise in ("residuals", "regression")
    }
    return Evidence(
        "We passed one shock through each model, and then through a VAR(L). The residuals' error "
        f"has the order {found['residuals']}, and the regression's noise {found['regression']}. "
        "Like the paper, this takes the VAR's coefficients as fixed, though they are estimated "
        "from the same shocks.",
        [true_if(row.value == row["stated"]) for row in rows],
    )


def check_claims(
    rows: list[Quantity], printed: list[Quantity], orders: list[Quantity]
) -> list[Claim]:
    ungraded = Evidence("This run has neither of the paper's designs.", [])
    return [
        claim(
            "The long VAR's residuals differ from the innovations by a VMA(q + L − 1), so the "
            "noise of the HR regression is a VMA(2q + L).",
            "2 (eqs. 28-32)",
            _orders(orders),
        ),
        *(
            claim(text, section, test(rows) if rows else ungraded, test(printed))
            for text, section, test in _CLAIMS
        ),
    ]
