"""The encodings and delimiters of text files, and the limits on any file."""

import gzip

import pytest
from data.samples import table_of

from shortseries.data.files import cells, source
from shortseries.exceptions import InputError


def first_row(content, **options):
    table = table_of(content, **options)
    return {name: table.cells(name)[0] for name in table.columns}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_an_encoding_is_found_and_only_a_guess_is_noted(encoding):
    table = table_of("année,y\n1,2\n".encode(encoding))
    assert table.columns == ["année", "y"]
    assert bool(table.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "options", "row"),
    [
        *((f"a{d}b\n1{d}2\n", {}, {"a": "1", "b": "2"}) for d in ("\t", ";", "|", ",", "  ")),
        ("a ;b\n1 ;2", {}, {"a": "1", "b": "2"}),
        ("a;b\n1\t;2", {}, {"a": "1", "b": "2"}),
        ("a;b\n1\u00a0;2", {}, {"a": "1", "b": "2"}),
        ('a, b\n1, "2"', {}, {"a": "1", "b": "2"}),
        ("a b\n1\t2\n3 4", {}, {"a": "1", "b": "2"}),
        ("a\tb\n1 000\t2", {}, {"a": "1 000", "b": "2"}),
        ("a;b\n1,5;2", {}, {"a": "1,5", "b": "2"}),
        ("sep=:\na:b\n1:2", {}, {"a": "1", "b": "2"}),
        ("sep=:\na;b\n1;2", {"delimiter": ";"}, {"a": "1", "b": "2"}),
        ("a;x\tb\n1\t2", {"delimiter": "tab"}, {"a;x": "1", "b": "2"}),
        ("a,b\n1,2\x1a", {}, {"a": "1", "b": "2"}),
        ("y\n1,5\n2,5", {}, {"y": "1,5"}),
        ("y\n1 000\n2 000", {}, {"y": "1 000"}),
        ("y z\n1 p\n2 p", {}, {"y z": "1 p"}),
        ("y;z\n1", {}, {"y;z": "1"}),
        ("1,5\n2,5", {"decimal": ","}, {"column1": "1,5"}),
        ("1,5\n2", {}, {"column1": "1,5"}),
        ("1,100,100\n2,100", {}, {"column1": "1,100,100"}),
        ("1,100,200\n2,100,200", {}, {"column1": "1", "column2": "100", "column3": "200"}),
        ("# a,b\n1,5\n2,5", {}, {"a": "1", "b": "5"}),
        ('"y"\n"1",5\n"2",6', {"header": 1}, {"column1": "1", "y": "5"}),
        (gzip.compress(b"a,b\n1,2"), {}, {"a": "1", "b": "2"}),
    ],
)
def test_the_cells_are_split_at_the_delimiter(content, options, row):
    assert first_row(content, **options) == row


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1,5\n2,5", {}, "row 1: '1,5' could be one number or two columns"),
        ("a,b\n1,2", {"delimiter": ";;"}, "must be one character"),
        ("a,b\n1,2", {"delimiter": '"'}, "must be one character"),
        ("a,b\n1,2", {"encoding": "runic"}, "unknown encoding"),
        (b"\xe9,b\n1,2", {"encoding": "utf-8"}, "is not text in utf-8"),
        ("y\n" + "1\n" * 200 + "\0", {}, "is not a table"),
        (b"%PDF-1.4", {}, "is not a table"),
        (b"PK\x03\x04xl/workbook.xml", {}, "not a readable ods or xlsb file; if it is an archive"),
        (b"$FL2 broken", {}, "not a readable SPSS file$"),
        (b"\x1f\x8b broken", {}, "cannot be read: Compressed file ended"),
        ("", {}, "is empty"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_split_is_refused(content, options, message):
    with pytest.raises(InputError, match=message):
        table_of(content, **options)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_may_be_as_large_as_the_limit_and_no_larger(monkeypatch, pack):
    monkeypatch.setattr(source, "_MOST_BYTES", 100)
    assert len(table_of(pack(b"y\n" + b"1\n" * 49))) == 49
    with pytest.raises(InputError, match="the limit"):
        table_of(pack(b"y\n" + b"1\n" * 49 + b"1"))


def test_a_quote_that_is_left_open_is_named():
    with pytest.raises(InputError, match="is a quote left open"):
        table_of('a,b\n1,"' + "2" * 200_000)


def test_a_table_may_have_as_many_cells_as_the_limit_and_no_more(monkeypatch):
    monkeypatch.setattr(cells, "MOST_CELLS", 6)
    assert len(table_of("a,b\n1,2\n3,4")) == 2
    with pytest.raises(InputError, match="has over 6 cells"):
        table_of("y\n1\n2\n3\n4\n5\n6")


def test_rows_of_any_length_are_packed_in_their_order():
    rows = [[str(number)] for number in range(1200)] + [[" last ", "wide"]]
    packed = cells.cells_from_rows(enumerate(rows, 1))
    assert packed.text.tolist() == [[*row, ""] for row in rows[:-1]] + [["last", "wide"]]
    assert (packed.rows[-1], packed.lengths[-2:].tolist()) == (1201, [1, 2])
