"""The paper's claims. Its own numbers are in figures that we have not seen.

Those that need no simulation come first: the theorems, the binomial, the exponential, and the MA(1)
with n = 2. Those on the simulated MA(1) follow.
"""

import math
from collections.abc import Iterator

from shortseries.replication.studies.mcleod_quenneville.design import EVEN, NEAR_AN_END, RIVALS
from shortseries.replication.studies.mcleod_quenneville.pile_up import local_maximum_probability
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

_ROUNDING = 1e-9
_QUADRATURE = 1e-6
# Beyond these decimals a lead is only rounding, and would differ between processors.
_DIGITS = 9
_EXCEPTED_FROM = 0.925
# A probability has no scale of its own, so a major change in one is set at five points.
_MAJOR_IN_PROBABILITY = 0.05
# To be the closer 49 times in 100 is a loss that nobody would notice.
_PRACTICAL_TIE = 0.01
EXPONENTIAL = "For exponential lifetimes the MLE beats both rivals on both criteria."


def _ahead(curve: list[Quantity], measure: str) -> list[Part]:
    """Return the lead over the MLE at each point of a curve."""
    return [Part(round(row.value - EVEN[measure], _DIGITS), row.error) for row in curve]


def _binomial(rows: list[Quantity]) -> Iterator[Claim]:
    ends, stated = (
        where(rows, fact=f, series=RIVALS) for f in ("efficient from", "stated to be from")
    )
    gaps = [ours.value - theirs.value for ours, theirs in zip(ends, stated, strict=True)]
    parts = [within(gap, 0, _ROUNDING) for gap in gaps]
    starts = ", ".join(f"{row.value:.5f} (n = {row['n']})" for row in where(ends, series="mele"))
    yield claim(
        "For a binomial p, the MELE and the Bayes estimator beat the MLE on the stated intervals.",
        "2",
        Evidence(
            f"Summed over all outcomes, the MELE's interval starts at {starts}. The two formulae "
            f"give {count(parts)} such ends "
            "exactly.",
            parts,
        ),
    )
    wider = [
        Part(a.value - b.value)
        for a, b in zip(*(where(ends, series=s) for s in RIVALS), strict=True)
    ]
    peaks = {s: max(row.value for row in where(rows, figure="figure1", series=s)) for s in RIVALS}
    large = where(rows, fact="efficiency in the limit")
    yield claim(
        "The Bayes estimator gains over a wider range of p and the MELE can gain more. Both gains "
        "vanish as n grows.",
        "2",
        Evidence(
            f"The Bayes interval is the wider at {count(wider)} sizes. Efficiency peaks at "
            f"{peaks['mele']:.2f} for the MELE and {peaks['bayes']:.2f} for Bayes, and at n = "
            f"{large[0]['n']:,} is within {max(abs(row.value - 1) for row in large):.5f} of 1.",
            [
                *wider,
                Part(peaks["mele"] - peaks["bayes"]),
                *(within(r.value - 1, 0, 0.01) for r in large),
            ],
        ),
    )
    limits = where(rows, fact="limit")
    yield claim(
        "As n grows, the binomial closeness tends to 1 at p = ½, to 0 at the ends, and to ½ "
        "elsewhere.",
        "2 (eq. 2.3)",
        Evidence(
            f"At n = {limits[0]['n']:,} the MELE's is "
            + ", ".join(f"{r.value:.3f} at p = {r.x:g}" for r in where(limits, series="mele"))
            + ". We ask both estimators to be within 0.01.",
            [within(row.value - {0: 0, 0.5: 1}.get(row.x, 0.5), 0, 0.01) for row in limits],
        ),
    )
    formulae = [within(row.value, 0, _ROUNDING) for row in where(rows, fact="appendix")]
    yield claim(
        "Two binomial tail sums give the MELE's closeness exactly, with a simple form at p = ½.",
        "6 (eqs. 6.6-6.8)",
        Evidence(
            f"They equal a direct sum over the outcomes in {count(formulae)} cases.", formulae
        ),
    )


def _binomial_against_bayes(rows: list[Quantity]) -> Claim:
    """Set the two directly against each other, by each criterion and at each n."""
    direct = where(rows, fact="mele against bayes")
    sizes = list(dict.fromkeys(row["n"] for row in direct))
    leads = {m: [_ahead(where(direct, criterion=m, n=n), m) for n in sizes] for m in EVEN}
    counts = {
        measure: ", ".join(f"{count(own)} (n = {n})" for own, n in zip(found, sizes, strict=True))
        for measure, found in leads.items()
    }
    return claim(
        "For a binomial p, the MELE in general outperforms the Bayes estimator.",
        "Abstract",
        Evidence(
            f"The values of p at which it has the smaller mean squared error are "
            f"{counts['efficiency']}. Those at which it is more often the closer are "
            f"{counts['closeness']}.",
            [most(own) for found in leads.values() for own in found],
        ),
    )


def _theorems(rows: list[Quantity]) -> Iterator[Claim]:
    """Try Theorems 4 to 6. That cannot prove them, but one counterexample would refute one."""
    gaps, changes = (
        [within(row.value, 0, _QUADRATURE) for row in where(rows, fact=fact)]
        for fact in ("theorem 4", "theorem 5")
    )
    yield claim(
        "The MELE minimises the squared error, averaged over the likelihood.",
        "1 (Theorem 4)",
        Evidence(
            f"It equals the minimum of that integral, computed apart, to {_QUADRATURE:g} on "
            f"{count(gaps)} MA(1) samples.",
            gaps,
        ),
    )
    yield claim(
        "The MELE is a function of the sufficient statistic.",
        "1 (Theorem 5)",
        Evidence(
            f"It is the same for {count(changes)} pairs of different MA(1) series that share "
            "their sufficient statistic.",
            changes,
        ),
    )
    biases = where(rows, fact="theorem 6")
    unbiased_at = [f"{row.x:g}" for row in biases if abs(row.value) < _ROUNDING]
    yield claim(
        "On a compact parameter space the MELE is a biased estimator.",
        "1 (Theorem 6)",
        Evidence(
            f"For a binomial p at n = {biases[0]['n']}, its bias reaches "
            f"{max(abs(row.value) for row in biases):.3f}. We read the theorem as a bias at some "
            f"p. It cannot mean at every p, for there is none at p = {', '.join(unbiased_at)}.",
            [true_if(len(unbiased_at) < len(biases))],
        ),
    )


