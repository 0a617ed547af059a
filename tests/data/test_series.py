"""A series, a batch or several series as arrays, and further values matched to their times."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.conversion import as_floats, column_list, no_column
from shortseries.data.labels import match_labels, rows_for
from shortseries.data.series import series_data
from shortseries.data.time_column import is_time
from shortseries.data.vectors import vector_data
from shortseries.exceptions import InputError

MONTHS = pd.period_range("2021-01", periods=6, freq="M", name="month")
Y = [1.0, 2.0, 3.0]
DATED = pd.Series(Y, MONTHS[:3], name="y")
FRAME = DATED.reset_index()
REPEATED = pd.Series(Y, MONTHS[[0, 2, 0]])


@pytest.mark.parametrize(
    ("y", "options", "name"),
    [
        (Y, {}, None),
        (np.c_[Y], {}, None),
        (Y[::-1], {"time": [3, 2, 1]}, None),
        (Y[::-1], {"exog": pd.Series(Y, MONTHS[2::-1])}, None),
        (DATED[::-1], {}, "y"),
        (DATED[::-1].to_frame(), {}, "y"),
        (FRAME[::-1], {}, "y"),
        (pd.DataFrame({"n": [1, 2, 3], "y": Y})[::-1], {"time": "n"}, "y"),
        ("y", {"data": FRAME[::-1]}, "y"),
        ("y", {"data": {"y": Y}}, "y"),
        ("y~", {"data": {"y~": Y}}, "y~"),
        (pd.Series(Y[::-1], [3, 2, 1]), {"time": True}, None),
        (pd.Series(Y, list("abc"))[::-1], {"time": pd.Series([1, 2, 3], list("abc"))}, None),
        (Y[::-1], {"time": pd.Series([3, 2, 1], list("abc"))}, None),
        (pd.Series(Y, MONTHS[2::-1]), {"time": False}, None),
        (REPEATED, {"timed": False}, None),
        (pd.Series(Y, pd.MultiIndex.from_product([["a"], MONTHS[:3]]))[::-1], {}, None),
    ],
)
def test_one_series_in_any_form(y, options, name):
    data = series_data(y, **options)
    assert (data.y.tolist(), data.name, data.batch) == ([Y], name, None)
    assert data.regressors.constant


def test_a_batch_has_a_row_for_each_series_and_is_observed_where_any_is():
    data = series_data(
        pd.DataFrame([[1, np.nan, 3], [4, np.nan, np.nan]], ["a", "b"], MONTHS[2::-1])
    )
    np.testing.assert_array_equal(data.y, [[3, np.nan, 1], [np.nan, np.nan, 4]])
    assert (list(data.batch), data.observed_places.tolist()) == (["a", "b"], [0, 2])
    assert list(series_data(pd.DataFrame({"a": [1.5, 2], "b": [3.5, 1]})).batch) == [0, 1]
    assert series_data([[1, 2], [3, 4]]).y.shape == (2, 2)


def test_regressors_go_by_label_only_if_the_series_has_labels():
    x = pd.Series([7, 8, 9], [2, 1, 0])
    assert series_data(Y, x).regressors.x.ravel().tolist() == [7, 8, 9]
    assert series_data(pd.Series(Y), x).regressors.x.ravel().tolist() == [9, 8, 7]
    batch = pd.DataFrame([Y, Y], columns=MONTHS[:3])
    for exog in (DATED[::-1], pd.Series(Y)):
        assert series_data(batch, exog).regressors.x.ravel().tolist() == Y
    assert series_data(Y, {"t": [3, 2, 1], "x": Y}, time="t").regressors.encoding.names == ["x"]


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([], {}, "y must be a series"),
        (np.zeros((2, 2, 2)), {}, "y must be a series"),
        ([[1], [2, 3]], {}, "its rows have unequal lengths"),
        (DATED.replace(2, np.inf), {}, r"y has an infinite value at .* \(label 2021-02\)"),
        (DATED.rename("a").replace(2, np.inf), {}, "^a has an infinite"),
        (Y, {"data": FRAME}, "with data=, y must be the name"),
        ("y", {}, "data= must be a DataFrame"),
        ("y", {"data": FRAME[:0]}, "the data has no rows"),
        ("y", {"data": FRAME[["y", "y"]]}, "more than one column is called 'y'"),
        ("y", {"data": FRAME, "exog": "y"}, "two parameters would be called 'y'"),
        ("y ~ 1", {"data": FRAME, "exog": Y}, "not in both"),
        (FRAME.assign(x=Y), {}, "y is a table, but the column month holds times"),
        (REPEATED, {}, "month, position 2: 2021-01 is a duplicate of position 0. time=False"),
        (Y, {"time": [1, 1, 2], "timed": False}, "the times, position 1"),
        (Y, {"time": [1, 2]}, "give a time for each of 3 rows"),
    ],
)
def test_a_series_that_cannot_be_right_is_refused(y, options, message):
    with pytest.raises(InputError, match=message):
        series_data(y, **options)


@pytest.mark.parametrize(
    ("y", "labels", "rows"),
    [
        (Y, pd.RangeIndex(4), [0, 1, 2, 3]),
        (Y, pd.Index(list("cba")), [0, 1, 2]),
        (Y, MONTHS[2::-1], [0, 1, 2]),
        (Y, pd.Index([2, 1, 0, 7]), [2, 1, 0, 3]),
        (DATED[::-1], pd.RangeIndex(3), [2, 1, 0]),
        (DATED, MONTHS[::-1], [5, 4, 3, 2, 1, 0]),
        (DATED, MONTHS[[0, 1, 2, 5, 3]], [0, 1, 2, 4]),
        (DATED, MONTHS[[0, 1, 2, 4]], [0, 1, 2]),
        (pd.Series(Y, MONTHS[[0, 1, 3]]), MONTHS[:4], [0, 1, -1, 3]),
        (FRAME, MONTHS[2::-1], [2, 1, 0]),
        (pd.Series(Y, [2, 0, 1]), pd.RangeIndex(3), [2, 0, 1]),
    ],
)
def test_further_values_are_matched_to_the_times_and_run_on_into_the_future(y, labels, rows):
    assert series_data(y).rows_of("z", labels).tolist() == rows


@pytest.mark.parametrize("labels", [pd.RangeIndex(2), MONTHS[:0]])
def test_too_few_further_values_are_refused(labels):
    with pytest.raises(InputError, match=f"z has {len(labels)} rows, but 3 are needed"):
        series_data(DATED).rows_of("z", labels)


@pytest.mark.parametrize(
    ("y", "exog"),
    [
        (DATED, [7, 8]),
        (DATED, pd.Series([7, 8], ["b", "a"])),
        (DATED, pd.Series([9, 8, 7], MONTHS[:2:-1])),
        (DATED, pd.Series([7, 8], MONTHS[1::-1])),
        (DATED, pd.Series([7, 8], MONTHS[:2])),
        (DATED, pd.DataFrame({"month": MONTHS[:2:-1], "x": [9, 8, 7]})),
        (Y, pd.Series([8, 7], [4, 3])),
        (Y, pd.Series([7, 8], [4, 9])),
        (Y, pd.Series([8, 7], MONTHS[1::-1])),
    ],
)
def test_future_regressors_go_by_their_times_if_they_have_any(y, exog):
    assert series_data(y, {"x": [4, 1, 6]}).future_x(2, exog).tolist() == [[7], [8]]


def test_future_regressors_go_by_name_only_if_both_have_names():
    named = series_data(Y, {"a": Y, "b": Y})
    assert named.future_x(1, pd.Series({"b": 8, "a": 7})).tolist() == [[7, 8]]
    assert named.future_x(1, pd.DataFrame([[7, 8]])).tolist() == [[7, 8]]
    crossed = {"new_x2": [7], "new_x1": [8]}
    assert series_data(Y, np.c_[Y, Y]).future_x(1, crossed).tolist() == [[7, 8]]
    assert series_data(Y).future_x(2, None).shape == (2, 0)
    frame = pd.DataFrame({"y": Y, "x1": Y, "x2": Y})
    for y, exog in (("y", ["x1", "x2"]), ("y ~ x1 + x2", None)):
        with pytest.raises(InputError, match="no column is called 'x1'"):
            series_data(y, exog, data=frame).future_x(1, crossed)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (None, "the next 2 values of: x"),
        ([7, np.nan], "the next 2 values of: x"),
        ([7], "exog needs 2 rows"),
        (
            pd.Series(Y, MONTHS[:3]),
            "no row labelled 2021-04; its labels run from 2021-01 to 2021-03",
        ),
    ],
)
def test_future_regressors_that_fall_short_are_refused(exog, message):
    with pytest.raises(InputError, match=message):
        series_data(DATED, {"x": Y}).future_x(2, exog)


YEARS = pd.period_range("2001", periods=2, freq="Y")


@pytest.mark.parametrize(
    ("wanted", "offered", "found"),
    [
        (MONTHS[:2], ["Feb 2021", "Jan 2021"], [1, 0]),
        (MONTHS[:2], [202102, 202103], [-1, 0]),
        (MONTHS[:2], pd.DatetimeIndex(["2021-02-28", "2021-01-31"], tz="UTC"), [1, 0]),
        (MONTHS[:2], pd.DatetimeIndex(["2021-01-01", "2021-01-02"]), [-1, -1]),
        (MONTHS[:2], [2021, 2022], [-1, -1]),
        (YEARS, [2002, 2001], [1, 0]),
        (["2021Q1", "2021Q2"], ["Q2 2021", "2021Q1"], [1, 0]),
        ([1990.083, 1990.167], [1990 + 2 / 12, 1990 + 1 / 12], [1, 0]),
        ([1990.083, 1990.167], [1990.084, 1990.167], [-1, 1]),
        ([1, 2], [2.0001, 1.0001], [1, 0]),
        ([1, 2], ["2", "1"], [1, 0]),
        (["a", "b"], ["b", None], [-1, 0]),
        (["a", "b"], pd.MultiIndex.from_arrays([["a", "b"], [1, 2]]), [-1, -1]),
    ],
)
def test_a_time_matches_itself_in_any_spelling(wanted, offered, found):
    offered = pd.Index(offered) if isinstance(offered, list) else offered
    assert match_labels(pd.Index(wanted), offered).tolist() == found


def test_a_date_or_a_year_finds_its_period():
    assert match_labels(pd.DatetimeIndex(["2021-02-28"]), MONTHS).tolist() == [1]
    assert match_labels(pd.Index([2002]), YEARS).tolist() == [1]
    assert match_labels(pd.Index([2021]), MONTHS).tolist() == [-1]


def test_repeated_labels_match_only_in_the_same_order():
    labels = pd.Index(list("abb"))
    assert rows_for("z", labels, labels).tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="more than one row labelled b"):
        rows_for("z", labels[::-1], labels)


@pytest.mark.parametrize(
    ("labels", "name", "timed"),
    [
        ([2001, 2002], None, False),
        ([1, 2], "age", True),
        ([1, 2], "id", False),
        (["2001", "2002"], None, True),
        (["1", "2"], None, False),
    ],
)
def test_which_labels_are_times(labels, name, timed):
    assert is_time(pd.Index(labels, name=name)) == timed


@pytest.mark.parametrize(
    "values",
    [
        [1, None],
        [1, pd.NA],
        np.ma.masked_equal([1, 2], 2),
        pd.Series([1, None], dtype="Int64"),
        pd.Series([1, None], dtype="category"),
    ],
)
def test_every_kind_of_missing_value_is_nan(values):
    np.testing.assert_array_equal(as_floats("y", values), [1, np.nan])


@pytest.mark.parametrize(
    "values",
    [[1j], pd.Series([1j]), pd.Series(MONTHS), pd.Series(MONTHS.start_time, dtype="category")],
)
def test_dates_and_complex_numbers_are_not_values(values):
    with pytest.raises(InputError, match="holds dates or complex numbers"):
        as_floats("y", values)


def test_a_list_of_words_names_columns_unless_it_has_one_for_each_row():
    assert column_list(["a", "b"], 3) == ["a", "b"]
    assert column_list(["a", "b"], 2) is column_list(["a", 1], 3) is None


def test_an_absent_column_is_answered_with_near_names_only():
    assert "(did you mean Sales?)" in no_column("sale", ["Sales", "year"])
    assert "did you mean" not in no_column("cost", ["Sales", "year"])


@pytest.mark.parametrize(
    ("z", "shape", "names", "single"),
    [
        (Y, (1, 3, 1), ["y1"], True),
        (DATED, (1, 3, 1), ["y"], True),
        (np.c_[Y, Y], (1, 3, 2), ["y1", "y2"], True),
        (np.zeros((4, 3, 2)), (4, 3, 2), ["y1", "y2"], False),
        (FRAME, (1, 3, 1), ["y"], True),
        (pd.DataFrame({"year": [2001, 2002, 2003]}), (1, 3, 1), ["year"], True),
    ],
)
def test_several_series_in_any_form(z, shape, names, single):
    data = vector_data(z)
    assert (data.values.shape, data.names, data.single) == (shape, names, single)
    assert len(data.index) == 3


@pytest.mark.parametrize("z", [[], 1.0, np.zeros((1, 1, 1, 1))])
def test_several_series_of_the_wrong_shape_are_refused(z):
    with pytest.raises(InputError, match="z must be a sample"):
        vector_data(z)


def test_differences_that_vary_only_by_rounding_are_constant():
    line, curve = 1000 + 0.1 * np.arange(6), 1e-9 * np.arange(6) ** 2 + 1
    data = vector_data(pd.DataFrame({"a": line, "b": curve}, MONTHS)[::-1]).differenced(1)
    assert np.ptp(np.diff(line)) > 0 == np.ptp(data.values[0, :, 0])
    np.testing.assert_array_equal(data.values[0, :, 1], np.diff(curve))
    assert data.index.equals(MONTHS[1:]) and data.notes == ["Rows were put in order of month."]
    assert vector_data([5, 5, 5]).differenced(1).values.tolist() == [[[0], [0]]]
