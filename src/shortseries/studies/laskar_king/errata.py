"""Errors in the paper's argument and labels, each listed only if this run bears it out."""

from collections.abc import Iterator

from shortseries.reporting.comparison import Printed
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import (
    Erratum,
)


def check_errata(rows: list[Quantity], printed: list[Printed]) -> Iterator[Erratum]:
    *_, before, last = where(rows, panel="approach", series="ML2")
    if (fall := (before.value - last.value) / (last.x - before.x)) > 1:
        yield Erratum(
            "Eqs. 4, 5, 7, 8, 10 and 11",
            "The estimate minimises the message length on −1 ≤ θ ≤ 1.",
            "No minimum exists there. A rule is needed, such as the lowest interior local minimum.",
            "The information determinant is zero at ±1, so its logarithm tends to −∞. On the "
            f"plotted sample ML2 falls by {fall:.2f} for each further digit towards 1.",
        )
    spreads = {p.cell: p.value for p in printed if p.keys["statistic"] == "sd"}
    twins = [(v, spreads[c.replace("AML2", "ML2")]) for c, v in spreads.items() if "AML2" in c]
    widest = max(twins, key=lambda pair: pair[1] - pair[0])
    if (gap := max(row.value for row in where(rows, statistic="AML2 - ML2"))) < 1e-5:
        yield Erratum(
            "Tables 1-4, columns AML2 and ML2",
            f"Different results, with s.d. as far apart as {widest[0]} and {widest[1]}.",
            "The same results: eqs. 12 and 14 differ by a constant.",
            f"On every replication the two estimates are within {max(gap, 1e-9):.0e}. The printed "
            "columns may come from different searches; we do not know what code was run.",
        )
    skewness = [p.value for p in printed if p.keys["statistic"] == "skewness"]
    negative = [r.value < 0 for r in where(rows, variant="rule", statistic="third moment")]
    if min(skewness) >= 0 and any(negative):
        yield Erratum(
            "Tables 1-3, rows headed skewness",
            "Skewness",
            "Pearson's β₁, the squared skewness",
            f"None of the {len(skewness)} printed values is negative, but {sum(negative)} of our "
            f"{len(negative)} distributions are skewed to the left.",
        )
