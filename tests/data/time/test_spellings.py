"""What each way of writing a time means."""

import pandas as pd
import pytest

import shortseries as ss
from shortseries.data.time.faults import MixedTimesError, TimeError
from shortseries.data.time.spellings import Spelling, readings, spelling_of


@pytest.mark.parametrize(
    ("label", "spelling"),
    [
        ("-2.5", ("number", 0, -2.5)),
        ("X2015", ("number", 0, 2015)),
        ("X2015Q1", ("quarter", 2015, 1)),
        ("X2015.01.31", ("date",)),
        ("x201a", ("count", 0, 201, "x#a")),
        ("a2015", ("count", 0, 2015, "a#")),
        ("FY19/20", ("year", 19, 0)),
        ("2015 IV", ("quarter", 2015, 4)),
        ("2015年3月", ("year and part", 2015, 3)),
        ("2015 Q2 [p]", ("quarter", 2015, 2)),
        ("Mar 2015 to May 2015", ("month", 2015, 3)),
        ("3/15", ("pair", 15, 3)),
        ("Sept.", ("month name", 0, 9)),
        ("9:30 pm", ("clock",)),
        ("day -3", ("count", 0, -3, "day #")),
        ("day-3", ("count", 0, 3, "day-#")),
        ("3 months", ("count", 0, 3, "# month")),
        ("3 Jan 15", ("date",)),
        ("Jan 1 - Jan 28", ("",)),
        ("3 Jan 115", ("",)),
        ("1.2.3", ("",)),
        ("1.2.345", ("",)),
        ("north", ("",)),
    ],
)
def test_the_form_of_a_label(label, spelling):
    assert spelling_of(label) == Spelling(*spelling)


def meanings(labels, named=None, order=None):
    """Return what the last of some labels means in each reading."""
    found = readings(pd.Index(labels.split("|")), named, order)
    lasts = (reading[-1] for same in found.values() for reading in same)
    return [str(last).removesuffix(" 00:00:00") for last in lasts]


@pytest.mark.parametrize(
    ("labels", "lasts"),
    [
        ("2021-03-04|2021-03-05", ["2021-03-05"]),
        ("2021-03-04T10:00Z", ["2021-03-04 10:00:00"]),
        ("2021-03-04|2021-3-5", ["2021-03-05"]),
        ("2021/03/04", ["2021-03-04"]),
        ("4 March 2021", ["2021-03-04"]),
        ("2021 March 4", ["2021-03-04"]),
        ("14-March-21", ["2021-03-14"]),
        ("30 Mar - Apr 2021", ["2021-04-30"]),
        ("04/03/2021", ["2021-03-04", "2021-04-03"]),
        ("2021-03-01|04/03/2021", ["2021-03-04", "2021-04-03"]),
        ("13/03/2021|04/03/2021", ["2021-03-04"]),
        ("03/13/2021|04/03/2021", ["2021-04-03"]),
        ("04/03/21", ["2021-03-04", "2021-04-03", "2004-03-21"]),
        ("13.03.2021 9:05", ["2021-03-13 09:05:00"]),
        ("13.03.2021 9:05:07,5", ["2021-03-13 09:05:07.500000"]),
        ("March 4, 2021 at 1:05 PM", ["2021-03-04 13:05:00"]),
        ("04MAR2021:12:05", ["2021-03-04 12:05:00"]),
        ("04MAR2021:12:05:07", ["2021-03-04 12:05:07"]),
        ("04/Mar/2021:12:05:07", ["2021-03-04 12:05:07"]),
        ("2021年3月14日12:05", ["2021-03-14 12:05:00"]),
        ("2021/03/04 12:05 am", ["2021-03-04 00:05:00"]),
        ("2021/03/04 12:05 pm", ["2021-03-04 12:05:00"]),
        ("2021/03/04 10:00|2021/03/05", ["2021-03-05"]),
        ("23:59", ["0 days 23:59:00"]),
        ("FY99|FY00", ["2000"]),
        ("2019/20|2020/21", ["2020"]),
        ("2010/11|2011/12", ["2011"]),
        ("2012/13", ["2012"]),
        ("1999/00|2000/01", ["2000"]),
        ("2011/12", ["2011-12-01", "2011-03-21"]),
        ("98/99|99/00", ["1999"]),
        ("2021-02", ["2021-02-01", "2021-01-11"]),
        ("2021-2", ["2021-04-01", "2021-07-01", "2021-02-01", "2021-01-11"]),
        ("2021-12|2021-13", ["2021-03-29"]),
        ("2021H2", ["2021-07-01"]),
        ("Q4 99", ["1999-10-01"]),
        ("2021-01|Feb 2021", ["2021-02-01"]),
        ("Feb 2021|2021-03", ["2021-03-01"]),
        ("Jan-01|Jan-31", ["2031-01-01", "31"]),
        ("Feb-30", ["2030-02-01"]),
        ("Jan-00|Jan-01", ["2001-01-01"]),
        ("Jan-31|Jan-32", ["2032-01-01"]),
        ("11-95", ["1995-11-01", "1995-03-13"]),
        ("95-11", ["1995-11-01", "1995-03-13"]),
        ("12-31", ["2031-12-01", "2031-03-17", "2012-07-30", "365"]),
        ("2015.1|2015.10", ["2015-10-01", "2015-03-02"]),
        ("2015.1|2015.4", ["2015-10-01", "2015-09-28", "2015.4"]),
        ("5.1|5.10", ["5.1"]),
        ("visit 1|visit 2", ["2"]),
    ],
)
def test_every_meaning_of_some_labels(labels, lasts):
    assert meanings(labels) == lasts


