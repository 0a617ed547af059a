"""Each doubt is raised when its fault is there, and seldom when it is not."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import shortseries as ss
from shortseries.interrupted.checks import PhaseVariances, Whitened
from shortseries.montecarlo.processes import ar1, walk

T = np.arange(48)
MONTHS = pd.period_range("2020-01", periods=48, freq="M")
NOISE = ar1(np.random.default_rng(0), (60, 48), 0.3)
WAVE, DECEMBER = 3 * np.sin(T * np.pi / 6), 5 * (T % 12 == 11)
WALKS = walk(np.random.default_rng(0), 60, 48, 0.2)


def doubts(y, start=32, **options):
    return ss.fit_interrupted(pd.Series(y, MONTHS[: len(y)]), MONTHS[start], **options).doubts


def share(words, batch, **options):
    return np.mean([any(words in doubt for doubt in doubts(y, **options)) for y in batch])


@pytest.mark.parametrize("batch", [NOISE, WALKS])
@pytest.mark.slow
def test_a_sound_series_seldom_raises_any(batch):
    assert share("", batch) < 0.14


@pytest.mark.parametrize(
    ("words", "batch", "faulty", "cured"),
    [
        ("has a season", NOISE + WAVE, {}, {"season": 1}),
        ("more pairs", NOISE + DECEMBER, {"season": 1}, {"season": "dummies"}),
        ("has a season", NOISE + WAVE, {}, {"exog": WAVE}),
        ("variance differs", np.exp(0.1 * NOISE + 1.4 * (T >= 32)), {}, {"log": True}),
        ("too few points", NOISE, {"phase_in": 9}, {"phase_in": 8}),
        ("may wander", WALKS, {"inference": "averaged"}, {}),
        ("contradicts the range", WALKS, {"persistence": (-0.5, 0.3)}, {"persistence": (0, 1)}),
    ],
)
def test_a_fault_raises_its_doubt_and_the_cure_lays_it(words, batch, faulty, cured):
    assert share(words, batch[:20], **faulty) >= 0.8
    assert share(words, batch[:20], **cured) <= 0.1


def test_small_counts_are_told_from_large_ones_and_from_small_measurements():
    rng = np.random.default_rng(0)
    series = rng.poisson(3, (3, 48)), rng.poisson(30, (3, 48)), rng.gamma(3, size=(3, 48))
    assert [share("small counts", batch) for batch in series] == [1, 0, 0]


def test_an_outlier_is_named_by_its_time():
    assert share("The value at 2020-08 is far", NOISE[:20] + 8 * (T == 7)) == 1


def test_a_cycle_of_another_period_is_found_in_the_errors():
    assert share("Ljung-Box", NOISE[:10] + 4 * np.sin(T * 2 * np.pi / 5)) == 1


def test_a_doubt_comes_before_the_findings_and_a_short_series_says_what_was_not_tested():
    text = str(ss.fit_interrupted(pd.Series(NOISE[0], MONTHS)[:24], "2021-08").summary())
    assert (
        text.index("Caution: There are too few")
        < text.index("At 2021-08")
        < text.index("No season is")
    )


def test_without_autocorrelation_the_tests_are_the_textbooks():
    y, phases = NOISE[0] * np.where(T < 36, 1, 3), 1 * (T >= 36)
    x = np.column_stack([np.ones(48), phases])
    found = PhaseVariances(Whitened(y, x, T, 0.0), phases)
    assert found.equality().pvalue == pytest.approx(stats.bartlett(y[:36], y[36:]).pvalue)
    welch, pooled = (
        np.ptp(stats.ttest_ind(y[:36], y[36:], equal_var=equal).confidence_interval())
        for equal in (False, True)
    )
    assert found.widening(np.array([[0.0, 1.0]])) == pytest.approx([welch / pooled])
    row, test = PhaseVariances(Whitened(y, x, T, 0.0), 0 * T).outlier()
    table = sm.OLS(y, x).fit().outlier_test()
    assert (row, test.pvalue) == pytest.approx((table[:, 1].argmin(), table[:, 2].min()))


def test_the_time_after_an_end_is_a_phase_with_its_own_variance():
    (doubt,) = doubts(NOISE[0] * np.where(T >= 36, 6, 1), start=16, until=MONTHS[35])
    assert "variance differs" in doubt and "after 2022-12, and of" in doubt


def test_one_phase_that_has_a_variance_gives_no_test_of_equality():
    fit = ss.fit_interrupted(NOISE[0], 46)
    assert fit.diagnostics().loc["Equal variances"].isna().all()
