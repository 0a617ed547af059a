"""A config's study draws the errors that it names, and stores what the library fits to them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import cells_of, custom, drawn
from statsmodels.tsa.arima_process import arma_acovf

import shortseries as ss
from shortseries.replication.studies.custom.design import true_covariance
from shortseries.replication.studies.custom.simulation import covered

SEASONAL = {"ar": [0.5], "seasonal_ma": [0.4], "period": 3}
LAGS = abs(np.subtract.outer(range(6), range(6)))
SUMS = np.tri(6)


def only_cell(folder=None, **settings):
    (cell,) = cells_of(custom(folder, **settings))
    return cell


@pytest.mark.parametrize(
    ("grid", "ar", "ma", "sums"),
    [
        ({"ar1": [0.5]}, [1, -0.5], [1], np.eye(6)),
        ({"ma1": [0.5]}, [1], [1, 0.5], np.eye(6)),
        ({"walk": [0.5]}, [1, -0.5], [1], SUMS),
        ({"arma": [SEASONAL]}, [1, -0.5], [1, 0, 0, 0.4], np.eye(6)),
        ({"arma": [{"seasonal_ar": [0.5], "period": 2}]}, [1, 0, -0.5], [1], np.eye(6)),
    ],
)
def test_the_draws_and_the_true_covariance_are_those_of_the_named_errors(grid, ar, ma, sums):
    cell = only_cell(grid=grid, sizes=[4], intervals={"forecast": 2})
    expected = sums @ arma_acovf(ar, ma, 6)[LAGS] @ sums.T
    assert_allclose(true_covariance(cell.key, 6), expected, atol=1e-9)
    y = drawn(cell, 20_000)
    assert_allclose(y.T @ y / len(y), expected, rtol=0.05, atol=0.05)


def test_a_noisy_walk_is_a_random_walk_plus_noise_of_the_stated_size():
    cell = only_cell(grid={"noisy_walk": [3]}, sizes=[4], intervals={"forecast": 2})
    expected = np.minimum.outer(np.arange(1, 7), np.arange(1, 7)) + 9 * np.eye(6)
    y = drawn(cell, 20_000)
    assert_allclose(true_covariance(cell.key, 6), expected)
    assert_allclose(y.T @ y / len(y), expected, atol=0.4)


@pytest.mark.parametrize("noise", [True, False])
def test_an_estimator_says_whether_its_calibration_allows_for_noise(noise):
    method = {"method": "rmele", "name": "m", "inference": "calibrated", "noise": noise}
    settings = {"designs": {"d": {"trend": "ct"}}, "intervals": {}, "estimators": [method]}
    cell = only_cell(grid={"noisy_walk": [2]}, **settings)
    y = drawn(cell, 3)
    fit = ss.fit_regression(
        y, errors="ar1", trend="ct", method="rmele", inference="calibrated", noise=noise
    )
    assert_allclose(cell.estimate(y)["m upper"][:, 1], fit.conf_int()["upper"]["trend"])


@pytest.mark.parametrize(("differencing", "lag"), [({"diff": 1}, 1), ({"seasonal_diff": 3}, 3)])
def test_differenced_errors_are_sums_of_the_stationary_ones(differencing, lag):
    changes, levels = (
        drawn(only_cell(grid={"arma": [SEASONAL | d]}), 2) for d in ({}, differencing)
    )
    assert_allclose(levels[:, lag:] - levels[:, :-lag], changes[:, lag:])


VMA = {"model": "vma", "ma": [[[0.8, 0.4], [0, 0.6]]], "sigma": [[1, 0], [0, 1]]}
VMA |= {"grid": {"scale": [0.5]}, "estimators": ["dr"], "sizes": [60]}


def test_a_vector_model_is_scaled_and_a_panel_has_its_autoregression_along_each_series():
    cell = only_cell(**VMA)
    assert cell.truth() == {"ma.L1.1.1": 0.4, "ma.L1.1.2": 0.2, "ma.L1.2.1": 0, "ma.L1.2.2": 0.3}
    z = drawn(cell, 300)
    assert_allclose((z[:, 1:].mT @ z[:, :-1]).mean(axis=0) / 59, [[0.4, 0.2], [0, 0.3]], atol=0.03)
    x = drawn(only_cell(model="panel", estimators=["exact"]), 300)
    assert np.mean(x[..., 1:] * x[..., :-1]) / np.mean(x**2) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("settings", "fit", "truth", "means"),
    [
        (
            {"designs": {"d": {"trend": "ct", "interruption": 0.4}}, "estimators": ["reml"]},
            lambda y: ss.fit_regression(y, errors="ar1", trend="ct", interruption=8, method="reml"),
            {"ar1": 0.5},
            4,
        ),
        (
            {"grid": {"ma1": [0.3]}, "inference": "satterthwaite", "estimators": ["reml"]},
            lambda y: ss.fit_regression(y, method="reml", inference="satterthwaite"),
            {"ma1": 0.3},
            1,
        ),
        (
            {"grid": {"arma": [SEASONAL | {"diff": 1}]}},
            lambda y: ss.fit_regression(
                y, errors="arma(1,0)(0,1,3)", trend="c", diff=1, method="mle"
            ),
            {"ar.L1": 0.5, "ma.S.L3": 0.4},
            1,
        ),
        (
            {"model": "panel", "estimators": ["conditional"]},
            lambda y: ss.fit_ar1_panel(y, method="conditional"),
            {"ar1": 0.5},
            1,
        ),
        (
            VMA | {"ma": [[[0.8]]], "sigma": [[1]]},
            lambda y: ss.fit_vma(y, trend="n", method="dr"),
            {"ma.L1.1.1": 0.4},
            0,
        ),
    ],
)
def test_the_outcomes_are_the_librarys_for_the_parameters_under_study(settings, fit, truth, means):
    cell = only_cell(measures=["model_se"], **settings)
    y = drawn(cell, 4)
    found, expected = cell.estimate(y), fit(y)
    name, own = next(iter(found)), slice(means, means + len(truth))
    lower, upper = np.hsplit(expected.conf_int().to_numpy(), 2)
    assert cell.truth() == truth
    for part, values in (
        ("", expected.params),
        (" se", expected.bse),
        (" lower", lower),
        (" upper", upper),
    ):
        assert_allclose(found[name + part], np.asarray(values)[:, own])
    true = list(truth.values())
    assert_allclose(
        found[f"{name} coverage"], ((lower[:, own] < true) & (upper[:, own] > true)).mean(1)
    )
    of_means = (lower * upper < 0)[:, :means].mean(axis=1) if means else np.nan
    assert_allclose(found[f"{name} coefficient_coverage"], of_means)


def test_standard_errors_wait_to_be_wanted():
    cell = only_cell()
    assert "mle se" not in cell.estimate(drawn(cell, 2))


def test_an_interval_holds_its_ends_and_a_missing_one_holds_nothing():
    lower, upper = np.array([[1, 0], [2, 0], [np.nan, 0]]), np.array([[2, 1], [3, 0.5], [2, 2]])
    assert list(covered(lower, upper, 1)) == [1, 0, 0.5]


def test_a_study_of_intervals_stores_each_forecasts_limits_less_the_actual_value(tmp_path):
    x = np.arange(22.0) ** 2
    np.savetxt(tmp_path / "x.csv", x, header="x", comments="")
    designs = {"d": {"file": "x.csv", "errors": "ma1"}}
    estimators = ["mle", {"name": "ols", "method": "mle", "errors": "iid"}]
    cell = only_cell(tmp_path, designs=designs, estimators=estimators, intervals={"forecast": 2})
    y = drawn(cell, 2)
    found = cell.estimate(y)
    assert list(cell.truth().values()) == [0] * 4
    assert list(cell.truth())[2:] == ["forecast 1", "forecast 2"]
    for name, errors in (("mle", "ma1"), ("ols", "iid")):
        fit = ss.fit_regression(y[1, :20], x[:20], errors=errors, method="mle")
        ahead = fit.forecast(2, exog=x[20:])
        limits = np.vstack([fit.conf_int()[:2], ahead[["lower", "upper"]] - y[1, 20:, None]])
        assert_allclose([found[f"{name} lower"][1], found[f"{name} upper"][1]], limits.T, rtol=1e-6)
        assert_allclose(found[name][1], limits.mean(axis=1), rtol=1e-6)


@pytest.mark.filterwarnings("error")
def test_a_model_without_coefficients_has_no_coverage_of_them_and_no_warning():
    assert np.isnan(covered(np.empty((2, 0)), np.empty((2, 0)), 0)).all()


def test_only_the_differences_that_the_errors_name_are_taken():
    cell = only_cell(grid={"arma": [{"ma": [0.5], "seasonal_diff": 4}]})
    y = drawn(cell, 2)
    fit = ss.fit_regression(y, errors="ma1", seasonal_diff=4, method="mle")
    assert_allclose(cell.estimate(y)["mle"], fit.params[["ma.L1"]])
