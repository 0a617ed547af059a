"""The values that a formula's terms take, in the sample and beyond it."""

import pickle

import numpy as np
import pandas as pd
import pytest

from shortseries.data.formulas.scopes import Scope
from shortseries.data.series import series_data
from shortseries.exceptions import InputError

NAN = np.nan
DATA = pd.DataFrame(
    {"y": [5.0, 3, 8, 1], "x": [1.0, NAN, 3, 8], "n": [1, 2, 4, 8], "g": list("abab")}
)


def column(term, data=DATA, **options):
    return series_data(f"y ~ {term}", data=data, **options).regressors.x[:, 0]


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("I(1 * (x > 2))", [0, NAN, 1, 1]),
        ("lag(x)", [NAN, 1, NAN, 3]),
        ("lag(n, 2)", [NAN, NAN, 1, 2]),
        ("lag(1 * (x > 2))", [NAN, 0, NAN, 1]),
        ("I((1 * (x > 2)).shift())", [NAN, 0, NAN, 1]),
        ("I(x.fillna(0))", [1, 0, 3, 8]),
        ("np.where(np.isnan(x), 7, x)", [1, 7, 3, 8]),
        ("I(x - np.median(x))", [-2, NAN, 0, 5]),
        ("center(x)", [-3, NAN, -1, 4]),
        ("I(x.astype(int))", [1, NAN, 3, 8]),
        ("I(x.dropna())", [1, NAN, 3, 8]),
        ("I(n[n > 1])", [NAN, 2, 4, 8]),
        ("I(n ** -1)", [1, 0.5, 0.25, 0.125]),
        ("I(n ** 21)", [1, 2**21, 2**42, 2.0**63]),
        ("I([2 * v for v in n])", [2, 4, 8, 16]),
        ("I(n.map(lambda v: v + 1))", [2, 3, 5, 9]),
        ("I(n.max())", [8, 8, 8, 8]),
    ],
)
def test_a_term_is_missing_just_where_it_cannot_be_known(term, values):
    np.testing.assert_array_equal(column(term), values)


def test_a_term_may_give_several_columns_which_are_missing_together():
    found = series_data("y ~ np.column_stack([x, n])", data=DATA).regressors.x
    np.testing.assert_array_equal(found, [[1, 1], [NAN, NAN], [3, 4], [8, 8]])
    spline = series_data("y ~ bs(x, degree=1)", data=DATA).regressors.x
    np.testing.assert_allclose(spline.ravel(), (DATA["x"] - 1) / 7)


def test_a_flag_may_be_missing():
    flags = DATA.assign(on=pd.array([True, None, False, True]))
    np.testing.assert_array_equal(column("I(2 * on)", flags), [2, NAN, 0, 2])


def test_a_lag_goes_by_time_and_not_by_row():
    np.testing.assert_array_equal(column("lag(n)", time=[5, 4, 2, 1]), [NAN, 8, NAN, NAN, 2])


def test_whole_numbers_stay_whole_and_a_dot_means_the_other_columns():
    def names(formula, data=DATA):
        return series_data(formula, data=data).regressors.encoding.names

    assert names("y ~ C(n // 4)") == ["C(n // 4)[T.1]", "C(n // 4)[T.2]"]
    dated = DATA[["y", "n"]].assign(when=pd.period_range("2021", periods=4, freq="Y"))
    assert names("y ~ .", dated) == ["n"]
    assert names("y ~ g - 1") == ["g[a]", "g[b]"]
    assert names("y ~ n", DATA.astype({"n": str})) == ["n"]


def test_the_future_uses_what_the_sample_taught():
    data = series_data("y ~ I(n - n.mean()) + np.arange(len(n)) + lag(n)", data=DATA)
    assert data.future_x(2, {"n": [3.75, 5]}).tolist() == [[0, 4, 8], [1.25, 5, 3.75]]


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ n | x", {}, "must have the form"),
        ("y ~ z", {}, "no column is called 'z'"),
        ("y ~ I(z + n)", {}, "no column is called 'z'"),
        ("y ~ max", {}, "no column is called 'max'"),
        ("y ~ I(n.to_numpy()[:2])", {}, "one value for each row"),
        ("y ~ lag(n, 9)", {}, "no row has all the values"),
        ("y + n ~ x", {}, "must be one column of numbers"),
        ("C(n > 0) ~ x", {}, "must be one column of numbers"),
        ("y ~ I(1 / (n - 1))", {}, "has an infinite value"),
        ("y ~ n.shift()", {"time": [1, 2, 3, 5]}, r"\.shift\(\) would reach across a gap"),
        ("y ~ n", {"data": DATA[["y", "n", "n"]]}, "more than one column is called 'n'"),
        ("y ~ n", {"data": DATA.assign(y="2021Q1")}, "y holds dates"),
    ],
)
def test_a_formula_that_cannot_be_right_is_refused(formula, options, message):
    with pytest.raises(InputError, match=message):
        series_data(formula, **{"data": DATA, **options})


def test_a_callers_variable_may_not_stand_in_for_a_column():
    weights, knots, other = [1, 2, 3, 4], [2, 4], DATA[::-1]  # noqa: F841
    found = series_data("y ~ np.digitize(n, knots)", data=DATA)
    assert found.regressors.x.ravel().tolist() == [0, 1, 2, 2]
    for term in ("weights", "I(other.n)"):
        with pytest.raises(InputError, match="has a value for each row"):
            series_data(f"y ~ {term}", data=DATA)
    np.testing.assert_array_equal(column("I(DATA.n)", time=[4, 3, 2, 1]), [8, 4, 2, 1])


@pytest.mark.parametrize(
    ("formula", "first"),
    [("y ~ lag(y)", 2), ("y ~ lag(y, 3)", 4), ("I(y / n) ~ n + lag(y, 2)", 3)],
)
def test_the_first_time_that_a_lagged_outcome_reaches(formula, first):
    terms = series_data(formula, data=DATA).regressors.encoding
    assert (terms.outcome, terms.first_feedback(1)) == ("y", first)


def test_a_scope_pickles_a_function_with_all_that_it_refers_to():
    offset = 1

    def shifted(values, by=2, *, times=3):
        return [np.abs(value + offset + by) * times for value in values]

    assert pickle.loads(pickle.dumps(Scope(f=shifted)))["f"]([-5]) == [6]
    assert pickle.loads(pickle.dumps(Scope(f=series_data)))["f"] is series_data
