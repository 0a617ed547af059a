import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from data.samples import MONTHS, PANEL, N, X, Y

import shortseries as ss

pytestmark = pytest.mark.filterwarnings("error", "ignore::shortseries.BoundaryWarning")
FRAME = pd.DataFrame({"y": Y, "x": X, "quarter": MONTHS.quarter}, index=MONTHS.rename("month"))
KEPT = np.random.default_rng(0).permutation(np.delete(np.arange(N), [4, 5, 20]))
HOLED = np.where(np.isin(np.arange(N), KEPT), Y, np.nan)
INDEXES = {
    "periods": MONTHS,
    "dates": MONTHS.start_time,
    "month ends": MONTHS.end_time.normalize(),
    "date objects": pd.Index(MONTHS.start_time.date),
    "text": MONTHS.astype(str),
    "years": pd.RangeIndex(1980, 1980 + N, name="year"),
    "days in a zone": pd.date_range("2024-03-01", periods=N, tz="US/Eastern"),
    "hours in a zone": pd.date_range("2024-11-02 12:00", periods=N, freq="h", tz="US/Eastern"),
    "business days": pd.bdate_range("2024-01-01", periods=N),
    "daily periods": pd.period_range("2024-01-01", periods=N),
    "weeks": pd.period_range("2024-01-01", periods=N, freq="W"),
    "durations": pd.to_timedelta(np.arange(N), "min"),
    "year and month": pd.MultiIndex.from_arrays(
        [MONTHS.year, MONTHS.month], names=["year", "month"]
    ),
}


def same(fit, right):
    np.testing.assert_allclose(fit.params, right.params, atol=1e-7)


@pytest.mark.parametrize("name", INDEXES)
def test_an_index_of_times_orders_the_rows_and_shows_the_gaps(name):
    whole = pd.DataFrame({"y": Y, "x": X}, index=INDEXES[name])
    rows, options = whole.iloc[KEPT], {"errors": "ar1", "trend": "ct"}
    right = ss.fit_regression(HOLED, X, **options)
    fit = ss.fit_regression(rows["y"], whole["x"], **options)
    same(fit, right)
    same(ss.fit_regression("y", "x", data=rows, **options), right)
    np.testing.assert_allclose(fit.resid, right.resid)
    np.testing.assert_allclose(fit.forecast(2, [1, 2]), right.forecast(2, [1, 2]))
    in_order = ss.fit_regression(whole["y"]).forecast(2)
    assert list(fit.forecast(2, [1, 2]).index) == list(in_order.index)
    same(pickle.loads(pickle.dumps(fit)), right)
    same(ss.fit_vma(rows), ss.fit_vma(np.c_[HOLED, X + 0 * HOLED]))
    same(ss.fit_regression(rows.T), ss.fit_regression([HOLED, X + 0 * HOLED]))
    with pytest.raises(ss.InputError, match="duplicate of position 3"):
        ss.fit_regression(whole["y"].iloc[[*range(N), 3]])


def test_forecasts_go_on_from_the_latest_time():
    newest_first = FRAME["y"][::-1]
    assert list(ss.fit_regression(newest_first).forecast(2).index) == [
        MONTHS[-1] + 1,
        MONTHS[-1] + 2,
    ]
    assert (
        str(ss.fit_regression(newest_first).summary()).count(
            "y: 36 observations, 2021-01 to 2023-12, monthly"
        )
        == 1
    )


def test_advice_honours_the_index():
    advice, right = (ss.advise(y, replications=40) for y in (FRAME["y"].iloc[KEPT], HOLED))
    assert (advice.estimate, advice.interval) == (right.estimate, right.interval)


def test_integers_are_times_only_when_something_says_so():
    shuffled = pd.Series(Y, index=np.arange(1990, 1990 + N)).iloc[KEPT]
    same(ss.fit_regression(shuffled), ss.fit_regression(Y[KEPT]))
    for time in ("index", True, shuffled.index, list(KEPT)):
        same(ss.fit_regression(shuffled, time=time), ss.fit_regression(HOLED))
    same(ss.fit_regression(FRAME["y"].iloc[KEPT], time=False), ss.fit_regression(Y[KEPT]))
    table = FRAME.reset_index().iloc[KEPT]
    same(ss.fit_regression(table[["month", "y"]]), ss.fit_regression(HOLED))
    same(
        ss.fit_regression(table["y"], table[["month", "x"]], time="month"),
        ss.fit_regression(HOLED, X),
    )


