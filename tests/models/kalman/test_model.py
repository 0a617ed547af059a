import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

import shortseries as ss
from shortseries.cli.main import main
from shortseries.models.kalman.state_space import Filter
from shortseries.montecarlo.processes import arma

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "error::shortseries.ConvergenceWarning"
)
R = pd.read_csv(Path(__file__).parents[1] / "r" / "arima.csv").groupby("case")["value"].agg(list)
NILE, DEATHS = ss.load_nile().to_numpy(), np.array(R["USAccDeaths"])
AIRLINE = {"errors": ss.ARMA(0, 1, seasonal=(0, 1, 12)), "diff": 1, "seasonal_diff": 12}
CASES = {
    "airline": (DEATHS, [], AIRLINE),
    "airline with gaps": (DEATHS, [3, 20, 21, 33, 70], AIRLINE),
    "seasonal ar": (DEATHS, [30], {"errors": "arma(1,0)(1,0,12)", "seasonal_diff": 12}),
    "nile": (NILE, [], {"diff": 1}),
    "nile with gaps": (NILE, [1, 8, 15, 16, 27, 100], {"diff": 1}),
    "nile with drift": (NILE, [8, 99], {"errors": "arma(1,1)", "diff": 1, "trend": "c"}),
    "nile twice": (NILE, [2, 50], {"errors": "ar2", "diff": 2}),
}


def holed(y, positions):
    return np.where(np.isin(np.arange(1, len(y) + 1), positions), np.nan, y)


def draws(count, n, ar, ma, seed=0):
    return arma(np.random.default_rng(seed), count, n, np.r_[1, -np.array(ar)], np.r_[1, ma])


@pytest.mark.parametrize("case", CASES)
def test_differenced_and_seasonal_models_against_r(case):
    y, gaps, options = CASES[case]
    fit = ss.fit_regression(holed(y, gaps), **{"trend": "n"} | options)
    nobs, llf, sigma2, *coefficients = R[f"{case} fit"]
    assert (fit.nobs, fit.llf) == (nobs, pytest.approx(llf, abs=2e-3))
    ours = np.roll(fit.params[:-1], -1 if "const" in fit.params else 0)
    np.testing.assert_allclose([*ours, fit.params["sigma2"]], [*coefficients, sigma2], rtol=2e-3)
    np.testing.assert_allclose(fit.forecast(14)["mean"], R[f"{case} mean"], rtol=3e-4)
    np.testing.assert_allclose(fit.forecast(14)["se"], R[f"{case} se"], rtol=1e-3)
    np.testing.assert_allclose(fit.innovations[-8:].dropna(), R[f"{case} innovations"], atol=0.5)


class Dense:
    """The same errors through the dense path, with autocovariances from statsmodels."""

    def __init__(self, errors):
        self.errors, self.names, self.bounds = errors, errors.names, errors.bounds

    def matrix(self, theta, n):
        factors = {"ar": np.ones(1), "ma": np.ones(1)}
        for kind in ("ar", "ma", "ar.S", "ma.S"):
            terms = {
                int(name.split("L")[1]): v
                for name, v in zip(self.names, theta, strict=True)
                if name.startswith(f"{kind}.L")
            }
            factor = np.eye(1, max(terms, default=0) + 1)[0]
            factor[list(terms)] = np.array(list(terms.values())) * (-1 if kind[:2] == "ar" else 1)
            factors[kind[:2]] = np.convolve(factors[kind[:2]], factor)
        return toeplitz(arma_acovf(factors["ar"], factors["ma"], n + 30)[:n])


