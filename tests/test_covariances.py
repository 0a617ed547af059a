"""The covariances that a user can name or write."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf

import shortseries as ss

Y = ss.load_nile().to_numpy()[:24]


@pytest.mark.parametrize("n", [1, 3, 15])
def test_a_seasonal_armas_matrix(n):
    errors = ss.ARMA(2, 1, seasonal=(1, 2, 3))
    assert errors.names == ["ar.L1", "ar.L2", "ma.L1", "ar.S.L3", "ma.S.L3", "ma.S.L6"]
    assert [high for _, high in errors.bounds] == [0.9999, 0.9999, 1, 0.9999, 1, 1]
    ar = np.convolve([1, -0.5, 0.3], [1, 0, 0, -0.6])
    ma = np.convolve([1, 0.4], [1, 0, 0, 0.2, 0, 0, -0.1])
    found = errors.matrix([0.5, -0.3, 0.4, 0.6, 0.2, -0.1], n)
    assert_allclose(found, toeplitz(arma_acovf(ar, ma, 30)[:n]))


def test_the_largest_armas():
    assert len(ss.ARMA(20, 10).names) == 30
    assert repr(ss.ARMA(1, 0, (0, 0, 12))) == "AR(1)"
    assert ss.ARMA(0, 0, (0, 1, 2)).names == ["ma.S.L2"]
    assert ss.ARMA(2, 2, (2, 2, 199)).seasonal == (2, 2, 199)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((20, 11), "30 terms, not 31"),
        ((1, 0, (2, 0, 200)), "lags of 400, not 401"),
        ((0, 1, (0, 2, 200)), "lags of 400, not 401"),
        ((-1, 0), "p must"),
        ((0, -1), "q must"),
        ((0, 0, (-1, 0, 4)), "seasonal order"),
        ((0, 0, (0, -1, 4)), "seasonal order"),
        ((0, 0, (0, 1, 1)), "seasonal period"),
        ((0, 0, "114"), r"\(P, Q, period\)"),
    ],
)
def test_an_impossible_arma(arguments, message):
    with pytest.raises(ss.InputError, match=message):
        ss.ARMA(*arguments)


def test_error_components_are_the_analysis_of_variance_of_a_balanced_design():
    y = Y.reshape(6, 4) + 150 * np.arange(6)[:, None]
    within, between = y.var(axis=1, ddof=1).mean(), 4 * y.mean(axis=1).var(ddof=1)
    errors = ss.ErrorComponents(np.repeat(list("abcdef"), 4))
    fit = ss.fit_regression(y.ravel(), errors=errors, method="reml")
    icc = (between - within) / (between + 3 * within)
    assert_allclose(fit.params, [y.mean(), icc, within], rtol=1e-5)
    assert fit.bse["const"] == pytest.approx(np.sqrt(between / 24), rel=1e-5)


def test_two_variances_are_those_of_the_two_groups():
    errors = ss.Heteroscedastic(np.repeat([1, 5], 12))
    fit = ss.fit_regression(Y - 1000, errors=errors, trend="n")
    first, second = np.mean((Y - 1000).reshape(2, 12) ** 2, axis=1)
    assert_allclose(fit.params, [np.log(second / first) / 4, np.sqrt(first * second)], rtol=1e-5)
    assert errors.bounds == [(-5, 5)]
    with pytest.raises(ss.InputError, match="z has 24 rows, but 25 are needed"):
        fit.forecast()


class Own:
    names, bounds = ("a",), ((0.1, 0.9),)

    def __init__(self, matrix):
        self.matrix = matrix


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (lambda theta, n: np.eye(n + 1), r"gave shape \(25, 25\), not \(24, 24\)"),
        (lambda theta, n: np.eye(n) + theta * np.eye(n, k=1), "not symmetric positive definite"),
        (lambda theta, n: np.diag(np.arange(n) - theta), "not symmetric positive definite"),
        (lambda theta, n: np.diag(np.arange(n) * theta), "not symmetric positive definite"),
        (lambda theta, n: theta * np.eye(n), "a is not identified"),
    ],
)
def test_a_faulty_matrix(matrix, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_regression(Y, errors=Own(matrix))


class Correlation:
    """An MA(1) in terms of its autocorrelation, which is not valid near the ends of its bounds."""

    names, bounds = ("rho",), ((-0.7, 0.7),)

    def matrix(self, theta, n):
        return toeplitz(np.r_[1, theta, np.zeros(n - 2)])


@pytest.mark.parametrize("method", ["reml", "mml2"])
def test_values_at_which_a_matrix_is_not_valid_are_left_out(method):
    own = ss.fit_regression(Y, errors=Correlation(), method=method, inference="averaged")
    ours = ss.fit_regression(Y, errors="ma1", method="reml", inference="averaged")
    assert np.isposinf(own.criterion([0.6])).all()
    assert_allclose(own.conf_int().loc["const"], ours.conf_int().loc["const"], rtol=1e-3)
    assert_allclose(own.forecast(2)["upper"], ours.forecast(2)["upper"], rtol=1e-3)
    assert str(own.summary()).startswith("Regression with Correlation errors")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.Heteroscedastic([1, np.nan]), "finite numbers"),
        (lambda: ss.Heteroscedastic(np.c_[Y, 0 * Y]), "z2 is constant"),
        (lambda: ss.ErrorComponents([[1, 2], [1, 2]]), "one label for each"),
        (lambda: ss.ErrorComponents(["a", "b", None]), "no label at position 2"),
        (lambda: ss.ErrorComponents(["a", "b", "c"]), "one with two observations"),
        (lambda: ss.ErrorComponents([1, 1, 1]), "at least two groups"),
        (lambda: ss.fit_regression(Y, errors="garch"), "unknown errors"),
        (lambda: ss.fit_regression(Y, errors=3), "names, bounds and matrix"),
        (lambda: ss.fit_regression(Y, errors="ar2", bounds=(0, 1)), "one error parameter"),
        (lambda: ss.fit_regression(Y, bounds=(0, 1.1)), r"within \[-1, 1\]"),
        (lambda: ss.fit_regression(Y, errors="iid").plot(), "no parameter to plot"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()
