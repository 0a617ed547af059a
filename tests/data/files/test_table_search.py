"""Where a file's header and data are, among titles, comments, units and blanks."""

import pytest
from data.samples import table_of

from shortseries.data.files.cell_kinds import column_kinds
from shortseries.data.files.cells import cells_from_rows
from shortseries.data.time.frequency import MONTHLY, QUARTERLY, YEARLY
from shortseries.exceptions import InputError


def read(rows, **options):
    """Read rows that are written on one line, with bars between them."""
    return table_of(rows.replace("|", "\n"), **{"delimiter": ";", **options})


def layout(rows, **options):
    """Return the names, with a number for a column that has none, and the first row of data."""
    table = read(rows, **options)
    return ";".join(name.removeprefix("column") for name in table.columns), table.rows[0]


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ("1 1 a", "numbers"),
        ("1 a", None),
        ("1 1 a May", None),
        ("1 May", "times"),
        ("May a", None),
        ("1 NA NA", "numbers"),
    ],
)
def test_a_column_is_what_most_of_its_cells_are(cells, kind):
    shape = column_kinds(cells_from_rows(enumerate([cell, "1"] for cell in cells.split())))
    assert (0 in shape.numbers, 0 in shape.times) == (kind == "numbers", kind == "times")


def test_a_column_that_is_nearly_empty_is_no_part_of_the_tables_shape():
    rows = [["1", "1", "1"], ["1", "1", ""], *[["1", "", ""]] * 3]
    assert column_kinds(cells_from_rows(enumerate(rows))) == ([0, 1], [], [0, 1])


BODY = "|1;5.5;7.5|2;6.5;8.5|3;4.5;9.5"
DATED = "|2021Q1;5.5;7.5|2021Q2;6.5;8.5|2021Q3;4.5;9.5"


@pytest.mark.parametrize(
    ("rows", "names", "start"),
    [
        (BODY[1:], "1;2;3", 1),
        ("a;b;c" + BODY, "a;b;c", 2),
        (";b;c" + BODY, "1;b;c", 2),
        ("a;b;" + BODY, "a;b;3", 2),
        ("Title" + BODY, "1;2;3", 2),
        ("Title|a;b;c" + BODY, "a;b;c", 3),
        ("Title|1;5.5|2;6.5", "1;2", 2),
        ("a;b;;|1;2;3;4|5;6;7;8", "1;2;3;4", 2),
        ("a;b;c;;|1;2;3;4;5|5;6;7;8;9", "a;b;c;4;5", 2),
        ("g;h;;|u;v;3;4|w;x;7;8", "1;2;3;4", 2),
        ("g;h;i;|u;v;w;4|w;x;y;8", "g;h;i;4", 2),
        (";;;y|u;v;w;4|w;x;y;8", "1;2;3;y", 2),
        ("a;b;c|Remark" + BODY, "a;b;c", 3),
        ("Source;ONS;||a;b;c" + BODY, "a;b;c", 4),
        ("2021|a;b;c" + BODY, "a;b;c", 3),
        ("Title|y|1.5|2.5", "y", 3),
        ("y|kg|1.5|2.5|3.5", "y", 3),
        ("a;b;c|s;kg;%" + BODY, "a;b;c", 3),
        ("s;kg;%|a;b;c" + BODY, "a;b;c", 3),
        ("s;b;c|d;e;f" + BODY, "s;b;c", 3),
        ("a;kg;c|d;e;f" + BODY, "d;e;f", 3),
        ("a;b;c|day;e;f" + BODY, "day;e;f", 3),
        ("a;b;b|d;e;f" + BODY, "d;e;f", 3),
        (";b;c|d;e;f" + BODY, "1;b;c", 3),
        ("g;;h;|a;b;a;b|1;2;3;4|5;6;7;8", "g a;g b;h a;h b", 3),
        ("a;b;c|May;June;July" + BODY, "May;June;July", 3),
        ("a;b;c|d;June;July" + BODY, "a;b;c", 3),
        ("a;b;c|;-;-" + BODY, "a;b;c", 3),
        ("a;b;c|0;NA;NA" + BODY, "a;b;c", 2),
        ("g;b;c|u;NA;NA|v;1;2|w;3;4", "g;b;c", 2),
        ("g;b;c|u;NA;kg|v;1;2|w;3;4", "g;b;c", 3),
        ("g;b;c|u;1;oops|v;1;2|w;3;4", "g;b;c", 2),
        ("NA;NA;NA" + BODY, "1;2;3", 1),
        ("t;b;c|2020Q4;;" + DATED, "t;b;c", 2),
        ("t;b;c|2020;;" + DATED, "t;b;c", 2),
        ("t;b;c|;1;2" + DATED, "t;b;c", 2),
        ("t;b;c|Code;1;2" + DATED, "t;b;c", 3),
        (";1;2" + DATED, "1;1;2", 2),
        ("2020Q4|t;b;c" + DATED, "t;b;c", 3),
        ("2020Q4;1;" + DATED, "1;2;3", 1),
        ("7;8;9||a;b;c" + BODY, "a;b;c", 4),
        ("7;8;9|x|x||a;b;c" + BODY, "a;b;c", 6),
        ("7;8;9" + BODY + "|a;b;c", "1;2;3", 1),
        ("g;h;i|7;8;9||a;b;c" + BODY, "a;b;c", 5),
        ("g;h;i|7;8;9|a;a;c" + BODY, "g;h;i", 2),
        ("g;h;i|7;8;9||day;a;a" + BODY, "day;a;a", 5),
        ("y|7.5|oops|1.5|2.5", "y", 2),
        ("a;b;c|7;8;9|a;b;c" + BODY, "a;b;c", 2),
        ("2001;2002;2003" + BODY, "2001;2002;2003", 2),
        ("202101;202102;202103" + BODY, "202101;202102;202103", 2),
        ("2001;2001;2003" + BODY, "1;2;3", 1),
        ("2001;2002|1.5;2.5", "1;2", 1),
        ("2001;2002;2003|2005;2004;NA" + BODY, "1;2;3", 1),
        ("2001;2002;2003|2005;NA;NA" + BODY, "2001;2002;2003", 2),
        ("g;h;i|2001;2002;2003" + BODY, "2001;2002;2003", 3),
        ("g;h;i|2001;2002;NA" + BODY, "g;h;i", 2),
        ("0;1|1.5;2.5|3.5;4.5", "0;1", 2),
        ("0;1|.5;2.5|3.5;4.5", "0;1", 2),
        ("0;1|1;2.5|3.5;4.5", "1;2", 1),
        ("0;1|1.5;2.5|3.5;4", "1;2", 1),
        ("0;1", "1;2", 1),
        (";0;1|0;5;6|1;7;8", "1;0;1", 2),
        (";3;4|u;5;6|v;7;8", "1;3;4", 2),
        (";4;4|u;5;6|v;7;8", "1;2;3", 1),
        (";3.5;4.5|u;5;6|v;7;8", "1;2;3", 1),
        (";3;4|;5;6|v;7;8", "1;2;3", 1),
        ("2;4;6" + BODY, "1;2;3", 1),
        ("# a;b;c" + BODY, "a;b;c", 2),
        ("# old;names;here|# a b c" + BODY, "a;b;c", 3),
        ("# just a few words" + BODY, "1;2;3", 2),
        ("# a b c|1;2;3;|4;5;7;", "a;b;c", 2),
        ("#;b;c" + BODY, "#;b;c", 2),
        ("#|a;b;c|#" + BODY, "a;b;c", 4),
        ("##x;y;z|a;b;c" + BODY, "a;b;c", 3),
        ("a;b;c|#N/A;1;2" + BODY, "a;b;c", 2),
        ("a;;c;d|1;;2;|3;;4;", "a;c;d", 2),
    ],
)
def test_the_header_and_the_first_row_of_data(rows, names, start):
    assert layout(rows) == (names, start)


