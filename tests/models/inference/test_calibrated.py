"""Calibrated inference, against its formulae in dense matrices and against fresh draws."""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import shortseries as ss
from shortseries.models.inference import calibration
from shortseries.models.inference.persistence import covariance, family_of, grid_of
from shortseries.montecarlo.processes import ar1, walk

N, GAPS = 20, [3, 4, 13]
TIMES = np.delete(np.arange(N), GAPS)
PRICE = np.random.default_rng(1).standard_normal(N)
X = np.column_stack(
    [np.ones(N), 1 + np.arange(N), np.arange(N) >= 8, (np.arange(N) - 8).clip(0), PRICE]
)
FAMILY = family_of((-0.95, 1.5), TIMES, True, None)
NOISY = list(product((0.7, 0.85, 0.94, 1, 1.25, 1.5), (0.5, 1, 2, 4, 8, 16)))
SLOPE = {"slope_change": 1}


def draw(r, count, seed=0, n=N):
    rng = np.random.default_rng(seed)
    y = ar1(rng, (count, n), r) if r < 1 else walk(rng, count, n, r - 1)
    y[:, GAPS] = np.nan
    return y


def fit(y, exog=PRICE, **options):
    options = {"trend": "ct", "interruption": 8, "method": "rmele", "errors": "ar1"} | options
    return ss.fit_regression(y, exog, inference="calibrated", **options)


def dense_omega(r):
    omega = ss.ARMA(1, 0).matrix(np.array([r if r < 1 else r - 1]), N)
    sums = np.tril(np.ones((N, N)))
    return (omega if r < 1 else sums @ omega @ sums.T)[np.ix_(TIMES, TIMES)]


@pytest.mark.parametrize("r", [-0.95, 0, 0.8, 1, 1.5])
def test_the_covariance_is_that_of_an_ar1_or_of_its_sums(r):
    assert covariance(r, TIMES) == pytest.approx(dense_omega(r))


@pytest.mark.parametrize("ends", [(-0.95, 1.5), (0, 0.05), (0.2, 1), (1, 1.4), (1.1, 1.3)])
def test_the_grid_spans_its_range_and_is_finer_for_a_longer_series(ends):
    short, long = grid_of(ends, 12), grid_of(ends, 500)
    assert (short[0], short[-1]) == pytest.approx(ends)
    assert (1 in short) == (ends[0] <= 1 <= ends[1])
    assert 1 < len(short) <= len(long) and np.diff(long).max() < 0.06


@pytest.mark.parametrize(("r", "seed"), [(-0.6, 0), (0.3, 1), (0.9, 2), (1.4, 3), (1.4, 4)])
def test_the_interval_is_the_hull_of_the_values_that_the_dense_statistic_accepts(r, seed):
    (y,) = draw(r, 1, seed) + 50 + 0.3 * X[:, 3]
    x, z, m = X[TIMES], y[TIMES], len(TIMES) - 5
    rows = []
    for value, s in [*product(grid_of((-0.95, 1.5), len(TIMES)), [0]), *NOISY]:
        precision = np.linalg.inv(dense_omega(value) + s**2 * np.eye(len(TIMES)))
        gram = x.T @ precision @ x
        beta = np.linalg.solve(gram, x.T @ precision @ z)
        squares = (z - x @ beta) @ precision @ (z - x @ beta)
        marginal = (np.linalg.det(precision) / np.linalg.det(gram) / squares**m) ** 0.5
        rows.append([marginal, beta[3], np.sqrt(squares / m * np.linalg.inv(gram)[3, 3])])
    marginal, b, s = np.array(rows).T
    test = calibration.Calibration(x, FAMILY, 0)._test_of(np.eye(5)[3])
    psi = np.linspace(-1, 1, 8001) * 40 * s[marginal.argmax()] + b.mean()
    density = stats.t.pdf((b - psi[:, None]) / s, m) / stats.t.pdf(0, m)
    statistic = (density * marginal / s) @ test.multipliers / (FAMILY.weights @ (marginal / s))
    plugin = stats.t.interval(0.95, m, b[marginal.argmax()], s[marginal.argmax()])
    accepted = np.append(psi[test.pvalue(statistic) > 0.05], plugin)
    found = fit(y).contrast(SLOPE)[["lower", "upper"]]
    assert found.tolist() == pytest.approx([accepted.min(), accepted.max()], abs=psi[1] - psi[0])


