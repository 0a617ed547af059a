import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import shortseries as ss

pytestmark = pytest.mark.filterwarnings("ignore::shortseries.BoundaryWarning")
NOISE = np.random.default_rng(0).normal(size=61)
Y = NOISE[1:] + 0.4 * NOISE[:-1]
FITS = {
    "mle": lambda y: ss.fit_regression(y, trend="ct").params["ma.L1"],
    "cmml1": lambda y: ss.fit_regression(y, method="cmml1").params["ma.L1"],
    "rmele": lambda y: ss.fit_regression(y, errors="ar1", method="rmele").params["ar.L1"],
    "arma": lambda y: ss.fit_regression(y, errors=ss.ARMA(0, 2)).params["ma.L1"],
    "exact": lambda y: ss.fit_ar1_panel(y.reshape(12, 5)).params["phi"],
    "conditional": lambda y: ss.fit_ar1_panel(y.reshape(12, 5), method="conditional").bse["phi"],
    "eml": lambda y: ss.fit_vma(y.reshape(2, 30).T).ma[0, 0, 1],
    "ghr": lambda y: ss.fit_vma(y.reshape(2, 30).T, method="ghr").ma[0, 0, 1],
}


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize(("scale", "offset"), [(1e-8, 0), (-1e12, 0), (1, 1e9)])
def test_scale_and_offset_change_nothing(name, scale, offset):
    assert FITS[name](scale * Y + offset) == pytest.approx(FITS[name](Y), abs=2e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.fit_regression(np.full(20, 0.1)), "constant"),
        (lambda: ss.fit_regression(np.ones(20), trend="n"), "constant"),
        (lambda: ss.fit_regression(0.3 * np.arange(20), trend="ct"), "fitted perfectly"),
        (
            lambda: ss.fit_regression(Y, pd.DataFrame({"a": Y**2, "b": 2 * Y**2 + 1})),
            "b is collinear with const, a",
        ),
        (lambda: ss.fit_regression([1, 2, np.inf, 4, 2]), r"infinite value at position \[2\]"),
        (lambda: ss.fit_regression(Y, Y[:-1]), "needs 60 rows"),
        (lambda: ss.fit_regression([[1, 2, 3], [1, 2]]), "unequal lengths"),
        (lambda: ss.fit_regression([1, 2]), "at least 3 observations"),
        (lambda: ss.fit_regression(Y, method="ols"), "unknown method 'ols'"),
        (lambda: ss.fit_regression(Y, errors=ss.ARMA(3, 2), method="mele"), "at most 4"),
        (
            lambda: ss.fit_regression(np.tile(Y, 20), errors=ss.ARMA(1, 1), method="mml2"),
            "limited to 400",
        ),
        (lambda: ss.fit_regression(Y, Y**2).forecast(2), "next 2 values of: x1"),
        (lambda: ss.fit_ar1_panel(np.ones((5, 4))), "constant"),
        (lambda: ss.fit_vma(np.c_[Y, 2 * Y]), "y2 is collinear with y1"),
        (lambda: ss.fit_vma(np.r_[Y, np.nan], method="dr"), "cannot use missing values"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


def test_a_bad_series_does_not_stop_its_batch():
    batch = np.array(
        [Y, np.ones(60), np.r_[np.inf, Y[1:]], np.full(60, np.nan), np.r_[Y[:9], np.nan, Y[10:]]]
    )
    fit = ss.fit_regression(batch)
    assert list(fit.status) == ["ok", "degenerate", "invalid_data", "invalid_data", "ok"]
    assert fit.params.iloc[1:4].isna().all(axis=None)
    for row in (0, 4):
        np.testing.assert_allclose(fit.params.iloc[row], ss.fit_regression(batch[row]).params)


def test_a_boundary_estimate_warns_and_names_a_remedy():
    with pytest.warns(ss.BoundaryWarning, match="rmele"):
        fit = ss.fit_regression(np.diff(NOISE, 2))
    assert fit.params["ma.L1"] == fit.conf_int().loc["ma.L1", "lower"] == -1


def test_labels_come_back_and_stay_text():
    nile = ss.load_nile()
    fit = ss.fit_regression(nile, pd.Series(np.arange(100) > 27, nile.index, name="<dam>"))
    assert fit.resid.index.equals(nile.index)
    assert str(fit.forecast(2, [1, 1]).index[-1]) == "1972"
    assert "&lt;dam&gt;" in fit.summary()._repr_html_()
    assert {"mle", "rmele"} <= {line.get_label() for line in fit.plot().lines}


@pytest.mark.parametrize(
    ("errors", "filters"), [("ma1", ([1, 0.95], [1])), ("ar1", ([1], [1, -0.95]))]
)
def test_a_long_series_stays_accurate(errors, filters):
    n = 100_000
    y = lfilter(*filters, np.random.default_rng(1).normal(size=n))
    fit, mean = (ss.fit_regression(y, errors=errors, method=method) for method in ("mle", "mele"))
    se = np.sqrt((1 - 0.95**2) / n)
    assert fit.params.iloc[1] == pytest.approx(0.95, abs=4 * se)
    assert fit.bse.iloc[1] == pytest.approx(se, rel=0.1)
    assert fit.criterion(fit.params.iloc[1] + se * np.array([0, -0.01, 0.01])).argmin() == 0
    assert mean.params.iloc[1] == pytest.approx(fit.params.iloc[1], abs=se / 10)


def test_panels_may_be_ragged_and_the_serial_test_has_its_null_moments():
    ragged = ss.fit_ar1_panel([Y[:10], Y[10:14], Y[14:30]])
    assert ragged.nobs == 30
    x = np.random.default_rng(2).normal(size=(4000, 20, 5))
    x[:, :7, 2] = np.nan
    z = ss.cox_solomon_test(x).z
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.06)
    assert "too small" in str(ss.fit_vma(Y, method="dr").summary())


def test_importing_the_package_is_light():
    code = (
        "from shortseries import *; import sys; print({'matplotlib', 'snakemake'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_future_regressors_are_refused_for_a_model_that_has_none():
    with pytest.raises(ss.InputError):
        ss.fit_regression(ss.load_nile(), errors="ar1").forecast(2, [1.0, 2.0])
