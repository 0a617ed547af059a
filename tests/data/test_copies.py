"""A fit owns its data, and reads the labels of other libraries' tables."""

import numpy as np
import pandas as pd
import pytest

import shortseries as ss

MONTHS = pd.date_range("2001-01", periods=24, freq="MS", name="month")


def normal(*shape):
    return np.random.default_rng(shape).normal(size=shape)


class Weighted:
    def __init__(self, weights):
        self.names, self.bounds, self.weights = ["power"], [(-2, 2)], weights

    def matrix(self, theta, n):
        return np.diag(self.weights[:n] ** theta[0])


def view(values, **labels):
    return pd.DataFrame(values, copy=False, **labels)


# Each makes a fit from an array (24, 12), without copying it.
FITS = {
    "series": lambda a: ss.fit_regression(a[:, 0], a[:, 1:3]),
    "batch": lambda a: ss.fit_regression(a, errors="ar1", method="rmele"),
    "buffer": lambda a: ss.fit_regression(memoryview(a), errors="ar1"),
    "frame": lambda a: ss.fit_regression(view(a), errors="ar1"),
    "formula": lambda a: ss.fit_regression("a ~ lag(b)", data=view(a[:, :2], columns=["a", "b"])),
    "covariance": lambda a: ss.fit_regression(normal(24), errors=Weighted(a[:, 0]), method="reml"),
    "heteroscedastic": lambda a: ss.fit_regression(normal(24), errors=ss.Heteroscedastic(a[:, 0])),
    "panel": lambda a: ss.fit_ar1_panel(a[:, :6], exog={"x": a[:, 6:]}),
    "panels": lambda a: ss.fit_ar1_panel(a.reshape(2, 24, 6)),
    "vma": lambda a: ss.fit_vma(a[:, :2], method="hr"),
    "advice": lambda a: ss.advise(a[:, 0], a[:, 1], replications=40).fit,
}
RESULTS = ("params", "bse", "pvalues", "llf", "resid")


def assert_same(found, right):
    for name in RESULTS:
        np.testing.assert_array_equal(getattr(found, name), getattr(right, name))
    assert str(found.summary()) == str(right.summary())


@pytest.mark.filterwarnings("ignore::shortseries.BoundaryWarning")
@pytest.mark.parametrize("make", FITS.values(), ids=FITS)
def test_refilling_the_callers_array_changes_no_fit(make):
    values = np.exp(normal(24, 12))
    right, found = make(values.copy()), make(values)
    values[:] = np.nan
    assert_same(found, right)


def test_the_callers_labels_are_copied():
    years = np.arange(1990, 2014)
    y = pd.Series(normal(24), pd.Index(years, name="year", copy=False))
    fits = [ss.fit_regression(y), ss.fit_regression(normal(24), time=years)]
    years += 100
    y.index.name = "other"
    assert [fit.resid.index[0] for fit in fits] == [1990, 1990]
    assert fits[0].resid.index.name == "year"


@pytest.mark.parametrize("name", ["series", "batch", "panel", "vma"])
def test_changing_a_result_changes_no_other(name):
    right, found = (FITS[name](normal(24, 12)) for _ in range(2))
    for result in (*RESULTS, "innovations", "fittedvalues"):
        if isinstance(table := getattr(found, result, None), pd.Series | pd.DataFrame):
            table.iloc[:] = 7.0
    assert_same(found, right)


@pytest.fixture(params=["pyarrow", "polars"])
def table(request):
    library = pytest.importorskip(request.param)
    return library.table if request.param == "pyarrow" else library.DataFrame


def test_a_foreign_table_has_named_columns_and_rows_by_position(table):
    y, a, b = pd.Series(normal(24), MONTHS), *normal(2, 24)
    right = ss.fit_regression(y.to_numpy(), np.c_[a, b])
    found = ss.fit_regression(y, table({"a": a, "b": b}))
    np.testing.assert_array_equal(found.params[["a", "b"]], right.params[["x1", "x2"]])
    np.testing.assert_allclose(
        found.forecast(1, table({"b": [3.0], "a": [1.0]})), right.forecast(1, [[1, 3]])
    )
    columns = table({"y": y.to_numpy(), "a": a, "b": b})
    found = ss.fit_regression(columns["y"], pd.DataFrame(np.c_[a, b], MONTHS))
    np.testing.assert_array_equal(found.params, right.params)


def test_a_foreign_table_serves_as_data(table):
    frame = pd.DataFrame({"month": MONTHS, "a": normal(24), "b": normal(1, 24)[0]})[::-1]
    frame = frame.assign(unit=np.resize(list("uvwx"), 24), wave=np.repeat(range(6), 4))
    for names, fit in (
        (["month", "a", "b"], lambda data: ss.fit_regression("a ~ b", data=data).params),
        (["month", "a", "b"], lambda data: ss.fit_vma(data, method="hr").params),
        (frame, lambda data: ss.fit_ar1_panel(data, y="a", id="unit", time="wave").params),
        (frame, lambda data: ss.cox_solomon_test(data, y="a", id="unit", time="wave")),
    ):
        foreign = table({name: frame[name].to_numpy() for name in names})
        np.testing.assert_allclose(fit(foreign), fit(frame[list(names)]))


def test_xarray_is_matched_by_its_coordinates():
    xr = pytest.importorskip("xarray")
    y, x = (xr.DataArray(values, [MONTHS]) for values in normal(2, 24))
    right = ss.fit_regression(y.values, x.values)
    for found in (
        ss.fit_regression(y, x[::-1]),
        ss.fit_regression(y, xr.Dataset({"x": x[::-1]})),
        ss.fit_regression("y ~ x", data=xr.Dataset({"y": y, "x": x})),
        ss.fit_regression(y, pd.Series(x.values)),
        ss.fit_regression(pd.Series(y.values), x),
        ss.fit_regression(y.values, x.values, time=y["month"]),
    ):
        np.testing.assert_allclose(found.params, right.params)
    errors = [ss.Heteroscedastic(z) for z in (x[::-1], x.values)]
    np.testing.assert_allclose(*(ss.fit_regression(y, errors=e).params for e in errors), 1e-5)


@pytest.mark.parametrize("option", [{"trend": "bogus", "slope_change": 1}, {"progress": 3}])
def test_advise_checks_an_option_that_it_might_not_reach(option):
    with pytest.raises(ss.InputError, match=next(iter(option))):
        ss.advise(n=20, **option)
