"""The series, regressors, time or panel that the user's options pick from a file."""

import numpy as np
import pytest
from data.samples import table_of

from shortseries.data.selection import (
    TimeChoice,
    long_panel,
    refuse_unclear_row,
    rows_where,
    select,
    wide_panel,
)
from shortseries.exceptions import InputError

FOUND = TimeChoice()


def read(rows, **options):
    return table_of(rows.replace("|", "\n"), **{"delimiter": ";", "header": 1, **options})


def selected(rows, y="", x="", time=FOUND, most=2):
    return select(read(rows), y.split(), x.split(), time, most)


@pytest.mark.parametrize(
    ("rows", "x", "series"),
    [
        ("a;b|1.5;2.5|7.5;3.5", "", "a b"),
        ("a;b;c|1.5;2.5;1|7.5;3.5;9", "", ""),
        ("a;b;g|1.5;2.5;u|7.5;3.5;v", "b", "a"),
        (";a|7;2.5|3;3.5", "", "a"),
        ("year;a|2001;2.5|2002;3.5", "", "a"),
        ("year|2001|2002|2003|2004", "", "year"),
        ("n;a|8;1|6;5|4;2|2;7", "", "a"),
        ("n;a|8;1|6;5|4;2", "", "n a"),
        ("n;a|8;1|8;5|8;2|8;7", "", "n a"),
        ("n;a|8;1|6;5|4;2|1;7", "", "n a"),
    ],
)
def test_the_series_are_the_numbers_without_another_role(rows, x, series):
    assert list(selected(rows, x=x).series) == series.split()


def test_named_series_may_be_any_number():
    assert list(selected("a;b|1;2", "b a", most=1).series) == ["b", "a"]


@pytest.mark.parametrize(
    ("times", "labels"),
    [
        ("2015.1 2015.3 2015.5 2015.8 2015.10", "2015-01 2015-03 2015-05 2015-08 2015-10"),
        ("0,5 1 1,5", "0.5 1 1.5"),
        ("007 008", "7 8"),
        ("10000000000000001 10000000000000002", "10000000000000001 10000000000000002"),
        ("Jan,2021 Feb,2021", "2021-01 2021-02"),
    ],
)
def test_a_time_is_read_as_it_was_written(times, labels):
    rows = "t;y|" + "|".join(f"{time};1.5" for time in times.split())
    timeline = selected(rows, "y", time=TimeChoice(["t"])).timeline
    assert timeline.texts(timeline.places) == labels.split()


REPEATED = "date;y|2021Q1;1|2021Q3;2|2021Q1;3"


@pytest.mark.parametrize("time", [TimeChoice(ignored=True), TimeChoice(needed=False)])
def test_a_bad_time_that_is_not_needed_leaves_the_rows_numbered_from_one(time):
    assert selected(REPEATED, "y", time=time).timeline.index.tolist() == [1, 2, 3]


WIDE = "land;code;2001;2002;2003;2004|Chad;A,TD;;5;6;|Mali;A,ML;1;2;3;4|Peru;B,PE;;;;"


@pytest.mark.parametrize(
    ("rows", "y", "x", "series", "regressors", "first"),
    [
        (WIDE, "chad", "", {"chad": [5, 6]}, {}, "2002"),
        (WIDE, "TD", "ML", {"TD": [5, 6]}, {"ML": [2, 3]}, "2002"),
        (WIDE, "TD ML", "", {"TD": [0, 5, 6, 0], "ML": [1, 2, 3, 4]}, {}, "2001"),
        ("land;code;2001;2002;2003|Chad;TD;4;5;6", "", "", {"Chad": [4, 5, 6]}, {}, "2001"),
        ("2001Q1;2001Q2;2001Q3|4;5;6", "", "", {"y": [4, 5, 6]}, {}, "2001Q1"),
        ("y2001;y2002;y2003|4;5;6", "", "", {"y": [4, 5, 6]}, {}, "2001"),
        ("who;t1;t2;t3|u;4;5;6", "u", "", {"u": [4, 5, 6]}, {}, "1"),
        ("who;t1;t2;t3|u;4;5;6", "t2", "", {"t2": [5]}, {}, "1"),
        ("who;t1;t2;t3|u;4;5;6", "", "t3", {"t1": [4], "t2": [5]}, {"t3": [6]}, "1"),
        ("2001;2002|4;5", "", "", {"2001": [4], "2002": [5]}, {}, "1"),
    ],
)
def test_series_may_run_along_the_rows(rows, y, x, series, regressors, first):
    found = selected(rows, y, x)
    assert found.series.fillna(0).to_dict("list") == series
    assert found.regressors.to_dict("list") == regressors
    assert found.timeline.texts([0]) == [first]


