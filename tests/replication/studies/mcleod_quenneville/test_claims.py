"""McLeod and Quenneville's summaries and claims, on made-up results whose verdict is obvious."""

from itertools import product

import numpy as np
import pytest
from replication.studies.in_process import assert_says, changed, values_by
from scipy import stats

from shortseries.replication.studies.mcleod_quenneville import summary
from shortseries.replication.studies.mcleod_quenneville.claims import check_claims
from shortseries.replication.studies.mcleod_quenneville.design import MEANS, RIVALS
from shortseries.replication.studies.mcleod_quenneville.verdicts import judge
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


def test_the_interval_of_an_efficiency_is_symmetric_in_its_logarithm():
    rows = summary.summarise(estimates(), theta=0.5, confidence=0.9)
    (found,) = where(rows, series="mele", mean="known", measure="efficiency")
    law = stats.lognorm(found.mcse / found.value, scale=found.value)
    assert (found.lower, found.upper) == pytest.approx(law.interval(0.9))


def test_an_mle_that_is_always_right_leaves_its_rivals_an_efficiency_of_0():
    results = estimates() | {"mle, mean known": np.ones(100)}
    rows = summary.summarise(results, theta=1, confidence=0.9)
    efficiency, closeness = where(rows, series="mele", mean="known")
    assert (efficiency.value, efficiency.lower, efficiency.upper) == (0, 0, 0)
    assert (closeness.lower, closeness.upper) == pytest.approx((0, 0.0263), abs=1e-4)


def test_the_boundary_is_exactly_1_and_near_it_is_beyond_095():
    values = np.array([-1, -1, -1, 1, 0.99, 0.95, 0, 0, np.nan])
    results = {name: values if "mean" in name else values > 0 for name in estimates()}
    rows = where(summary.summarise(results, theta=0, confidence=0.9), measure="pile-up")
    found = values_by(where(rows, series=("mle", *RIVALS)), "panel", "series")
    assert {place: 8 * share for place, share in found.items()} == {
        ("plus", "mle"): 1,
        ("minus", "mle"): 3,
        **{("either", name): 4 for name in ("mle", *RIVALS)},
        **{("near", name): 5 for name in RIVALS},
    }


def test_the_log_distance_leaves_out_estimates_that_coincide():
    results = {"mele, mean known": np.array([0.4, 0.1, 0.5]), "mle, mean known": np.full(3, 0.5)}
    (found,) = summary.log_distance(results, n=100, theta=0.5)
    assert (found.x, found.value) == pytest.approx((100, np.log(0.2)))


def exact_results():
    """Yield labels, a value that bears the paper's claims out, and one that does not."""
    yield {"fact": "theorem 4"}, 0, 0.1
    yield {"fact": "theorem 5"}, 0, 0.1
    yield {"fact": "theorem 6", "n": 10, "x": 0.2}, 0.05, 0
    yield {"fact": "theorem 6", "n": 10, "x": 0.5}, 0, 0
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
    yield {"figure": "figure3", "panel": "efficiency", "series": "bayes", "x": 4}, 0.8, 1.2
    yield {"figure": "figure4", "panel": "closeness"}, 0.4, 0.6
    yield {"figure": "figure6", "series": "mele", "x": 0.5}, 1.4, 0.7
    yield {"figure": "figure6", "series": "bayes", "x": 0.5}, 1.2, 0.8
    yield {"figure": "figure7", "series": "mele", "x": 0.5}, 0.6, 0.4
    yield {"figure": "figure7", "series": "bayes", "x": 0.5}, 0.7, 0.3


def simulated_results():
    """The same for the simulated MA(1)."""
    yield {"measure": "log distance", "theta": 0.5, "x": 100}, 0, 0
    yield {"measure": "log distance", "theta": 0.5, "x": 400}, np.log(1 / 4), np.log(1 / 2)
    yield {"measure": "pile-up", "panel": "either", "series": "mle", "x": 0.8}, 0.12, 0.5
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
    assert [claim.verdict for claim in claims if claim is not boundary] == [verdict] * 17


def as_claimed():
    pairs = (*exact_results(), *simulated_results())
    return [Quantity(labels, claimed, replications=100) for labels, claimed, _ in pairs]


def claim_on(rows, words):
    (found,) = (claim for claim in check_claims(rows, 50) if words in claim.claim)
    return found


