import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from click.testing import CliRunner
from scipy import stats

import shortseries as ss
from shortseries.cli.main import main
from shortseries.display.numbers import interval_text as interval
from shortseries.models.inference.averaging import averaged, tail_sampling_error
from shortseries.models.inference.targets import contrasts
from shortseries.montecarlo.processes import ar1, ma1

R = (
    pd.read_csv(Path(__file__).parents[1] / "r" / "inference.csv")
    .groupby("case")["value"]
    .agg(list)
)
NILE = ss.load_nile()
N, H = 20, 3
Y = ar1(np.random.default_rng(4), (N,), 0.5) + 0.1 * np.arange(N)
Y[[6, 13]] = np.nan
SEEN, TIME = np.flatnonzero(~np.isnan(Y)), np.arange(N + H)
X = np.column_stack([np.ones(N + H), TIME + 1, TIME >= 10, np.maximum(TIME - 10, 0)])
LAGS, GROUPS, Z = np.abs(TIME[:, None] - TIME), TIME % 5, np.sin(TIME)
CONTRAST = np.array([0, 0, 1, 6])
ITS = {"trend": "ct", "interruption": 10}


def ar_prior(phi):
    return (1 - phi**2) ** -2.25 * np.exp(-0.85 / np.sqrt(len(SEEN)) / (1 - phi**2))


def arma11(phi, theta):
    first = (1 + phi * theta) * (phi + theta) * phi ** np.maximum(LAGS - 1, 0)
    return np.where(LAGS == 0, 1 + 2 * phi * theta + theta**2, first) / (1 - phi**2)


def midpoints(low, high, count):
    """Closer together at the ends, each with the length that it stands for."""
    edges = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
    return list(zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True))


LIMIT = 20 / np.ptp(Z)
# The errors, their number of parameters, and each node's covariance and prior weight.
MODELS = {
    "ar1": ("ar1", 1, [(arma11(a, 0), w * ar_prior(a)) for a, w in midpoints(-1, 1, 600)]),
    "ma1": ("ma1", 1, [(arma11(0, b), w * np.sqrt(1 + b)) for b, w in midpoints(-1, 1, 600)]),
    "arma11": (
        "arma(1,1)",
        2,
        [
            (arma11(a, b), v * w * ar_prior(a) * np.sqrt(1 + b))
            for a, v in midpoints(-1, 1, 70)
            for b, w in midpoints(-1, 1, 70)
        ],
    ),
    "groups": (
        ss.ErrorComponents(GROUPS),
        1,
        [
            (np.eye(N + H) + s / (1 - s) * (GROUPS[:, None] == GROUPS), w / np.sqrt(1 - s))
            for s, w in midpoints(0, 0.9999, 600)
        ],
    ),
    "het": (
        ss.Heteroscedastic(Z),
        1,
        [(np.diag(np.exp(g * Z)), w) for g, w in midpoints(-LIMIT, LIMIT, 600)],
    ),
}


def gls(omega):
    """Estimates and variance factors of the coefficients, the contrast and the forecasts."""
    x, y, precision = X[SEEN], Y[SEEN], np.linalg.inv(omega[np.ix_(SEEN, SEEN)])
    factor = np.linalg.inv(x.T @ precision @ x)
    beta, gain = factor @ x.T @ precision @ y, omega[N:, SEEN] @ precision
    u, rows = y - x @ beta, np.vstack([np.eye(4), CONTRAST, X[N:] - gain @ x])
    noise = np.r_[np.zeros(5), np.diag(omega[N:, N:] - gain @ omega[SEEN, N:])]
    logs = -np.linalg.slogdet(precision)[1] - np.linalg.slogdet(factor)[1]
    return (
        rows @ beta + np.r_[np.zeros(5), gain @ y],
        noise + np.diag(rows @ factor @ rows.T),
        u @ precision @ u,
        logs,
    )


def limits_of(fit):
    contrast = fit.contrast({"level_change": 1, "slope_change": 6})
    return np.vstack(
        [fit.conf_int()[:4], contrast[["lower", "upper"]], fit.forecast(H)[["lower", "upper"]]]
    )


