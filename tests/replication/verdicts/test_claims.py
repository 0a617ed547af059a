"""The rule that grades a claim."""

import math

import pytest
from scipy import stats

from shortseries.replication.verdicts.claims import (
    Evidence,
    Part,
    claim,
    count,
    most,
    true_if,
    within,
)


@pytest.mark.parametrize(
    ("scores", "verdict"),
    [
        ([4.1], "holds"),
        ([4], "too close to call"),
        ([-4.1], "fails"),
        ([-4], "too close to call"),
        ([9, 9, -2], "holds"),
        ([9, 9, -2.1], "too close to call"),
        ([9, 0], "too close to call"),
        ([-9, 0], "too close to call"),
        ([-9, 0, 0], "too close to call"),
        ([9, math.nan, math.nan], "holds"),
    ],
)
def test_the_thresholds_are_2_and_4_standard_errors_and_half_of_the_parts(scores, verdict):
    assert Evidence("", [Part(z / 2, 0.5) for z in scores]).verdict == verdict


def test_a_part_without_an_error_is_decided_unless_it_is_0():
    parts = [Part(1e-9), Part(-1e-9), Part(0), true_if(True), true_if(False)]
    assert [part.z for part in parts] == [math.inf, -math.inf, 0, math.inf, -math.inf]
    assert count([*parts, Part(math.nan), Part(1, math.nan)]) == "2 of 5"


@pytest.mark.parametrize("sign", [1, -1])
def test_within_looks_both_ways(sign):
    assert within(sign * 0.1, 0.01) == pytest.approx((0.15, 0.01))
    assert within(sign * 3, 0.5, tolerance=1).z == -4


def test_the_share_of_true_cases_has_the_error_of_their_independent_chances():
    cases = [Part(0.5, 0.5), Part(-1, 2), Part(3), Part(0), Part(0.2, 1), Part(math.nan)]
    variance = stats.bernoulli(stats.norm.cdf([1, -0.5, 0.2])).var().sum()
    assert most(cases) == pytest.approx((3 / 5 - 0.5, math.sqrt(variance) / 5))
    assert Evidence("", [most([])]).verdict == "not graded"


def test_a_claim_is_graded_on_each_set_of_numbers_that_it_has():
    true, false = Evidence("for", [Part(1)]), Evidence("against", [Part(-1)])
    alone = claim("It is so.", "2", true)
    assert list(vars(alone).values()) == ["It is so.", "for", "holds", "2", "", "", "", ""]
    whole = claim("It is so.", "2", true, printed=false, reconstructed=true)
    assert list(vars(whole).values())[4:] == ["fails", "against", "holds", "for"]


@pytest.mark.parametrize(
    ("scores", "verdict"),
    [
        ([9, 9, -1], "holds"),
        ([-9, -9, 1], "fails"),
        ([9] * 78 + [-9] * 4, "holds in part"),
        ([9, 9, -3], "too close to call"),
        ([3], "too close to call"),
        ([9, 0, 0], "too close to call"),
        ([], "not graded"),
    ],
)
def test_one_rule_grades_every_claim(scores, verdict):
    assert Evidence("", [Part(z, 1) for z in scores]).verdict == verdict


@pytest.mark.parametrize(
    ("true", "verdict"), [(15, "too close to call"), (16, "holds"), (14, "fails")]
)
def test_most_means_more_than_half(true, verdict):
    assert Evidence("", [most([Part(1)] * true + [Part(-1)] * (30 - true))]).verdict == verdict
    assert (
        Evidence("", [most([Part(1, 2)] * true + [Part(-1, 2)] * (30 - true))]).verdict
        == "too close to call"
    )
