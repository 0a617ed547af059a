"""Numbers as people write them, and the columns of a table read as numbers or labels."""

import numpy as np
import pandas as pd
import pytest
from data.samples import table_of

from shortseries.data.files.numbers import parse_number
from shortseries.data.files.table import read_numbers
from shortseries.exceptions import InputError

NAN = np.nan


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("1,234.5", ".", (1234.5, "", "")),
        ("1.234,5", ",", (1234.5, "", "")),
        ("12,34,567", ".", (1234567, "", "")),
        ("−1\u00a0234", ".", (-1234, "", "")),
        ("+2e3", ".", (2000, "", "")),
        ("(5)", ".", (-5, "", "")),
        ("5-", ".", (-5, "", "")),
        ("$5", ".", (5, "$", "")),
        ("-€5", ".", (-5, "€", "")),
        ("5 %", ".", (5, "%", "")),
        ("(5)%", ".", (-5, "%", "")),
        ("5 p", ".", (5, "", "p")),
        ("(-5)", ".", None),
        ("-5-", ".", None),
        ("1,5", ".", None),
    ],
)
def test_one_number(cell, mark, number):
    assert parse_number(cell, mark) == number


def column(cells, beside="1", delimiter="|", **options):
    """Make a table whose column y has some cells, below a first one that is plainly data."""
    rows = [f'"{cell}"{delimiter}{beside}' for cell in ["0", *cells.split("|")]]
    return table_of("\n".join([f"y{delimiter}x", *rows]), header=1, **options)


@pytest.mark.parametrize(
    ("cells", "options", "values", "note"),
    [
        ("1.5|-2|NA||#DIV/0!|-", {}, [1.5, -2, NAN, NAN, NAN, NAN], ""),
        (",5|-2,5|NA", {}, [0.5, -2.5, NAN], ""),
        (".5|1,234", {}, [0.5, 1234], ""),
        ("1.234|2,5", {}, [1234, 2.5], ""),
        (",5|1.234", {"beside": "2.5"}, [0.5, 1234], ""),
        ("1.234|12|1234", {}, [1.234, 12, 1234], ""),
        ("1.234", {"beside": "2,5"}, [1234], ""),
        ("1,234", {"beside": "2,5"}, [1.234], ""),
        ("1,234", {"beside": "2.5"}, [1234], ""),
        ("1.234", {"decimal": ","}, [1234], ""),
        ("5%|0|NA", {}, [5, 0, NAN], "The sign % was dropped"),
        ("$5|6", {}, [5, 6], "The sign $ was dropped"),
        ("5 p|6", {}, [5, 6], "Flags after numbers"),
        ("x|7|7.0|8", {"missing": ("x", "7")}, [NAN, NAN, NAN, 8], ""),
        ("1|2|-999", {}, [1, 2, -999], ""),
        ("1|2|3|-999", {"missing": ("NA",)}, [1, 2, 3, -999], ""),
        ("1|2|3|-998", {}, [1, 2, 3, -998], ""),
        ("1|1|20|-99", {}, [1, 1, 20, -99], ""),
    ],
)
def test_a_column_of_numbers(cells, options, values, note):
    table = column(cells, **options)
    np.testing.assert_array_equal(table.numbers("y")[1:], values)
    table.numbers("y")
    assert [text[: len(note)] for text in table.notes] == ([note] if note else [])


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("1|1,234", {}, "row 4, column y: 1,234 could be 1234 or 1.234"),
        ("1.234|567", {}, "row 3, column y: 1.234 could be 1.234 or 1234"),
        ("1.234", {"delimiter": ";"}, "could be 1.234 or 1234"),
        ("1.5|2,5", {}, "row 4, column y: '2,5' is not a number with the decimal mark '.'"),
        ("2,5|.5", {}, "'.5' is not a number with the decimal mark ','"),
        ("1|--2", {}, "'--2' is not a finite number"),
        ("1|_2", {}, "'_2' is not a finite number"),
        ("1|1_000", {}, "'1_000' is not a finite number"),
        ("1|inf", {}, "'inf' is not a finite number"),
        ("1|1e999", {}, "row 4, column y: 1e999 is too large"),
        ("5%|1", {}, "row 4, column y: 1 has no %, unlike row 3"),
        ("$5|€6", {}, "€6 has no \\$, unlike row 3"),
        ("1|1|19|-99", {}, "row 6, column y: -99 is far from the other values"),
        *(
            (f"1|2|3|{code}", {}, f"--missing={code},")
            for code in (-99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999)
        ),
    ],
)
def test_a_doubtful_number_is_refused_by_its_row(cells, options, message):
    with pytest.raises(InputError, match=message):
        column(cells, **options).numbers("y")


@pytest.mark.parametrize(
    ("cells", "numeric"), [("1|a", True), ("a", False), ("NA|NA", True), ("1|a|b", False)]
)
def test_a_column_is_numeric_if_most_known_cells_are_numbers(cells, numeric):
    assert column(cells).is_numeric("y") == numeric


def test_a_long_sparse_column_is_judged_by_the_cells_that_it_has():
    assert table_of("x,y\n1,\n1,5\n" + "1,\n" * 600).is_numeric("y")


@pytest.mark.parametrize(
    ("cells", "options", "missing"),
    [
        ("DE FR NA", {}, []),
        ("DE NA", {}, ["NA"]),
        ("DE Fra NA", {}, ["NA"]),
        ("None - n/a", {}, ["n/a"]),
        ("a b X", {"missing": ("x",)}, ["X"]),
    ],
)
def test_which_labels_are_missing(cells, options, missing):
    cells = cells.split()
    table = table_of("g,y\n" + "\n".join(f"{cell},1" for cell in cells), **options)
    assert pd.Series(cells)[table.labels("g").isna()].tolist() == missing
    assert table.identifiers("g").tolist() == cells


def test_a_regressor_is_numbers_or_labels_and_can_be_made_a_category():
    table = table_of("n,g,e,C(g)\n10,b,NA,1\n2,a,NA,2")
    assert table.regressor("n").tolist() == [10, 2]
    assert table.regressor("g").tolist() == ["b", "a"]
    assert table.regressor("e").dtype == float
    assert table.regressor("C(n)").cat.categories.tolist() == ["2", "10"]
    assert table.categories("g").cat.categories.tolist() == ["a", "b"]
    assert table.regressor("C(g)").tolist() == [1, 2]


def test_a_column_is_found_loosely_or_by_its_number():
    table = table_of("Net_Sales,a,a,y,Y\n1,2,3,4,5")
    names = ["net  sales", "column1", "column3", "Y"]
    assert list(map(table.find, names)) == ["Net_Sales", "Net_Sales", "column3", "Y"]
    with pytest.raises(InputError, match="choose from column2, column3"):
        table.find("a")
    with pytest.raises(InputError, match="the column y is used twice"):
        table.frame(["Y", "y", "column4"])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (",a\n0,5", ["a"]),
        ("Unnamed: 0,a\n0,5", ["a"]),
        ("b,a\n0,5", ["b", "a"]),
        ("5", ["column1"]),
    ],
)
def test_row_names_are_not_among_a_files_numbers(tmp_path, text, names):
    (tmp_path / "data").write_text(text)
    assert list(read_numbers(tmp_path / "data")) == names
    assert list(read_numbers(tmp_path / "data", names[-1:])) == names[-1:]