@pytest.mark.parametrize("name", MODELS)
def test_the_mixture_against_dense_matrices(name):
    errors, size, nodes = MODELS[name]
    location, factor, squares, logs = map(
        np.array, zip(*(gls(omega) for omega, _ in nodes), strict=True)
    )
    m = len(SEEN) - 4
    weights = np.array([w for _, w in nodes]) * squares ** (-m / 2) * np.exp(-logs / 2)
    scale = np.sqrt(squares[:, None] / (m - size) * factor)
    components = stats.t(m - size, location, scale)
    fit = ss.fit_regression(Y, errors=errors, method="rmele", **ITS)

    def below(x):
        return weights @ components.cdf(x) / weights.sum()

    lower, upper = limits_of(fit).T
    np.testing.assert_allclose([below(lower), 1 - below(upper)], 0.025, atol=1e-4)
    np.testing.assert_allclose(
        fit.pvalues[:4], 2 * np.minimum(below(0), 1 - below(0))[:4], atol=5e-4
    )
    far = fit.conf_int(1e-5)["lower"].iloc[2]
    assert below(far)[2] == pytest.approx(5e-6, rel=0.05)
    ahead = fit.forecast(H)
    about_mean = scale[:, 5:] ** 2 + (location[:, 5:] - ahead["mean"].to_numpy()) ** 2
    np.testing.assert_allclose(ahead["se"] ** 2, np.average(about_mean, 0, weights), rtol=1e-3)


@pytest.mark.parametrize(
    ("errors", "omega"), [("ar1", lambda t: arma11(t, 0)), ("ma1", lambda t: arma11(0, t))]
)
def test_satterthwaite_against_dense_matrices(errors, omega):
    fit = ss.fit_regression(Y, errors=errors, method="reml", inference="satterthwaite", **ITS)
    theta, sigma2 = fit.params[-2:]
    assert abs(theta) < 0.99
    seen, x, step = np.ix_(SEEN, SEEN), X[SEEN], 1e-5
    precision = np.linalg.inv(sigma2 * omega(theta)[seen])
    projection = precision - precision @ x @ np.linalg.solve(x.T @ precision @ x, x.T @ precision)
    slopes = [
        sigma2 * (omega(theta + step) - omega(theta - step))[seen] / (2 * step),
        omega(theta)[seen],
    ]
    information = [[np.trace(projection @ a @ projection @ b) / 2 for a in slopes] for b in slopes]
    location, factor, *_ = gls(omega(theta))
    gradient = np.array(
        [sigma2 * (gls(omega(theta + step))[1] - gls(omega(theta - step))[1]) / (2 * step), factor]
    )
    freedom = (
        2 * (sigma2 * factor) ** 2 / (gradient * np.linalg.solve(information, gradient)).sum(0)
    )
    half = stats.t.ppf(0.975, np.maximum(freedom, 2)) * np.sqrt(sigma2 * factor)
    np.testing.assert_allclose(limits_of(fit), np.c_[location - half, location + half], atol=1e-3)


@pytest.mark.parametrize("inference", ["plugin", "averaged", "satterthwaite"])
@pytest.mark.parametrize("errors", ["ar1", "ma1", "iid", "arma(1,1)"])
def test_inference_is_coherent_and_the_same_in_a_batch(errors, inference):
    options = {"errors": errors, "method": "reml", **ITS}
    fit = ss.fit_regression(Y, inference=inference, **options)
    pd.testing.assert_series_equal(fit.bse, ss.fit_regression(Y, **options).bse)
    np.testing.assert_allclose(np.diag(fit.cov_params()), fit.bse**2)
    for name, p in fit.pvalues[:-1].items():
        if 1e-6 < p < 0.999:
            wider, narrower = (fit.conf_int(alpha).loc[name] for alpha in (0.98 * p, p**0.98))
            assert wider.prod() < 0 < narrower.prod(), name
    rows = np.array([3 * Y + X[:N] @ [1, 2, 3, 4], np.nan_to_num(Y), Y, np.ones(N)])
    batch = ss.fit_regression(rows, inference=inference, **options)
    np.testing.assert_allclose(batch.forecast(H).loc[2], fit.forecast(H), atol=1e-5)
    np.testing.assert_allclose(batch.pvalues.loc[2], fit.pvalues, atol=1e-5)
    np.testing.assert_allclose(batch.innovations.loc[2], fit.innovations, atol=1e-5)
    np.testing.assert_allclose(batch.contrast(CONTRAST).loc[2], fit.effect(16), atol=1e-5)
    moved = 3 * fit.conf_int()["upper"][:4] + [1, 2, 3, 4]
    np.testing.assert_allclose(batch.conf_int()["upper"].iloc[0, :4], moved, atol=1e-3)
    assert batch.forecast(H).loc[3].isna().all(axis=None)


