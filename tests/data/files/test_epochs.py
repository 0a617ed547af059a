"""Each program counts time from a day of its own, and a slip of one day changes no estimate."""

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from data.samples import Y, output
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

STEPS = range(12)
# The twelve days from 25 February 2024 pass a leap day.
SPAN = ("2024-02-25", "2024-03-07", "daily")
SERIALS = {1900: 45_347, 1904: 43_885}


def span(content):
    data = output("fit", content, "--y y --time date")["data"]
    return data["first"], data["last"], data["frequency"]


def counted(first, step):
    return pd.DataFrame({"date": [first + step * day for day in STEPS], "y": Y[: len(STEPS)]})


@pytest.mark.parametrize(
    ("first", "step"),
    [(SERIALS[1900], 1), (1_708_819_200, 86_400), (1_708_819_200_000, 86_400_000)],
    ids=["Excel", "Unix seconds", "Unix milliseconds"],
)
def test_bare_numbers_in_a_text_file(first, step):
    assert span(counted(first, step).to_csv(index=False)) == SPAN


def test_the_fraction_of_a_serial_is_the_time_of_day():
    found = span(counted(SERIALS[1900] + 0.25, 0.25).to_csv(index=False))
    assert found == ("2024-02-25 06:00:00", "2024-02-28 00:00:00", "every 6 hours")


def write_xlsx(path, rows, system):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if system == 1904 else CALENDAR_WINDOWS_1900
    book.active.append(["date", "y"])
    for row, values in enumerate(rows, 2):
        book.active.append(values)
        book.active.cell(row, 1).number_format = "yyyy-mm-dd"
    book.save(path)


def write_xls(path, rows, system):
    book = xlwt.Workbook()
    book.dates_1904 = system == 1904
    sheet = book.add_sheet("data")
    sheet.write(0, 0, "date")
    sheet.write(0, 1, "y")
    for row, (serial, y) in enumerate(rows, 1):
        sheet.write(row, 0, serial, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        sheet.write(row, 1, y)
    book.save(path)


@pytest.mark.parametrize("write", [write_xlsx, write_xls])
@pytest.mark.parametrize("system", SERIALS)
def test_a_workbook_says_from_which_year_it_counts(tmp_path, write, system):
    write(tmp_path / "data", counted(SERIALS[system], 1).to_numpy().tolist(), system)
    assert span(tmp_path / "data") == SPAN


@pytest.mark.parametrize(
    ("write", "form", "first", "step"),
    [
        (pyreadstat.write_xport, "DATE9.", 23_431, 1),
        (pyreadstat.write_xport, "DATETIME20.", 2_024_438_400, 86_400),
        (pyreadstat.write_sav, "DATE11", 13_928_198_400, 86_400),
        (pyreadstat.write_dta, "%td", 23_431, 1),
        (pyreadstat.write_dta, "%tc", 2_024_438_400_000, 86_400_000),
    ],
)
def test_sas_and_stata_count_from_1960_and_spss_from_1582(tmp_path, write, form, first, step):
    frame = counted(first, step).astype(float)
    write(frame, str(tmp_path / "data"), variable_format={"date": form})
    assert span(tmp_path / "data") == SPAN