@pytest.mark.parametrize(
    ("words", "numbers"),
    [
        ("minimises", "to 1e-06 on 1 of 1 MA(1) samples"),
        ("biased", "at n = 10, its bias reaches 0.050."),
        ("biased", "there is none at p = 0.5."),
        ("stated intervals", "starts at 0.15000 (n = 10). The two formulae give 2 of 2"),
        ("wider", "1.40 for the MELE and 1.20 for Bayes, and at n = 1,000 is within 0.00100 of 1"),
        ("tends to 1", "0.000 at p = 0, 0.500 at p = 0.3, 1.000 at p = 0.5."),
        ("lifetimes", "in 2 of 2 comparisons"),
        ("both rivals dominate", "under 1.200. Closeness is under ½ from |θ| = 1 for the MELE"),
        ("order 1/n", "from n = 100 to 400, the typical distance falls as n to the power -1.00"),
        ("never lands", "0.0% for the MELE and 12.0% for the MLE"),
        ("non-invertible", "up to 20% are beyond ±0.95, against 10% of the MELE's"),
        ("except at", "ahead by 2 standard errors at 1 of 1 values of θ, and behind at 0."),
        ("Ledolter", "at 1 of 1 values of θ. The largest gap is 0.011, at θ = 0.8,"),
        ("no major", "under 25% in 4 of 4 cases, and closeness by under 0.05 in 4 of 4"),
    ],
)
def test_the_evidence_quotes_the_numbers(words, numbers):
    assert_says(claim_on(as_claimed(), words).evidence, numbers)


AT_400 = {"measure": "log distance", "x": 400}
ESTIMATED = {"mean": "estimated", "series": "mele", "x": 0.5}


@pytest.mark.parametrize(
    ("words", "labels", "within", "beyond", "mcse"),
    [
        ("minimises", {"fact": "theorem 4"}, 0.9e-6, 1.1e-6, None),
        ("sufficient", {"fact": "theorem 5"}, 0.9e-6, 1.1e-6, None),
        ("tail sums", {"fact": "appendix"}, 0.9e-9, 1.1e-9, None),
        ("stated intervals", {"fact": "efficient from", "series": "mele"}, 0.15, 0.150001, None),
        ("wider", {"fact": "efficiency in the limit"}, 0.991, 0.989, None),
        ("wider", {"figure": "figure1", "series": "mele"}, 1.21, 1.19, None),
        ("wider", {"fact": "efficient from", "series": "mele"}, 0.11, 0.09, None),
        ("tends to 1", {"fact": "limit", "x": 0.3}, 0.509, 0.511, None),
        ("tends to 1", {"fact": "limit", "x": 0.5}, 0.991, 0.989, None),
        ("general", {"criterion": "closeness"}, 0.5 + 1e-9, 0.5 + 4e-10, None),
        # The slope must be under -0.75 by four of its errors, which here come to 0.04.
        ("order 1/n", AT_400, -0.80 * np.log(4), -0.78 * np.log(4), 0.01 * np.log(4)),
        # One case may be over 25% by up to two of its errors, which here come to 2%.
        ("no major", ESTIMATED | {"measure": "efficiency"}, 1.2 * 1.269, 1.2 * 1.271, 0.012),
        ("no major", ESTIMATED | {"measure": "closeness"}, 0.551, 0.549, None),
    ],
)
def test_a_claim_holds_up_to_its_stated_tolerance(words, labels, within, beyond, mcse):
    inside, outside = (changed(as_claimed(), labels, value, mcse) for value in (within, beyond))
    assert claim_on(inside, words).verdict == "holds" != claim_on(outside, words).verdict


def test_dominance_at_two_observations_needs_every_theta():
    closeness = {-0.9: 0.4, 0.2: 0.5, 0.7: 0.45, 1: 0.3}
    rows = as_claimed()
    for (theta, value), name in product(closeness.items(), RIVALS):
        efficiency = 1.5 if name == "bayes" and theta != 1 else 2
        rows.append(Quantity({"figure": "figure6", "series": name, "x": theta}, efficiency))
        own = value if name == "mele" else value + 0.07
        rows.append(Quantity({"figure": "figure7", "series": name, "x": theta}, own))
    both, direct = claim_on(rows, "both rivals dominate"), claim_on(rows, "a little better")
    assert both.verdict == direct.verdict == "holds in part"
    assert_says(both.evidence, "|θ| = 0.7 for the MELE, and from 0.9 for Bayes", "it is 0.300.")
    assert_says(direct.evidence, "error at 4 of 5 values", "MLE at 5 of 5.")


