"""A fit owns its data, and reads the labels of other libraries' tables."""

import numpy as np
import pandas as pd
import pytest

import shortseries as ss
from shortseries.data.copies import (
    copy_panel,
    copy_regressors,
    copy_series_and_regressors,
    private_copy,
)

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


def test_nested_containers_are_copied_all_the_way_down():
    values = np.zeros(2)
    parts = [[values], {"a": values}, pd.array(values, copy=False), pd.Index(values, copy=False)]
    listed, named, extension, index = map(private_copy, parts)
    frame = private_copy(pd.DataFrame([[0, 0]], columns=pd.Index(values, copy=False)))
    values += 1
    for copied in (listed[0], named["a"], extension, index, frame.columns):
        assert list(copied) == [0, 0]
    assert [private_copy(value) for value in ([], b"a", range(2))] == [[], b"a", range(2)]


def test_an_xarray_has_labels_only_where_it_has_coordinates():
    xr = pytest.importorskip("xarray")
    plain = xr.DataArray([7.0, 8], dims="t", name="a")
    pd.testing.assert_index_equal(private_copy(plain), pd.Index([7.0, 8], name="a"))
    assert private_copy(plain.to_dataset()).index.name is None
    assert private_copy(plain.assign_coords(t=[3, 4]).to_dataset()).index.tolist() == [3, 4]
    square = xr.DataArray(normal(2, 2), dims=["id", "t"], name="a")
    assert isinstance(private_copy(square), np.ndarray)
    assert private_copy(square.to_dataset()).index.names == ["id", "t"]
    assert private_copy(square.assign_coords(t=[3, 4])).columns.tolist() == [3, 4]


def test_several_regressors_in_one_labelled_xarray_are_split():
    xr = pytest.importorskip("xarray")
    cube = xr.DataArray(normal(4, 3, 2), dims=["id", "t", "k"])
    assert isinstance(copy_regressors(cube), np.ndarray)
    assert list(copy_regressors(cube.assign_coords(k=["u", "v"]))) == ["u", "v"]
    labelled = cube.assign_coords(t=[5, 6, 7])
    split = copy_regressors(labelled)
    assert list(split) == ["x1", "x2"]
    np.testing.assert_array_equal(split["x2"], cube[..., 1])
    beside_array, beside_frame = (
        copy_panel(x, {"a": labelled[..., 0]}, is_long=False)[1]["a"]
        for x in (normal(4, 3), pd.DataFrame(normal(4, 3)))
    )
    assert isinstance(beside_array, np.ndarray) and isinstance(beside_frame, pd.DataFrame)


def test_a_foreign_series_takes_the_labels_of_as_many_regressors(table):
    exog = pd.Series([7, 8], ["u", "v"])
    y, _ = copy_series_and_regressors(table({"y": [1, 2]}), exog)
    assert y.to_dict() == {"u": 1, "v": 2}
    y, _ = copy_series_and_regressors(table({"y": [1, 2, 3]}), exog)
    assert y.index.tolist() == [0, 1, 2]
    y, _ = copy_series_and_regressors(table({"a": [1, 2], "b": [3, 4]}), exog)
    assert y.shape == (2, 2)


def test_foreign_regressors_without_labels_go_by_position(table):
    unnamed = table({"column_0": [7, 8], "column_1": [1, 2]})
    assert copy_series_and_regressors(None, unnamed)[1].tolist() == [[7, 1], [8, 2]]
    x, exog = copy_panel(pd.DataFrame({"y": [1]}), table({"a": [7]}), is_long=True)
    assert list(x) == ["y"] and isinstance(exog, dict) and list(exog["a"]) == [7]