@pytest.mark.parametrize("gaps", [[], [1, 7, 8, 29]])
@pytest.mark.parametrize(
    "errors",
    [
        ss.ARMA(1, 1),
        ss.ARMA(2, 0),
        ss.ARMA(2, 2),
        ss.ARMA(0, 3),
        ss.ARMA(3, 2),
        ss.ARMA(1, 1, (1, 2, 4)),
    ],
    ids=repr,
)
def test_each_filter_against_dense_matrices(errors, gaps):
    y, x = holed(draws(1, 30, [0.5], [0.3])[0], gaps), np.c_[np.ones(33), np.sin(np.arange(33))]
    fit = ss.fit_regression(y, x[:30, 1], errors=errors, method="reml")
    seen, m = np.flatnonzero(~np.isnan(y)), 28 - len(gaps)
    thetas = np.random.default_rng(0).uniform(-0.3, 0.3, (3, len(errors.names)))
    for theta in thetas:
        omega = Dense(errors).matrix(theta, 30)[np.ix_(seen, seen)]
        root = np.linalg.cholesky(omega)
        logs = np.log(
            np.abs(np.diag(np.linalg.qr(np.linalg.solve(root, np.c_[x[seen], y[seen]]), "r")))
        )
        expected = m * logs[-1] + logs[:-1].sum() + np.log(np.diag(root)).sum()
        assert fit.criterion(theta).item() == pytest.approx(expected, abs=1e-9)
    beta, theta = fit.params.to_numpy()[:2], fit.params.to_numpy()[2:-1]
    omega = errors.matrix(theta, 33)
    gain = np.linalg.solve(omega[np.ix_(seen, seen)], omega[seen, 30:])
    expected = x[30:] @ beta + (y[seen] - x[seen] @ beta) @ gain
    np.testing.assert_allclose(fit.forecast(3, x[30:, 1])["mean"], expected, atol=1e-5)


def test_a_long_series_with_gaps_against_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    y = holed(draws(1, 3000, [0.5, 0.2, -0.3], [0.6])[0], np.arange(50, 3000, 170))
    fit = ss.fit_regression(y, errors="arma(3,1)", trend="n")
    peer = SARIMAX(y, order=(3, 0, 1), tolerance=0).loglike(fit.params.to_numpy())
    assert fit.llf == pytest.approx(peer, abs=1e-6)


def arma11_grid(y, phis, thetas):
    n, llf = y.shape[1], np.empty((len(y), len(phis), len(thetas)))
    for i, j in np.ndindex(llf.shape[1:]):
        a, b = phis[i], thetas[j]
        gamma = np.r_[1 + 2 * a * b + b * b, (1 + a * b) * (a + b) * a ** np.arange(n - 1)]
        root = np.linalg.cholesky(toeplitz(gamma / (1 - a * a)))
        white = np.linalg.inv(root) @ np.c_[np.ones(n), y.T]
        squares = (white[:, 1:] ** 2).sum(0) - (white[:, 0] @ white[:, 1:]) ** 2 / (
            white[:, 0] @ white[:, 0]
        )
        llf[:, i, j] = -n / 2 * (np.log(2 * np.pi * squares / n) + 1) - np.log(np.diag(root)).sum()
    return llf


def test_arma11_is_never_below_a_dense_grid():
    y = np.vstack([*(draws(100, 30, [a], [0.1 - a], 1) for a in (-0.8, 0, 0.5, 0.9)), R["nhtemp"]])
    grid = arma11_grid(
        y, np.tanh(np.linspace(-4.9, 4.9, 79)), np.sin(np.linspace(-1, 1, 81) * np.pi / 2)
    )
    fit = ss.fit_regression(y, errors="arma(1,1)")
    assert (fit.llf > grid.max(axis=(1, 2)) - 1e-6).all()
    assert set(fit.status) == {"ok", "boundary"}


def test_a_true_maximum_near_a_unit_root_has_converged():
    y = np.log(R["austres"])
    fit = ss.fit_regression(y, errors=ss.ARMA(4, 1))
    assert fit.status in ("ok", "boundary")
    assert fit.llf >= max(ss.fit_regression(y, errors=e).llf for e in ("ar4", "arma(3,1)")) - 1e-6


def test_the_boundary_gets_likelihood_intervals():
    y, steps = draws(40, 25, [0.5], [-0.3], 2), np.linspace(-1, 1, 101)
    fit = ss.fit_regression(y, errors="arma(1,1)")
    rows = np.flatnonzero(fit.status == "boundary")
    phis = np.union1d(steps.clip(-0.9999, 0.9999), np.tanh(4.9 * steps[::4]))
    inside = arma11_grid(y[rows], phis, steps) >= fit.llf.to_numpy()[rows, None, None] - 1.92073
    limits = fit.conf_int().iloc[rows]
    assert len(rows) > 8
    for name, values, held in (
        ("ar.L1", phis, inside.any(axis=2)),
        ("ma.L1", steps, inside.any(axis=1)),
    ):
        for end, sign in (("lower", -1), ("upper", 1)):
            farthest = np.where(held, sign * values, -np.inf).max(axis=1)
            excess = sign * limits[end][name] - farthest
            assert excess.min() > -1e-3 and excess.max() < 0.04


