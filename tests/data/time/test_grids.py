"""The even grid under some times: their places, their frequency, and the time that comes next."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.faults import TimeError
from shortseries.data.time.grids import counting_grid, grid_of, rounded_lattice, whole_lattice


def dates(text):
    return pd.DatetimeIndex(text.split(", "))


def days(offsets, start="2021-01-04"):
    """Return the dates so many days after a Monday."""
    return pd.Timestamp(start) + pd.to_timedelta(offsets, "D")


def moved(count, step, moves):
    """Return even times, of which those at some positions are moved."""
    return [step * position + moves.get(position, 0) for position in range(count)]


def described(times, spelt=False):
    """Return the places, the frequency and the next time."""
    grid = grid_of(pd.Index(times), spelt, exact=False)
    following = grid.labels(grid.places[-1:] + 1)[0]
    text = f"{following:g}" if isinstance(following, float) else str(following)
    return grid.places.tolist(), str(grid.frequency), text.removesuffix(" 00:00:00")


@pytest.mark.parametrize(
    ("times", "places", "frequency", "following"),
    [
        ([5], [0], "in steps of 1", "6"),
        ([2.5], [0], "in steps of 1", "3.5"),
        ([2.5, 3.0], [0, 1], "in steps of 0.5", "3.5"),
        ([5, 15], [0, 1], "in steps of 10", "25"),
        ([5, 15, 35], [0, 1, 3], "in steps of 10", "45"),
        ([0, 2, 4, 5], [0, 2, 4, 5], "in steps of 1", "6"),
        ([0.5, 1.0, 2.0, 3.0, 4.0], [0, 1, 3, 5, 7], "in steps of 0.5", "4.5"),
        ([1990.0, 1990.083, 1990.167, 1990.25], [0, 1, 2, 3], "monthly", "1990.33"),
        ([1990.0, 1990.09, 1990.18], [0, 1, 2], "in steps of 0.09", "1990.27"),
        ([1990.0, 1990.002, 1990.004], [0, 1, 2], "in steps of 0.002", "1990.01"),
        ([10, 110, 210, 311], [0, 1, 2, 3], "in steps of 100", "410"),
        ([0, 99, 198, 300], [0, 1, 2, 3], "in steps of 99", "396"),
    ],
)
def test_the_grid_of_numbers(times, places, frequency, following):
    assert described(times) == (places, frequency, following)


@pytest.mark.parametrize(
    ("times", "places", "frequency", "following"),
    [
        ("2021-01-15, 2021-02-15, 2021-04-15", [0, 1, 3], "monthly", "2021-05-15"),
        ("2021-02-01, 2021-03-01", [0, 1], "monthly", "2021-04-01"),
        ("2021-02-01, 2021-02-28", [0, 1], "every 27 days", "2021-03-27"),
        ("2021-01-31, 2021-02-28", [0, 1], "monthly", "2021-03-31"),
        ("2020-11-30, 2021-02-28, 2021-04-30", [0, 3, 5], "monthly", "2021-05-31"),
        ("2020-10-30, 2020-12-30, 2021-01-30", [0, 2, 3], "monthly", "2021-02-28"),
        ("2021-03-30, 2021-04-30, 2021-05-30, 2021-06-30", [0, 1, 2, 3], "monthly", "2021-07-30"),
        ("2021-01-01, 2021-01-31, 2021-03-01, 2021-04-01", [0, 1, 2, 3], "monthly", "2021-05-01"),
        ("2021-01-31, 2021-03-01, 2021-03-31, 2021-04-30", [0, 1, 2, 3], "monthly", "2021-05-31"),
        ("2021-01-15, 2021-02-19, 2021-03-15, 2021-04-15", [0, 1, 2, 3], "monthly", "2021-05-15"),
        ("2021-01-15, 2021-04-28, 2021-07-15, 2021-10-15", [0, 1, 2, 3], "quarterly", "2022-01-15"),
        ("2021-01-04, 2021-02-01, 2021-03-29", [0, 1, 3], "every 4 weeks", "2021-04-26"),
        ("2019-03-02, 2020-03-01", [0, 1], "yearly", "2021-03-01"),
        ("2021-03-01, 2022-03-02", [0, 1], "yearly", "2023-03-01"),
        ("2021-03-01, 2022-03-03", [0, 1], "every 367 days", "2023-03-05"),
        ("2021-01-07, 2021-01-08, 2021-01-11", [0, 1, 2], "every business day", "2021-01-12"),
        ("2021-01-04, 2021-01-05, 2021-01-08", [0, 1, 4], "daily", "2021-01-09"),
        ("2021-01-08, 2021-01-09, 2021-01-11", [0, 1, 3], "daily", "2021-01-12"),
        ("2021-01-06, 2021-01-08, 2021-01-12", [0, 1, 3], "every 2 days", "2021-01-14"),
        ("2021-01-04 09:00, 2021-01-04 11:00", [0, 1], "every 2 hours", "2021-01-04 13:00:00"),
    ],
)
def test_the_grid_of_dates(times, places, frequency, following):
    assert described(dates(times)) == (places, frequency, following)


@pytest.mark.parametrize(
    ("offsets", "places", "frequency", "following"),
    [
        ([3.25, 4.25, 7.25, 9.25], [0, 1, 2, 4], "every business day", 10.25),
        ([0, 1, 9], [0, 1, 7], "every business day", 10),
        ([0, 1, 10], [0, 1, 10], "daily", 11),
        ([0.25, 1.25, 2.625, 3.25], [0, 1, 2, 3], "daily", 4.25),
        ([0.25, 2.25, 4.875, 6.25], [0, 1, 2, 3], "every 2 days", 8.25),
        ([0, 1, 2.5, 3], [0, 2, 5, 6], "every 12 hours", 3.5),
        (moved(10, 7, {4: 3}), range(10), "weekly", 70),
        (moved(10, 7, {0: -1}), range(10), "weekly", 70),
        (moved(10, 7, {8: 1, 9: 1}), range(10), "weekly", 70),
        (moved(16, 7, {13: 1, 14: 1, 15: 1}), range(16), "weekly", 113),
        (moved(16, 7, {13: -3, 14: -3, 15: -3}), range(16), "weekly", 109),
        ([0, 7, 14, 23, 30, 37, 51], [0, 1, 2, 3, 4, 5, 7], "weekly", 58),
        (moved(10, 11, {4: 2}), range(10), "every 11 days", 110),
    ],
)
def test_dates_may_wander_about_their_grid(offsets, places, frequency, following):
    following = str(days([following])[0]).removesuffix(" 00:00:00")
    assert described(days(offsets)) == (list(places), frequency, following)


def test_each_week_keeps_the_weekday_that_held_at_its_time():
    grid = grid_of(days([0, 7, 21, 30, 37, 44]), spelt=False, exact=False)
    assert grid.labels(np.arange(7)).equals(days([0, 7, 14, 21, 30, 37, 44]))


@pytest.mark.parametrize(
    ("times", "frequency", "following"),
    [
        ("2021-01-01, 2021-02-01", "monthly", "2021-03"),
        ("2021-01-01, 2021-04-01", "quarterly", "2021Q3"),
        ("2021-01-01, 2021-07-01", "half-yearly", "2022-01"),
        ("2021-01-01, 2022-01-01", "yearly", "2023"),
    ],
)
def test_months_that_were_spelt_out_become_periods(times, frequency, following):
    assert described(dates(times), spelt=True) == ([0, 1], frequency, following)


@pytest.mark.parametrize(
    ("labels", "unit", "places", "frequency", "following"),
    [
        ("2021Q1 2021Q3 2022Q3", "Q", [0, 1, 3], "half-yearly", "2023Q1"),
        ("2019 2021", "Y", [0, 1], "every 2 years", "2023"),
        ("2021-01", "M", [0], "monthly", "2021-02"),
        ("2021-01-01", "D", [0], "by period D", "2021-01-02"),
        ("2021-01-08 2021-01-15", "D", [0, 1], "weekly", "2021-01-22"),
        ("2021-01-07 2021-01-08 2021-01-11", "D", [0, 1, 2], "every business day", "2021-01-12"),
        ("2021-01-04 2021-02-01 2021-03-01", "D", [0, 1, 2], "every 4 weeks", "2021-03-29"),
        ("2021-01-15 2021-02-15", "D", [0, 1], "monthly", "2021-03-15"),
        ("2021-01-04 2021-01-11", "W", [0, 1], "weekly", "2021-01-18/2021-01-24"),
        ("2021-01-04 2021-01-18 2021-01-25", "W", [0, 2, 3], "weekly", "2021-02-01/2021-02-07"),
    ],
)
def test_the_grid_of_periods(labels, unit, places, frequency, following):
    assert described(pd.PeriodIndex(labels.split(), freq=unit)) == (places, frequency, following)


@pytest.mark.parametrize(
    ("offset", "count", "frequency"),
    [("BME", 4, "monthly"), ("WOM-1FRI", 14, "monthly"), ("SMS", 5, None), ("C", 9, None)],
)
def test_a_frequency_that_pandas_knows_gives_the_next_date(offset, count, frequency):
    known = pd.date_range("2021-05-01", periods=count + 1, freq=offset)
    given = pd.DatetimeIndex(list(known[:-1])) if frequency else known[:-1]
    places, found, following = described(given)
    assert (places, following) == (list(range(count)), str(known[-1].date()))
    assert not frequency or found == frequency


def test_a_calendar_with_its_own_days_off_is_not_called_daily():
    week = pd.offsets.CustomBusinessDay(weekmask="Mon Tue Wed Thu Fri Sat")
    assert described(pd.date_range("2021-01-04", periods=8, freq=week))[1] == "every C"


@pytest.mark.filterwarnings("ignore:.*(BDay|Period):FutureWarning")
def test_business_periods_step_over_the_weekend():
    periods = pd.period_range("2021-01-07", periods=2, freq="B")
    assert described(periods) == ([0, 1], "every business day", "2021-01-11")


def test_the_next_local_time_is_the_first_of_two_when_the_clocks_go_back():
    times = dates("2021-10-27 01:30, 2021-10-29 01:30, 2021-10-30 01:30")
    assert described(times.tz_localize("Europe/London"))[2] == "2021-10-31 01:30:00+01:00"


@pytest.mark.parametrize(
    ("times", "position"),
    [
        (moved(10, 100, {4: 6}), 4),
        (moved(8, 100, {0: -6}), 0),
        (moved(10, 100, {3: 30, 7: 30}), 3),
        (sorted([*moved(10, 100, {}), 401]), 5),
        (sorted([*moved(10, 100, {}), 399]), 4),
        ([0.0, 1.0, 2.0, 3.0, 4.5], 4),
        ([0.0, 1.0, 2.0, 2.1, 3.0, 4.0, 5.0], 3),
        ([0.0, 1.0, 2.3, 3.0, 4.0, 5.0, 6.0], 2),
        ([0.5, 1.5, 2.5, 1e17], 3),
        (days(moved(10, 10, {4: 3})), 4),
        (days(moved(16, 7, {13: -4, 14: -4, 15: -4})), 13),
        (dates("2021-01-15, 2021-02-15, 2021-03-25, 2021-04-15, 2021-05-15"), 2),
        (dates("2021-01-15, 2021-02-15, 2021-03-15, 2021-03-16, 2021-04-15"), 3),
        (dates("2021-01-15, 2021-02-15, 2021-03-05, 2021-03-15, 2021-04-15, 2021-05-15"), 2),
    ],
)
def test_a_time_that_is_out_of_step_is_named(times, position):
    with pytest.raises(TimeError, match="out of step") as caught:
        described(times)
    assert caught.value.position == position


def test_a_count_may_be_a_twentieth_of_a_step_off_unless_it_is_trusted():
    times = pd.Index(np.add(moved(10, 100, {0: -4, 4: 4}), 1030))
    assert described(times) == (list(range(10)), "in steps of 100", "2030")
    assert str(grid_of(times, spelt=False, exact=True).frequency) == "in steps of 4"


def test_numbers_that_leave_few_gaps_are_exact_and_not_rounded():
    assert whole_lattice(np.array([0, 2, 4, 7]), 0.3).places.tolist() == [0, 2, 4, 7]
    assert whole_lattice(np.array([0, 3, 6, 10]), 0.3).places.tolist() == [0, 1, 2, 3]


def test_a_long_gap_among_rounded_times_is_counted_in_whole_steps():
    places = [0, 1, 2, 3, 4, 104, 105, 106]
    times = np.round(1990 + np.array(places) / 12, 3)
    assert rounded_lattice(times, 0.05).places.tolist() == places


def test_a_counting_grid_names_its_places_from_one():
    grid = counting_grid(np.array([0, 2]))
    assert grid.labels(grid.places).tolist() == [1, 3]
