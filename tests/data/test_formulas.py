"""Formulas against the same regressors made by hand."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import shortseries as ss

N, H = 36, 3
RNG = np.random.default_rng(11)
WHOLE = pd.DataFrame(
    {
        "y": RNG.normal(size=N + H),
        "x": RNG.normal(size=N + H) + 5 * (np.arange(N + H) >= N),
        "z": RNG.normal(size=N + H),
        "q": np.resize([1, 2, 3], N + H),
    }
)
WHOLE.loc[9, "x"] = WHOLE.loc[20, "z"] = np.nan
PAST, FUTURE = WHOLE[:N], WHOLE[N:].drop(columns="y")
X, Z, Q = WHOLE["x"], WHOLE["z"], WHOLE["q"]
POSITIVE = (X > 0).astype(float).where(X.notna())


def fit(formula, data=PAST, **options):
    return ss.fit_regression(formula, data=data, errors="ar1", **options)


def assert_like_columns(found, *columns):
    exog = np.column_stack(columns).astype(float)
    right = ss.fit_regression(PAST["y"].to_numpy(), exog[:N], errors="ar1")
    assert found.nobs == right.nobs
    np.testing.assert_allclose(found.params, right.params, rtol=1e-6)
    np.testing.assert_allclose(found.forecast(H, FUTURE), right.forecast(H, exog[N:]), rtol=1e-6)


@pytest.mark.parametrize(
    ("terms", "columns"),
    [
        ("I(x - x.mean())", [X - X[:N].mean()]),
        ("I(x / np.max(x))", [X / X[:N].max()]),
        ("I(x > np.median(x))", [(X[:N].median() < X).where(X.notna())]),
        ("I(center(x) * center(x))", [(X - X[:N].mean()) ** 2]),
        ("center(lag(x))", [X.shift() - X.shift()[:N].mean()]),
        ("lag(center(x))", [X.shift() - X[:N].mean()]),
        ("x.shift(2) + z", [X.shift(2), Z]),
        ("x.diff() + lag(z)", [X.diff(), Z.shift()]),
        ("I(x.fillna(0) * (z > 0))", [X.fillna(0) * (Z > 0).where(Z.notna())]),
        ("np.where(x.isna(), 1, x)", [X.fillna(1)]),
        ("np.where(x > 0, 1, 0)", [POSITIVE]),
        ("lag(x > 0)", [POSITIVE.shift()]),
        ("I(lag(x) > 0)", [POSITIVE.shift()]),
        ("x.apply(math.floor)", [X.map(math.floor, na_action="ignore")]),
        ("x.apply(lambda v: abs(v))", [X.abs()]),
        ("np.arange(len(x))", [np.where(X.isna(), np.nan, np.arange(N + H))]),
        ("C(q.astype(str))", [Q == 2, Q == 3]),
        ("I((q == 1) | (q == 3))", [Q != 2]),
        ("I(q ** -1)", [1 / Q]),
        (".", [X, Z, Q]),
    ],
)
def test_a_term_means_the_same_in_the_fit_and_in_the_forecast(terms, columns):
    assert_like_columns(fit(f"y ~ {terms}"), *columns)


def test_a_category_of_numbers_stays_a_category_in_the_forecast():
    assert_like_columns(fit("y ~ q", PAST.astype({"q": "category"})), Q == 2, Q == 3)


@pytest.mark.parametrize("name", ["a.b", "a b", "scale", "C"])
def test_a_column_may_have_any_name(name):
    found = fit(f"y ~ scale(`{name}`) + C(q)", PAST.rename(columns={"x": name}))
    np.testing.assert_allclose(found.params, fit("y ~ scale(x) + C(q)").params)


@pytest.mark.parametrize("term", ["x.rank(pct=True)", "pd.qcut(x, 2, labels=False)"])
def test_a_term_that_future_rows_would_change_is_not_forecast(term):
    with pytest.raises(ss.InputError, match="values in the sample change"):
        fit(f"y ~ {term}").forecast(H, FUTURE)


@pytest.mark.parametrize("kind", ["int8", "uint8", "int64", "float32", "Int8", "UInt8", "Float32"])
def test_the_type_of_a_column_changes_nothing(kind):
    data = PAST.assign(a=np.arange(N) * 3.0 + 11, b=np.resize([90.0, 7, 41, 120, 66], N))
    formula = "y ~ a:b + np.abs(a - b) + np.log(a) + I(b**10 / 1e20)"
    found = fit(formula, data.astype({"a": kind, "b": kind}))
    np.testing.assert_allclose(found.params, fit(formula, data).params, rtol=1e-7)


@pytest.mark.parametrize("kind", ["object", "string", "category"])
@pytest.mark.parametrize("lacking", ["y", "x"])
def test_a_level_that_no_used_row_has_is_not_the_base(kind, lacking):
    data = PAST.assign(g=np.resize(["b", "c"], N))
    data.loc[4, ["g", lacking]] = "a", np.nan
    found = fit("y ~ x + g", data.astype({"g": kind}))
    right = ss.fit_regression(data["y"], np.c_[data["x"], data["g"] == "c"], errors="ar1")
    assert "g[T.c]" in found.params
    np.testing.assert_allclose(found.params, right.params)
    with pytest.raises(ss.InputError, match="'a', which the fit has not seen"):
        found.forecast(1, {"x": 0, "g": "a"})


def test_a_computed_level_is_checked_in_a_forecast():
    with pytest.raises(ss.InputError, match="has not seen"):
        fit("y ~ C(q * 2)").forecast(1, {"q": 4})


def test_a_fit_keeps_the_callers_scope_as_it_was_and_pickles():
    factor, effects = [2.0], {1: 0.0, 2: 5.0, 3: 1.0}
    times = lambda v: np.abs(v) * factor[0]  # noqa: E731, F841
    formula = "y ~ times(x) + q.map(effects) + I(z * math.pi)"
    found = ss.fit_regression(formula, data=PAST, errors="ar1")
    columns = 2 * X.abs(), Q.map(effects), Z * math.pi
    factor[0] = effects[2] = -1.0
    assert_like_columns(found, *columns)
    assert_like_columns(pickle.loads(pickle.dumps(found)), *columns)


def test_a_panel_forecasts_with_the_mean_of_its_sample():
    long = WHOLE[:N].fillna(0).assign(unit=np.repeat(range(9), 4), wave=np.tile(range(4), 9))
    future = pd.DataFrame({"unit": range(9), "wave": 4, "x": 50.0})
    centred, plain = (
        ss.fit_ar1_panel(long, y=formula, id="unit", time="wave").forecast(1, future)
        for formula in ("y ~ I(x - x.mean()) + lag(x)", "y ~ x + lag(x)")
    )
    np.testing.assert_allclose(centred, plain, rtol=1e-6)


def test_a_lagged_outcome_is_forecast_only_while_it_is_known():
    found = ss.fit_regression("y ~ lag(y, 2)", data=PAST, errors="iid")
    right = found.params.iloc[0] + found.params.iloc[1] * PAST["y"][-2:]
    np.testing.assert_allclose(found.forecast(2)["mean"], right)
    with pytest.raises(ss.InputError, match="stops after 2 step"):
        found.forecast(3, WHOLE[N:])


@pytest.mark.parametrize("formula", ["y ~ lag(y, 2)", "y ~ y.shift(2)", "y ~ earlier"])
def test_an_effect_is_given_only_until_a_lagged_outcome_carries_it(formula):
    found = fit(formula, PAST.assign(earlier=PAST["y"].shift(2)), interruption=15)
    assert found.effect(16)["estimate"] == pytest.approx(found.params["level_change"])
    with pytest.raises(ss.InputError, match="only for the first 2 step"):
        found.effect(17)
    (without,) = (line for line in found.plot_fit().lines if line.get_linestyle() == "--")
    assert list(without.get_xdata()) == [15, 16]


def test_an_exposure_on_both_sides_is_no_lagged_outcome():
    found = fit("I(y / q) ~ q + lag(z)", interruption=15)
    assert found.effect()["estimate"] == pytest.approx(found.params["level_change"])
