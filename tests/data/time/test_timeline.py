"""A timeline's labels, notes and future, and the place of a time that a user names."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.lookup import places_of
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.timeline import Timeline
from shortseries.exceptions import InputError


def test_rows_are_arranged_by_time_with_their_gaps_along_any_axis():
    timeline = timeline_of(pd.Index([14, 11, 12, 16], name="t"))
    values = np.array([[4.0, 1, 2, 6]])
    arranged = [[1, 2, np.nan, 4, np.nan, 6]]
    np.testing.assert_array_equal(timeline.arrange(values, 1), arranged)
    np.testing.assert_array_equal(timeline.arrange(values.T).T, arranged)
    assert timeline.index.tolist() == [11, 12, 13, 14, 15, 16]
    assert timeline.notes() == [
        "Rows were put in order of t.",
        "t has 2 gap(s), first at 13. They count as missing values.",
    ]
    assert str(timeline.span(np.array([3, 1]))) == "12 to 14, in steps of 1"
    assert timeline.span(np.array([], dtype=int)).first is None


def test_rows_in_order_need_no_note_even_if_series_share_a_time():
    assert timeline_of(pd.Index([1, 1, 2, 2]), np.array([0, 1, 0, 1])).notes() == []


def test_without_a_grid_rows_follow_one_another_in_either_direction():
    forwards = Timeline(pd.Index(list("abc")))
    backwards = Timeline(forwards.given, backwards=True)
    assert (forwards.texts([0]), backwards.texts([0])) == (["a"], ["c"])
    assert (forwards.notes(), backwards.notes()) == ([], ["Rows were put in order of the time."])
    assert forwards.seasonal_period == 0
    assert str(forwards.span(np.arange(3))) == "in the order given, with no times"


def test_the_users_own_labels_are_kept_where_they_can_label_every_place():
    assert timeline_of(pd.Index(["Q2 2021", "Q1 2021"])).index.tolist() == ["Q1 2021", "Q2 2021"]
    dates = pd.DatetimeIndex(["2021-01-15", "2021-02-16", "2021-04-15"])
    assert timeline_of(dates).index.day.tolist() == [15, 16, 15, 15]


@pytest.mark.parametrize(
    ("labels", "future"),
    [
        ([10, 20], [30, 40]),
        ([4, 5, 6], [7, 8]),
        ([0.5, 1.0, 1.5], [2.0, 2.5]),
        *((labels, [1, 2]) for labels in ([7], [7, 7], [9, 8], [5, 6, 8], ["a", "b"])),
    ],
)
def test_without_a_grid_only_a_rising_count_goes_on(labels, future):
    assert Timeline(pd.Index(labels)).future(2).tolist() == future


def dated(offset, start="2020-01-01", **options):
    return timeline_of(pd.date_range(start, periods=6, freq=offset, **options))


TIMELINES = {
    "months": dated("ME"),
    "two months": dated("2ME"),
    "quarters": dated("QE"),
    "halves": dated("6MS"),
    "years": dated("YE"),
    "weeks": dated("W-MON"),
    "days": dated("D", "2020-01-01 09:00"),
    "hours": dated("h", tz="Europe/Paris"),
    "periods": timeline_of(pd.period_range("2020-01", periods=6, freq="M")),
    "whole years": timeline_of(pd.Index(range(2020, 2026))),
    "decimal years": timeline_of(pd.Index(np.round(2020 + np.arange(12) / 12, 3))),
    "tens": timeline_of(pd.Index([100, 110, 130, 140])),
    "halves of one": timeline_of(pd.Index([2500.0, 2500.5, 2501.0])),
    "two": timeline_of(pd.Index([10, 20])),
    "one": timeline_of(pd.Index([10])),
    "durations": timeline_of(pd.to_timedelta(range(6), "h")),
    "uneven": Timeline(pd.DatetimeIndex(["2020-01-01", "2020-01-09", "2020-03-01"])),
    "named": Timeline(pd.Index([1, 4, 20], name="day")),
    "unnamed": Timeline(pd.Index([1, 4, 20])),
    "words": Timeline(pd.Index(["Pre", "Post", "post"])),
}


@pytest.mark.parametrize(
    ("kind", "when", "place"),
    [
        ("months", "2020-03-15", 2),
        ("months", 202003, 2),
        ("months", pd.Period("2020Q2"), 3),
        ("months", 2021, 12),
        ("months", "2021-12", 23),
        ("months", "2020-01", 0),
        ("months", "13/02/20", 1),
        ("months", "20/02/19", 1),
        ("months", "31/12/19", 0),
        ("two months", "2020-03-31 23:00", 1),
        ("quarters", 202003, 2),
        ("quarters", "2020-05-01", 1),
        ("halves", 20202, 1),
        ("years", "2021-06-01", 1),
        ("weeks", 202003, 1),
        ("days", "03/01/2020", 2),
        ("days", "01/06/20", 5),
        ("days", "2020-01-03 18:00", 2),
        ("hours", "2020-01-01 03:00", 3),
        ("hours", pd.Timestamp("2020-01-01 03:00", tz="UTC"), 4),
        ("periods", "2020-03-31", 2),
        ("whole years", "2022-12-01", 2),
        ("decimal years", "2020-02", 1),
        ("decimal years", "2020-12", 11),
        ("whole years", 2021.5, 2),
        ("decimal years", 2020.2, 3),
        ("decimal years", 2020.0835, 1),
        ("periods", "2020Q2", 3),
        ("tens", 120, 2),
        ("tens", 110.05, 1),
        ("tens", 110.15, 2),
        ("two", 15, 1),
        ("one", 11, 1),
        ("durations", pd.Timedelta(minutes=90), 2),
        ("uneven", "2020-02-01", 2),
        ("named", 5, 2),
        ("unnamed", 4, 1),
        ("words", "PRE", 0),
    ],
)
def test_a_named_time_finds_its_place(kind, when, place):
    assert places_of("at", when, TIMELINES[kind]).first == place


@pytest.mark.parametrize(
    ("kind", "when", "message"),
    [
        ("months", "2022-01", "is not among the times, which run from 2020-01-31 to 2020-06-30"),
        ("months", "03/04/2020", "could be more than one of"),
        ("months", 7, "is not among"),
        ("months", True, "must be one time"),
        ("months", ["2020-03"], "must be one time"),
        ("tens", "2020-03-01", "is not among"),
        ("halves of one", "2020-03-01", "is not among"),
        ("durations", "2020-03-01", "is not among"),
        ("words", "2020-03-01", "is not among"),
        ("days", "05/05/2030", "is not among"),
        ("unnamed", 5, "is not among"),
        ("words", "post", "could be more than one of"),
    ],
)
def test_a_named_time_that_has_no_one_place_is_refused(kind, when, message):
    with pytest.raises(InputError, match=message):
        places_of("at", when, TIMELINES[kind])