def test_three_parameters_against_a_product_rule():
    y = draws(1, 30, [0.6, -0.3], [0.4], 3)[0]
    fit = ss.fit_regression(y, errors="arma(2,1)", method="rmele")
    steps = (np.arange(60) + 0.5) / 60
    phi1, phi2, theta = np.meshgrid(4 * steps - 2, 2 * steps - 1, 2 * steps - 1)
    points = np.c_[phi1.ravel(), phi2.ravel(), theta.ravel()][(abs(phi1) < 1 - phi2).ravel()]
    mass = np.exp(-fit.criterion(points))
    assert (
        abs(fit.params[1:4] - mass @ points / mass.sum()) < 4 * fit.numerical_error + 1e-3
    ).all()
    assert fit.numerical_error.max() < 0.01 and "is sampled" in str(fit.summary())


def test_four_parameters_are_seeded_and_their_stated_error_is_true():
    y = draws(1, 40, [0.6, -0.3], [0.4, 0.2], 4)[0]
    fits = [
        ss.fit_regression(y, errors="arma(2,2)", method="rmele", seed=s) for s in (0, *range(12))
    ]
    pd.testing.assert_frame_equal(fits[0].conf_int(), fits[1].conf_int())
    spread = np.std([fit.params[1:5] for fit in fits[1:]], axis=0, ddof=1)
    assert 0.5 < np.mean(spread / fits[0].numerical_error) < 1.6
    uppers = [fit.forecast(2)["upper"] for fit in fits[:4]]
    assert np.ptp(uppers, axis=0).max() < 0.05


@pytest.mark.parametrize("inference", ["plugin", "averaged", "satterthwaite"])
@pytest.mark.parametrize("method", ["reml", "mml2"])
def test_levels_agree_with_differences_and_a_batch_with_its_series(method, inference):
    y, x = NILE[:30], np.sin(np.arange(33))
    options = {"diff": 1, "method": method, "inference": inference}
    whole = ss.fit_regression(y, x[:30], **options)
    changes = ss.fit_regression(np.diff(y), np.diff(x[:30]), method=method, inference=inference)
    np.testing.assert_allclose(whole.conf_int(), changes.conf_int())
    first = changes.forecast(1, np.diff(x)[29:30]) + np.array([1, 0, 1, 1]) * y[-1]
    np.testing.assert_allclose(whole.forecast(1, x[30:31]), first)
    # A missing last value sends the fit through the levels, and tells it nothing new.
    later = ss.fit_regression(np.r_[y, np.nan], x[:31], **options)
    np.testing.assert_allclose(later.params, whole.params, rtol=1e-3)
    np.testing.assert_allclose(later.forecast(2, x[31:]), whole.forecast(3, x[30:])[1:], rtol=2e-3)
    batch = ss.fit_regression([holed(y, [9]), y], x[:30], **options)
    assert list(batch.nobs) == [28, 29]
    np.testing.assert_allclose(batch.forecast(3, x[30:]).loc[1], whole.forecast(3, x[30:]))


def test_a_random_walk_and_other_errors_in_levels():
    fit = ss.fit_regression(holed(NILE, [5]), errors="iid", diff=1, trend="n")
    np.testing.assert_allclose(fit.forecast(3)["se"] ** 2, fit.params["sigma2"] * np.arange(1, 4))
    z = np.sin(np.arange(103))
    fit = ss.fit_regression(NILE, errors=ss.Heteroscedastic(z), diff=1, trend="n")
    variances = fit.params["sigma2"] * np.exp(fit.params["het.z1"] * (z[100:] - z[1:].mean()))
    np.testing.assert_allclose(
        fit.forecast(3)[["mean", "se"]], np.c_[[NILE[-1]] * 3, variances.cumsum() ** 0.5]
    )


@pytest.mark.parametrize("method", ["mle", "reml", "mml2", "jeffreys"])
def test_variances_and_groups_need_no_dense_matrix(method):
    rng, n = np.random.default_rng(5), 24
    z, groups = rng.normal(size=20_000), rng.integers(0, 6, 20_000)
    y = rng.normal(size=20_000) * np.exp(z / 3) + rng.normal(size=6)[groups]
    for make, given in ((ss.Heteroscedastic, z), (ss.ErrorComponents, groups)):
        errors = make(given[:n])
        dense = type(
            "Own",
            (),
            {"names": errors.names, "bounds": errors.bounds, "matrix": staticmethod(errors.matrix)},
        )()
        fast, slow = (
            ss.fit_regression(holed(y[:n], [4]), errors=e, method=method)
            for e in (make(given[:n]), dense)
        )
        np.testing.assert_allclose(fast.params[:2], slow.params[:2], atol=1e-4)
        np.testing.assert_allclose(fast.llf, slow.llf, atol=1e-4)
        assert ss.fit_regression(y, errors=make(given), method=method).status == "ok"


