"""The claims that need no simulation: the binomial, the exponential, and the MA(1) with n = 2."""

from collections.abc import Iterator

from shortseries.reporting.claims import Evidence, Part, claim, count, most, true_if, within
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Claim
from shortseries.studies.mcleod_quenneville.design import EVEN, RIVALS

_ROUNDING = 1e-9


def ahead(curve: list[Quantity], measure: str) -> list[Part]:
    return [Part(row.value - EVEN[measure], row.error) for row in curve]


def _binomial(rows: list[Quantity]) -> Iterator[Claim]:
    ends, stated = (
        where(rows, fact=f, series=RIVALS) for f in ("efficient from", "stated to be from")
    )
    gaps = [ours.value - theirs.value for ours, theirs in zip(ends, stated, strict=True)]
    starts = ", ".join(f"{row.value:.5f} (n = {row['n']})" for row in where(ends, series="mele"))
    yield claim(
        "For a binomial p, the MELE and the Bayes estimator beat the MLE on the stated intervals.",
        "2",
        Evidence(
            f"Summed over all outcomes, the MELE's interval starts at {starts}. The two formulae "
            f"give {count(parts := [within(gap, 0, _ROUNDING) for gap in gaps])} such ends "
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
    cycle = [row.value for row in where(rows, fact="cycle")]
    yield claim(
        "With a tie counted as a half, closeness is transitive. Only the preprint says so: the "
        "journal version drops it.",
        "Preprint, Section 2",
        Evidence(
            "Three estimators of p = 0.4 from two trials each beat the next in a circle, with "
            f"closeness {', '.join(f'{value:.2f}' for value in cycle)}.",
            [true_if(min(cycle) <= 0.5)],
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
                for p in ahead(efficiency[s], "efficiency") + ahead(closeness[s], "closeness")
            ],
        ),
    )
    squared = [Part(a.value - b.value) for a, b in zip(*efficiency.values(), strict=True)]
    closer = [Part(round(b.value - a.value, 9)) for a, b in zip(*closeness.values(), strict=True)]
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


def check_exact_claims(rows: list[Quantity]) -> Iterator[Claim]:
    yield from _binomial(rows)
    worse = [
        Part(EVEN[str(r["panel"])] - r.value) for r in where(rows, figure=("figure3", "figure4"))
    ]
    yield claim(
        "For exponential lifetimes the MLE beats both rivals on both criteria.",
        "3",
        Evidence(f"It does in {count(worse)} comparisons.", worse),
    )
    yield from _two_observations(rows)