@pytest.mark.parametrize("n", [399, 3000])
@pytest.mark.parametrize("errors", ["ar1", "ma1"])
def test_averaging_nears_the_plug_in_as_the_series_grows(errors, n):
    y = ma1(np.random.default_rng(0), 2, n, 0.5)
    mixed, plugin = (ss.fit_regression(y, errors=errors, method=m) for m in ("rmele", "reml"))
    widths = [np.diff(fit.forecast(2)[["lower", "upper"]]) for fit in (mixed, plugin)]
    np.testing.assert_allclose(*widths, rtol=6 / n)
    np.testing.assert_allclose(
        mixed.conf_int()["lower"]["const"], plugin.conf_int()["lower"]["const"], atol=2 / n
    )


def test_a_short_persistent_series_is_covered_and_the_plug_in_is_cautioned():
    y = ar1(np.random.default_rng(1), (3000, 15), 0.9)
    options = {"errors": "ar1", "trend": "ct", "interruption": 6}
    fit = ss.fit_regression(y[:, :12], method="rmele", **options)
    ahead = fit.forecast(3)
    assert (fit.pvalues.iloc[:, :4] > 0.05).mean().min() > 0.9
    assert (
        (ahead["lower"] < y[:, 12:].ravel()) & (y[:, 12:].ravel() < ahead["upper"])
    ).mean() > 0.9
    assert "Caution" in str(ss.fit_regression(y[0, :12], **options).summary())
    assert "Caution" not in str(ss.fit_regression(NILE, errors="ar1").summary())


@pytest.mark.parametrize("errors", ["ar1", "ma1", "arma(1,1)"])
def test_innovations_and_ljung_box_against_r(errors):
    fit, case = ss.fit_regression(NILE, errors=errors), errors.replace(",", ";")
    np.testing.assert_allclose(fit.innovations[:20], R[f"{case} innovations"], atol=0.05)
    found = fit.diagnostics().loc["Ljung-Box", ["statistic", "pvalue"]]
    np.testing.assert_allclose(found, R[f"{case} ljung-box"], rtol=2e-3)
    holed = ss.fit_regression(NILE.drop(NILE.index[[7, 14, 15, 59]]), errors=errors)
    np.testing.assert_allclose(holed.innovations[:20].dropna(), R[f"{case} with gaps"], atol=0.05)
    pd.testing.assert_series_equal(fit.fittedvalues + fit.resid, NILE, check_names=False)
    k = len(fit.params)
    assert fit.aicc == pytest.approx(-2 * fit.llf + 2 * k * 100 / (99 - k))


def test_an_interruption_and_a_panels_reml_against_nlme():
    fit = ss.fit_regression(NILE, errors="ar1", trend="ct", interruption=1899, method="reml")
    np.testing.assert_allclose(fit.pvalues[:4], R["gls p"], rtol=1e-3)
    np.testing.assert_allclose(
        fit.cov_params().iloc[:4, :4].to_numpy().ravel(), R["gls covariance"], rtol=1e-4
    )
    panel = ss.fit_ar1_panel(NILE.to_numpy().reshape(20, 5), method="reml")
    np.testing.assert_allclose(
        [*panel.params[:2], panel.bse["mu"], panel.llf], R["panel reml"], rtol=1e-5
    )


@pytest.mark.parametrize("inference", ["averaged", "satterthwaite"])
def test_a_panel_of_one_series_is_a_regression(inference):
    panel = ss.fit_ar1_panel([Y], method="reml", inference=inference)
    fit = ss.fit_regression(Y, errors="ar1", method="reml", inference=inference)
    np.testing.assert_allclose(panel.conf_int(), fit.conf_int())
    np.testing.assert_allclose(panel.forecast(2), fit.forecast(2))
    np.testing.assert_allclose(panel.innovations.iloc[0], fit.innovations)


def test_independent_errors_are_least_squares():
    ols = sm.OLS(Y[SEEN], X[SEEN]).fit()
    fit = ss.fit_regression(Y, errors="iid", method="rmele", **ITS)
    expected = [
        ols.conf_int(),
        ols.t_test(CONTRAST).conf_int(),
        ols.get_prediction(X[N:]).conf_int(obs=True),
    ]
    np.testing.assert_allclose(limits_of(fit), np.vstack(expected), atol=1e-5)
    np.testing.assert_allclose(
        ss.fit_regression(Y, errors="iid", method="reml", **ITS).pvalues[:4], ols.pvalues
    )
    assert ss.fit_regression(Y, errors="iid", **ITS).llf == pytest.approx(ols.llf)