def test_error_models_are_matched_by_label():
    z, groups = FRAME["x"][::-1], FRAME["quarter"][::-1]
    for model, given in ((ss.Heteroscedastic, z), (ss.ErrorComponents, groups)):
        right = ss.fit_regression(HOLED, errors=model(given[::-1].to_numpy()))
        y = FRAME["y"].iloc[KEPT]
        for rows in (given, given[y.index].to_numpy()):
            fit = ss.fit_regression(y, errors=model(rows))
            np.testing.assert_allclose(
                [fit.llf, *fit.params[:-1]], [right.llf, *right.params[:-1]], atol=1e-5
            )
        with pytest.raises(ss.InputError, match="no row labelled 2021-01"):
            ss.fit_regression(FRAME["y"], errors=model(given[:-1]))
    early = ss.fit_regression(FRAME["y"][:-2], errors=ss.Heteroscedastic(z))
    right = ss.fit_regression(Y[:-2], errors=ss.Heteroscedastic(X))
    np.testing.assert_allclose(early.forecast(2), right.forecast(2))


def test_future_regressors_are_matched_by_name_and_time():
    frame = FRAME.astype({"quarter": "category"})
    fit, future = ss.fit_regression(frame["y"][:-3], frame[["x", "quarter"]]), frame[-3:]
    dummies = np.c_[X, pd.get_dummies(frame["quarter"], drop_first=True)].astype(float)
    right = ss.fit_regression(Y[:-3], dummies[:-3]).forecast(3, dummies[-3:])
    assert list(fit.params.index[2:5]) == ["quarter[T.2]", "quarter[T.3]", "quarter[T.4]"]
    forms = (
        future[::-1],
        frame,
        future.reset_index()[::-1],
        future.to_timestamp(),
        future.to_dict("list"),
        future.set_axis(frame.index[:3]),
        future[["x", "quarter"]].add_suffix("_next"),
    )
    for exog in forms:
        np.testing.assert_allclose(fit.forecast(3, exog), right)
    for exog, message in (
        (future.rename(columns={"x": "X"}), "no column is called 'x' .did you mean X"),
        (future.set_axis(future.index + 1), "no row labelled 2023-10"),
        (future[["quarter", "x"]].add_suffix("_next"), "no column is called 'x'"),
        (future.assign(quarter=7), "quarter is .*7.*, which the fit has not seen"),
    ):
        with pytest.raises(ss.InputError, match=message):
            fit.forecast(3, exog)


def test_formulas():
    rows = FRAME.reset_index().iloc[KEPT]
    dummies = pd.get_dummies(FRAME["quarter"]).to_numpy(float)

    def half(values):
        return values / 2

    for formula, exog, trend in (
        ("y ~ x + C(quarter)", np.c_[X, dummies[:, 1:]], "c"),
        ("y ~ C(quarter) - 1", dummies, "n"),
        ("y ~ np.log(x) + I(x**2)", np.c_[np.log(X), X**2], "c"),
        ("y ~ half(x)", X / 2, "c"),
        ("y ~ center(x)", X - X[KEPT].mean(), "c"),
        ("y ~ lag(x)", np.r_[np.nan, (X + 0 * HOLED)[:-1]], "c"),
        ("y ~ 1", None, "c"),
    ):
        same(
            ss.fit_regression(formula, data=rows, time="month"),
            ss.fit_regression(HOLED, exog, trend=trend),
        )
    fit = ss.fit_regression("y ~ lag(x) + C(quarter)", data=FRAME[:-2])
    exog = np.c_[np.r_[np.nan, X[:-1]], dummies[:, 1:]]
    right = ss.fit_regression(Y[:-2], exog[:-2]).forecast(2, exog[-2:])
    np.testing.assert_allclose(fit.forecast(2, FRAME[-2:]), right)
    with pytest.raises(ss.InputError, match="has not seen"):
        fit.forecast(1, {"x": 1, "quarter": 5})