@pytest.mark.parametrize(
    ("rows", "y", "x", "time", "message"),
    [
        (WIDE, "", "", FOUND, "choose with --y. The rows are Chad, Mali, Peru"),
        ("2001;2002;2003|1;2;3|4;5;6", "", "", FOUND, "The rows are not named"),
        (WIDE, "A", "", FOUND, "rows 2, 3 are all called 'A'"),
        (WIDE, "Malu", "", FOUND, "did you mean mali?"),
        (WIDE, "zzz", "", FOUND, "the first is chad"),
        (WIDE, "Peru", "Chad", FOUND, "row 4 has no values"),
        ("n;t1;t2;t3|7;4;5;6", "7", "", FOUND, "no column is called '7'"),
        ("a;b|1;2", "b a", "a", FOUND, "the column a is used twice"),
        (REPEATED, "y", "", FOUND, "row 4, column date: .* duplicate of row 2. --time names"),
        (REPEATED, "y", "", TimeChoice(["date"], needed=False), "duplicate of row 2$"),
        ("t;y|1;1|NA;2", "y", "", TimeChoice(["t"]), "row 3, column t: the time is missing"),
        ("t;y|1;1|;2", "y", "", TimeChoice(["t"]), "row 3, column t: the time is missing"),
        ("a;b;y|1;1;1", "y", "", TimeChoice(["a", "b"]), "^standard input: the columns a, b"),
    ],
)
def test_a_selection_that_cannot_be_made_is_refused(rows, y, x, time, message):
    with pytest.raises(InputError, match=message):
        selected(rows, y, x, time)


def test_what_is_assumed_about_a_wide_tables_times_is_noted():
    table = read("2021-01-01;2021-01-02;2021-01-19;2021-03-05|4;5;6;7")
    assert select(table, [], [], FOUND, 1).series["y"].tolist() == [4, 5, 6, 7]
    assert table.notes[-1].startswith("No even grid fits time")


def test_rows_must_meet_every_condition():
    table = read("g;h;y|A;u;1|a;v;2|b;v;3")
    assert rows_where(table, ["g=a", "h =V"]).rows.tolist() == [3]
    for condition, message in {"g": "COL=VALUE", "g=c": "the values are: A, a, b"}.items():
        with pytest.raises(InputError, match=message):
            rows_where(table, [condition])


@pytest.mark.parametrize(
    ("name", "counts", "when", "place"),
    [
        ("n", "2 3 4 5", "3", 2),
        ("n", "2 3 4 5", "2", 1),
        ("n", "0 2 4 5", "5", 4),
        ("n", "2 3 4 5", "1", None),
        ("n", "0 1 2 3", "4", None),
        ("n", "1 2 3 4", "3", None),
        ("n", "2 3 3 5", "3", None),
        ("n", "3 2 4 5", "4", None),
        ("n", "2 3 4 5.5", "3", None),
        ("y", "2 3 4 5", "3", None),
        ("", "2 3 4 5", "3", None),
    ],
)
def test_an_interruption_is_unclear_if_a_counter_has_it_in_another_row(name, counts, when, place):
    table = read(f"{name};z|" + "|".join(f"{count};.5" for count in counts.split()))
    if place:
        with pytest.raises(InputError, match=f"value of n at observation {place};"):
            refuse_unclear_row(table, "y", when)
    else:
        assert refuse_unclear_row(table, "y", when) is None


LONG = "id;t;y|10;2;4.5|10;1;3.5|2;1;1.5|2;2;2.5"


