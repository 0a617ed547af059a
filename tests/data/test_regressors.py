"""Columns as regressors, in the sample and in the future."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data import regressors
from shortseries.data.regressors import (
    ColumnEncoding,
    as_table,
    future_regressors,
    lag_of,
    needed_columns,
    regressor_table,
)
from shortseries.data.series import series_data
from shortseries.exceptions import InputError

AB, ONES = list("abab"), [1] * 4


@pytest.mark.parametrize(
    ("columns", "constant", "first_row"),
    [
        ({"g": AB}, True, {"g[T.b]": 0}),
        ({"x": [7] * 4, "g": AB, "h": AB}, False, {"x": 7, "g[a]": 1, "g[b]": 0, "h[T.b]": 0}),
        ({"g": ["a"] * 4}, False, {"g[a]": 1}),
        ({"one": ONES, "x": [7] * 4, "g": AB}, False, {"one": 1, "x": 7, "g[T.b]": 0}),
        ({"Const": ONES}, True, {}),
        ({"const": ONES}, False, {"const": 1}),
        ({"const": [2] * 4, "one": ONES}, True, {"const": 2, "one": 1}),
        ({"g": ["b", "a"]}, True, {"g[T.b]": 1}),
        ({"g": list("cbaabc")}, True, {"g[T.b]": 0, "g[T.c]": 1}),
        ({"g": list("1a1a")}, True, {"g[T.a]": 0}),
        ({"g": pd.Categorical(AB, list("cba"))}, True, {"g[T.a]": 1}),
        ({"x": ["1.5", "2"]}, True, {"x": 1.5}),
        ({"month": [3, 4], "cost": [202101, 202102]}, True, {"month": 3, "cost": 202101}),
    ],
)
def test_columns_become_numbers_and_dummies(columns, constant, first_row):
    frame = pd.DataFrame(columns)
    encoding = ColumnEncoding.of(frame, constant)
    assert dict(zip(encoding.names, encoding.matrix(frame)[0], strict=True)) == first_row


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("month", [202101, 202102], "holds dates"),
        ("a", ["2021Q1", "2021Q2"], "holds dates"),
        ("a", ["1", "oops", "3"], r"also 'oops' \(label 1\)"),
        ("a", list("cbaab"), "text with 3 different values, such as 'a'"),
        ("a", ["North", "north "], "spell them alike"),
        ("a", ["u", "u"], "only one category"),
        ("a", [1, np.inf], r"infinite value at position \[1\]"),
    ],
)
def test_a_column_that_is_no_regressor_is_refused(name, values, message):
    frame = pd.DataFrame({name: values})
    with pytest.raises(InputError, match=message):
        ColumnEncoding.of(frame, True).matrix(frame)


def test_a_new_category_is_refused_and_a_missing_one_is_missing():
    encoding = ColumnEncoding.of(pd.DataFrame({"g": AB}), True)
    found = encoding.matrix(pd.DataFrame({"g": ["b", None, "a"]}))
    np.testing.assert_array_equal(found, [[1], [np.nan], [0]])
    with pytest.raises(InputError, match="g is 'c', which the fit has not seen"):
        encoding.matrix(pd.DataFrame({"g": ["a", "c"]}))


@pytest.mark.parametrize(("limit", "value"), [("_MOST_LEVELS", 2), ("_MOST_VALUES", 8)])
def test_regressors_may_reach_their_limit_but_not_pass_it(monkeypatch, limit, value):
    monkeypatch.setattr(regressors, limit, value)
    frame = pd.DataFrame(np.zeros((4, 3)), columns=list("abc"))
    assert ColumnEncoding.of(frame[["a", "b"]], True).names == ["a", "b"]
    with pytest.raises(InputError, match="4 rows are limited to 2 regressors, not 3"):
        ColumnEncoding.of(frame, True)


@pytest.mark.parametrize(
    ("exog", "labelled", "table"),
    [
        ([7, 8], True, {"x1": [7, 8]}),
        ([[7, 1], [8, 2]], True, {"x1": [7, 8], "x2": [1, 2]}),
        ({"a": [7, 8]}, True, {"a": [7, 8]}),
        (pd.Index([7, 8], name="a"), True, {"a": [7, 8]}),
        (pd.Series([8, 7], ["v", "u"]), True, {"x1": [7, 8]}),
        (pd.Series([8, 7], ["v", "u"], name=5), False, {"5": [8, 7]}),
        ({"a": pd.Series([8, 7], ["v", "u"])}, True, {"a": [7, 8]}),
    ],
)
def test_regressors_in_any_form_are_matched_to_the_rows(exog, labelled, table):
    assert regressor_table(exog, pd.Index(["u", "v"]), labelled).to_dict("list") == table


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (7, "must be a column or a table"),
        (np.zeros((2, 1, 1)), "must be a column or a table"),
        ([[1], [2, 3]], "unequal lengths"),
        ([1, 2, 3], "exog needs 2 rows"),
        (pd.DataFrame([[1, 2]] * 2, columns=[1, "1"]), "two parameters would be called '1'"),
    ],
)
def test_regressors_of_the_wrong_shape_are_refused(exog, message):
    with pytest.raises(InputError, match=message):
        regressor_table(exog, pd.RangeIndex(2), True)


def test_a_lone_value_is_a_row_and_a_masked_one_is_missing():
    assert as_table({"a": 7}).to_dict("list") == {"a": [7]}
    assert as_table(np.ma.masked_equal([7, 8], 8))[0].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("offered", "needed", "by_name", "picked"),
    [
        ("tax cost more", "cost tax", True, [1, 0]),
        ("new_cost new_tax", "cost tax", True, [0, 1]),
        ("u v", "cost tax", True, [0, 1]),
        ("new_tax new_cost", "cost tax", False, [0, 1]),
        ("", "", True, []),
        ("new_tax new_cost", "cost tax", True, "no column is called 'cost'"),
        ("cost", "cost tax", True, "no column is called 'tax'"),
        ("u", "cost tax", False, "next 1 values of: cost, tax"),
        ("", "cost", True, "next 1 values of: cost"),
        ("u", "", True, "next 1 values of: nothing"),
    ],
)
def test_future_columns_go_by_name_or_else_by_order(offered, needed, by_name, picked):
    frame = pd.DataFrame([range(len(offered.split()))], columns=offered.split())
    if isinstance(picked, str):
        with pytest.raises(InputError, match=picked):
            needed_columns(frame, needed.split(), by_name, 1)
    else:
        found = needed_columns(frame, needed.split(), by_name, 1)
        assert (list(found), found.iloc[0].tolist()) == (needed.split(), picked)


@pytest.mark.parametrize(
    ("n", "shift", "lag"),
    [(7, 1, 1), (6, 1, np.inf), (14, 7, 7), (15, 8, np.inf), (14, 0, np.inf), (14, -1, np.inf)],
)
def test_a_regressor_is_the_outcomes_lag_if_enough_values_agree(n, shift, lag):
    y = pd.Series(np.arange(n) ** 2.0)
    assert lag_of(y.shift(shift).to_numpy(), y.to_numpy()) == lag


def test_a_lag_is_seen_across_gaps_and_among_just_six_values():
    y = np.resize([1.0, 5, 2, 8, 3, 9], 18)
    x = np.roll(y, 2)
    y[4] = np.nan
    assert lag_of(x, y) == 2


def test_a_future_column_for_the_lagged_outcome_is_not_needed():
    data = pd.DataFrame({"y": [1.0, 4, 2], "x": [3.0, 1, 7]})
    both, alone, plain = (
        series_data(formula, data=data).regressors.encoding
        for formula in ("y ~ lag(y) + x", "y ~ lag(y)", "y ~ x")
    )
    assert future_regressors(both, [[0, 9]]).to_dict("list") == {"y": [0], "x": [9]}
    assert future_regressors(both, [9]) == future_regressors(plain, [9]) == [9]
    assert future_regressors(both, {"x": [9], "y": [0]}) == {"x": [9], "y": [0]}
    assert future_regressors(alone, [0]) is future_regressors(both, None) is None
