"""Errors and remarks on the paper's formulae, each borne out by this run."""

from collections.abc import Iterator

from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.errata import PROVEN, REMARK
from shortseries.replication.verdicts.records import Compared, Erratum


def check_errata(rows: list[Quantity], quoted: list[Compared]) -> Iterator[Erratum]:
    printed, true = (
        where(rows, fact="efficient from", series=s)[0] for s in ("bayes", "true-jeffreys")
    )
    stated = where(rows, fact="stated to be from", series="bayes")[0]
    yield Erratum(
        "Section 2, the Jeffreys estimator",
        "(1 + 4X)/(2 + 4n)",
        "(X + ½)/(n + 1), the mean of the Beta(X + ½, n − X + ½) posterior",
        f"Both versions have it. At n = {printed['n']} the printed interval starts at "
        f"{stated.value:.5f}. That fits the printed estimator ({printed.value:.5f}), not the "
        f"posterior mean ({true.value:.5f}).",
        PROVEN,
    )
    first = where(rows, figure="figure3", series="bayes")[0]
    n = first.x
    yield Erratum(
        "Section 3, efficiency of the Bayes estimator",
        "1 + 1/n + 4/(n + 1)",
        "1 + 1/n − 4/(n + 1)",
        f"Both versions have the plus. At n = {n:g} the ratio of mean squared errors is "
        f"{first.value:.3f}; the printed form gives {1 + 1 / n + 4 / (n + 1):.3f}. The journal "
        "version's text rightly says that it is below 1.",
        PROVEN,
    )
    cycle = [row.value for row in where(rows, fact="cycle")]
    if min(cycle) > 0.5:
        yield Erratum(
            "Preprint, Section 2",
            "With a tie counted as a half, closeness is transitive.",
            "The journal version has “symmetric” for that word, so the authors have corrected it.",
            "Three estimators of p = 0.4 from two trials each beat the next in a circle, with "
            f"closeness {', '.join(f'{value:.2f}' for value in cycle)}.",
            REMARK,
        )
    if any(row.verdict == "differs" and row.reconstructed_verdict == "agrees" for row in quoted):
        yield Erratum(
            "Section 4.1, the two probabilities quoted from Cryer and Ledolter (1981)",
            "The probability that the MLE is 1",
            "They match the probability of a local maximum at 1, which is larger.",
            "The paper defines the MLE as the global maximum, and calls its source's formula "
            "approximate. We have seen neither that source nor the paper's Figure 10.",
            REMARK,
        )