def pvalues_of(found):
    """The p-values alone of all coefficients but the constant, which saves finding the limits."""
    return found._of_contrasts(np.eye(5)[1:], "calibrated", lambda d: [d.pvalues()], 1)[:, 0]


def noisy(r, s, count):
    return draw(r, count, round(100 + 100 * r)) + s * np.random.default_rng(7).normal(
        size=(count, N)
    )


@pytest.mark.parametrize(
    ("r", "s"),
    [(-0.9, 0), (0.07, 0), (0.68, 0), (0.96, 0), (1.22, 0), (1.5, 0), (1, 1.5), (1.4, 6)],
)
def test_intervals_cover_at_every_persistence_and_are_not_much_wider_than_that_needs(r, s):
    pvalues = pvalues_of(fit(noisy(r, s, 6000)))
    assert (pvalues < 0.05).mean(axis=0) == pytest.approx([0.035] * 4, abs=0.027)
    assert (pvalues < 0.01).mean(axis=0).max() < 0.015 and (pvalues < 0.2).mean(axis=0).max() < 0.22


def test_without_the_noisy_members_a_noisy_walk_gives_false_changes_of_slope():
    assert (pvalues_of(fit(noisy(1, 1.5, 2000), noise=False))[:, 2] < 0.05).mean() > 0.07


def test_without_noise_the_intervals_are_those_of_release_0_2_0():
    found = ss.fit_interrupted(ss.load_nile(), 1899, noise=False).effects()
    expected = [[-430.534163, -149.674607, 0.000314193008], [-8.19854182, 7.16131782, 1.0]]
    assert found.iloc[:2, 1:].to_numpy() == pytest.approx(np.array(expected), rel=1e-6)


@pytest.mark.parametrize(
    ("ends", "noisy"), [((-0.5, 0.6), []), ((0, 0.85), [0.7, 0.85]), ((1, 1.3), [1, 1.25])]
)
def test_only_persistences_within_the_range_are_seen_through_noise(ends, noisy):
    members = family_of(ends, TIMES, True, None).members
    assert [r for r, s in members if s == 1] == noisy
    assert len(members) == len(grid_of(ends, len(TIMES))) + 6 * len(noisy)


def test_the_stated_error_of_the_coverage_is_near_that_of_a_members_share_of_the_draws():
    stated = calibration.Calibration(X[TIMES], FAMILY, 0).coverage_error(np.eye(5)[3:4])
    assert np.sqrt(0.0475 / 28_000) < stated < np.sqrt(0.0475 * len(FAMILY.members) / 28_000)


def test_the_noisy_members_share_as_much_weight_as_the_grid_has():
    assert FAMILY.weights[-36:] == pytest.approx(np.full(36, 1 / 72))


@pytest.mark.parametrize("gaps", [[], [1, 30, 32, 34, 63, 64]])
def test_the_quick_sums_of_squares_are_the_dense_ones_whatever_the_gaps_and_variances(gaps):
    times, rng = np.delete(np.arange(75), gaps), np.random.default_rng(0)
    variances, u = rng.uniform(1, 9, len(times)), rng.normal(size=(2, len(times)))
    family = family_of((0.5, 1.9), times, True, variances)
    noise = np.diag(variances * np.mean(1 / variances))
    omegas = [
        covariance(r, times) + s**2 * noise if s < np.inf else noise for r, s in family.members
    ]
    dense = np.array([np.vecdot(u, np.linalg.solve(omega, u.T).T) for omega in omegas])
    assert family.whitened_squares(u) == pytest.approx(dense.T, rel=1e-7)
    assert np.allclose([root @ root.T for root in family.roots()], omegas)


def test_an_observation_with_its_own_coefficient_leaves_the_likelihoods_as_they_were():
    basis = np.linalg.qr(np.column_stack([X[TIMES], np.eye(len(TIMES))[:, [0, 9]]])).Q
    quick, full = (calibration._Models(basis, FAMILY) for _ in range(2))
    full._informative = np.ones(len(TIMES), dtype=bool)
    residuals = quick.residuals(draw(1, 3)[:, TIMES])
    assert quick._informative.sum() == len(TIMES) - 2
    assert np.allclose(quick.likelihoods(residuals), full.likelihoods(residuals))


