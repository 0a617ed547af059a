"""The claims on the simulated MA(1). The paper's numbers are in figures that we have not seen."""

import math
from collections.abc import Iterator

from shortseries.replication.studies.mcleod_quenneville.design import EVEN, NEAR_AN_END
from shortseries.replication.studies.mcleod_quenneville.exact_claims import ahead
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.claims import (
    LENIENT,
    QUARTER,
    Evidence,
    Part,
    claim,
    count,
    most,
    true_if,
    within,
)
from shortseries.replication.verdicts.records import Claim

_EXCEPTED_FROM = 0.925
# A probability has no scale of its own, so a major change in one is set at five points.
_MAJOR_IN_PROBABILITY = 0.05


def against_mle(rows: list[Quantity], measure: str) -> list[Part]:
    """Return the MELE's lead at each θ that the paper does not except."""
    curve = where(rows, series="mele", mean="known", measure=measure)
    return ahead([row for row in curve if abs(row.x) < _EXCEPTED_FROM], measure)


def _dominance(rows: list[Quantity]) -> Evidence:
    parts = {measure: against_mle(rows, measure) for measure in EVEN}
    text = " ".join(
        f"In {measure} it is ahead by {LENIENT:g} standard errors at "
        f"{sum(p.z > LENIENT for p in own)} of {len(own)} values of θ, and behind at "
        f"{sum(p.z < -LENIENT for p in own)}."
        for measure, own in parts.items()
    )
    (large,) = where(rows, measure="closeness, large run")
    text += (
        f" In {large.replications:,} further series at θ = {large.x:g}, its closeness is "
        f"{large.value:.4f}, with a standard error of {large.error:.4f}. Dominance needs over ½."
    )
    return Evidence(text, [*parts["efficiency"], *parts["closeness"], *ahead([large], "closeness")])


def _better_than_bayes(rows: list[Quantity]) -> Evidence:
    parts = {m: ahead(where(rows, series="mele against bayes", measure=m), m) for m in EVEN}
    return Evidence(
        f"Set directly against it, the MELE has the smaller mean squared error at "
        f"{count(parts['efficiency'])} values of θ, and is more often the closer at "
        f"{count(parts['closeness'])}.",
        [most(own) for own in parts.values()],
    )


def _peak(rows: list[Quantity], panel: str, series: str) -> Quantity:
    return max(
        where(rows, measure="pile-up", panel=panel, series=series), key=lambda row: row.value
    )


def _mele_stays_inside(rows: list[Quantity]) -> Evidence:
    mele, mle = (_peak(rows, "either", series) for series in ("mele", "mle"))
    return Evidence(
        f"The largest share on the boundary is {mele.value:.1%} for the MELE and {mle.value:.1%} "
        "for the MLE.",
        [true_if(mele.value == 0), Part(mle.value, mle.error)],
    )


def _bayes_piles_up(rows: list[Quantity]) -> Evidence:
    """Test the claim strictly, and also as one about crowding near the ends."""
    on, near, rival = (
        _peak(rows, *which) for which in (("either", "bayes"), ("near", "bayes"), ("near", "mele"))
    )
    return Evidence(
        f"At most {on.value:.1%} of its estimates are on the boundary, since its prior is proper. "
        f"But up to {near.value:.0%} are beyond ±{NEAR_AN_END}, against {rival.value:.0%} of the "
        "MELE's.",
        [
            true_if(on.value > 0),
            Part(near.value - rival.value, math.hypot(near.error, rival.error)),
        ],
    )


def _rate(rows: list[Quantity]) -> Evidence:
    """Test the slope of the mean log distance in log n, which Theorem 2 puts at -1 or below."""
    first, *_, last = where(rows, measure="log distance")
    span = math.log(last.x / first.x)
    slope = (last.value - first.value) / span
    error = math.hypot(first.error, last.error) / span
    return Evidence(
        f"At θ = {first['theta']}, from n = {first.x:g} to {last.x:g}, the typical distance falls "
        f"as n to the power {slope:.2f}.",
        [Part(-(1 - QUARTER) - slope, error)],
    )


def _mean_estimated(rows: list[Quantity]) -> Evidence:
    pairs = {
        measure: list(
            zip(
                *(where(rows, measure=measure, mean=m) for m in ("known", "estimated")), strict=True
            )
        )
        for measure in EVEN
    }
    efficiency = [
        within(b.value / a.value - 1, math.hypot(a.error, b.error) / a.value)
        for a, b in pairs["efficiency"]
        if a.value
    ]
    closeness = [
        within(b.value - a.value, math.hypot(a.error, b.error), _MAJOR_IN_PROBABILITY)
        for a, b in pairs["closeness"]
    ]
    before, after = max(pairs["closeness"], key=lambda pair: abs(pair[1].value - pair[0].value))
    text = (
        f"Efficiency changes by under {QUARTER:.0%} in {count(efficiency)} cases, and closeness by "
        f"under {_MAJOR_IN_PROBABILITY} in {count(closeness)}. Its largest change is from "
        f"{before.value:.2f} to {after.value:.2f}, at θ = {after.x:g}."
    )
    behind = [
        b.x
        for _, b in pairs["closeness"]
        if b["series"] == "mele" and -_EXCEPTED_FROM < b.x < 0 and (b.upper or 1) < 0.5
    ]
    if behind:
        text += (
            " With the mean estimated, the MLE is also clearly closer than the MELE at "
            f"{len(behind)} values of θ from {min(behind):g} to {max(behind):g}."
        )
    return Evidence(text, efficiency + closeness)


def check_claims(rows: list[Quantity], n: int) -> Iterator[Claim]:
    yield claim("The MELE and the MLE differ by a term of order 1/n.", "1 (Theorem 2)", _rate(rows))
    yield claim(
        "The MELE never lands on the boundary, where the MLE piles up.",
        "1 (Theorem 1) and 4.1",
        _mele_stays_inside(rows),
    )
    yield claim(
        "The Bayes estimator piles up as the MLE does, and can be non-invertible.",
        "4.1 and 4.5",
        _bayes_piles_up(rows),
    )
    yield claim(
        f"At n = {n} the MELE dominates the MLE on both criteria, except at θ = ±0.95 and ±1.",
        "4.5",
        _dominance(rows),
    )
    yield claim(
        f"At n = {n} the MELE is a better estimator overall than the Bayes estimator.",
        "4.1 and 4.5",
        _better_than_bayes(rows),
    )
    yield claim("Estimating the mean brings no major change.", "4.5", _mean_estimated(rows))
