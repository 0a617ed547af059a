"""Errors and remarks on the paper's argument and labels, each borne out by this run."""

from collections.abc import Iterator

from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.errata import PROVEN, REMARK, SCAN
from shortseries.replication.verdicts.records import Erratum


def check_errata(rows: list[Quantity], printed: list[Printed]) -> Iterator[Erratum]:
    spreads = {p.cell: p.value for p in printed if p.keys["statistic"] == "sd"}
    twins = [(v, spreads[c.replace("AML2", "ML2")]) for c, v in spreads.items() if "AML2" in c]
    widest = max(twins, key=lambda pair: pair[1] - pair[0])
    if max(row.value for row in where(rows, statistic="AML2 - ML2")) < 1e-5 < widest[1] - widest[0]:
        yield Erratum(
            "Tables 1-4, columns AML2 and ML2",
            f"Different results, with s.d. as far apart as {widest[0]} and {widest[1]}",
            "The same results",
            "Eqs. 12 and 14 differ by a constant, and on every replication our two estimates agree "
            "to five decimals. So at least one column is not the estimator as defined.",
            PROVEN,
        )
    yield Erratum(
        "Section 2.3, the formula after eq. 14",
        "Half the logarithm of a trace, for an element of D(θ)",
        "Half the trace",
        "The definition of D(θ) before eq. 10 has no logarithm.",
        SCAN,
    )
    *_, before, last = where(rows, panel="approach", series="ML2")
    if (fall := (before.value - last.value) / (last.x - before.x)) > 1:
        yield Erratum(
            "Eqs. 4, 5, 7, 8, 10 and 11",
            "The estimate minimises the message length on −1 ≤ θ ≤ 1.",
            "Only a local minimum can exist, as eq. 16 allows, so the search matters.",
            "The information determinant is zero at ±1, so its logarithm tends to −∞. On the "
            f"plotted sample ML2 falls by {fall:.2f} for each further digit towards 1.",
            REMARK,
        )
    skewness = [p.value for p in printed if p.keys["statistic"] == "skewness"]
    negative = [r.value < 0 for r in where(rows, variant="rule", statistic="third moment")]
    if min(skewness) >= 0 and any(negative):
        yield Erratum(
            "Tables 1-3, rows headed skewness",
            "Skewness",
            "These are Pearson's β₁, the squared skewness.",
            f"None of the {len(skewness)} printed values is negative, but {sum(negative)} of our "
            f"{len(negative)} distributions are skewed to the left.",
            REMARK,
        )