def _two_observations(rows: list[Quantity]) -> Iterator[Claim]:
    efficiency, closeness = (
        {s: where(rows, figure=figure, series=s) for s in RIVALS}
        for figure in ("figure6", "figure7")
    )
    lost = {s: min((abs(r.x) for r in closeness[s] if r.value < 0.5), default=1) for s in RIVALS}
    yield claim(
        "At n = 2 both rivals dominate the MLE, in mean squared error and in closeness.",
        "4.1 and 4.2",
        Evidence(
            f"Efficiency is never under {min(r.value for s in RIVALS for r in efficiency[s]):.3f}. "
            f"Closeness is under ½ from |θ| = {lost['mele']:g} for the MELE, and from "
            f"{lost['bayes']:g} for Bayes. At θ = 1 it is {closeness['mele'][-1].value:.3f}.",
            [
                p
                for s in RIVALS
                for p in _ahead(efficiency[s], "efficiency") + _ahead(closeness[s], "closeness")
            ],
        ),
    )
    squared = [Part(a.value - b.value) for a, b in zip(*efficiency.values(), strict=True)]
    closer = [
        Part(round(b.value - a.value, _DIGITS)) for a, b in zip(*closeness.values(), strict=True)
    ]
    yield claim(
        "At n = 2 the MELE dominates the Bayes estimator (4.1). It is a little better in mean "
        "squared error, and Bayes a little better in closeness (4.2).",
        "4.1 and 4.2",
        Evidence(
            f"The MELE has the smaller error at {count(squared)} values of θ, where dominance "
            f"needs all. Bayes has the higher closeness against the MLE at {count(closer)}.",
            [most(squared), most(closer), true_if(all(part.margin > 0 for part in squared))],
        ),
    )


def _exact_claims(rows: list[Quantity]) -> Iterator[Claim]:
    yield from _theorems(rows)
    yield from _binomial(rows)
    yield _binomial_against_bayes(rows)
    worse = [
        Part(EVEN[str(r["panel"])] - r.value) for r in where(rows, figure=("figure3", "figure4"))
    ]
    yield claim(EXPONENTIAL, "3", Evidence(f"It does in {count(worse)} comparisons.", worse))
    yield from _two_observations(rows)


def against_mle(rows: list[Quantity], measure: str) -> list[Part]:
    """Return the MELE's lead at each θ that the paper does not except."""
    curve = where(rows, series="mele", mean="known", measure=measure)
    return _ahead([row for row in curve if abs(row.x) < _EXCEPTED_FROM], measure)


def closeness_in_words(large: Quantity) -> str:
    tie = " That is a practical tie." if abs(large.value - 0.5) < _PRACTICAL_TIE else ""
    return (
        f"In {large.replications:,} further series at θ = {large.x:g}, the MELE's closeness is "
        f"{large.value:.4f}, with a standard error of {large.error:.4f}.{tie}"
    )


def _dominance(rows: list[Quantity]) -> Evidence:
    parts = {measure: against_mle(rows, measure) for measure in EVEN}
    text = " ".join(
        f"In {measure} it is ahead by {LENIENT:g} standard errors at "
        f"{sum(p.z > LENIENT for p in own)} of {len(own)} values of θ, and behind at "
        f"{sum(p.z < -LENIENT for p in own)}."
        for measure, own in parts.items()
    )
    (large,) = where(rows, measure="closeness, large run")
    text += f" {closeness_in_words(large)} Dominance in the strict sense needs over ½."
    return Evidence(
        text, [*parts["efficiency"], *parts["closeness"], *_ahead([large], "closeness")]
    )


def _better_than_bayes(rows: list[Quantity]) -> Evidence:
    parts = {m: _ahead(where(rows, series="mele against bayes", measure=m), m) for m in EVEN}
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


def _as_the_formula(rows: list[Quantity], n: int) -> Evidence:
    """Set the MLE's share on the boundary against the exact chance of a local maximum there."""
    shares = where(rows, measure="pile-up", panel="either", series="mle")
    gaps = [
        row.value - sum(local_maximum_probability(row.x, n, end) for end in (-1, 1))
        for row in shares
    ]
    parts = [within(g, r.error, _MAJOR_IN_PROBABILITY) for g, r in zip(gaps, shares, strict=True)]
    gap, at = max(zip(gaps, shares, strict=True), key=lambda pair: abs(pair[0]))
    return Evidence(
        "The paper does not give that formula. In its place we take the exact probability of a "
        "local maximum at ±1, which fits the two values that it quotes. The simulated share is "
        f"within {_MAJOR_IN_PROBABILITY} of that at {count(parts)} values of θ. The largest gap is "
        f"{abs(gap):.3f}, at θ = {at.x:g}, where the share is {at.value:.3f}.",
        parts,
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
    yield from _exact_claims(rows)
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
    yield claim(
        "The simulated probability that the MLE is ±1 is very close to Cryer and Ledolter's "
        "approximation.",
        "4.5 (Figure 10)",
        _as_the_formula(rows, n),
    )
    yield claim("Estimating the mean brings no major change.", "4.5", _mean_estimated(rows))