def test_skipping_the_settled_draws_leaves_the_multipliers_as_they_were():
    rng = np.random.default_rng(0)
    terms = rng.exponential(size=(3000, 4)) ** 3
    importance, start = terms / terms.sum(axis=0), np.full(4, 9.0)
    expected = start
    for _ in range(100):
        excess = (terms @ expected < 1) @ importance - 0.05
        expected = expected * np.exp(np.clip(12 * excess, -0.4, 0.4))
    assert calibration._least_favourable(terms, importance, start) == pytest.approx(expected)


def test_an_interval_holds_its_own_estimate_and_its_pvalue_agrees():
    found = fit(noisy(1.5, 3, 1000)).contrast({"level_change": 1}, alpha=0.9)
    assert ((found["lower"] <= found["estimate"]) & (found["estimate"] <= found["upper"])).all()
    assert (found["lower"] == found["estimate"]).any()
    assert (((found["lower"] > 0) | (found["upper"] < 0)) == (found["pvalue"] < 0.9)).all()


def test_the_coverage_is_earned_since_averaging_or_too_narrow_a_range_loses_it():
    y = draw(1.4, 2000)
    averaged = ss.fit_regression(y, PRICE, errors="ar1", trend="ct", interruption=8, method="rmele")
    for other in (averaged, fit(y, persistence=(-0.5, 0.6))):
        assert (other.contrast(SLOPE)["pvalue"] < 0.05).mean() > 0.15


@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.3])
def test_the_pvalue_agrees_with_the_interval(alpha):
    found = fit(draw(0.8, 3000) + 1.5 * X[:, 3]).contrast(SLOPE, alpha=alpha)
    excludes = (found["lower"] > 0) | (found["upper"] < 0)
    assert 0 < excludes.sum() < 3000 and (excludes == (found["pvalue"] < alpha)).all()


def test_intervals_nest():
    found = fit(draw(1, 300))
    widest, *others = (found.contrast(SLOPE, alpha=alpha) for alpha in (0.01, 0.05, 0.5))
    for outer, inner in zip([widest, *others], others, strict=False):
        assert (outer["lower"] < inner["lower"]).all() and (inner["upper"] < outer["upper"]).all()


def test_the_interval_moves_with_the_units_the_sign_and_the_coefficients():
    (y,) = draw(0.5, 1)
    usual = fit(y).contrast({"x1": 1})[["lower", "upper"]].to_numpy()
    moved = fit(1e7 - 30 * y + X @ [0, 5, -3, 2, 7], -PRICE / 100).contrast({"x1": 2})
    assert moved[["lower", "upper"]].to_numpy() == pytest.approx(200 * (30 * usual - 7), rel=1e-6)


def test_the_same_call_gives_the_same_numbers_and_another_seed_nearly_so():
    (y,) = draw(0.5, 1)
    first = fit(y).contrast(SLOPE)
    for cache in (calibration._test, calibration._draws, calibration._models):
        cache.cache_clear()
    assert fit(y).contrast(SLOPE).equals(first)
    other = fit(y, seed=1).contrast(SLOPE)
    assert other["upper"] != first["upper"] and other["upper"] == pytest.approx(
        first["upper"], rel=0.1
    )


@pytest.mark.slow
def test_the_stated_error_bounds_the_spread_of_the_coverage_over_seeds():
    y, contrast = draw(1.5, 4000), np.eye(5)[3]
    shares = [(fit(y, seed=seed).contrast(SLOPE)["pvalue"] < 0.05).mean() for seed in range(8)]
    stated = calibration.Calibration(X[TIMES], FAMILY, 0).coverage_error(contrast[None])
    assert stated / 5 < np.std(shares, ddof=1) < 1.5 * stated < 0.009
    assert f"at most {stated:.1%}" in " ".join(str(fit(y[0]).summary()).split())


class WalksUnderNoise:
    sizes = (0, 1, 4)
    weights = np.ones(3) / 3

    def roots(self):
        walk = covariance(1, TIMES)
        return (np.linalg.cholesky(walk + s**2 * np.eye(len(TIMES))) for s in self.sizes)

    def whitened_squares(self, u):
        return np.column_stack([(np.linalg.solve(r, u.T) ** 2).sum(axis=0) for r in self.roots()])


def test_any_finite_family_of_covariances_can_be_calibrated_over():
    family, rng = WalksUnderNoise(), np.random.default_rng(0)
    calibrated, rejected = calibration.Calibration(X[TIMES], family, 0), []
    for root in family.roots():
        y = rng.standard_normal((4000, len(TIMES))) @ root.T
        blocks = calibrated.distributions(y, np.eye(5)[3])
        rejected.append(np.mean([block.pvalues() < 0.05 for block in blocks]))
    assert 0.04 < max(rejected) < 0.06


