"""Each program counts time from a day of its own, and a slip of one day changes no estimate."""

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from data.samples import Y, output
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from shortseries.data.files.table import read_table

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


DAY = 86_400
# Each format's number, and what a cell with it shows.
SHOWN = {
    pyreadstat.write_xport: {
        "DATE9.": (31.75, "1960-02-01"),
        "DATE11.": (3e6, "NA"),
        "YEAR4.": (2021, "2021"),
        "MONTH2.": (366, "366"),
        "QTR1.": (367, "1961-01-02"),
        "BEST12.": (23_431, "23431"),
        "TIME8.": (3661.5, "01:01:01.500000"),
        "TIME9.": (367 * DAY + 1, "31708801"),
        "TIME10.": (100 * 3600 - 1, "99:59:59"),
        "TIME11.": (100 * 3600, "360000"),
        "TIME12.": (-60, "-60"),
        "TIME13.": (2 * DAY, "2 days"),
        "TOD8.": (3600, "01:00:00"),
        "TOD9.": (367 * DAY + 60, "1961-01-02 00:01:00"),
    },
    pyreadstat.write_sav: {
        "DATETIME20": (13_928_198_460, "2024-02-25 00:01:00"),
        "DATE11": (13_928_198_460, "2024-02-25"),
        "TIME8": (60, "00:01:00"),
        "F8.2": (60, "60"),
    },
    pyreadstat.write_dta: {
        "%d": (31.75, "1960-02-01"),
        "%tw": (52 + 2, "1961-01-15"),
        "%tm": (13, "1961-02-01"),
        "%tq": (5, "1961-04-01"),
        "%th": (3, "1961-07-01"),
        "%ty": (2021, "2021-01-01"),
        "%9.0g": (5, "5"),
    },
}


@pytest.mark.parametrize("write", SHOWN)
def test_each_format_shows_its_own_kind_of_time(tmp_path, write):
    forms = {f"c{number}": form for number, form in enumerate(SHOWN[write])}
    frame = pd.DataFrame({name: [float(SHOWN[write][form][0])] for name, form in forms.items()})
    write(frame.assign(y=1.5), str(tmp_path / "data"), variable_format=forms)
    table = read_table(tmp_path / "data")
    found = {form: table.cells(name)[0] for name, form in forms.items()}
    assert found == {form: shown for form, (_, shown) in SHOWN[write].items()}


def test_times_within_one_day_are_categories_and_longer_ones_are_numbers(tmp_path):
    frame = pd.DataFrame({"clock": [0.0, DAY - 1], "span": [0.0, DAY], "y": 1.5})
    pyreadstat.write_sav(
        frame, str(tmp_path / "data"), variable_format={"clock": "TIME8", "span": "TIME8"}
    )
    table = read_table(tmp_path / "data")
    assert table.regressor("clock").tolist() == ["00:00:00", "23:59:59"]
    assert table.regressor("span").tolist() == [0, DAY]
