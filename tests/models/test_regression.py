"""The limits on a regression's size, on both sides, and the models that cannot be identified."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shortseries as ss
from shortseries.models import regression
from shortseries.models.differencing import UNDIFFERENCED
from shortseries.models.error_models.dense import DenseModel
from shortseries.models.gls.design import Design

Y = np.random.default_rng(0).normal(size=2600)


class Own:
    """Errors whose log variance is a polynomial in time."""

    def __init__(self, p):
        self.names, self.bounds = [f"t{power}" for power in range(p)], [(-2, 2)] * p

    def matrix(self, theta, n):
        return np.diag(np.exp(np.polyval([*theta, 0], np.linspace(-1, 1, n))))


class FitStartedError(Exception):
    pass


@pytest.fixture
def stop_before_fitting(monkeypatch):
    def stop(*arguments):
        raise FitStartedError

    monkeypatch.setattr(regression, "_Solver", stop)


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (1000, {"errors": Own(1)}, "mle with these errors .* limited to 1000"),
        (400, {"errors": Own(1), "method": "mele"}, "mele with these errors .* limited to 400"),
        (400, {"errors": Own(2), "inference": "averaged"}, "averaged inference with these"),
        (400, {"errors": "ar2", "method": "jeffreys"}, "limited to 400"),
        (100, {"errors": Own(4), "method": "rmele"}, "rmele integrates over at most 2 .* not 4"),
    ],
)
def test_the_longest_series_for_dense_matrices(stop_before_fitting, n, options, message):
    with pytest.raises(FitStartedError):
        ss.fit_regression(Y[:n], **options)
    with pytest.raises(ss.InputError, match=message):
        ss.fit_regression(Y[: n + 1], **options)


@pytest.mark.parametrize(("method", "most"), [("mele", 4), ("jeffreys", 2)])
def test_the_most_parameters_to_integrate_over(stop_before_fitting, method, most):
    with pytest.raises(FitStartedError):
        ss.fit_regression(Y[:50], errors=ss.ARMA(most, 0), method=method)
    with pytest.raises(ss.InputError, match=f"at most {most} error parameters"):
        ss.fit_regression(Y[:50], errors=ss.ARMA(most, 1), method=method)


@pytest.mark.parametrize("errors", ["ma1", "ar1", "iid"])
def test_the_fast_paths_take_any_length_by_any_method(errors):
    assert ss.fit_regression(Y, errors=errors, method="mml2").status == "ok"


@pytest.mark.parametrize(
    ("method", "fewest"),
    [("mle", 5), ("mml2", 5), ("mml1", 6), ("amml1", 6), ("cmml1", 10), ("cmml2", 10)],
)
def test_the_fewest_observations_for_three_coefficients(method, fewest):
    def fit(n):
        return ss.fit_regression(Y[:n], Y[-n:], errors="ar1", trend="ct", method=method)

    assert fit(fewest).nobs == fewest
    with pytest.raises(ss.InputError, match=f"at least {fewest} observations, but has"):
        fit(fewest - 1)


def test_too_long_for_satterthwaite_or_for_a_dense_forecast():
    with pytest.raises(ss.InputError, match="limited to 2000 observations, not 2001"):
        ss.fit_regression(Y[:2001], inference="satterthwaite").conf_int()
    with pytest.raises(ss.InputError, match="limited to 10,000 steps"):
        ss.fit_regression(Y[:20], errors=Own(1)).forecast(10_001)
    with pytest.raises(ss.InputError, match="h is limited to 10,000,"):
        ss.fit_regression(np.resize(Y, (1000, 7))).forecast(10_001)


GROUPS = np.repeat(np.arange(4), [2, 3, 5, 8])
DUMMIES = np.eye(4)[GROUPS][:, 1:]
PULSE = np.eye(18)[4]


@pytest.mark.parametrize("is_dense", [False, True])
@pytest.mark.parametrize(
    ("errors", "exog"), [(ss.ErrorComponents(GROUPS), DUMMIES), (ss.Heteroscedastic(PULSE), PULSE)]
)
def test_only_the_marginal_likelihood_loses_a_parameter_to_the_regressors(errors, exog, is_dense):
    if is_dense:
        members = {
            "names": errors.names,
            "bounds": errors.bounds,
            "matrix": staticmethod(errors.matrix),
        }
        errors = type("Own", (), members)()
    with pytest.raises(ss.InputError, match=f"{errors.names[0]} is not identified"):
        ss.fit_regression(Y[:18], exog, errors=errors, method="reml")
    assert ss.fit_regression(Y[:18], exog, errors=errors).status == "boundary"
    assert ss.fit_regression(Y[:18], Y[-18:], errors=errors, method="reml").status.has_estimate


def test_the_parameter_that_repeats_another_is_named():
    z = np.c_[Y[20:40], Y[40:60], 2 * Y[20:40] - Y[40:60]]
    with pytest.raises(ss.InputError, match=r"het\.z3 is not identified"):
        ss.fit_regression(Y[:20], errors=ss.Heteroscedastic(z))


@pytest.mark.parametrize(("n", "diff"), [(12, 0), (13, 1)])
def test_a_seasonal_term_needs_one_pair_a_period_apart(n, diff):
    options = {"errors": "arma(0,0)(1,0,12)", "trend": "n", "diff": diff}
    with pytest.raises(ss.InputError, match=r"ar\.S\.L12 is not identified"):
        ss.fit_regression(Y[:n], **options)
    longer = Y[: n + 1].copy()
    for gaps in ([], [5]):
        longer[gaps] = np.nan
        assert ss.fit_regression(longer, **options).status.has_estimate


@pytest.mark.parametrize(
    ("y", "exog", "options", "message"),
    [
        (1e151 * Y[:9], None, {}, "too large to square"),
        (1e-141 * Y[:9], None, {}, "too small to square"),
        (Y[:9], 1e141 * Y[9:18], {}, "x1 is too large or small"),
        (Y[:9], 1e-141 * Y[9:18], {}, "x1 is too large or small"),
        (Y[:9], np.zeros(9), {}, "x1 is all zero"),
        (Y[:9], np.full(9, 3), {}, 'x1 is collinear with const; .*trend="n"'),
        (
            Y[:9],
            np.c_[Y[9:18], Y[18:27], 3 * Y[18:27]],
            {},
            "x3 is collinear with x2; remove one of them$",
        ),
        (Y[:9], np.c_[Y[9:18], 3 * Y[9:18]], {"trend": "n"}, "x2 is collinear with x1;"),
        (Y[:9] * np.resize([1, np.nan], 9), None, {}, "no two observations are adjacent"),
        (Y[:9], None, {"diff": 10}, "diff is limited to 9"),
        (Y[:9], None, {"diff": -1}, "diff must"),
    ],
)
def test_refusals(y, exog, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_regression(y, exog, **options)


def test_a_design_that_is_too_large_says_how_many_regressors_would_do():
    with pytest.raises(ss.InputError, match="limited to 316 regressors, not 317"):
        Design(np.ones((2000, 317)), ["x"] * 317)


def test_a_batch_stops_for_a_fault_of_its_model_but_not_for_one_of_a_series():
    with pytest.raises(ss.InputError, match="collinear"):
        ss.fit_regression([Y[:9], Y[9:18]], np.ones(9))
    batch = np.array([Y[:9], Y[:9] * np.resize([1, np.nan], 9), 1e-170 * Y[:9], np.arange(9)])
    statuses = ss.fit_regression(batch, errors="ar1", trend="ct").status
    assert list(statuses) == ["ok", "invalid_data", "degenerate", "degenerate"]


@pytest.mark.parametrize("trend", ["n", "ct"])
def test_a_series_is_not_constant_for_ending_where_it_began_nor_perfect_for_being_near_it(trend):
    y = np.r_[Y[:19], Y[0]]
    moved = y if trend == "n" else 1e-7 * y + np.arange(20)
    estimates = [
        ss.fit_regression(v, errors="ar1", trend=trend).params["ar.L1"] for v in (y, moved)
    ]
    assert_allclose(*estimates, rtol=1e-5)


@pytest.mark.parametrize("errors", ["ar1", "ma1"])
@pytest.mark.parametrize(("count", "n"), [(4000, 90), (7, 50_000)])
def test_a_batch_of_several_blocks_is_its_series_one_by_one(errors, count, n):
    y = np.random.default_rng(1).normal(size=(count, n))
    batch = ss.fit_regression(y, errors=errors, trend="ct")
    for row in (0, count // 2, count - 1):
        fit = ss.fit_regression(y[row], errors=errors, trend="ct")
        assert_allclose([batch.params.loc[row], batch.bse.loc[row]], [fit.params, fit.bse], 1e-5)
        assert_allclose(batch.pvalues.loc[row], fit.pvalues, 1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_very_smooth_or_alternating_series_keeps_its_digits(sign):
    y = np.sin(np.arange(200) / 300) * sign ** np.arange(200)
    fit = ss.fit_regression(y, errors="ar1", trend="n")
    phi = np.array([0.99, 0.9999]) * sign
    squares = ((y[1:] - phi[:, None] * y[:-1]) ** 2).sum(axis=1)
    assert_allclose(fit.criterion(phi), 100 * np.log(squares) - np.log(1 - phi**2) / 2)


def test_a_standard_error_just_inside_either_bound_is_that_without_it():
    errors = Own(1)
    free = ss.fit_regression(Y[:40], errors=errors)
    theta = free.params["t0"]
    for bounds in ((theta - 3e-4, theta + 1), (theta - 1, theta + 3e-4)):
        bounded = ss.fit_regression(Y[:40], errors=errors, bounds=bounds)
        assert_allclose(bounded.bse, free.bse, rtol=1e-4)


def test_a_dense_forecast_starts_from_at_most_2500_observations():
    model = DenseModel(Own(1), np.ones(3, dtype=bool), None, UNDIFFERENCED)
    with pytest.raises(ss.InputError, match="a quarter as many observations"):
        model.predict(np.empty((0, 1)), np.ones((2501, 1)), 1)
    assert model.predict(np.empty((0, 1)), np.ones((2500, 1)), 10_000).means.shape == (0, 10_000, 1)


@pytest.mark.parametrize(("n", "limit"), [(50, 6), (2600, np.log(2600) / 2 + 3)])
def test_an_ar1_stops_nearer_to_1_in_a_longer_series(n, limit):
    fit = ss.fit_regression(1e6 + Y[:n], errors="ar1", trend="n")
    assert (fit.params["ar.L1"], fit.status) == (
        pytest.approx(np.tanh(limit), rel=1e-12),
        "boundary",
    )


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_collinear_regressor_names_the_same_others_in_any_units(scale):
    x = np.c_[Y[9:18], Y[18:27], Y[27:36], 3 + Y[9:18] - 1e-3 * Y[27:36]]
    with pytest.raises(ss.InputError, match="x4 is collinear with const, x1, x3;"):
        ss.fit_regression(Y[:9], scale * x)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_zeros_are_constant(trend):
    with pytest.raises(ss.InputError, match="the series is constant"):
        ss.fit_regression(np.zeros(9), trend=trend)


def test_a_variance_that_underflows_is_no_estimate():
    with pytest.raises(ss.InputError, match="too small"):
        ss.fit_regression(1e-160 * Y[:9])
    statuses = ss.fit_regression([1e-160 * Y[:9], Y[:9]], errors="ar1").status
    assert list(statuses) == ["degenerate", "ok"]


def test_gaps_that_leave_no_difference_still_give_a_forecast_in_levels():
    y = np.where(np.arange(41) % 2, np.nan, Y[:41].cumsum())
    fit = ss.fit_regression(y, errors="iid", diff=1, trend="n")
    assert fit.params["sigma2"] == pytest.approx(np.mean(np.diff(y[::2]) ** 2) / 2)
    assert fit.forecast()["mean"].item() == pytest.approx(y[-1])
