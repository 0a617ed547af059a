"""Where a workbook's percentages, errors, merges and formulas lie, and which sheet is read."""

import io
import zipfile
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt
from data.samples import table_of
from odf import opendocument, table, text

from shortseries.data.files import workbooks
from shortseries.data.files.cells import FileOptions, Mark
from shortseries.data.files.workbooks import read_other, read_xlsx
from shortseries.exceptions import InputError


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def marks(cells):
    """Draw the marks: E for an error, P for per cent, U for unsaved and M for merged."""
    letters = np.array([".", *(mark.name[0] for mark in Mark)])[cells.marks]
    return ["".join(row) for row in np.where(cells.merges > 0, "M", letters)]


def xlsx(*rows, percent=(), merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place in percent:
        book.active[place].number_format = "0%"
    for area in merged:
        book.active.merge_cells(area)
    return book


def test_the_marks_of_an_xlsx_sheet():
    rows = [1, 2, 3, 4], [1, "#DIV/0!", 0.5, "=1+1"], [1, None, 3, 4], [None, None, 3, 4], ["=2+2"]
    cells = read_xlsx(saved(xlsx(*rows, percent=["C2"], merged=["A3:B4"])), FileOptions(), [])
    assert marks(cells) == ["....", ".EPU", "MM..", "MM..", "U..."]
    assert cells.text[1].tolist() == ["1", "#N/A", "0.5", ""]


def test_each_type_of_value_is_written_as_a_person_would():
    values = [date(2021, 3, 4), datetime(2021, 3, 4, 5), time(5, 30), timedelta(hours=30), True]
    cells = read_xlsx(saved(xlsx([*values, " a ", None, ""], [""], [None])), FileOptions(), [])
    assert cells.text.tolist() == [
        ["2021-03-04", "2021-03-04T05:00:00", "05:30:00", "108000", "True", "a"]
    ]
    assert np.isnan(cells.exact).all()


def test_typed_percentages_join_stored_ones_of_their_column_or_of_a_row_full_of_them():
    rows = [0.1, 0.2, "3%", "4%", 1], [0.1, 1, 1, "4%", "5%"], ["1%", "word", 1, 1, 1]
    book = xlsx(*rows, percent=["A1", "B1", "A2", "B3"])
    assert marks(read_xlsx(saved(book), FileOptions(), [])) == ["PPP..", "P....", "P...."]


def test_a_merged_number_fills_its_area_but_a_merged_remark_only_its_column():
    rows = ["a", "b", "c"], [7, None, 1], [None, None, 2], ["shut", None, 3], [None, None, 4]
    data = saved(xlsx(*rows, [None, None, 5], [8, 9, 6], merged=["A2:B3", "A4:B5", "A6:B6"]))
    found = table_of(data, header=1)
    assert found.cells("a").tolist() == ["7", "7", "shut", "shut", "", "8"]
    assert found.cells("b").tolist() == ["7", "7", "", "", "", "9"]
    assert found.notes == ["In a, b, a merged value was used for every cell it covers."]


def test_a_merge_without_a_value_fills_nothing():
    data = saved(xlsx(["a", "b"], [1, 1], [None, 2], [None, 3], merged=["A3:A4"]))
    assert table_of(data).notes == []


def test_the_only_sheet_with_data_is_read_and_else_one_must_be_named():
    book = xlsx()
    book.create_sheet("first").append([1.5])
    assert table_of(saved(book)).numbers("column1") == [1.5]
    book.create_sheet("second").append([2.5])
    data = saved(book)
    assert table_of(data, sheet="second").numbers("column1") == [2.5]
    for sheet in (None, "Sheet"):
        with pytest.raises(InputError, match="those with data are: first, second"):
            table_of(data, sheet=sheet)


@pytest.mark.parametrize(
    ("stored", "typed", "is_refused"),
    [
        ([0.1] * 4, "12%", True),
        ([0.1] * 3, "12%", False),
        ([0.1] * 4, "1%", False),
        ([1] * 4, "12%", False),
    ],
)
def test_a_typed_percentage_is_refused_only_beside_clear_fractions(stored, typed, is_refused):
    found = table_of(saved(xlsx(["y"], *([value] for value in [*stored, typed]))))
    if is_refused:
        with pytest.raises(InputError, match="look like fractions"):
            found.numbers("y")
    else:
        assert found.numbers("y")[-1] == float(typed[:-1])


def xls(padding=0):
    """Make a book whose second sheet has every mark. ``padding`` lengthens the first."""
    book = xlwt.Workbook()
    first, sheet = book.add_sheet("other"), book.add_sheet("data")
    first.write(0, 0, 0.5, xlwt.easyxf(num_format_str="0%"))
    for row in range(1, padding):
        first.write(row, 0, "x" * 30_000 + str(row))
    forms = ["0", "0%", "0.00%", "0.0%", '0"%"', "0.00", "#,##0.00"]
    styles = [xlwt.easyxf(num_format_str=form) for form in forms]
    # Short numbers in a run share one record, and long ones have their own.
    for row, number in enumerate([0.5, 1 / 3]):
        for column, style in enumerate(styles):
            sheet.write(row, column, number, style)
    sheet.write(2, 0, 0.5, styles[1])
    sheet.row(2).set_cell_error(1, "#DIV/0!")
    sheet.write(2, 2, True)
    sheet.write(2, 3, xlwt.Formula("1+1"))
    sheet.write_merge(2, 3, 4, 5, 1)
    sheet.write(4, 0, 1)
    return saved(book)


XLS_MARKS = [".PPP...", ".PPP...", "PE.UMM.", "....MM.", "......."]
NO_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def xls_marks(data):
    notes = []
    found = marks(read_other(data, FileOptions(sheet="data"), notes))
    assert not notes
    return found


def test_the_marks_of_an_xls_sheet():
    assert xls_marks(xls()) == XLS_MARKS


def test_a_workbook_whose_marks_cannot_be_found_is_read_with_a_note(monkeypatch):
    monkeypatch.setattr(workbooks, "_xls_areas", lambda *_: [][0])
    notes = []
    assert read_other(xls(), FileOptions(sheet="data"), notes).text[0, 0] == "0.5"
    assert notes[0].startswith("Only this workbook's values could be read")


def test_an_xls_file_too_large_for_the_index_in_its_header_keeps_its_marks():
    assert xls_marks(xls(padding=530)) == XLS_MARKS


@pytest.mark.parametrize(
    ("result", "mark"),
    [
        (b"\x02\0\x07\0\0\0\xff\xff", "E"),
        (b"\x01\0\x01\0\0\0\xff\xff", "."),
        (b"\x02\0\0\0\0\0\0@", "."),
    ],
    ids=["error", "truth", "number"],
)
def test_what_an_xls_formula_has_stored(result, mark):
    assert xls_marks(xls().replace(NO_RESULT, result))[2][3] == mark


def test_an_empty_xls_formula_beside_a_calculated_one_is_just_empty():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for column, value in enumerate([xlwt.Formula("1+1"), xlwt.Formula('""'), 1]):
        sheet.write(0, column, value)
    data = saved(book).replace(NO_RESULT, b"\0\0\0\0\0\0\0@", 1)
    assert read_other(data, FileOptions(), []).marks is None


def ods_cell(shown=None, **attributes):
    cell = table.TableCell(**attributes)
    if shown:
        cell.addElement(text.P(text=shown))
    return cell


def ods():
    def number(**attributes):
        return ods_cell("1", **{"valuetype": "float", "value": 1, **attributes})

    sheets = {
        "other": [([number(valuetype="percentage")], 1)],
        "data": [
            ([number(), number(valuetype="percentage", numbercolumnsrepeated=2), number()], 2),
            (
                [
                    number(formula="of:=1"),
                    ods_cell("#DIV/0!", formula="of:=1/0", valuetype="float", value=0),
                    ods_cell(formula="of:=1"),
                    ods_cell("#tag", valuetype="string"),
                ],
                1,
            ),
            (
                [
                    ods_cell(formula="of:=1", valuetype="float", value=1),
                    ods_cell("shown", formula="of:=1"),
                    number(numbercolumnsspanned=2),
                ],
                1,
            ),
            ([number(numberrowsspanned=2), number()], 1),
            ([table.CoveredTableCell(), number()], 1),
        ],
    }
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for cells, repeats in rows:
            sheet.addElement(row := table.TableRow(numberrowsrepeated=repeats))
            for cell in cells:
                row.addElement(cell)
    return saved(book)


def test_the_marks_of_an_ods_sheet():
    cells = read_other(ods(), FileOptions(sheet="data"), [])
    assert marks(cells) == [".PP.", ".PP.", ".EU.", "..MM", "M...", "M..."]
    assert np.isnan(cells.exact[2]).tolist() == [False, True, True, True]


def test_a_stored_zero_is_a_value_unless_the_workbook_awaits_calculation():
    source = zipfile.ZipFile(io.BytesIO(saved(xlsx(["y"], [1], ["=1-1"]))))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            xml = source.read(name).replace(b"<v />", b"<v>0</v>")
            target.writestr(name, xml.replace(b'fullCalcOnLoad="1"', b""))
    assert table_of(stream.getvalue()).numbers("y").tolist() == [1, 0]
