from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import ARIMA, VARMAX

import shortseries as ss

pytestmark = pytest.mark.filterwarnings("ignore")
NILE = ss.load_nile().to_numpy()
GAPPY = np.where(np.isin(np.arange(1, 101), [5, 6, 40, 77]), np.nan, NILE)
TIME = np.arange(1, 101)
R_CASES = {
    "ma1_gaps": lambda: ss.fit_regression(GAPPY),
    "ar1_gaps": lambda: ss.fit_regression(GAPPY, errors="ar1"),
    "arma11_gaps": lambda: ss.fit_regression(GAPPY, errors=ss.ARMA(1, 1)),
    "ma1_reml": lambda: ss.fit_regression(NILE, trend="ct", method="reml"),
    "ar1_reml": lambda: ss.fit_regression(NILE, errors="ar1", trend="ct", method="reml"),
    "groups_reml": lambda: ss.fit_regression(
        NILE, errors=ss.ErrorComponents((TIME - 1) // 5), trend="ct", method="reml"
    ),
    "het_mle": lambda: ss.fit_regression(NILE, errors=ss.Heteroscedastic(TIME / 100), trend="ct"),
    "panel": lambda: ss.fit_ar1_panel(NILE.reshape(20, 5), exog={"trend": TIME.reshape(20, 5)}),
}


@pytest.mark.parametrize("case", R_CASES)
def test_stored_r_results(case):
    expected = pd.read_csv(Path(__file__).parent / "r" / "nile.csv", index_col="case").loc[case]
    fit = R_CASES[case]()
    assert fit.llf == pytest.approx(expected["llf"], abs=1e-4)
    theta = fit.params.drop(["const", "mu", "trend"], errors="ignore").iloc[0]
    assert theta == pytest.approx(expected["theta"], abs=2e-4)


@pytest.mark.parametrize("order", [(0, 1), (1, 0), (2, 1), (0, 2)])
@pytest.mark.parametrize("y", [NILE, GAPPY], ids=["whole", "gaps"])
def test_likelihood_and_forecasts_equal_statsmodels(order, y):
    fit = ss.fit_regression(y, errors=ss.ARMA(*order), trend="ct")
    model = ARIMA(y, order=(order[0], 0, order[1]), trend="ct")
    theirs = model.smooth(fit.params.to_numpy())
    assert fit.llf == pytest.approx(theirs.llf, abs=1e-6)
    assert fit.aic == pytest.approx(theirs.aic, abs=1e-5)
    assert fit.llf >= model.fit().llf - 1e-6
    ahead = theirs.get_forecast(3)
    np.testing.assert_allclose(
        fit.forecast(3)[["mean", "se"]].T, [ahead.predicted_mean, ahead.se_mean], rtol=1e-6
    )


@pytest.mark.parametrize("gaps", [False, True])
def test_vma_likelihood_and_forecasts_equal_statsmodels(gaps):
    a = np.random.default_rng(3).normal(size=(62, 2))
    z = 4 + a[2:] + a[1:-1] @ [[0.5, 0.2], [0, -0.4]] + 0.2 * a[:-2]
    if gaps:
        z[[7, 30, 59], [0, 1, 1]] = np.nan
    fit = ss.fit_vma(z, 2)
    root = np.linalg.cholesky(fit.sigma)[np.tril_indices(2)]
    theirs = VARMAX(z - fit.params.iloc[:2].to_numpy(), order=(0, 2), trend="n").smooth(
        np.r_[np.hstack(fit.ma).ravel(), root], cov_type="approx"
    )
    assert fit.llf == pytest.approx(theirs.llf, abs=1e-6)
    ahead, ours = theirs.get_forecast(3), fit.forecast(3)
    np.testing.assert_allclose(
        ours["mean"], (ahead.predicted_mean + fit.params.iloc[:2].to_numpy()).T.ravel(), rtol=1e-6
    )
    np.testing.assert_allclose(ours["se"], ahead.se_mean.T.ravel(), rtol=1e-6)
    np.testing.assert_allclose(np.hstack(fit.ma_bse).ravel(), theirs.bse[:8], rtol=0.05)


@pytest.mark.parametrize(
    ("data", "errors", "method", "theta", "beta", "llf"),
    [
        ("overshorts", "ma1", "mle", [-0.847272], [-4.77981], -298.42212),
        ("overshorts", "ma1", "reml", [-0.790712], [-4.72192], -297.32593),
        ("boxjenkins_series_a", "ma1", "mle", [-0.69938], [], -53.5087),
        ("spirits", "ma1", "mle", [0.758178], [4.53990, -0.080246, -1.233553], 125.99502),
        ("spirits", "ma1", "reml", [0.766560], [4.53751, -0.078369, -1.234169], 118.61338),
        ("lake_huron", "ar1", "mle", [0.783475], [579.1556, -0.020384], -105.22507),
        ("lake_huron", "ar1", "reml", [0.824767], [579.1743, -0.019435], -108.91521),
        (
            "lake_huron",
            ss.ARMA(2, 0),
            "mle",
            [1.004818, -0.291301],
            [579.0994, -0.021568],
            -101.19827,
        ),
        (
            "lake_huron",
            ss.ARMA(2, 0),
            "reml",
            [1.020342, -0.274125],
            [579.1057, -0.021114],
            -105.51399,
        ),
    ],
)
def test_r_fits_of_textbook_data(shared_data, data, errors, method, theta, beta, llf):
    table = pd.read_csv(shared_data / f"{data}.csv")
    y, exog = (
        table.iloc[:, 1],
        {"spirits": table.iloc[:, 2:], "lake_huron": table.iloc[:, 0] - 1920}.get(data),
    )
    fit = ss.fit_regression(
        y if beta else y.diff(), exog, errors=errors, trend="c" if beta else "n", method=method
    )
    np.testing.assert_allclose(fit.params.iloc[:-1], beta + theta, rtol=1e-4)
    assert fit.llf == pytest.approx(llf, abs=1e-4)


def test_r_fits_of_the_orthodont_panel(shared_data):
    wide = pd.read_csv(shared_data / "orthodont.csv").pivot(
        index="subject", columns="age", values="distance"
    )
    plain, on_age = ss.fit_ar1_panel(wide), ss.fit_ar1_panel(wide, exog={"age": wide.columns})
    np.testing.assert_allclose(
        [*plain.params.iloc[:-1], plain.llf], [24.08283, 0.680412, -247.07838], rtol=2e-5
    )
    np.testing.assert_allclose(
        [*on_age.params.iloc[:-1], on_age.llf],
        [16.90730, 0.652451, 0.691085, -227.11127],
        rtol=2e-5,
    )
