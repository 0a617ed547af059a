"""Errors and remarks on the paper's formulae, each borne out by this run."""

from collections.abc import Iterator

from shortseries.reporting.errata import PROVEN, REMARK
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Compared, Erratum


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
    telling = max(quoted, key=lambda row: row.published_value)
    theta = float(telling.keys["theta"])
    for largest in where(rows, measure="pile-up", panel="plus", series="mle", x=theta):
        if telling.verdict == "agrees" and largest.value < telling.reproduced:
            yield Erratum(
                "Section 4.1, the two quoted probabilities",
                "The probability that the MLE is 1",
                "They match the probability of a local maximum at 1, which is a little larger.",
                f"At θ = {theta:g} the quoted value is {telling.published}. The boundary is a "
                f"local maximum with probability {telling.reproduced:.3f}, and the global one in "
                f"{largest.value:.3f} of our series. The authors call their source's formula "
                "approximate. This says nothing of their Figure 10, which we have not seen.",
                REMARK,
            )
