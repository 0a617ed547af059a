"""Each doubt is raised when its fault is there, and seldom when it is not."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import shortseries as ss
from shortseries.interrupted.checks import PhaseVariances, Whitened, added_terms, autocorrelation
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


@pytest.mark.parametrize("batch", [NOISE, WALKS, WALKS + 3 * NOISE])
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
    found = PhaseVariances(Whitened(np.vstack([y, x.T])), phases)
    assert found.equality().pvalue == pytest.approx(stats.bartlett(y[:36], y[36:]).pvalue)
    welch, pooled = (
        np.ptp(stats.ttest_ind(y[:36], y[36:], equal_var=equal).confidence_interval())
        for equal in (False, True)
    )
    assert found.widening(np.array([[0.0, 1.0]])) == pytest.approx([welch / pooled])
    row, test = PhaseVariances(Whitened(np.vstack([y, x.T])), 0 * T).outlier()
    table = sm.OLS(y, x).fit().outlier_test()
    assert (row, test.pvalue) == pytest.approx((table[:, 1].argmin(), table[:, 2].min()))


def test_the_time_after_an_end_is_a_phase_with_its_own_variance():
    (doubt,) = doubts(NOISE[0] * np.where(T >= 36, 6, 1), start=16, until=MONTHS[35])
    assert "variance differs" in doubt and "after 2022-12, and of" in doubt


def test_one_phase_that_has_a_variance_gives_no_test_of_equality():
    fit = ss.fit_interrupted(NOISE[0], 46)
    assert fit.diagnostics().loc["Equal variances"].isna().all()


def test_the_adjusted_ljung_box_test_has_its_level_despite_dummies_and_gaps():
    times = np.delete(np.arange(26), [5, 17])
    x = np.vstack([np.equal.outer(np.arange(12), times % 12), times])
    series = np.random.default_rng(0).normal(size=(1000, 24))
    tests = np.array([autocorrelation(Whitened(np.vstack([y, x])), times, 12) for y in series])
    statistic, df, pvalue = tests.T
    assert (
        statistic.mean() == pytest.approx(df[0], rel=0.05) and 0.03 < (pvalue < 0.05).mean() < 0.08
    )


def test_in_a_long_series_the_adjusted_test_is_ljung_and_boxs():
    y = ar1(np.random.default_rng(0), (3000,), 0.05)
    found = autocorrelation(Whitened(np.vstack([y, np.ones(3000)])), np.arange(3000), 10)
    expected = sm.stats.acorr_ljungbox(y, lags=[10])["lb_stat"].item()
    assert (found.statistic, found.df) == pytest.approx((expected, 10), rel=0.03)


def test_season_dummies_do_not_raise_the_doubt_of_autocorrelation():
    assert share("Ljung", NOISE[:20, :24], start=16, season="dummies", inference="plugin") == 0


def test_a_variance_that_follows_the_exposure_is_no_doubt_unless_noise_is_not_allowed():
    size = np.where(T < 32, 900, 60)
    batch = np.random.default_rng(0).binomial(size, 0.4, (10, 48))
    assert share("variance differs", batch, exposure=size) <= 0.1
    assert share("variance differs", batch, exposure=size, inference="plugin") == 1


@pytest.mark.parametrize(
    ("control", "options", "is_doubted"),
    [
        (100 + NOISE[1], {}, False),
        (900 + NOISE[1], {}, False),
        (100 + 0.2 * NOISE[1], {}, False),
        (100 + 3 * NOISE[1], {}, False),
        (100 + 9 * NOISE[1], {}, True),
        (3 * (100 + NOISE[1]), {}, True),
        ((100 + NOISE[1]) / 4, {}, True),
        (3 * (100 + NOISE[1]), {"log": True}, False),
        (100 + NOISE[1], {"exposure": np.full(48, 1e4)}, True),
    ],
)
def test_a_control_on_another_scale_is_doubted(control, options, is_doubted):
    batch = [100 + NOISE[0] + 30 * (T >= 32)]
    assert (
        share("another scale", batch, control=control, inference="plugin", **options) == is_doubted
    )


@pytest.mark.parametrize(
    ("name", "course", "options", "words"),
    [
        ("y", 40 - T.clip(0, 31), {}, "below 0 at 2023-05"),
        ("y", 60 - T.clip(0, 31), {}, None),
        ("y", 20 - T.clip(0, 31), {}, None),
        ("y", 40 - T.clip(0, 31), {"log": True}, None),
        ("y", 60 + T.clip(0, 31), {}, None),
        ("uptake (%)", 60 + T.clip(0, 31), {}, "above 100 at 2023-06"),
        ("y", 60 + T.clip(0, 31), {"exposure": np.full(48, 100)}, "above 1 at 2023-06"),
        ("y", 60 + T.clip(0, 31), {"exposure": np.full(48, 80)}, None),
    ],
)
def test_an_impossible_counterfactual_is_doubted(name, course, options, words):
    y = pd.Series(course - 0.5 + 0.01 * NOISE[0], MONTHS, name=name)
    found = ss.fit_interrupted(y, MONTHS[32], inference="plugin", **options).doubts
    found = [doubt for doubt in found if "The course without" in doubt]
    assert [words in doubt for doubt in found] == ([True] if words else [])


@pytest.mark.parametrize(
    ("days", "wave", "options", "doubted", "noted"),
    [
        (1100, 1, {"season": "dummies"}, "yearly", None),
        (1100, 0, {"season": "dummies"}, None, None),
        (1100, 1, {"season": 1, "period": 365.25}, "weekly", None),
        (400, 1, {"season": "dummies"}, None, "yearly"),
        (60, 1, {"season": "dummies"}, None, None),
    ],
)
def test_daily_data_has_a_yearly_season_as_well_as_a_weekly_one(
    days, wave, options, doubted, noted
):
    t, index = np.arange(days), pd.date_range("2018-01-01", periods=days)
    y = (
        wave * np.cos(2 * np.pi * t / 365.25)
        + (t % 7 > 4)
        + np.random.default_rng(0).normal(size=days)
    )
    fit = ss.fit_interrupted(pd.Series(y, index), index[days // 2], inference="plugin", **options)
    for cycle in ("yearly", "weekly"):
        assert (f"has a {cycle} season" in " ".join(fit.doubts)) == (cycle == doubted)
        assert (f"No {cycle} season" in " ".join(fit.summary().notes)) == (cycle == noted)


def test_counts_that_are_modelled_as_such_are_doubted_only_if_they_are_rare():
    rng, plain = np.random.default_rng(0), {"change": "level", "inference": "plugin"}
    assert share("", [rng.poisson(3, 48)], counts=True, **plain) == 0
    assert share("rare", [rng.poisson(0.5, 48)], counts=True, **plain) == 1
    assert share("rare", [rng.binomial(50, 0.99, 48)], trials=50, **plain) == 1


def test_the_test_of_a_season_averages_the_f_test_over_the_marginal_likelihood():
    y, x = NOISE[0] + 0.15 * WAVE, np.column_stack([np.ones(48), T])
    larger = np.column_stack([x, np.sin(T * np.pi / 6), np.cos(T * np.pi / 6)])
    rows = []
    for phi in np.linspace(-0.99, 0.99, 100):
        omega = phi ** np.abs(np.subtract.outer(T, T))
        without, within = (sm.GLS(y, each, omega).fit() for each in (x, larger))
        determinants = np.linalg.det(omega) / np.linalg.det(within.normalized_cov_params)
        rows.append([within.compare_f_test(without)[1], (determinants * within.ssr**44) ** -0.5])
    pvalues, likelihood = np.array(rows).T
    found = added_terms(y, x, T, larger[:, 2:])
    assert (found.df, found.pvalue) == pytest.approx(
        (2, np.average(pvalues, weights=likelihood)), rel=0.01
    )


@pytest.mark.parametrize(("n", "is_tested"), [(17, False), (18, True)])
def test_a_season_is_tested_from_a_period_and_a_half(n, is_tested):
    fit = ss.fit_interrupted(pd.Series(NOISE[0], MONTHS)[:n], MONTHS[9], inference="plugin")
    assert np.isfinite(fit.diagnostics().loc["Season", "pvalue"]) == is_tested


@pytest.mark.parametrize(
    ("y", "options", "said", "unsaid"),
    [
        (NOISE[0], {"start": 41}, "from 2023-06 has only 7.* or set change to level", "variance"),
        (NOISE[0], {"start": 7, "change": "level"}, "before 2020-08 has only 7", "set change"),
        (NOISE[0], {"start": 46, "change": "any"}, "^$", "too few"),
        (
            NOISE[0] * np.where(T >= 38, 4, 1),
            {"start": 38},
            "from 2023-03, and of .* before.*Widen",
            "the log",
        ),
        (
            50 + NOISE[0] * np.where(T >= 24, 1, 4),
            {"start": 10, "change": "level", "until": MONTHS[23]},
            "variance differs.*model the log",
            "affected",
        ),
        (
            NOISE[0] * np.where(T >= 30, 4, 1),
            {"start": 24, "change": "any", "until": MONTHS[29]},
            "that of the affected times",
            "Widen",
        ),
        (
            np.random.default_rng(0).poisson(np.where(T < 32, 30, 8)),
            {"log": True},
            "small counts, with a mean of .* from 2022-09",
            "rare",
        ),
    ],
)
def test_a_doubt_names_its_phase_and_only_the_cures_that_apply(y, options, said, unsaid):
    text = " ".join(doubts(y, inference="plugin", **options))
    assert re.search(said, text) and unsaid not in text
