"""When a time that the user has not named may order the rows, and what is said about it."""

import numpy as np
import pandas as pd
import pytest

from shortseries.data.time.candidates import Evidence
from shortseries.data.time.detection import Wording, assess_labels, detect_time
from shortseries.data.time.faults import TimeError

DATES, NAME, VALUES, SYMBOL, REGRESSOR = Evidence
WORDING = Wording("row {}".format, "NAME", "IGNORE")
UNEVEN = ["2021-01-01", "2021-01-02", "2021-01-19", "2021-03-05", "2021-03-30"]
UNEVEN_COUNT = [1, 2, 19, 64, 89]


def outcome(labels, evidence, series=None, name=None):
    """Say in a word what becomes of the rows."""
    series = None if series is None else np.array(series)
    try:
        found = assess_labels(pd.Index(labels, name=name), evidence, WORDING, series)
    except TimeError:
        return "refused"
    if found.timeline is None:
        return "doubted" if found.notes else "ignored"
    if found.timeline.grid:
        return "placed"
    return "reversed" if found.timeline.backwards else "kept"


def swapped(count):
    return [2, 1, *range(3, count + 1)]


@pytest.mark.parametrize(
    ("labels", "evidence", "result"),
    [
        (swapped(4), DATES, "placed"),
        ([1, 2, 4], NAME, "placed"),
        (range(8, 0, -1), NAME, "placed"),
        (swapped(12), NAME, "placed"),
        ([1, 2, 4], VALUES, "placed"),
        ([4, 2, 1], VALUES, "placed"),
        (swapped(30), VALUES, "doubted"),
        ([1, 2, 3, 4, 6], SYMBOL, "placed"),
        ([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14], SYMBOL, "placed"),
        ([1, 2, 3, 5], SYMBOL, "doubted"),
        (range(30, 0, -1), SYMBOL, "doubted"),
        ([1, 2, 3], REGRESSOR, "placed"),
        ([1, 2, 3, 4, 6], REGRESSOR, "doubted"),
        ([61, 72, 65, 64, 66, 68], NAME, "doubted"),
    ],
)
def test_the_more_a_guess_moves_the_rows_the_more_evidence_it_needs(labels, evidence, result):
    assert outcome(labels, evidence) == result


@pytest.mark.parametrize(
    ("labels", "evidence", "result"),
    [
        (UNEVEN, DATES, "kept"),
        (UNEVEN[::-1], DATES, "reversed"),
        (UNEVEN_COUNT, VALUES, "kept"),
        (UNEVEN_COUNT[::-1], NAME, "doubted"),
        (UNEVEN_COUNT, SYMBOL, "ignored"),
        ([*UNEVEN[1:], UNEVEN[0]], DATES, "refused"),
        ([*UNEVEN_COUNT[1:], 1], NAME, "doubted"),
        ([*UNEVEN[:2], "soon", *UNEVEN[2:]], DATES, "kept"),
        ([*UNEVEN[:2], None, *UNEVEN[2:]], DATES, "kept"),
        ([*UNEVEN, "soon"], DATES, "refused"),
        (["soon", *UNEVEN], DATES, "refused"),
        ([*UNEVEN, None], DATES, "refused"),
        ([*UNEVEN, "9:30"], DATES, "refused"),
        ([*UNEVEN, "Final"], DATES, "kept"),
        (["a", "b", *UNEVEN, "2021-04-30"], DATES, "kept"),
        ([2001, 2001, 2002, 2002, 2003, 2004], DATES, "doubted"),
        ([2001, 2001, 2002, 2003], DATES, "refused"),
        ([2002, 2002, 2001, 2001], DATES, "refused"),
        (["2020", "2021Q1", "2021Q2"], NAME, "refused"),
        ([5, 4, 3, 2, 1, 5, 4, 3, 2], NAME, "refused"),
        ([5, 4, 3, 2, 1, 5, 4, 3], NAME, "doubted"),
        ([1, 2, 3, 4, 5, 1, 2, 3, 4], NAME, "doubted"),
        ([9, 8, 7, 6, 5, 4, 3, 2, 1, 9], NAME, "doubted"),
        ([1, *range(1, 12)], NAME, "refused"),
        ([1, *range(1, 11)], NAME, "doubted"),
        ([1, *(n**2 for n in range(1, 12))], NAME, "doubted"),
    ],
)
def test_times_that_fit_no_grid(labels, evidence, result):
    assert outcome(labels, evidence) == result


