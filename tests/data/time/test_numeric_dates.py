"""The times that numbers can stand for, and the numbers that stand for none."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.faults import TimeError
from shortseries.data.time.numeric_dates import (
    are_years,
    coded_readings,
    dates_of,
    days_of_year,
    full_years,
    number_readings,
    period_starts,
)


def test_years_are_whole_numbers_from_1600_to_2200():
    numbers = [1599, 1600, 2000.5, 2200, 2201]
    assert [n for n in numbers if are_years(np.array([n, 2000]))] == [1600, 2200]


@pytest.mark.parametrize(
    ("short", "full"),
    [
        ([98, 99, 0, 1], [1998, 1999, 2000, 2001]),
        ([48, 49], [2048, 2049]),
        ([49, 50], [1949, 1950]),
        ([7], [2007]),
        ([1999, 0, 100], [1999, 2000, 100]),
        ([0, 33], [2000, 2033]),
        ([0, 67], [2000, 1967]),
        ([0, 24, 49], [2000, 2024, 2049]),
    ],
)
def test_two_digit_years_take_the_shortest_span(short, full):
    assert full_years(np.array(short)).tolist() == full


@pytest.mark.parametrize("short", [[0, 34], [0, 66], [0, 25, 50], [0, 10, 20, 60]])
def test_two_digit_years_with_no_clear_span_are_refused(short):
    with pytest.raises(TimeError, match="either century"):
        full_years(np.array(short))


@pytest.mark.parametrize("date", [(2021, 0, 1), (2021, 13, 1), (2021, 2, 29), (2021, 3, 0)])
def test_a_date_outside_the_calendar_is_refused_by_position(date):
    with pytest.raises(TimeError, match="not in the calendar") as caught:
        dates_of(*np.array([(2020, 1, 1), (2020, 12, 31), (2020, 2, 29), date]).T)
    assert caught.value.position == 3


@pytest.mark.parametrize(
    ("months", "days", "counted"),
    [
        ([1, 2, 3], [1, 28, 1], [1, 59, 60]),
        ([1, 3], [29, 1], [29, 60]),
        ([2, 2, 3], [28, 29, 1], [59, 60, 61]),
        ([12, 1], [31, 1], [365, 366]),
        ([1, 12], [1, 31], [366, 365]),
        ([3, 1], [1, 1], [60, 1]),
        ([12, 1, 2], [31, 1, 29], [366, 367, 426]),
        ([12, 1, 12], [30, 1, 31], [364, 1, 365]),
    ],
)
def test_days_without_a_year_run_on_over_new_year_if_in_order(months, days, counted):
    assert days_of_year(np.array(months), np.array(days)).tolist() == counted


def test_weeks_start_on_the_mondays_of_the_iso_calendar():
    mondays = pd.date_range("2014-12-29", "2027-01-04", freq="7D")
    years, weeks, _ = mondays.isocalendar().to_numpy(dtype=int).T
    assert period_starts(years, weeks, "week").equals(mondays)


def test_a_week_53_that_only_epidemiologists_have_starts_on_sunday():
    starts = period_starts(np.array([2014, 2015]), np.array([53, 1]), "week")
    assert list(starts.astype(str)) == ["2014-12-28", "2015-01-04"]
    with pytest.raises(TimeError, match="not a week of that year"):
        period_starts(np.array([2021]), np.array([53]), "week")


@pytest.mark.parametrize(
    ("code", "named", "times"),
    [
        (2021, None, []),
        (20212, None, ["2021-04-01", "2021-07-01"]),
        (20212, "half", ["2021-07-01"]),
        (20214, None, ["2021-10-01"]),
        (20215, None, []),
        (202103, None, ["2021-03-01", "2021-07-01", "2021-01-18"]),
        (202103, "week", ["2021-01-18"]),
        (202113, None, ["2021-03-29"]),
        (302103, None, []),
        (2021001, None, ["2021-01-01"]),
        (2020366, None, ["2020-12-31"]),
        (2021366, None, []),
        (20211231, None, ["2021-12-31"]),
        (20211232, None, []),
        (202112311, None, []),
        (202101010, None, []),
        (2021123123, None, ["2021-12-31 23:00"]),
        (2021123124, None, ["2022-01-01"]),
        (2021123125, None, []),
        (202112310959, None, ["2021-12-31 09:59"]),
        (202112310960, None, []),
        (20211231091559, None, ["2021-12-31 09:15:59"]),
        (20211231091560, None, []),
        (1e300, None, []),
    ],
)
def test_whole_numbers_as_codes_for_dates(code, named, times):
    found = coded_readings(np.array([code], dtype=float), named)
    assert [reading[0] for reading in found] == list(map(pd.Timestamp, times))


@pytest.mark.parametrize(
    ("codes", "named", "lasts"),
    [
        ([2015.1, 2015.4], None, ["2015-10-01", "2015-09-28"]),
        ([2015.1, 2015.2], "half", ["2015-07-01"]),
        ([2015.01, 2015.12], None, ["2015-12-01", "2015-03-16"]),
        ([2015.1, 2016.1], None, []),
        ([2015.083, 2015.167], None, []),
        ([15.1, 15.2], None, []),
        ([1.2015, 3.2015], None, ["2015-03-01"]),
        ([12.2015], "month", ["2015-12-01"]),
        ([1.2015, 2.2015], "month", ["2015-02-01"]),
        ([1.2015, 2.2015], None, []),
        ([1.1985, 1.1990], None, []),
        ([1.20153, 3.20157], None, []),
        ([1.3015, 3.3015], None, []),
    ],
)
def test_decimals_as_codes_for_dates(codes, named, lasts):
    found = coded_readings(np.array(codes), named)
    assert [str(reading[-1].date()) for reading in found] == lasts


@pytest.mark.parametrize(
    ("numbers", "named", "likeliest"),
    [
        ([98, 99, 0, 1], "year", "1998"),
        ([98, 99, 0, 1], None, "98"),
        ([97, 98, 0], "year", "97"),
        ([97, 98, 99], "year", "97"),
        ([-1, 0, 99], "year", "-1"),
        ([0.5, 0, 99], "year", "0.5"),
        ([3.0, 4.0], None, "3"),
        ([1e19, 2e19], None, "1e+19"),
        ([45_347], None, "45347"),
        ([45_347, 45_348], None, "45347"),
        ([45_347, 45_348], "date", "2024-02-25 00:00:00"),
        ([45_347, 45_354], None, "2024-02-25 00:00:00"),
        ([15_000, 75_000], None, "1941-01-24 00:00:00"),
        ([14_999, 75_000], None, "14999"),
        ([15_000, 75_001], None, "15000"),
        ([500_000_000, 4_000_000_000], None, "1985-11-05 00:53:20"),
        ([499_999_999, 4_000_000_000], None, "499999999"),
        ([500_000_000, 4_000_000_001], None, "500000000"),
    ],
)
def test_the_likeliest_meaning_of_plain_numbers(numbers, named, likeliest):
    assert str(number_readings(pd.Index(numbers), named)[0][0]) == likeliest


def test_an_infinite_time_is_refused_by_position():
    with pytest.raises(TimeError, match="is not a time") as caught:
        number_readings(pd.Index([1, np.inf]), None)
    assert caught.value.position == 1
