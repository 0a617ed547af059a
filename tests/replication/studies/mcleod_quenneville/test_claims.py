"""McLeod and Quenneville's summaries and claims, on made-up results whose verdict is obvious."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from shortseries.replication.studies.mcleod_quenneville import summary
from shortseries.replication.studies.mcleod_quenneville.claims import check_claims
from shortseries.replication.studies.mcleod_quenneville.design import MEANS, RIVALS
from shortseries.replication.summaries import Quantity, where


def estimates():
    """At θ = 0.5, the MLE's errors are 0.5, 0.1, 0.1 and 0.1, and the MELE's all 0.2."""
    fits = {"mle": [1, 0.6, 0.6, 0.6], "mele": [0.7] * 4, "bayes": [0.96] * 4}
    results = {
        f"{name}, mean {mean}": np.resize(fits[name], 100) for name in fits for mean in MEANS
    }
    return results | {"local 1": np.arange(100) < 40, "local -1": np.arange(100) >= 90}


def test_efficiency_and_closeness_favour_the_estimator_that_they_should():
    rows = list(summary.summarise(estimates(), theta=0.5, confidence=0.9))
    efficiency, closeness = where(rows, series="mele", mean="known", x=0.5)
    assert (efficiency.value, closeness.value) == pytest.approx((0.07 / 0.04, 0.25))
    wilson = stats.binomtest(25, 100).proportion_ci(0.9, method="wilson")
    assert (closeness.lower, closeness.upper) == pytest.approx(tuple(wilson))
    direct = [row.value for row in where(rows, series="mele against bayes")]
    assert direct == pytest.approx([(0.46 / 0.2) ** 2, 1])
    assert [row.value for row in summary.closeness(estimates(), theta=0.5)] == [0.25]


def test_pile_up_is_counted_at_each_end():
    rows = where(summary.summarise(estimates(), theta=0.5, confidence=0.9), measure="pile-up")
    assert {(row["panel"], row["series"]): row.value for row in rows if row.value} == {
        ("plus", "mle"): 0.25,
        ("either", "mle"): 0.25,
        ("plus", "local"): 0.4,
        ("minus", "local"): 0.1,
        ("either", "local"): 0.5,
        ("near", "bayes"): 1,
    }


@pytest.mark.parametrize(("theta", "share"), [(0.8, 0.2), (0.0, 0.3)])
def test_only_at_theta_0_do_both_ends_count_towards_the_share_at_1(theta, share):
    results = {"mle, mean known": np.array([1, -1, -1, 0.5, 0.5, np.nan])}
    assert [row.value for row in summary.share_at_one(results, theta=theta)] == [share]


def exact_results():
    """Yield labels, a value that bears the paper's claims out, and one that does not."""
    yield {"fact": "theorem 4"}, 0, 0.1
    yield {"fact": "theorem 5"}, 0, 0.1
    yield {"fact": "theorem 6", "n": 10, "x": 0.2}, 0.05, 0
    yield {"fact": "appendix"}, 0, 0.1
    for series, start, other_start in (("mele", 0.15, 0.05), ("bayes", 0.1, 0.2)):
        yield {"fact": "efficient from", "series": series, "n": 10}, start, other_start
        yield {"fact": "stated to be from", "series": series, "n": 10}, start, start
        yield {"fact": "efficiency in the limit", "series": series, "n": 1000}, 1.001, 1.1
    for p, limit in ((0, 0), (0.3, 0.5), (0.5, 1)):
        yield {"fact": "limit", "series": "mele", "n": 1000, "x": p}, limit, 0.7
    for criterion, better, worse in (("efficiency", 1.2, 0.8), ("closeness", 0.6, 0.4)):
        yield {"fact": "mele against bayes", "criterion": criterion, "n": 10}, better, worse
    yield {"figure": "figure1", "series": "mele"}, 1.4, 1.1
    yield {"figure": "figure1", "series": "bayes"}, 1.2, 1.2
    yield {"figure": "figure3", "panel": "efficiency"}, 0.8, 1.2
    yield {"figure": "figure4", "panel": "closeness"}, 0.4, 0.6
    yield {"figure": "figure6", "series": "mele", "x": 0.5}, 1.4, 0.7
    yield {"figure": "figure6", "series": "bayes", "x": 0.5}, 1.2, 0.8
    yield {"figure": "figure7", "series": "mele", "x": 0.5}, 0.6, 0.4
    yield {"figure": "figure7", "series": "bayes", "x": 0.5}, 0.7, 0.3


def simulated_results():
    """The same for the simulated MA(1)."""
    yield {"measure": "log distance", "theta": 0.5, "x": 100}, 0, 0
    yield {"measure": "log distance", "theta": 0.5, "x": 400}, np.log(1 / 4), np.log(1 / 2)
    yield {"measure": "pile-up", "panel": "either", "series": "mle"}, 0.5, 0.5
    yield {"measure": "pile-up", "panel": "either", "series": "mele"}, 0, 0.1
    yield {"measure": "pile-up", "panel": "either", "series": "bayes"}, 0.1, 0
    yield {"measure": "pile-up", "panel": "near", "series": "mele"}, 0.1, 0.2
    yield {"measure": "pile-up", "panel": "near", "series": "bayes"}, 0.2, 0.1
    yield {"measure": "closeness, large run", "x": 0.6}, 0.6, 0.4
    for measure, better, worse in (("efficiency", 1.2, 0.8), ("closeness", 0.6, 0.4)):
        yield {"measure": measure, "series": "mele against bayes", "x": 0.5}, better, worse
        for series, theta in product(RIVALS, (0.5, 0.95)):
            # The paper excepts θ = 0.95, so a loss there refutes nothing.
            claimed = better if theta == 0.5 else worse
            cell = {"measure": measure, "series": series, "x": theta}
            yield cell | {"mean": "known"}, claimed, worse
            yield cell | {"mean": "estimated"}, claimed + 0.02, worse / 2


@pytest.mark.parametrize("verdict", ["holds", "fails"])
def test_every_claim_holds_on_just_the_numbers_that_bear_it_out(verdict):
    rows = [
        Quantity(labels, claimed if verdict == "holds" else otherwise, replications=100)
        for labels, claimed, otherwise in (*exact_results(), *simulated_results())
    ]
    claims = list(check_claims(rows, 50))
    (boundary,) = (claim for claim in claims if "Theorem 1" in claim.section)
    # The MLE piles up in both cases, which is half of that claim.
    assert boundary.verdict == ("holds" if verdict == "holds" else "holds in part")
    assert [claim.verdict for claim in claims if claim is not boundary] == [verdict] * 16