@pytest.mark.parametrize(
    ("rows", "start"),
    [
        ("2001;2002|1.5;2.5", 2),
        ("2;4;6" + BODY, 2),
        ("2;4;7" + BODY, 1),
        ("2;4|1.5;2.5", 1),
        ("id;4;7|u;1;2|v;3;5", 2),
        ("id;7;4|u;1;2|v;3;5", 1),
    ],
)
def test_numbers_may_head_a_wide_table_if_they_count(rows, start):
    assert read(rows, wide=True).rows[0] == start


@pytest.mark.parametrize(
    ("rows", "options", "notes"),
    [
        ("a;b;c" + BODY + "||", {}, []),
        ("|a;b;c|" + BODY, {}, []),
        ("Title|More|a;b;c" + BODY, {}, ["2 title row(s)"]),
        ("Title|More|y|1.5|2.5|3.5|4.5", {}, ["1 title row(s)", "Rows 2 to 3 were"]),
        ("x;y;z||a;b;c|d;e;f" + BODY, {}, ["1 title row(s)", "Rows 3 to 4 were"]),
        ("a;b;c|d;e;f|g;h;i" + BODY, {}, ["Rows 1 to 3 were"]),
        ("2001;2002;2003" + BODY, {}, ["Row 1 was read as the header"]),
        ("2001;2002;2003" + BODY, {"header": 1}, []),
        ("x;y;z|a;b;c" + BODY, {"header": 2}, ["1 title row(s)"]),
        ("a;b;c" + BODY + "|a;b;c" + BODY, {}, ["The header is repeated in 1 row(s)"]),
        ("a;b;c" + BODY + "|7;8;c" + BODY, {}, []),
        ("a;b;c" + BODY + "|" + BODY, {}, ["Blank rows were left out"]),
        ("y|1||2||3", {}, []),
        ("y|1|2|# remark|3", {}, []),
    ],
)
def test_what_is_left_out_or_assumed_is_noted(rows, options, notes):
    found = read(rows, **options).notes
    assert len(found) == len(notes) and all(map(str.startswith, found, notes))