def test_dominance_counts_only_leads_of_over_two_standard_errors():
    rows = as_claimed()
    for z, mean in product((-3, -3, -2, 0, 2, 3), MEANS):
        labels = {"measure": "efficiency", "series": "mele", "mean": mean, "x": -0.9}
        rows.append(Quantity(labels, 1 + z / 8, 1 / 8))
    assert_says(claim_on(rows, "except at").evidence, "at 2 of 7 values of θ, and behind at 2.")


def test_a_clear_loss_with_the_mean_estimated_is_named_only_at_negative_theta():
    rows = as_claimed()
    assert "clearly closer" not in claim_on(rows, "no major").evidence
    uppers = {-0.95: 0.4, -0.8: 0.4, -0.6: 0.49, -0.4: 0.5, -0.3: None, 0: 0.4, 0.3: 0.4}
    for (theta, upper), name in product(uppers.items(), RIVALS):
        labels = {"measure": "closeness", "series": name, "x": theta}
        rows.append(Quantity(labels | {"mean": "known"}, 0.1 if theta == -0.4 else 0.4))
        rows.append(
            Quantity(labels | {"mean": "estimated"}, 0.35, upper=upper if name == "mele" else 0.9)
        )
    assert_says(
        claim_on(rows, "no major").evidence,
        "from 0.10 to 0.35, at θ = -0.4.",
        "at 2 values of θ from -0.8 to -0.6.",
    )


def whole_run():
    """The local maximum has the quoted probabilities, and the global one smaller ones."""
    rows = [Quantity({"fact": "efficient from", "series": "true-jeffreys", "n": 10}, 0.12)]
    rows += [Quantity({"fact": "cycle"}, value) for value in (0.8, 0.6)]
    for theta, value in ((0, 0.0002), (0.8, 0.1)):
        rows.append(Quantity({"measure": "global maximum at 1", "x": theta}, value, 1e-5))
    for theta, value in ((-0.1, 0), (0, 0.002), (0.8, 0.13), (0.85, 0.2), (0.9, 0.3)):
        rows.append(
            Quantity({"figure": "figure10", "panel": "plus", "series": "", "x": theta}, value)
        )
    return as_claimed() + rows


def test_the_quoted_probabilities_are_judged_as_global_and_as_local_maxima():
    verdicts = judge(whole_run(), length=50)
    assert [(s.count.agreeing, s.count.of) for s in verdicts.scores] == [(0, 2), (2, 2)]
    assert {c.name: c.count.agreeing for c in verdicts.scores[1].controls}["5% off"] == 2
    peak, _, quoted = verdicts.findings
    assert_says(peak, "peaks at 1.20, where |θ| = 0.5, and is 0.80 at θ = 1")
    assert_says(quoted, "0.002 and 0.13,", "we get 0.00020 and 0.100.", "are 0.0020 and 0.1300.")
    assert [row.x for row in verdicts.quantities] == [0, 0.8, 0.85, 0, 0.8]
    assert {row.verdict for row in judge(whole_run(), length=49).comparison} == {"stand-in"}


@pytest.mark.parametrize(("efficiency", "lifetimes"), [(1.2, 0.8), (0.9, 0.8), (1.2, 1.1)])
def test_the_conclusion_follows_the_moving_average_and_the_lifetimes(efficiency, lifetimes):
    rows = changed(whole_run(), {"measure": "efficiency", "series": "mele"}, efficiency)
    found = judge(changed(rows, {"figure": "figure3"}, lifetimes), length=50)
    assert ("is not shown" not in found.conclusion) == bool(found.advice) == (efficiency > 1)
    assert ("lifetimes" in found.conclusion) == (lifetimes < 1)


@pytest.mark.parametrize(("closeness", "is_tie"), [(0.496, True), (0.509, True), (0.489, False)])
def test_a_closeness_within_a_point_of_a_half_is_a_practical_tie(closeness, is_tie):
    rows = changed(as_claimed(), {"measure": "closeness, large run"}, closeness, 0.0005)
    assert ("practical tie" in claim_on(rows, "except at").evidence) == is_tie


def test_the_errata_quote_this_run_and_the_remarks_need_its_support():
    jeffreys, sign, cycle, quoted = judge(whole_run(), length=50).errata
    assert_says(jeffreys.evidence, "n = 10", "at 0.10000.", "(0.10000), not", "mean (0.12000)")
    assert_says(sign.evidence, "n = 4 ", "is 0.800; the printed form gives 2.050.")
    assert_says(cycle.evidence + quoted.correct, "0.80, 0.60.", "local maximum")
    level = changed(whole_run(), {"fact": "cycle"}, 0.5)
    neither = changed(level, {"figure": "figure10"}, 0.5)
    assert judge(neither, length=50).errata == [jeffreys, sign]
