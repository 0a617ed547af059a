"""Which reading of some labels is chosen, and which labels are refused."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.faults import TimeError, UnclearDatesError
from shortseries.data.time.parsing import timeline_of


def timeline(labels, name=None, series=None, **options):
    labels = labels.split(", ") if isinstance(labels, str) else labels
    series = None if series is None else np.array(series)
    return timeline_of(pd.Index(labels, name=name), series, **options)


def refusal(labels, name=None, **options):
    with pytest.raises(TimeError) as caught:
        timeline(labels, name, **options)
    return caught.value.position, caught.value.explain("row {}".format)


def months(*numbers):
    return pd.PeriodIndex.from_ordinals(numbers, freq="M")


@pytest.mark.parametrize(
    ("labels", "places", "frequency"),
    [
        ([202103, 202104, 202201], [0, 1, 2], "quarterly"),
        ([202111, 202112, 202201], [0, 1, 2], "monthly"),
        ([202151, 202152, 202201], [0, 1, 2], "weekly"),
        ([20211, 20212, 20221], [0, 1, 2], "half-yearly"),
        ([202102, 202103, 202104, 202202], [0, 1, 2, 4], "quarterly"),
        ("12-01, 01-02, 02-02", [0, 1, 2], "monthly"),
        ("01-12, 02-01, 02-02", [0, 1, 2], "monthly"),
        ([3, 1, 2], [2, 0, 1], "in steps of 1"),
    ],
)
def test_the_reading_with_the_fewest_gaps_is_chosen(labels, places, frequency):
    found = timeline(labels)
    assert (found.places.tolist(), str(found.frequency)) == (places, frequency)


@pytest.mark.parametrize(
    ("labels", "name", "places"),
    [
        ([3, 4, 1, 2], "quarter", [0, 1, 2, 3]),
        ([11, 12, 1, 2], "month", [0, 1, 2, 3]),
        ([2, 1, 12, 11], "month", [3, 2, 1, 0]),
        ([12, 1, 2, 4], "month", [0, 1, 2, 4]),
        *(([last - 1, last, 1, 2], "week", [0, 1, 2, 3]) for last in (52, 53)),
        *(([last - 1, last, 1, 2], "day", [0, 1, 2, 3]) for last in (28, 29, 30, 31)),
        ([22, 23, 0, 1], "hour", [0, 1, 2, 3]),
        ([23, 24, 1, 2], "hour", [0, 1, 2, 3]),
        ("Nov, Dec, Jan, Feb", None, [0, 1, 2, 3]),
        ("22:00, 23:00, 0:00, 1:00", None, [0, 1, 2, 3]),
        ("18:00, 24:00, 6:00, 12:00", None, [2, 3, 0, 1]),
        ([11, 12, 1, 2], "visit", [10, 11, 0, 1]),
        ([10, 11, 1, 2], "month", [9, 10, 0, 1]),
        ([11, 12, 2, 3], "month", [9, 10, 0, 1]),
        ([12, 1, 2], "month", [11, 0, 1]),
        ([1, 2, 11, 12], "month", [0, 1, 10, 11]),
        ([12, 11, 2, 1], "month", [11, 10, 1, 0]),
        ([11, 1, 12, 2], "month", [10, 0, 11, 1]),
    ],
)
def test_a_count_runs_on_round_its_cycle_only_if_it_is_then_in_order(labels, name, places):
    assert timeline(labels, name).places.tolist() == places


@pytest.mark.parametrize("step", [1, -1])
def test_each_series_of_a_panel_runs_round_the_cycle(step):
    labels = [11, 12, 12, 1, 1, 2, 3][::step]
    found = timeline(labels, "month", series=[0, 1, 0, 1, 0, 1, 1][::step])
    assert found.places.tolist() == [0, 1, 1, 2, 2, 3, 4][::step]


@pytest.mark.parametrize(
    ("allowed", "refused", "options"),
    [
        ([1, 2, 6], [1, 2, 7], {"stated": False}),
        (months(1, 2, 30), months(1, 2, 31), {}),
        ([1, 2, 30], [1, 2, 31], {"stated": False, "shared": True}),
        ([990, 991, 999], [991, 992, 1000], {"stated": False, "shared": True}),
        ([1, 2, 5_000_003], [1, 2, 5_000_004], {}),
        ([1990, 1991, 2200], [1990, 1991, 1992, 19933], {}),
        ([1990, 1991, 19933], [1600, 1601, 1602, 16033], {}),
        ([1597, 1598, 1599, 16033], [2198, 2199, 2200, 22033], {}),
        ([20210101, 20210102, 20210120], ["2021-01-01", "2021-01-02", "2021-01-20"], {}),
        ([201, 202, 203, 2044], [19901, 19917, 19918, 1991999], {}),
    ],
)
def test_how_many_gaps_times_may_leave(allowed, refused, options):
    assert timeline(allowed, **options).places[0] == 0
    assert " gaps" in refusal(refused, **options)[1]


def test_a_panels_gaps_are_counted_within_each_series():
    series = [0, 0, 1, 1]
    assert timeline([1, 2, 50, 55], series=series, stated=False).length == 55
    assert "leave 5 gaps" in refusal([1, 2, 50, 56], series=series, stated=False)[1]


def test_visits_that_all_series_share_may_be_uneven():
    series = [0, 0, 0, 1, 1, 1]
    assert timeline([0, 1, 12] * 2, series=series, stated=False).length == 13
    assert "gaps" in refusal([0, 1, 12, 0, 1, 11], series=series, stated=False)[1]


@pytest.mark.parametrize(
    ("labels", "position", "message"),
    [
        ([1, 2, 3, 90], 3, "90 is far from the rest: the 4 times, read in steps of 1, leave 86 g"),
        ([90, 91, 1, 92], 2, "1 is far from the rest"),
        ([1, 90, 91], 0, "1 is far from the rest"),
        ([1, 2, 90], 2, "90 is far from the rest"),
        ([1, 2, 90, 91], 2, "90 is far from the rest"),
        ([1, 2, 90, 91, 92], 1, "2 is far from the rest"),
        ([1, 2, 3, 14], 3, "14 is far from the rest"),
        ([1, 2, 3, 13], 3, "13 is out of step, and the times are not evenly spaced"),
        ([1, 2, 3, 13, 27, 40], 3, "13 is out of step, and the times are not evenly spaced"),
        (months(0, 1, 99), 2, "1978-04 is far from the rest: the 3 times, read as monthly, leave"),
        ([4.5, 0.0, 1.0, 2.0, 3.0], 0, "4.5 is out of step with the other times"),
        (
            "01/01/2021, 02/01/2021, 03/01/2021, 01/01/2030",
            3,
            "01/01/2030 is far from the rest: the 4 times, read as daily",
        ),
        ([1, 2, 3, 2], 3, "2 is a duplicate of row 1"),
        ([1, None, 3], 1, "the time is missing"),
        ("2021Q1, 2021Q1, 2021Q2, soon", 3, "soon is not a number or a date"),
        (
            [202101, 202102, 202103, 203001],
            3,
            "203001 is far from the rest: the 4 times, read as m",
        ),
    ],
)
def test_the_time_at_fault_is_named(labels, position, message):
    found, explained = refusal(labels, stated=False)
    assert (found, explained[: len(message)]) == (position, message)


def test_a_time_is_a_duplicate_only_within_its_series():
    assert timeline([1, 2, 1, 2], series=[0, 0, 1, 1]).places.tolist() == [0, 1, 0, 1]
    assert refusal([1, 2, 2, 2], series=[0, 0, 1, 1]) == (3, "2 is a duplicate of row 2")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("row", "slip"), [(1, 20), (4, 20), (7, 20), (4, 8), (1, 8), (7, 8)])
def test_a_stray_time_in_the_place_of_an_absent_one_looks_mistyped(row, slip, step):
    labels = list(range(10, 19))[::step]
    labels[row] = slip
    position, message = refusal(labels)
    assert position == row and message.endswith("looks mistyped")


@pytest.mark.parametrize(
    "labels",
    [
        [1, 2, 3, 20, 5, 6, 7, 8],
        [1, 2, 3, 10, 5, 6, 7, 8, 9],
        [1, 2, 3, 20, 4, 5, 6, 7, 8],
        [1, 2, 3, 20, 6, 7, 8, 9, 10],
        [20, 2, 3, 4, 5, 6, 7, 8, 9],
        [11, 12, 13, 14, 15, 16, 17, 18, 1],
        [1, 2, 3, 20, 5, 6, 8, 7, 9],
    ],
)
def test_other_rows_that_are_out_of_order_are_just_placed(labels):
    assert timeline(labels).places.tolist() == [label - min(labels) for label in labels]


def test_dates_that_could_start_with_day_or_month():
    same_places = "01/01/2021, 01/02/2021, 01/03/2021"
    with pytest.raises(UnclearDatesError) as caught:
        timeline(same_places)
    assert caught.value.label == "01/02/2021"
    assert timeline(same_places, stated=False).texts([0, 2]) == ["1", "3"]
    assert timeline(same_places, order="dmy").texts([0, 2]) == ["2021-01", "2021-03"]
    assert timeline("01/01/2021, 01/01/2022").texts([0, 1]) == ["2021", "2022"]
    with pytest.raises(UnclearDatesError):
        timeline("01/02/2021, 02/01/2021", stated=False)


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ("27 Feb, 28 Feb, 01 Mar", "02 Mar"),
        ("28 Feb, 29 Feb, 01 Mar", "02 Mar"),
        ("30 Dec, 31 Dec, 01 Jan", "02 Jan"),
    ],
)
def test_days_without_a_year_go_on_by_the_calendar(labels, following):
    assert timeline(labels).future(1).tolist() == [following]


def test_a_leap_year_without_its_number_has_366_days():
    assert timeline("28 Feb, 29 Feb, 01 Mar").texts([1, 307, 308]) == ["29 Feb", "31 Dec", "01 Jan"]
