"""Which columns could be the time, on what evidence, and how several make one."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.candidates import (
    Evidence,
    candidates,
    evidence_for,
    has_constant_step,
    holds_dates,
    join_time_columns,
    time_headers,
    unit_of,
)
from shortseries.exceptions import InputError

DATES, NAME, VALUES, SYMBOL, REGRESSOR = Evidence
YEARS = [2001, 2002, 2003, 2004]


@pytest.mark.parametrize(
    ("name", "values", "unit"),
    [
        ("a", ["I", "II", "III", "IV"], "quarter"),
        ("a", ["I", "II", "III"], None),
        ("a", ["2021-01-04"], "date"),
        ("a", ["9:30"], "hour"),
        ("a", ["May"], "month"),
        ("a", ["Q1"], "quarter"),
        ("a", ["M01"], "month"),
        ("a", ["P1"], None),
        ("a", [2001], "year"),
        ("a", [31], None),
        ("week", [2001], "week"),
        ("date", [1, 31], "day"),
        ("date", [1, 32], "date"),
        ("date", ["soon"], "date"),
    ],
)
def test_a_columns_unit_shows_in_its_values_or_else_its_name(name, values, unit):
    assert unit_of(pd.Series(values, name=name)) == unit


@pytest.mark.parametrize(
    ("columns", "labels"),
    [
        ({"quarter": ["Q3", "Q4"], "year": [2021, None]}, ["2021-Q3", "2021-Q4"]),
        ({"year": [2021], "month": ["March"]}, ["2021-M3"]),
        ({"year": [2021], "week": ["W07"]}, ["2021-W7"]),
        ({"year": [2021], "period": [2]}, ["2021-2"]),
        ({"year": [2021], "month": [3], "n": [4]}, ["2021-3-4"]),
        ({"year": [2021], "month": [3], "day": [4], "hour": [5]}, ["2021-3-4 5:00"]),
        ({"date": ["2021-03-04"], "clock": ["5:30"]}, ["2021-03-04 5:30"]),
        ({"month": [3, None], "day": [4, 15]}, ["04 Mar", "15 Mar"]),
    ],
)
def test_columns_are_joined_into_one_time(columns, labels):
    joined = join_time_columns(pd.DataFrame(columns))
    assert (joined.tolist(), joined.name) == (labels, " ".join(columns))


@pytest.mark.parametrize("names", ["month hour", "year yr", "month mon day"])
def test_columns_that_make_no_time_are_refused(names):
    with pytest.raises(InputError, match="do not make one time"):
        join_time_columns(pd.DataFrame({name: [1] for name in names.split()}))


@pytest.mark.parametrize(
    ("labels", "dated"),
    [
        (["2021Q1"], True),
        (["2021Q1", "2021Q2", "total"], True),
        (["2021Q1", "total"], False),
        (["2021Q1", "2021", "2022"], True),
        (["2021", "2022"], False),
        ([None], False),
    ],
)
def test_labels_hold_dates_if_most_are_spelt_so(labels, dated):
    assert holds_dates(pd.Index(labels)) == dated


@pytest.mark.parametrize(
    ("headers", "times"),
    [
        ("land 2020 2021Q1 7", "2020 2021Q1"),
        ("x1 x2 t1 t2 t3", "t1 t2 t3"),
        ("land 2020", ""),
        ("iso2 iso3 a b", ""),
    ],
)
def test_the_times_among_headers_are_the_largest_group_of_one_kind(headers, times):
    assert time_headers(pd.Index(headers.split())) == times.split()


@pytest.mark.parametrize(
    ("steps", "constant"),
    [
        ([2, 2, 2], True),
        ([2, 2], False),
        ([0, 0, 0], False),
        ([0, 0, 1], True),
        ([1] * 7 + [2] * 3, True),
        ([1] * 6 + [2] * 3, False),
    ],
)
def test_a_step_is_constant_if_most_changes_are_alike(steps, constant):
    assert has_constant_step(np.cumsum([5, *steps])) == constant


@pytest.mark.parametrize(
    ("name", "values", "unused", "used"),
    [
        ("a", ["2021Q1", "2021Q2"], DATES, DATES),
        ("year", YEARS, DATES, DATES),
        ("year", [1801, 1811, 1841], DATES, DATES),
        ("year", [1801, 1841, 1811], NAME, REGRESSOR),
        ("year", [201, 2002, 2003, 2004, 2005, 20060], DATES, DATES),
        ("year", [1, 2002, 3], NAME, REGRESSOR),
        ("month", [202101, 202104, 202102, 202109], DATES, DATES),
        ("time", YEARS, DATES, REGRESSOR),
        ("time", [2003, 2001, 2004, 2002], NAME, REGRESSOR),
        ("week", [1, 2, 3, 4], NAME, REGRESSOR),
        ("a", ["9:00", "9:30"], NAME, REGRESSOR),
        ("a", ["May", "June"], NAME, REGRESSOR),
        ("a", ["May", "June", "1", "2"], None, None),
        ("visit", ["v1", "v2"], NAME, REGRESSOR),
        ("a", ["v1", "v2"], None, None),
        ("visit", ["first", "second"], None, None),
        ("a", YEARS, VALUES, None),
        ("a", YEARS[:3], None, None),
        ("a", [1990, 1995, 2000, 2005], VALUES, None),
        ("a", [1990, 1991, 1992, 1993, 1996, 1999], VALUES, None),
        ("a", [1990.0, 1990.083, 1990.167, 1990.25], VALUES, None),
        ("a", [1985, 1999, 2040, 2047], None, None),
        ("a", [1, 202101, 202104, 999999], VALUES, None),
        ("a", [1, 2, 3, 4], None, None),
        ("id", YEARS, None, None),
        ("id", [202101, 202102, 202103, 202104], VALUES, None),
        ("HR", [61, 72, 65, 80], SYMBOL, REGRESSOR),
        ("age", [1, 2, 3, 4], None, None),
        ("week", [True, False], None, None),
        ("week", [np.nan], None, None),
    ],
)
def test_the_evidence_that_a_column_is_the_time(name, values, unused, used):
    column = pd.Series(values, name=name)
    assert (evidence_for(column), evidence_for(column, used=True)) == (unused, used)


def likeliest(columns, regressors=(), panel=False):
    found = candidates(pd.DataFrame(columns), regressors, panel)
    return (" ".join(found[0].columns), found[0].evidence) if found else None


TWO_YEARS = [2001, 2001, 2002, 2002]
TWO_MONTHS = ["Feb", "Feb", "Mar", "Mar"]


@pytest.mark.parametrize(
    ("columns", "names", "evidence"),
    [
        ({"t": [1, 2, 3, 4], "a": YEARS}, "a", VALUES),
        ({"time": [1, 2, 3, 4], "HR": [61, 72, 65, 80]}, "time", NAME),
        ({"a": YEARS, "week": [5, 5, 5, 5]}, "week", NAME),
        ({"week": [5, 5, 5, 5], "time": YEARS}, "time", DATES),
        ({"year": TWO_YEARS, "half": [1, 2, 1, 2]}, "year half", DATES),
        ({"a": TWO_YEARS, "half": [1, 2, 1, 2]}, "a half", DATES),
        ({"a": [1985, 1985, 2040, 1999], "half": [1, 2, 1, 2]}, "half", NAME),
        ({"year": [1, 1, 2, 2], "mm": [1, 2, 1, 2]}, "year mm", NAME),
        ({"ar": [1, 1, 2, 2], "mm": [1, 2, 1, 2]}, "ar mm", SYMBOL),
        ({"year": TWO_YEARS, "period": [1, 2, 1, 2]}, "year period", DATES),
        ({"year": TWO_YEARS, "period": [1, 2, 3, 1]}, "year", DATES),
        ({"year": YEARS, "half": [1, 2, 1, 2]}, "year", DATES),
        (
            {"year": np.repeat([2001, 2002], 13), "period": np.r_[1:13, 1:13, 1, 2]},
            "year period",
            DATES,
        ),
        ({"year": np.repeat([2001, 2002], 13), "period": np.r_[1:14, 1:14]}, "year", DATES),
        ({"date": ["2021-01-04"] * 2, "hour": [1, 2]}, "date hour", DATES),
        ({"month": TWO_MONTHS, "day": [1, 2, 1, 2]}, "month day", NAME),
        ({"month": TWO_MONTHS, "n": [27, 28, 1, 2]}, "month n", NAME),
        ({"month": TWO_MONTHS, "n": [28, 27, 31, 30]}, "month n", NAME),
        ({"month": TWO_MONTHS, "n": [26, 27, 1, 2]}, "month", NAME),
        ({"month": TWO_MONTHS, "n": [27, 32, 1, 2]}, "month", NAME),
        ({"month": TWO_MONTHS, "n": [27, 28, 0, 2]}, "month", NAME),
        ({"month": TWO_MONTHS, "n": [27, 28, 2, 1]}, "month", NAME),
        ({"month": TWO_MONTHS, "n": [27, 28, 1, 28]}, "month", NAME),
        ({"year": [1] * 4, "month": TWO_MONTHS, "day": [1, 2, 1, 2]}, "year month day", NAME),
    ],
)
def test_the_likeliest_time_of_a_table(columns, names, evidence):
    assert likeliest(columns) == (names, evidence)


def test_a_regressor_is_the_time_as_readily_as_any_column_only_in_a_panel():
    ages = {"age": [8, 10, 8, 10]}
    assert likeliest(ages, ["age"], panel=True) == ("age", NAME)
    assert likeliest(ages, ["age"]) is None
    assert likeliest({"week": [1, 2]}, ["week"]) == ("week", REGRESSOR)
    assert likeliest({"HR": [61, 72]}, ["HR"], panel=True) == ("HR", REGRESSOR)