def test_unreadable_labels_discredit_dates_unless_their_name_says_date():
    labels = [UNEVEN[1], "2021-31-31", "2021-32-32", *UNEVEN[2:], "2021-05-01", UNEVEN[0]]
    assert outcome(labels, DATES, name="version") == "doubted"
    assert outcome(labels, DATES, name="date") == "refused"


def test_only_a_few_labels_may_be_unreadable():
    def with_words(words, numbers):
        squares = [str(n**2) for n in range(numbers)]
        return outcome([*"abcdefghijk"[:words], *squares], NAME)

    assert [with_words(2, 6), with_words(2, 5)] == ["kept", "doubted"]
    assert [with_words(10, 40), with_words(11, 40)] == ["kept", "doubted"]


@pytest.mark.parametrize(
    ("each", "evidence", "result"),
    [
        ([[1, 2, 4]] * 2, SYMBOL, "placed"),
        ([[4, 2, 1]] * 2, SYMBOL, "doubted"),
        ([[2, 1, 3]] * 7, VALUES, "placed"),
        ([[2, 1, 3]] * 6, VALUES, "doubted"),
        ([UNEVEN] * 2, DATES, "doubted"),
        ([UNEVEN[::-1]] * 2, DATES, "refused"),
        ([[1, 2, 3, 4]] * 2 + [[1, 2, 2, 4]], NAME, "refused"),
        ([[1, 2, 3, 4, 5], [1, 2, 2, 4, 5]], NAME, "doubted"),
        ([[1, 2, 3, 4], [5, 6, 7, 8], [1, 2, 2, 4]], NAME, "refused"),
        ([[1, 2, 3, 4], [5, 6, 7, 8], [1, 2, 2, 9]], NAME, "doubted"),
    ],
)
def test_a_panels_times_are_judged_within_each_series(each, evidence, result):
    by_time = [label for labels in zip(*each, strict=True) for label in labels]
    assert outcome(by_time, evidence, np.resize(range(len(each)), len(by_time))) == result


def test_the_note_on_uneven_times_says_how_they_were_taken():
    def note(labels):
        (text,) = assess_labels(pd.Index(labels, name="day"), DATES, WORDING).notes
        return text

    assert note(UNEVEN).startswith("No even grid fits day: at row ")
    assert note(UNEVEN).endswith("as they stand, with no gaps.")
    assert note(UNEVEN[::-1]).endswith("in reverse, with no gaps; IGNORE keeps their order.")


@pytest.mark.parametrize(
    ("days", "absent", "frequency"),
    [
        (9, ["12-24"], "every trading day"),
        (8, ["12-24"], "every business day"),
        (9, [], "every business day"),
        (9, ["12-23"], "every business day"),
        (25, ["12-23", "12-24"], "every business day"),
        (25, ["12-23", "12-24", "12-31"], "every trading day"),
    ],
)
def test_a_few_absent_weekdays_are_closed_if_most_are_holidays(days, absent, frequency):
    dates = pd.bdate_range("2021-12-20", periods=days)
    found = assess_labels(dates[~dates.strftime("%m-%d").isin(absent)], DATES, WORDING)
    assert str(found.timeline.frequency) == frequency
    assert bool(found.notes) == (frequency == "every trading day")
    assert found.timeline.texts([0]) == ["2021-12-20"]
    assert found.timeline.future(2).equals(pd.bdate_range(dates[-1], periods=3)[1:])