def test_a_missing_category_is_a_missing_observation():
    frame = FRAME.assign(g=np.where(np.isnan(HOLED), None, np.resize(["a", "b"], N)))
    right = ss.fit_regression(HOLED, np.arange(N) % 2)
    same(ss.fit_regression("y ~ g", data=frame), right)
    same(ss.fit_regression(frame["y"], frame["g"]), right)


def test_a_column_is_one_series_and_an_added_constant_is_the_models_own():
    same(ss.fit_regression(Y[:, None], sm.add_constant(FRAME["x"])), ss.fit_regression(Y, X))


LONG = PANEL.rename_axis(columns="year").stack().rename("v").reset_index().astype({"year": int})
LONG["dose"] = np.random.default_rng(1).normal(size=len(LONG))
LONG["side"] = np.where(LONG["land"] < "G", "east", "west")
DOSES = LONG.pivot(index="land", columns="year", values="dose")
SIDES = LONG.groupby("land")["side"].first()


@pytest.mark.parametrize("method", ["exact", "conditional"])
def test_a_panel_is_the_same_long_or_wide_and_its_regressors_go_by_label(method):
    values = PANEL.to_numpy().copy()
    values[1, 2] = values[3, 0] = np.nan
    exog = {"dose": DOSES.to_numpy(), "west": (SIDES == "west").to_numpy()[:, None]}
    right = ss.fit_ar1_panel(values, exog=exog, method=method)
    long = LONG.drop([8, 18]).sample(frac=1, random_state=0)
    wide = long.pivot(index="land", columns="year", values="v").iloc[::-1, ::-1]
    future = pd.DataFrame(
        {"land": SIDES.index, "year": 2021, "dose": range(8), "side": SIDES.array}
    )
    ahead = right.forecast(1, {"dose": np.arange(8)[:, None], "west": exog["west"]})
    for x, options in (
        (long, {"y": "v", "id": "land", "time": "year", "exog": ["dose", "side"]}),
        (long, {"y": "v ~ dose + side", "id": "land"}),
        (long.set_index(["year", "land"]), {"y": "v ~ dose + side"}),
        (wide, {"exog": {"dose": DOSES, "side": SIDES}}),
    ):
        fit = ss.fit_ar1_panel(x, method=method, **options)
        same(fit, right)
        np.testing.assert_allclose(
            fit.serial_correlation_test(), right.serial_correlation_test(), atol=1e-6
        )
        np.testing.assert_allclose(fit.forecast(1, future[::-1]).sort_index(), ahead, atol=1e-6)


def test_the_likelihood_ratio_is_twice_the_gain():
    fit = ss.fit_ar1_panel(PANEL)
    null = sm.OLS(PANEL.to_numpy().ravel(), np.ones(PANEL.size)).fit().llf
    assert fit.serial_correlation_test()["statistic"].iloc[0] == pytest.approx(2 * (fit.llf - null))