def test_a_batch_with_its_own_gaps_equals_its_series_fitted_alone():
    y = draw(0.5, 4)
    y[1, 9], y[2] = np.nan, 1.0
    batch = fit(y).conf_int()
    assert batch.loc[2].isna().all()
    for row in (0, 1, 3):
        assert batch.loc[row].to_numpy() == pytest.approx(
            fit(y[row]).conf_int().T.to_numpy().ravel()
        )


def test_a_narrower_range_or_bounds_gain_power():
    y = draw(0.4, 1500) + 0.45 * X[:, 3]
    ways = ({}, {"persistence": (-0.5, 0.6)}, {"bounds": (-0.5, 0.6)})
    usual, narrow, bounded = (
        (fit(y, **way).contrast(SLOPE)["pvalue"] < 0.05).mean() for way in ways
    )
    assert narrow == bounded > 1.5 * usual


def test_the_constant_and_a_forecast_are_averaged_and_say_so():
    (y,) = draw(0.5, 1)
    found = fit(y, None)
    averaged = ss.fit_regression(y, errors="ar1", trend="ct", interruption=8, method="rmele")
    assert found.params.equals(averaged.params) and found.bse.equals(averaged.bse)
    same = np.isclose(found.conf_int(), averaged.conf_int()).all(axis=1)
    assert same.tolist() == [True, False, False, False, True, True]
    assert "const and of any forecast are averaged" in " ".join(found.summary().notes)
    with pytest.warns(ss.CalibrationWarning, match="A forecast"):
        assert found.forecast(2).equals(averaged.forecast(2))
    with pytest.warns(ss.CalibrationWarning, match="involves the constant"):
        assert found.contrast({"const": 1, "trend": 3}).equals(averaged.contrast([1, 3, 0, 0]))


@pytest.mark.parametrize(
    ("n", "options", "reason"),
    [
        (504, {"trend": "ct"}, "more than 500 observations"),
        (N, {"trend": "n"}, "no constant"),
        (N, {"trend": "ct", "diff": 1}, "both differences and gaps"),
    ],
)
def test_what_cannot_be_calibrated_at_all_is_averaged_with_a_warning(n, options, reason):
    (y,) = draw(0.5, 1, n=n)
    with pytest.warns(ss.CalibrationWarning, match=reason):
        found = fit(y, None, **options)
    averaged = ss.fit_regression(y, errors="ar1", interruption=8, method="rmele", **options)
    assert found.conf_int().equals(averaged.conf_int())
    assert reason in " ".join(found.summary().notes)


def test_dummies_that_add_up_to_a_constant_count_as_one():
    (y,) = draw(0.5, 1)
    dummies = np.column_stack([np.arange(N) < 8, np.arange(N) >= 8]) * 1.0
    spanned = fit(y, dummies, trend="n", interruption=None).contrast({"x2": 1, "x1": -1})
    usual = fit(y, None, trend="c").contrast({"level_change": 1})
    assert spanned.to_numpy() == pytest.approx(usual.to_numpy())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": "ma1"}, "needs AR"),
        ({"persistence": 0.8}, "a lower and a higher"),
        ({"persistence": (0.8, 0.2)}, "a lower and a higher"),
        ({"persistence": (0, 2)}, "a lower and a higher"),
        ({"persistence": "01"}, "a lower and a higher"),
        ({"noise": "no"}, "noise must be True or False"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ss.InputError, match=message):
        fit(draw(0, 1)[0], **options)


def test_other_inference_and_panels_refuse_what_is_for_calibration():
    with pytest.raises(ss.InputError, match="persistence is for calibrated"):
        ss.fit_regression(ss.load_nile(), errors="ar1", persistence=(0, 0.5))
    with pytest.raises(ss.InputError, match="unknown inference 'calibrated'"):
        ss.fit_ar1_panel(draw(0, 9), inference="calibrated")


def test_a_fit_with_its_own_range_plots_its_rival_estimates():
    axes = fit(draw(0.5, 1)[0], persistence=(0, 0.9)).plot(["mle", "rmele"])
    assert axes.get_xlabel() == "ar.L1"
    plt.close("all")