def detected(series=None, **columns):
    frame = pd.DataFrame(columns)
    return detect_time(frame, frame.__getitem__, WORDING, series=series)


YEARS = [2001, 2002, 2003, 2004]
NOISE = [3.1, 1.7, 9.4, 2.2]


@pytest.mark.parametrize(
    ("columns", "time", "not_data"),
    [
        ({"year": YEARS, "week": [5, 5, 5, 5]}, "year", "year week"),
        ({"year": YEARS, "week": NOISE}, "year", "year"),
        ({"year": YEARS, "time": [3, 1, 9, 2]}, "year", "year"),
        ({"year": YEARS, "time": [1, 2, 3, 4]}, "year", "year time"),
        ({"year": YEARS, "time": [1, 1, 2, 3]}, "year", "year time"),
        ({"year": YEARS, "time": [1, 1, 2, 2]}, "year", "year"),
        ({"year": YEARS, "a": ["May"] * 4}, "year", "year a"),
        ({"year": YEARS, "HR": [1, 2, 3, 4]}, "year", "year"),
        ({"year": YEARS, "a": [1901, 1902, 1903, 1904]}, "year", "year a"),
        ({"year": [2001, 2001, 2002, 2002], "half": [1, 2, 1, 2]}, "year half", "year half"),
        ({"year": [2001, 2002, 2001, 2003], "t": [1, 2, 3, 4]}, "t", "t year"),
        ({"date": UNEVEN, "t": [1, 2, 3, 4, 5]}, "date", "date t"),
        ({"week": [5, 9, 5, 1]}, None, ""),
        ({"week": [5, 9, 5, 1], "t": [1, 2, 3, 4]}, "t", "t week"),
        ({"month": [3, 3, 4, 4], "day": [30, 31, 1, 2]}, None, "month day"),
        ({"month": [3, 3, 4, 4], "day": [30, 31, 1, 3]}, "month day", "month day"),
        ({"month": [1, 2, 3, 4]}, "month", "month"),
    ],
)
def test_the_time_of_a_table_and_the_columns_that_are_then_not_data(columns, time, not_data):
    found = detected(**columns)
    assert (found.timeline and found.timeline.given.name) == time
    assert found.columns == not_data.split()


def test_the_first_doubt_is_the_one_that_is_noted():
    found = detected(week=[5, 9, 5, 1], hour=[2, 1, 2, 7])
    assert len(found.notes) == 1 and "week" in found.notes[0] and not found.timeline
    assert detected(year=YEARS).notes == [
        "The time is taken from year. NAME or IGNORE changes that."
    ]


def test_of_two_faulty_times_the_likelier_is_blamed():
    with pytest.raises(TimeError) as caught:
        detected(a=["2021Q1", "2021Q3", "2021Q1"], b=["2021Q1", "2021Q3", "2021Q1"])
    assert caught.value.column == "a"


TWICE = ["2021Q1", "2021Q1", "2021Q2", "2021Q2"]


def test_the_times_of_a_declared_panel_may_recur():
    found = detected(np.array([0, 1, 0, 1]), date=TWICE, land=list("abab"))
    assert found.timeline.places.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("columns", [{"date": TWICE, "land": "abab"}, {"t": "1122", "id": "abab"}])
def test_times_that_recur_for_each_label_are_a_panel(columns):
    with pytest.raises(TimeError, match="as in a panel") as caught:
        detected(**{name: list(values) for name, values in columns.items()})
    assert (caught.value.position, caught.value.earlier) == (1, 0)


@pytest.mark.parametrize(
    "columns",
    [
        {"date": TWICE, "season": "abab"},
        {"date": TWICE, "land": "abac"},
        {"date": TWICE, "land": "aabb"},
        {"t": "1122", "land": "abab"},
        {"t": "1123", "id": "abab"},
        {"HR": "1122", "id": "abab"},
    ],
)
def test_other_times_that_recur_leave_the_rows_as_they_are(columns):
    assert detected(**{name: list(values) for name, values in columns.items()}).timeline is None