def test_a_staggered_panels_memory_follows_its_observations():
    rng, m = np.random.default_rng(0), 20_000
    long = pd.DataFrame({"id": np.repeat(range(m), 4), "y": rng.normal(size=4 * m)})
    long["t"] = 3 * long["id"] + np.tile(range(4), m)
    tracemalloc.start()
    fit = ss.fit_ar1_panel(long, y="y", id="id", time="t")
    fit.summary(), fit.resid, fit.forecast(1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100e6
    same(fit, ss.fit_ar1_panel(long["y"].to_numpy().reshape(m, 4)))


WAVES = {f"w{k}": np.arange(6) == k for k in range(1, 6)}
GROUPS = np.repeat(range(6), 6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.fit_ar1_panel(PANEL, exog=WAVES, method="conditional"), "not identified"),
        (lambda: ss.fit_ar1_panel(np.c_[np.ones(N), Y], method="conditional"), "not identified"),
        (
            lambda: ss.fit_regression(
                Y, pd.Categorical(GROUPS), errors=ss.ErrorComponents(GROUPS), method="reml"
            ),
            "icc is not identified",
        ),
        (
            lambda: ss.fit_regression(Y, errors=ss.Heteroscedastic(np.c_[X, 2 * X])),
            "not identified",
        ),
        (
            lambda: ss.fit_regression(np.where(np.arange(N) % 2, Y, np.nan), errors="ar1"),
            "the sign",
        ),
        (lambda: ss.fit_ar1_panel(LONG[["year", "v", "dose"]]), "looks long"),
        (
            lambda: ss.fit_ar1_panel(pd.DataFrame(np.c_[GROUPS, np.tile(range(6), 6), Y])),
            "looks long",
        ),
        (lambda: ss.fit_ar1_panel(LONG), "looks long"),
        (lambda: ss.fit_ar1_panel(LONG, y="v"), "needs both"),
        (lambda: ss.fit_ar1_panel(pd.concat([LONG, LONG[:1]]), y="v", id="land"), "duplicate"),
        (
            lambda: ss.fit_ar1_panel(
                LONG.assign(wave=LONG["year"] % 100).drop(columns="year").iloc[[*range(48), 3]],
                y="v",
                id="land",
            ),
            "duplicate",
        ),
        (lambda: ss.fit_ar1_panel(PANEL.T), "transpose"),
        (lambda: ss.fit_ar1_panel(PANEL, exog={"dose": DOSES[1:]}), "no row labelled Aruba"),
        (lambda: ss.fit_regression(FRAME[["y", "x"]]), "transpose"),
        (lambda: ss.fit_regression(Y, MONTHS.start_time.to_numpy()), "holds dates"),
        (lambda: ss.fit_regression(Y, pd.Series(MONTHS)), "holds dates"),
        (
            lambda: ss.fit_regression(
                Y, pd.Series(MONTHS.strftime("%Y%m").astype(int), name="month")
            ),
            "holds dates",
        ),
        (lambda: ss.fit_regression(MONTHS.start_time.to_numpy()), "holds dates"),
        (lambda: ss.fit_regression("y ~ month", data=FRAME.reset_index()), "holds dates"),
        (lambda: ss.fit_regression(Y, np.c_[np.ones(N), X]), 'trend="n"'),
        (lambda: ss.fit_regression(Y, ["n/a", *X[1:]]), "also 'n/a'"),
        (lambda: ss.fit_regression(Y, np.resize(["East", "east ", "West"], N)), "spell them alike"),
        (lambda: ss.fit_regression("y ~ quartr", data=FRAME), "did you mean quarter"),
        (lambda: ss.fit_regression("y ~ x +* 2", data=FRAME), "cannot be used"),
        (lambda: ss.fit_regression("y ~ x.shift(1)", data=FRAME.iloc[KEPT]), "use lag"),
        (lambda: ss.fit_regression("y ~ x"), "data="),
        (lambda: ss.fit_regression(1e-200 * Y), "too small"),
        (lambda: ss.fit_regression(1e200 * HOLED), "too large"),
        (lambda: ss.fit_regression(Y, 1e200 * X), "rescale"),
        (lambda: ss.fit_vma(1e200 * np.c_[Y, X]), "rescale"),
        (lambda: ss.ARMA(400, 400), "limited to"),
        (lambda: ss.advise(n=30, replications=10**9), "limited to"),
        (lambda: ss.advise(n=10**12), "limited to"),
        (lambda: ss.fit_regression(Y).forecast(10**10), "limited to"),
    ],
)
def test_what_cannot_be_right_is_refused_without_a_warning(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


def test_a_batch_that_is_not_identified_has_no_estimates():
    batch = np.random.default_rng(0).normal(size=(3, 8, 6))
    fit = ss.fit_ar1_panel(batch, exog=WAVES, method="conditional")
    assert set(fit.status) == {"degenerate"} and fit.conf_int().isna().all(axis=None)