def test_the_command_forecasts_levels_and_keeps_the_changes_in_json():
    words = [
        "fit",
        "-",
        "--y",
        "volume",
        "--time",
        "year",
        "--diff",
        "1",
        "--trend",
        "n",
        "--method",
        "mle",
        "--forecast",
        "3",
    ]
    text, found = (
        CliRunner().invoke(main, words + more, ss.load_nile().to_csv()).stdout
        for more in ([], ["--json"])
    )
    assert "in levels" in text and "798.367" in text
    means = {
        key: [row["mean"] for row in json.loads(found)[key]["mle"]]
        for key in ("forecasts", "level_forecasts")
    }
    assert means["level_forecasts"] == pytest.approx(R["nile mean"][:3], abs=0.01)
    assert means["forecasts"] == pytest.approx([R["nile mean"][0] - NILE[-1], 0, 0], abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.ARMA(0, 1, seasonal=(0, 1)), "must be .P, Q, period"),
        (lambda: ss.ARMA(0, 1, seasonal=(0, 1, 5000)), "lags of 400"),
        (lambda: ss.fit_regression(NILE, seasonal_diff=1), "is the period"),
        (lambda: ss.fit_regression(NILE[:12], seasonal_diff=12), "leave nothing"),
        (lambda: ss.fit_regression(holed(DEATHS, range(5, 73, 12)), **AIRLINE), "season has none"),
        (lambda: ss.fit_regression(NILE[:10], errors="arma(0,0)(0,1,12)"), "not identified"),
        (lambda: ss.fit_regression(holed(NILE, range(0, 101, 2)), errors="ma2"), "not identified"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


@pytest.mark.parametrize("gaps", [[], [8, 30]])
@pytest.mark.parametrize(
    ("column", "differences", "cause"),
    [
        (1990 + np.arange(100) / 12, {"diff": 1}, "collinear with const"),
        (1990 + np.arange(100) / 12, {"diff": 2}, "all zero"),
        (np.sin(np.pi * np.arange(100) / 6), {"seasonal_diff": 12}, "all zero"),
    ],
)
def test_what_differences_leave_of_rounding_is_no_data(column, differences, cause, gaps):
    with pytest.raises(ss.InputError, match=f"once the data is differenced .* is {cause}"):
        ss.fit_regression(holed(NILE, gaps), column, **differences)
    both = np.vstack([holed(column, gaps), 1e12 + holed(NILE, gaps)])
    assert ss.fit_regression(both, errors="ar1", **differences).status.tolist() == [
        "degenerate",
        "ok",
    ]


@pytest.mark.slow
def test_the_compiler_is_loaded_only_when_needed_and_works_with_nowhere_to_cache():
    code = """if True:
        import sys, shortseries as ss
        ss.fit_regression(ss.load_nile(), method="rmele").forecast(1)
        assert "numba" not in sys.modules
        from numba.core import caching
        def refuse(self): raise PermissionError
        caching._CacheLocator.ensure_cache_path = refuse
        print(ss.fit_regression(ss.load_nile(), diff=1, trend="n").forecast(1)["mean"].item())
    """
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ
    )
    assert float(done.stdout or "nan") == pytest.approx(798.367, abs=1e-3), done.stderr


def test_a_very_long_series_needs_no_more_likelihoods_than_a_long_one(monkeypatch):
    counts, run = [], Filter.run

    def counted(self, theta, *arguments):
        counts[-1] += len(theta)
        return run(self, theta, *arguments)

    monkeypatch.setattr(Filter, "run", counted)
    y = lfilter([1, 0.3], [1, -0.6], np.random.default_rng(0).normal(size=10**6))
    for n in (10**4, 10**6):
        counts.append(0)
        assert ss.fit_regression(y[:n], errors="arma(1,1)").status == "ok"
    assert counts[1] < 1.2 * counts[0]
