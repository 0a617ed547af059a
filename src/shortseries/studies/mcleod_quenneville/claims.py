"""The paper's conclusions and formulae, checked on exact and simulated results."""

from collections.abc import Iterator

from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import (
    Claim,
    Erratum,
    claim,
    count,
)
from shortseries.studies.mcleod_quenneville.design import RIVALS

_EVEN = {"efficiency": 1, "closeness": 0.5}
_MAJOR_CHANGE = 0.25


def _closeness_is_lost_from(rows: list[Quantity]) -> float | None:
    curve = where(rows, figure="figure7", series="mele")
    return min((abs(row.x) for row in curve if row.value < 0.5), default=None)


def _exact_claims(rows: list[Quantity]) -> Iterator[Claim]:
    ends = where(rows, fact="efficient from", series=RIVALS)
    stated = where(rows, fact="stated to be from", series=RIVALS)
    gaps = [abs(ours.value - theirs.value) for ours, theirs in zip(ends, stated, strict=True)]
    yield claim(
        "The binomial MELE and Bayes estimator beat the MLE on the stated intervals of p.",
        "Summing over all outcomes, the intervals start at "
        + ", ".join(f"{r.value:.5f} ({r['series']}, n = {r['n']})" for r in ends)
        + f". The formulae differ by at most {max(gaps):.0e}.",
        [gap < 1e-9 for gap in gaps],
    )
    limits = where(rows, fact="limit")
    yield claim(
        (
            "As n grows, the binomial closeness tends to 1 at p = ½, to 0 at the ends, "
            "and to ½ elsewhere."
        ),
        f"At n = {limits[0]['n']:,} the MELE's is "
        + ", ".join(f"{r.value:.3f} at p = {r.x:g}" for r in where(limits, series="mele"))
        + ". We ask both estimators to be within 0.01.",
        [abs(row.value - {0: 0, 0.5: 1}.get(row.x, 0.5)) < 0.01 for row in limits],
    )
    lifetimes = where(rows, figure=("figure3", "figure4"))
    worse = [row.value < _EVEN[str(row["panel"])] for row in lifetimes]
    yield claim(
        "For exponential lifetimes the MLE beats both rivals on both criteria.",
        f"It does in {count(worse)} comparisons.",
        worse,
    )
    efficiency, closeness = (where(rows, figure=f, series="mele") for f in ("figure6", "figure7"))
    lost = _closeness_is_lost_from(rows)
    yield claim(
        "At n = 2 the MELE dominates the MLE, in mean squared error and in closeness.",
        f"Its efficiency is at least {min(row.value for row in efficiency):.3f}. Its closeness "
        + (f"is under ½ from |θ| = {lost:g}, and " if lost else "")
        + f"is {closeness[-1].value:.3f} at θ = 1.",
        [all(r.value > _EVEN[str(r["panel"])] for r in curve) for curve in (efficiency, closeness)],
    )


def _simulated_claims(rows: list[Quantity], n: int) -> Iterator[Claim]:
    mele = [row for row in where(rows, series="mele", mean="known") if abs(row.x) < 0.925]
    curves = {measure: where(mele, measure=measure) for measure in _EVEN}
    ahead = {m: [(row.lower or 0) > _EVEN[m] for row in curve] for m, curve in curves.items()}
    behind = {m: [(row.upper or 0) < _EVEN[m] for row in curve] for m, curve in curves.items()}
    yield claim(
        f"At n = {n} the MELE dominates the MLE, except at θ = ±0.95 and ±1.",
        f"In efficiency its interval is ahead at {count(ahead['efficiency'])} values of θ and "
        f"behind at {sum(behind['efficiency'])}. In closeness it is ahead at "
        f"{sum(ahead['closeness'])} and behind at {sum(behind['closeness'])}. Each criterion "
        "must be ahead at most values and behind at none.",
        [sum(ahead[m]) > len(ahead[m]) / 2 and not any(behind[m]) for m in _EVEN],
    )
    known, estimated = (where(rows, mean=m, measure="efficiency") for m in ("known", "estimated"))
    pairs = zip(where(known, series="mele"), where(known, series="bayes"), strict=True)
    better = [own.value > rival.value for own, rival in pairs]
    yield claim(
        "Over most of the range, the MELE is a better estimator than the Bayes estimator.",
        f"It has the smaller mean squared error at {count(better)} values of θ.",
        better,
        0.5,
    )
    on_edge = {s: where(rows, panel="either", series=s) for s in ("mele", "mle")}
    yield claim(
        "The MELE never lands on the boundary, where the MLE piles up.",
        f"The largest share on the boundary is {max(r.value for r in on_edge['mele']):.1%} for "
        f"the MELE and {max(r.value for r in on_edge['mle']):.1%} for the MLE.",
        [not any(r.value for r in on_edge["mele"]), any(r.value for r in on_edge["mle"])],
    )
    changes = [(b.value / a.value, a, b) for a, b in zip(known, estimated, strict=True)]
    steady = [abs(change - 1) < _MAJOR_CHANGE for change, _, _ in changes]
    _, before, after = max(changes, key=lambda item: abs(item[0] - 1))
    yield claim(
        "Estimating the mean brings no major change.",
        f"Efficiency changes by under {_MAJOR_CHANGE:.0%} in {count(steady)} cases. The largest "
        f"change is from {before.value:.2f} to {after.value:.2f} ({after['series']}, "
        f"θ = {after.x:g}).",
        steady,
    )


def check_claims(rows: list[Quantity], length: int) -> list[Claim]:
    return [*_exact_claims(rows), *_simulated_claims(rows, length)]


def check_errata(rows: list[Quantity]) -> Iterator[Erratum]:
    printed, true = (
        where(rows, fact="efficient from", series=s)[0] for s in ("bayes", "true-jeffreys")
    )
    stated = where(rows, fact="stated to be from", series="bayes")[0]
    yield Erratum(
        "Section 2, the Jeffreys estimator",
        "(1 + 4X)/(2 + 4n)",
        "(X + ½)/(n + 1), the mean of the Beta(X + ½, n − X + ½) posterior",
        f"At n = {printed['n']} the printed interval starts at {stated.value:.5f}. That fits "
        f"the printed estimator ({printed.value:.5f}), not the posterior mean "
        f"({true.value:.5f}).",
    )
    first = where(rows, figure="figure3", series="bayes")[0]
    n = first.x
    yield Erratum(
        "Section 3, efficiency of the Bayes estimator",
        "1 + 1/n + 4/(n + 1)",
        "1 + 1/n − 4/(n + 1)",
        f"At n = {n:g} the ratio of mean squared errors is {first.value:.3f}; the printed form "
        f"gives {1 + 1 / n + 4 / (n + 1):.3f}. The paper's own text says that it is below 1.",
    )
    if lost := _closeness_is_lost_from(rows):
        yield Erratum(
            "Section 4.2, closeness at n = 2",
            "The MELE dominates the MLE in Pitman closeness.",
            f"It does so only for |θ| below about {lost:g}.",
            "Figure 7, computed from the paper's density of W.",
        )
    local, largest = (where(rows, panel="plus", series=s)[-1] for s in ("local", "mle"))
    if local.value > largest.value:
        yield Erratum(
            "Section 4.1 and Figure 10",
            "The probability that the MLE is 1",
            "The probability of a local maximum at 1, which is a little larger",
            f"At θ = 1 the boundary is a local maximum in {local.value:.1%} of our series, and "
            f"the global one in {largest.value:.1%}. The two quoted values are compared with "
            "the exact local probability.",
        )