@pytest.mark.parametrize(
    ("clocks", "lasts"),
    [
        (["01T12:00+05:30", "02T12:00-01:00"], ["02 12:00", "02 13:00"]),
        (["01T12:00+01:00", "02T12:00+05:30"], ["02 12:00", "02 06:30"]),
        (["01T12:00Z", "02T12:00+02"], ["02 12:00", "02 10:00"]),
        (["01T01:00+01:00", "01T02:00+02:00"], ["01 00:00"]),
        (["01T01:00+01:00", "01T03:00+02:00"], ["01 03:00", "01 01:00"]),
        (["01T01:00+01:00", "01T02:00+03:00"], ["01 02:00", "28 23:00"]),
    ],
)
def test_times_in_changing_zones_are_also_read_in_utc(clocks, lasts):
    found = meanings("|".join(f"2021-03-{clock}" for clock in clocks))
    assert [pd.Timestamp(last).strftime("%d %H:%M") for last in found] == lasts


def test_a_stated_order_or_unit_leaves_one_meaning():
    assert meanings("04/03/21", order="mdy") == ["2021-04-03"]
    assert meanings("2021-02", "week") == ["2021-01-11"]


def test_a_lone_13_among_months_is_a_slip_and_not_a_sign_of_weeks():
    labels = "|".join(f"2021-{part:02}" for part in range(7, 14))
    with pytest.raises(TimeError, match="not in the calendar"):
        meanings(labels)
    assert meanings(labels, "week") == meanings(labels[8:]) == ["2021-03-29"]


@pytest.mark.parametrize(
    ("labels", "position", "cause"),
    [
        ("2021Q1|2021Q2|soon", 2, "is not a number or a date"),
        ("2021Q1|soon|later", 1, "is not a number or a date"),
        ("visit 1|visit 2|dose 3", 2, "is not a number or a date"),
        ("2021-03-04|2021-03-05|2021-03", 2, "is monthly, but other rows are daily"),
        ("2020|2021Q1|2021Q2", 0, "is yearly, but other rows are quarterly"),
        ("2021Q1|2021Q2|7", 2, "is another kind of time than the quarters in other rows"),
        ("9:00|9:30|2021Q1", 2, "is another kind of time than the times of day in other rows"),
        ("2020|2021|FY2022", 2, "is another kind of time than the numbers in other rows"),
        ("2021/03/04 9:00|2021/03/04 10:00|2021/03/04 noon", 2, "is not a number or a date"),
        ("2021/03/04 9:00|2021/03/04 10:00|soon 9:00", 2, "is not a number or a date"),
        ("01/02/2021|13/02/2021|30/02/2021", 2, "is not in the calendar"),
        ("11-95|77-95", 1, "is not in the calendar"),
    ],
)
def test_the_label_that_cannot_be_read_is_named(labels, position, cause):
    with pytest.raises(TimeError) as caught:
        meanings(labels)
    assert (caught.value.position, caught.value.cause) == (position, cause)
    assert isinstance(caught.value, MixedTimesError) == ("but other rows" in cause)


def test_roman_quarters_are_read_as_their_numbers():
    labels = pd.Index([f"2020 {numeral}" for numeral in ("I", "II", "III", "IV")] + ["2021 I"])
    fit = ss.fit_regression(pd.Series([1.0, 4, 2, 8, 5], labels), errors="iid")
    assert "2020Q1 to 2021Q1, quarterly" in fit.summary().facts["Data"]