def test_a_stated_header_overrules_a_comment_and_any_guess():
    assert layout("# a;b;c" + BODY, header=0) == ("1;2;3", 2)
    assert layout("7;8;9" + BODY, header=1) == ("7;8;9", 2)
    assert layout("# a b|1 2.5|2 3.5", delimiter="space") == ("a;b", 2)


@pytest.mark.parametrize(
    ("rows", "delimiter", "named"),
    [
        ("a;b|u;1;2|v;3;4", ";", True),
        ("a;b|u;1;2|u;3;4", ";", False),
        ("a;b|u;1;2|v;3;", ";", False),
        ("a;b|2;1;2|3;3;4", ";", True),
        ("a;b|5;1;2|2;3;4", ";", False),
        ("a;b|2.5;1;2|3.5;3;4", ";", False),
        ("a b|5 1 2|2 3 4", " ", True),
        ("a,b|1,1.5,2|2,3.5,4", ",", True),
        ("a,b|2,1.5,2|5,3.5,4", ",", False),
        ("a,b|2,1,2.5|5,3,4.5", ",", False),
        ("a,b|2,1.5,2.5|5,3.5,4.5", ",", True),
        ("id;b|1;u;2|2;v;4", ";", True),
        ("id;b|1;7;2|2;3;4", ";", False),
        ("age;b|1;7;2|2;3;4", ";", False),
        ("age;b|1;7;2|2;9;4|3;11;4|4;13;1", ";", True),
    ],
)
def test_a_short_header_stands_over_row_names_only_as_r_writes_them(rows, delimiter, named):
    if named:
        table = read(rows, delimiter=delimiter)
        assert (table.row_names, table.columns[2]) == (["column1"], "b")
    else:
        with pytest.raises(InputError, match="row 2, column 3: more cells than the header"):
            read(rows, delimiter=delimiter)


WALK = "|0.5|1.5|2.5|3.5|4.5|5.5"


@pytest.mark.parametrize(
    "values", ["|0.5|1.5", "|0.5|-0.5|0.5|-0.5|0.5", "|3.5|4.5|5.5|6.5|7.5|8.5", "|0.5|1.5|2.5|3.5"]
)
def test_a_first_zero_is_the_name_of_a_column_that_could_not_start_there(values):
    assert layout("0" + values) == ("0", 2)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("0" + WALK, {}, "row 1: 0 could be the first value .* --header 1 for a name"),
        ("0|2.5|3.5|4.5", {}, "0 could be the first value"),
        ("0|5.5|7.5|9.5|11.5", {}, "0 could be the first value"),
        ("a;b;c" + BODY, {"header": 9}, "--header 9: that row is blank"),
        ("|a;b;c" + BODY, {"header": 1}, "--header 1: that row is blank"),
        ("a;b;c" + BODY, {"header": 4}, "has a header but no data"),
        ("a;b|c;d", {}, "has no numbers"),
        ("# remark||", {}, "is empty"),
        ("y|1|2||3", {}, "row 4, column 1: a blank row could be a missing value"),
        ("a;b|1;2|3;4;5|6;7", {}, "row 3, column 3: more cells"),
        ("a;b;c" + BODY, {"frequency": MONTHLY}, "has no column of dates"),
        ("t;y|2021Q1;1|soon;2", {"frequency": QUARTERLY, "header": 1}, "has no column of dates"),
        ("t;b;c" + DATED, {"frequency": MONTHLY}, "has no monthly times .* they are quarterly"),
    ],
)
def test_a_table_that_cannot_be_found_is_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        read(rows, **options)


def test_a_frequency_chooses_rows_or_columns():
    long = "y;t|1;2020|2;2020Q1|3;2020Q2|4;soon"
    assert read(long, frequency=QUARTERLY).numbers("y").tolist() == [2, 3, 4]
    assert layout("id;2020;2020Q1;2021|u;1;2;3", frequency=YEARLY, header=1) == ("id;2020;2021", 2)


@pytest.mark.parametrize(
    ("last", "delimiter", "cells"),
    [
        ("3 *** 9", " ", ["3", "", "", ""]),
        ("3 *** 8 9", " ", ["3", "***", "8", "9"]),
        ("3 8 9", " ", ["3", "8", "9", ""]),
        ("Note *** 9", " ", ["Note", "***", "9", ""]),
        ("3 *** 9", ";", ["3", "***", "9", ""]),
    ],
)
def test_stars_that_have_run_together_end_a_short_row(last, delimiter, cells):
    table = read(f"a b c d|1 5 6 7|2 5 6 7|{last}".replace(" ", delimiter), delimiter=delimiter)
    assert [table.cells(name)[-1] for name in "abcd"] == cells
    assert table.notes == ([] if cells[1] else ["Row 4 is short, and was read up to ***."])
