"""Which columns of a wide table are its times, and which tables are not wide at all."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from shortseries.data.wide_tables import LongTableError, UnclearColumnError, wide_table
from shortseries.exceptions import InputError

A, B, C = np.array([[1.5, 7.25, 3.5, 9.0], [2.5, 4.75, 8.5, 1.0], [6.5, 0.25, 5.5, 3.0]])
NAMES = list("wxyz")
NONE = [np.nan] * 4
VISITS = {"t1": A, "t2": B}
YEARS = {"2001": A, "2002": B}


@pytest.mark.parametrize(
    ("columns", "times", "labels", "left_out"),
    [
        ({"who": NAMES, **VISITS}, "t1 t2", NAMES, None),
        ({"t0": NAMES, **VISITS}, "t1 t2", NAMES, None),
        ({"2000": [1, 2, 3, 4], **YEARS}, "2000 2001 2002", range(4), None),
        ({"n": [5, 6, 7, 8], **VISITS}, "t1 t2", [5, 6, 7, 8], None),
        ({"t0": [5, 6, 7, 8], **VISITS}, "t1 t2", [5, 6, 7, 8], None),
        ({"t0": [5, 6, 7, 9], **VISITS}, "t0 t1 t2", range(4), None),
        ({**YEARS, "size": [5, 6, 7, 8]}, "2001 2002", range(4), "size"),
        ({**VISITS, "id": [9, 3, 5, 1]}, "t1 t2", [9, 3, 5, 1], None),
        ({"sex": list("mmff"), "who": NAMES, **VISITS}, "t1 t2", NAMES, None),
        ({"who": ["1", "2", "y", "z"], **VISITS}, "t1 t2", ["1", "2", "y", "z"], None),
        ({"a": ["1", "5", "3", "z"], "b": B}, "a b", range(4), None),
        ({**VISITS, "year": [2001] * 2 + [2002] * 2, "who": NAMES}, "t1 t2", NAMES, None),
        ({**VISITS, "blank": NONE}, "t1 t2", range(4), "blank"),
        ({"a": NONE, "b": B}, "a b", range(4), None),
        ({**VISITS, "Mean": C}, "t1 t2", range(4), "Mean"),
        ({**VISITS, "s": A + B + 0.05}, "t1 t2", range(4), "s"),
        ({"t1": [np.nan, *A[1:]], "t2": B, "m": [B[0], *(A + B)[1:] / 2]}, "t1 t2", range(4), "m"),
        ({"pre": C, **VISITS}, "pre t1 t2", range(4), None),
        ({"pre": C, "then": C, **VISITS}, "pre then t1 t2", range(4), None),
        ({**VISITS, "then": C, "post": C}, "t1 t2 then post", range(4), None),
        ({"time": A, "b": B}, "time b", range(4), None),
    ],
)
def test_columns_are_times_labels_or_left_out(columns, times, labels, left_out):
    wide = wide_table(pd.DataFrame(columns))
    assert (list(wide.values), list(wide.values.index)) == (times.split(), list(labels))
    assert wide.notes == ([f"Not used as times: {left_out}."] if left_out else [])


@pytest.mark.parametrize(
    "columns",
    [
        {**VISITS, "size": C},
        {**VISITS, "s": A + B + 0.1},
        {"size": C, "pre": C, **VISITS},
        {**VISITS, "post": C, "size": C},
        {**YEARS, "2003": C, "t1": C, "t2": C},
    ],
)
def test_a_column_of_numbers_that_may_not_be_a_time_is_refused(columns):
    with pytest.raises(UnclearColumnError, match="may not be"):
        wide_table(pd.DataFrame(columns))


def test_three_rows_are_too_few_to_show_a_count():
    assert list(wide_table(pd.DataFrame({"a": [1, 2, 3], "b": B[:3]})).values) == ["a", "b"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": ["2021Q1"] * 4, "y": A}, "the column a holds times"),
        ({"week": [1, 2, 3, 5], "y": A}, "the column week holds times"),
        ({"time": [0.5, 0.5, 1.5, 1.5], "y": A}, "the column time holds times"),
        ({"V1": A, "V2": B, "week": [1, 2, 3, 5]}, "the column week holds times"),
        ({"who": NAMES, "week": [1, 2, 3, 5], "y": C, **VISITS}, "the column week holds times"),
        ({"week": [1, 2, 3, 5], "y": C, "z": C, **VISITS}, "the column week holds times"),
        ({"who": list("wxxz"), **VISITS}, "x is a duplicate in the column who"),
    ],
)
def test_a_long_table_is_not_read_as_wide(columns, message):
    with pytest.raises(LongTableError, match=message):
        wide_table(pd.DataFrame(columns))


def looks_long(pairs):
    try:
        wide_table(pd.DataFrame(pairs, columns=[7, 8]))
    except LongTableError as error:
        return "one pair of 7 and 8" in str(error)
    return False


@pytest.mark.parametrize(
    ("first", "second", "rows", "long"),
    [
        (2, 6, 12, True),
        (3, 4, 11, False),
        (3, 5, 12, True),
        (4, 4, 12, False),
        (2, 7, 13, False),
        (6, 10, 30, True),
        (7, 9, 30, False),
        (5, 8, 29, False),
    ],
)
def test_two_columns_are_keys_if_they_have_most_of_their_pairs(first, second, rows, long):
    # In this order, every value of either key comes early.
    pairs = sorted(product(range(first), range(second)), key=lambda p: (p[1] - p[0]) % second)
    pairs = sorted(pairs, key=lambda p: p[0] != p[1] % first)
    assert looks_long(pairs[:rows]) == long


def test_keys_are_never_repeated_or_missing():
    pairs = list(product(range(3), range(4)))
    assert not looks_long([*pairs, pairs[0]])
    assert not looks_long([*pairs, (np.nan, 0)])


def places(headers, *arguments, **options):
    frame = pd.DataFrame([A[: len(headers)]], columns=headers)
    return wide_table(frame, *arguments, **options).timeline.places.tolist()


def test_which_headers_order_the_columns():
    years = [2003, 2001, 2004]
    placed, as_given = [2, 0, 3], [0, 1, 2]
    assert places(years) == places(years, False) == places([3, 1, 4], years=True) == as_given
    assert places(years, years=True) == places(years, "columns") == places(years, True) == placed
    assert places(pd.Index(years, name="a"), "a") == placed
    assert places(pd.Index(sorted(years), name="year")) == [0, 2, 3]
    assert places(list("abc"), years) == places(["t3", "t1", "t4"]) == placed
    assert places(["t3", "t1", "post"]) == as_given
    assert places(list("abc"), [0, 1, 12]) == [0, 1, 12]
    assert places(pd.MultiIndex.from_product([["y"], years]), years=True) == placed
    assert places(pd.MultiIndex.from_tuples([(2002, "Q1"), (2001, "Q4")])) == [1, 0]


@pytest.mark.parametrize(
    ("frame", "time", "message"),
    [
        (pd.DataFrame(VISITS), [1, 2, 3], "give a time for each column"),
        (pd.DataFrame([[1, 2, 3]], columns=list("abb")), None, "more than one column is called b"),
        (pd.DataFrame({"a": A, "b": B}, pd.Index(range(4), name="week")), None, "the transpose"),
    ],
)
def test_a_table_whose_times_are_not_its_columns_is_refused(frame, time, message):
    with pytest.raises(InputError, match=message):
        wide_table(frame, time)


def test_an_index_of_the_users_own_labels_the_series():
    frame = pd.DataFrame({"sex": list("mmff"), **VISITS}, NAMES)
    assert list(wide_table(frame).values.index) == NAMES