MONTHS = pd.period_range("2019-05", periods=N, freq="M")


@pytest.mark.parametrize(
    ("index", "when"),
    [
        *(
            (MONTHS, when)
            for when in ("2020-03", "Mar 2020", 202003, "2020-03-15", MONTHS[10], "15/03/2020")
        ),
        (MONTHS.end_time.normalize(), "2020-03"),
        (MONTHS.start_time, pd.Timestamp("2020-03-01")),
        (MONTHS.strftime("%b-%y"), "Mar-20"),
        (pd.period_range("2017Q3", periods=N, freq="Q"), 2020),
        (pd.RangeIndex(1990, 2010, name="year"), "2000"),
        (pd.RangeIndex(1990, 2010, name="year"), "2000-01-01"),
        (pd.date_range("2020-02-20", periods=N, tz="CET"), "2020-03"),
        (pd.Index(list("abcdefghijklmnopqrst")), "k"),
    ],
)
def test_an_interruption_in_any_spelling(index, when):
    fit = ss.fit_regression(pd.Series(Y, index), trend="ct", interruption=when)
    np.testing.assert_allclose(fit.params, ss.fit_regression(Y, X[:N, 2:], trend="ct").params)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.fit_regression(NILE, interruption=1850), "before it"),
        (lambda: ss.fit_regression(NILE, trend="ct", interruption=1970), "at least 2"),
        (lambda: ss.fit_regression(NILE, interruption="soon"), "1871 to 1970"),
        (lambda: ss.fit_regression(NILE, interruption=[1899, 1920]), "one time"),
        (lambda: ss.fit_regression(NILE, interruption=1899).effect(1880), "before the"),
        (lambda: ss.fit_regression(NILE).effect(), "needs a fit with"),
        (lambda: ss.fit_regression(NILE).contrast({"ma.L1": 1}), "not one of the coefficients"),
        (lambda: ss.fit_regression(NILE, inference="bayes"), "unknown inference"),
        (lambda: ss.fit_ar1_panel([Y], method="conditional", inference="averaged"), "exact or"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


def test_an_interrupted_series_in_one_command(tmp_path):
    page, plot = tmp_path / "nile.html", tmp_path / "nile.png"
    words = [
        "fit",
        "-",
        "--y",
        "volume",
        "--time",
        "year",
        "--interruption",
        "1899",
        "--at",
        "1905",
        "--forecast",
        "2",
    ]
    text = (
        CliRunner().invoke(main, [*words, "--report", page, "--plot", plot], NILE.to_csv()).stdout
    )
    found = json.loads(CliRunner().invoke(main, [*words, "--json"], NILE.to_csv()).stdout)
    fit = ss.fit_regression(NILE, errors="ar1", trend="ct", interruption=1899, method="rmele")
    expected = fit.contrast({"level_change": 1, "slope_change": 6}).to_dict()
    assert found["interruption"]["effects"] == [pytest.approx({"time": "1905", **expected})]
    assert list(found["forecasts"]) == ["rmele", "mle", "reml"] and text.count("Forecast by") == 1
    assert "The effect at 1905" in page.read_text() and page.read_text().count("<img") == 3
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_plots_show_the_counterfactual_and_its_band():
    fit = ss.fit_regression(Y, errors="ar1", method="rmele", **ITS)
    axes = fit.plot_fit()
    (without,) = [line for line in axes.lines if line.get_label().startswith("Without")]
    np.testing.assert_allclose(without.get_ydata(), X[10:N, :2] @ fit.params[:2])
    upper = fit.contrast({"const": 1, "trend": N})["upper"]
    assert np.isclose(axes.collections[-1].get_paths()[0].vertices[:, 1], upper).any()
    assert len(fit.plot_diagnostics()) == 3


@pytest.mark.parametrize(
    ("limits", "text"),
    [
        ((0.9971, 0.99996), "[0.99710, 0.99996]"),
        ((0.2, 1), "[0.20, 1.00]"),
        ((1000.01, 1000.04), "[1000.010, 1000.040]"),
    ],
)
def test_an_interval_has_the_digits_that_it_needs(limits, text):
    assert interval(*limits) == text


def test_satterthwaite_with_two_parameters_is_welchs_test():
    groups = np.repeat([0, 1, 2], [5, 9, 6])
    y = np.nan_to_num(Y) * (1 + groups)
    dummies = np.eye(3)[groups][:, 1:]
    errors = ss.Heteroscedastic(dummies)
    fit = ss.fit_regression(y, dummies, errors=errors, method="reml", inference="satterthwaite")
    for group in (1, 2):
        welch = stats.ttest_ind(y[groups == group], y[groups == 0], equal_var=False)
        assert fit.pvalues.iloc[group] == pytest.approx(welch.pvalue, rel=1e-4)
        np.testing.assert_allclose(fit.conf_int().iloc[group], welch.confidence_interval(), 1e-4)


def test_the_stated_error_of_a_sampled_tail_is_its_spread_over_seeds():
    options = {"errors": "ar3", "method": "reml", "inference": "averaged"}
    fits = [ss.fit_regression(NILE[:25] - 900, seed=seed, **options) for seed in range(10)]
    text = " ".join(str(fits[0].summary()).split())
    stated = float(text.partition("% in the tail")[0].split()[-1]) / 100
    first = fits[0]._groups[0].solution
    exact = tail_sampling_error(first, contrasts(np.eye(1)), 1)
    _, mixture = next(averaged(first, contrasts(np.eye(1)), 1))
    limits = np.array([fit.conf_int().loc["const"] for fit in fits])
    components = stats.t(mixture.df, mixture.location.ravel(), mixture.scale.ravel())
    tails = components.cdf(limits[..., None]) @ mixture.weights[0]
    assert 0.5 < tails.std(axis=0, ddof=1).max() / exact < 1.7
    assert stated == pytest.approx(exact, abs=5e-5) and "in an error parameter" not in text
    for errors, inference in (("ar2", "averaged"), ("ar3", "plugin")):
        fit = ss.fit_regression(NILE[:25], errors=errors, inference=inference)
        assert "sampled" not in str(fit.summary())


def test_the_likelihood_plot_marks_each_method_on_a_slice_through_the_estimate():
    fit = ss.fit_regression(NILE, errors="ar2")
    for axes, name in zip(fit.plot(), ("ar.L1", "ar.L2"), strict=True):
        lines = {line.get_label(): line.get_data() for line in axes.lines}
        theta, heights = lines["Profile likelihood"]
        expected = fit.params[name] + fit.bse[name] * np.array([-4, 0, 4])
        np.testing.assert_allclose(theta[[0, np.argmax(heights), -1]], expected, atol=0.005)
        assert {"mle", "reml", "Marginal likelihood"} < set(lines) and "rmele" not in lines
    theta, _ = ss.fit_regression(NILE, bounds=(0.1, 0.7)).plot().lines[0].get_data()
    assert (theta[0], theta[-1]) == pytest.approx((0.1, 0.7))
    standardised = max((line.get_ydata() for line in fit.plot_diagnostics()[0].lines), key=len)
    assert np.mean(np.square(standardised)) == pytest.approx(1)


def test_an_effect_is_at_the_last_observation_or_at_any_time_from_the_interruption_on():
    fit = ss.fit_regression(np.r_[Y, np.nan], errors="ar1", **ITS)
    assert fit.effect().equals(fit.contrast([0, 0, 1, 9]))
    assert fit.effect(10, alpha=0.2).equals(fit.contrast([0, 0, 1, 0], alpha=0.2))
    assert "is observation 11, if" in " ".join(str(fit.summary()).split())
    assert "is observation" not in str(ss.fit_regression(NILE, interruption=1899).summary())


@pytest.mark.parametrize("errors", ["ma1", "ar1"])
def test_satterthwaite_treats_both_edges_alike(errors):
    signs = (-1) ** np.arange(30)
    noise = np.random.default_rng(0).normal(size=32)
    y = np.diff(noise, 2) if errors == "ma1" else 1e-4 * noise[2:] + signs
    options = {"errors": errors, "trend": "n", "method": "reml", "inference": "satterthwaite"}
    one, other = (ss.fit_regression(y * s, np.arange(30) * s, **options) for s in (1, signs))
    assert one.params.iloc[1] == -other.params.iloc[1] < -0.9999
    np.testing.assert_allclose(one.conf_int().iloc[0], other.conf_int().iloc[0], rtol=1e-3)