def test_a_long_panel_is_sorted_by_series_and_time():
    by_time = TimeChoice(["t"])
    assert long_panel(read(LONG), "y", [], "id", by_time).values.tolist() == [[3.5, 4.5, 1.5, 2.5]]
    assert long_panel(read(LONG), "y", ["id"], "id", by_time).ids.tolist() == [2, 10]
    unsorted = long_panel(read(LONG), "y", [], "id", TimeChoice(ignored=True))
    assert unsorted.values.tolist() == [[4.5, 3.5, 1.5, 2.5]]


@pytest.mark.parametrize(
    ("ids", "keep_rows", "kept"),
    [("a Total", False, "a"), ("a Total", True, "Total a"), ("Sum Total", False, "Sum Total")],
)
def test_a_series_of_totals_is_left_out_of_a_panel(ids, keep_rows, kept):
    rows = [f"{name};{year};1.5" for name in ids.split() for year in (2001, 2002)]
    table = read("|".join(["id;year;y", *rows]), keep_rows=keep_rows)
    assert long_panel(table, "y", [], "id", FOUND).ids.tolist() == kept.split()
    assert any("Left out as totals" in note for note in table.notes) == (kept == "a")


@pytest.mark.parametrize(
    ("rows", "y", "x", "message"),
    [
        (LONG, "y", ["y"], "a column is used twice"),
        (LONG, "id", [], "a column is used twice"),
        ("id;t;y|a;1;1|;2;2", "y", [], "row 3, column id: is empty"),
        ("id;t;y|Ann;1;1|Ann;2;2|ann.;3;3", "y", [], "row 4, column id: 'Ann' and 'ann.' could be"),
    ],
)
def test_a_long_panel_that_cannot_be_right_is_refused(rows, y, x, message):
    with pytest.raises(InputError, match=message):
        long_panel(read(rows), y, x, "id", TimeChoice(["t"]))


@pytest.mark.parametrize(
    ("rows", "identifier", "time", "ids", "values"),
    [
        ("who;t2;t1|u;1;2|v;3;4", None, FOUND, ["u", "v"], [2, 1, 4, 3]),
        ("who;t2;t1|u;1;2|v;3;4", None, TimeChoice(ignored=True), ["u", "v"], [1, 2, 3, 4]),
        ("t1;t2;n|1;2;8|3;4;9", "n", FOUND, ["8", "9"], [1, 2, 3, 4]),
        (";t1;t2|8;1;2|9;3;4", None, FOUND, ["8", "9"], [1, 2, 3, 4]),
        (";who;t1;t2|8;u;1;2|9;v;3;4", "who", FOUND, ["u", "v"], [1, 2, 3, 4]),
        ("t0;t1;t2|u;1;2|v;3;4", None, FOUND, ["u", "v"], [1, 2, 3, 4]),
        ("a;b;c;c|1;2;0;0|3;4;0;0", None, TimeChoice(["b", "a"]), [0, 1], [2, 1, 4, 3]),
    ],
)
def test_a_wide_panel(rows, identifier, time, ids, values):
    panels = wide_panel(read(rows), identifier, time)
    assert panels.ids.tolist() == ids
    np.testing.assert_array_equal(panels.values, [values])


@pytest.mark.parametrize(
    ("rows", "identifier", "message"),
    [
        ("a;c;c|1;2;3", None, "more than one column is called 'c'"),
        ("who;t1;t2|u;1;2|v;1;2|v;3;4", "who", "row 4, column who: v is a duplicate"),
        ("who;t1;t2|u;1;x|v;3;y", None, "column t2: 'x' is not a finite number"),
        ("id;who|7;u|3;v", None, "^standard input: has no column of numbers"),
        ("week;y|1;2.5|2;3.5", None, "holds times, .* for a long file give --y, --id and --time"),
        ("t1;t2;size|1;2;7|3;5;1", None, "size may not be; list the times' columns after --time"),
    ],
)
def test_a_wide_panel_that_cannot_be_right_is_refused(rows, identifier, message):
    with pytest.raises(InputError, match=message):
        wide_panel(read(rows), identifier, FOUND)
