"""Files whose cells have types: workbooks, Stata, SPSS, SAS, Parquet and Feather."""

import io
import zipfile
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from data.samples import MONTHS, N, X, Y, estimates, output, refusal, series_fit
from odf import opendocument, table, text
from pyarrow import feather, parquet

from shortseries.data.files.cells import FileOptions
from shortseries.data.files.table import read_table

COUNT = np.arange(1, N + 1)
GAPPED = np.where(COUNT == 5, np.nan, Y)
TREND = "--y y --trend ct"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


def notes(path, options):
    return " ".join(output("fit", path, options)["notes"])


def names(path, options):
    return list(output("fit", path, options)["fits"]["mle"]["params"])


def test_an_odd_cell_names_the_cure():
    content = "y\n" + "\n".join("***" if np.isnan(value) else str(value) for value in GAPPED)
    assert "--missing='***'" in refusal("fit", content)
    assert estimates("fit", content, f"{TREND} --missing=***") == series_fit(GAPPED)


NARROW = {
    "Stata": lambda frame, path: frame.to_stata(path, write_index=False),
    "Parquet": lambda frame, path: frame.to_parquet(path),
    "widened": lambda frame, path: pyreadstat.write_sav(frame.astype(float), str(path)),
    "widened text": lambda frame, path: frame.astype(float).to_csv(path, index=False),
}


@pytest.mark.parametrize("kind", NARROW)
@pytest.mark.parametrize("code", [-99.9, -999.99])
def test_a_missing_code_in_32_bits(path, kind, code):
    NARROW[kind](pd.DataFrame({"y": np.nan_to_num(GAPPED, nan=code)}, dtype="float32"), path)
    assert f"--missing={code}" in refusal("fit", path)
    assert estimates("fit", path, f"{TREND} --missing={code}") == series_fit(GAPPED.astype("f4"))


def test_a_long_code_spares_its_neighbour(path):
    path.write_text("y\n99999999\n100000000\n99999998\n")
    found = read_table(path, FileOptions(missing=("99999999",))).numbers("y")
    np.testing.assert_array_equal(found, [np.nan, 100000000, 99999998])


@pytest.fixture(params=["write_dta", "write_sav"])
def labelled(request, path):
    def write(labels, **columns):
        frame = pd.DataFrame({"y": Y, **columns}).astype(dict.fromkeys(labels, "int32"))
        getattr(pyreadstat, request.param)(frame, str(path), variable_value_labels=labels)
        return path

    return write


def test_a_partly_labelled_scale_stays_numbers(labelled):
    scale = np.resize([1, 5, 2, 5, 1, 10], N)
    path = labelled({"g": {1: "never", 5: "often"}}, g=scale)
    assert estimates("fit", path, f"{TREND} --x g") == series_fit(x=scale)
    assert "1 (never), 5 (often)" in notes(path, "--y y --x g")
    assert names(path, "--y y --x C(g)")[1:4] == ["g[T.2]", "g[T.often]", "g[T.10]"]
    for value in ("often", 5):
        assert estimates("fit", path, f"{TREND} --where g={value}") == series_fit(Y[scale == 5])


def test_a_fully_labelled_column_is_a_category(labelled):
    codes = np.resize([1, 2, 3, 4], N)
    path = labelled({"g": {1: "placebo", 2: "drug", 3: "other", 4: "other"}}, g=codes)
    assert names(path, "--y y --x g")[1:4] == ["g[T.drug]", "g[T.other (3)]", "g[T.other (4)]"]
    for value in ("drug", 2):
        assert estimates("fit", path, f"{TREND} --where g={value}") == series_fit(Y[codes == 2])
        assert estimates("fit", path, f"--y y --x g --missing={value}")[0] == N - N / 4


@pytest.mark.parametrize("step", [1, N - 1])
def test_a_labelled_time_keeps_every_row(labelled, step):
    words = {code: f"visit {'x' * code}" for code in range(1, N, step)} | {N: "Final"}
    path = labelled({"phase": words}, phase=COUNT[::-1], y=Y[::-1])
    assert estimates("fit", path, f"{TREND} --time phase") == series_fit()


def test_labels_that_are_dates_outrank_their_codes(labelled):
    months = pd.Categorical(pd.period_range("2021-01", periods=N, freq="M").strftime("%b %Y"))
    path = labelled({"t": dict(enumerate(months.categories))}, t=months.codes)
    assert estimates("fit", path, f"{TREND} --time t") == series_fit()


def test_a_code_labelled_as_missing_is_not_counted_in_silence(labelled):
    scores = np.rint(GAPPED * 3) + 20
    y = np.nan_to_num(scores, nan=8)
    assert "row 5, column y: 8 has the label" in refusal(
        "fit", labelled({"y": {8: "Refused"}}, y=y), "--y y"
    )
    path = labelled({"y": {8: "verweigert"}}, y=y)
    assert "8 (verweigert)" in notes(path, "--y y")
    for code in (8, "verweigert"):
        assert estimates("fit", path, f"{TREND} --missing={code}") == series_fit(scores)


def test_declared_and_tagged_missing_values(path):
    frame = pd.DataFrame({"y": np.nan_to_num(GAPPED, nan=97)})
    pyreadstat.write_sav(frame, str(path), missing_ranges={"y": [{"lo": 90, "hi": 99}]})
    assert estimates("fit", path, TREND) == series_fit(GAPPED)
    pyreadstat.write_dta(
        frame.astype(object).replace(97, "b"),
        str(path),
        missing_user_values={"y": ["b"]},
        variable_value_labels={"y": {"b": "Refused"}},
    )
    assert estimates("fit", path, TREND) == series_fit(GAPPED)


DAYS = 22_006  # From 1960 to 1 April 2020.
SECONDS = DAYS * 86_400
SPSS_SECONDS = SECONDS + 137_775 * 86_400
FORMATS = [
    ("xport", "DATE9. MONYY7. YYQ6. YYMMN6. WEEKV. YEAR4. WORDDATE. EURDFDD.", DAYS, "2020-04-01"),
    ("xport", "DATETIME20. DTDATE9. E8601DN. E8601DZ. NLDATM.", SECONDS, "2020-04-01"),
    ("xport", "TIME8. TOD. HHMM.", 3660, "01:01:00"),
    ("xport", "TIME8.", 90_000, "25:00:00"),
    ("xport", "YEAR4. BEST12. DAYFMT. MMSS.", 2020, "2020"),
    ("sav", "ADATE10 MOYR8 QYR8 WKYR10 DATETIME20", SPSS_SECONDS, "2020-04-01"),
    ("sav", "TIME8 DTIME11", 90_000, "25:00:00"),
    ("sav", "MONTH3 WKDAY3", 4, "4"),
    ("dta", "%td %-td %d %tdDD/NN/CCYY", DAYS, "2020-04-01"),
    ("dta", "%tc %tC", SECONDS * 1000, "2020-04-01"),
    ("dta", "%tw", 60 * 52 + 13, "2020-04-01"),
    ("dta", "%tm %-tmMon_CCYY", 723, "2020-04-01"),
    ("dta", "%tq", 241, "2020-04-01"),
    ("dta", "%th", 121, "2020-07-01"),
    ("dta", "%ty", 2020, "2020-01-01"),
]


@pytest.mark.parametrize(("kind", "forms", "number", "right"), FORMATS)
def test_formats_of_time(path, kind, forms, number, right):
    frame = pd.DataFrame({"t": [number, np.nan], "odd": [1e30, -1e12], "y": [1.5, 2.5]})
    for form in forms.split():
        write = getattr(pyreadstat, f"write_{kind}")
        write(frame, str(path), variable_format={"t": form, "odd": form})
        assert read_table(path).cells("t").tolist() == [right, "NA"], form


@pytest.mark.parametrize("kind", ["xport", "sav", "Stata 12"])
def test_an_encoding_is_obeyed(path, kind):
    frame = pd.DataFrame({"y": Y, "town": "Q#Q#"})
    if kind == "Stata 12":
        frame.to_stata(path, version=114)
    else:
        getattr(pyreadstat, f"write_{kind}")(frame, str(path))
    path.write_bytes(path.read_bytes().replace(b"Q#Q#", "Łódź".encode("cp1250")))
    assert estimates("fit", path, TREND) == series_fit()
    assert read_table(path, FileOptions(encoding="cp1250")).cells("town")[0] == "Łódź"
    assert "unknown encoding" in refusal("fit", path, "--encoding none")


@pytest.fixture(params=[parquet.write_table, feather.write_feather])
def arrow(request, path):
    def write(frame, **others):
        content = pa.Table.from_pandas(frame)
        for name, column in others.items():
            content = content.append_column(name, column)
        request.param(content, path)
        return path

    return write


ODD_COLUMNS = {
    "binary": pa.array([b"\xff"] * N),
    "list": pa.array([[1, 2], None] * (N // 2)),
    "struct": pa.array([{"a": 1}] * N),
    "nothing": pa.nulls(N),
    "beyond the calendar": pa.array([2**30] * N, pa.date32()),
    "unknown zone": pa.array([0] * N, pa.timestamp("s", "Nowhere")),
    "nanoseconds": pa.array([1] * N, pa.time64("ns")),
}


@pytest.mark.parametrize("name", ODD_COLUMNS)
def test_an_unused_column_changes_nothing(arrow, name):
    frame = pd.DataFrame({"y": Y[::-1]}, index=pd.RangeIndex(2000 + N, 2000, -1, name="year"))
    path = arrow(frame, odd=ODD_COLUMNS[name])
    assert estimates("fit", path, f"{TREND} --time year") == series_fit()


@pytest.mark.parametrize(
    "groups",
    [
        pd.Categorical(np.resize([2, 10, 7], N)),
        pd.Categorical([2, 10, None, 7] * (N // 4)),
        pd.array([True, False, None] * (N // 3)),
        pd.array([2**62 + 1, 2**62 + 2, None] * (N // 3)),
    ],
)
def test_arrow_categories(arrow, groups):
    path = arrow(pd.DataFrame({"y": Y, "g": groups}))
    column = "C(g)" if groups.dtype.kind == "i" else "g"
    by_name = pd.Categorical(groups).rename_categories(str)
    right = series_fit(x=pd.DataFrame({"g": by_name}))
    assert estimates("fit", path, f"{TREND} --x {column}") == right


def test_an_odd_column_leaves_the_others_their_types(arrow):
    columns = {"id": pd.array([2**62 + 1, None]), "on": pd.array([True, None]), "y": [1.5, 2]}
    found = read_table(arrow(pd.DataFrame(columns), odd=ODD_COLUMNS["unknown zone"][:2]))
    assert found.cells("id").tolist() == [str(2**62 + 1), "NA"]
    assert found.regressor("on").cat.categories.tolist() == ["False", "True"]
    assert found.columns == ["id", "on", "y", "odd"]


def test_intervals_are_a_category(path):
    frame = pd.DataFrame({"y": Y, "g": pd.cut(X, [4, 5, 6, 10])}, index=MONTHS)
    frame[::-1].to_feather(path)
    assert estimates("fit", path, f"{TREND} --x g") == series_fit(x=frame[["g"]])


def test_decimals_booleans_and_durations_are_numbers(arrow):
    columns = {"a": [Decimal("1.500"), Decimal(100)], "b": [True, False]}
    path = arrow(pd.DataFrame({**columns, "c": pd.to_timedelta([2, 3], "min")}))
    found = read_table(path).frame(["a", "b", "c"])
    assert found.to_numpy().tolist() == [[1.5, 1, 120], [100, 0, 180]]


@pytest.mark.parametrize(
    "index",
    [
        *(pd.timedelta_range(0, periods=N, freq=step) for step in ("250ms", "2h", "12h", "7D")),
        *(pd.date_range("2021-03-27", periods=N, freq=step, tz="Europe/Rome") for step in "hD"),
    ],
)
def test_an_index_of_durations_or_zoned_times_shows_its_gap(arrow, index):
    path = arrow(pd.DataFrame({"y": GAPPED}, index=index).dropna())
    assert estimates("fit", path, TREND) == series_fit(GAPPED)


class Percent(NamedTuple):
    stored: float


ERROR = object()
UNSAVED = object()


def write_xlsx(path, rows, merges):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("data")
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column)
            if isinstance(value, Percent):
                cell.value, cell.number_format = value.stored, "0.0%"
            else:
                cell.value = {ERROR: "#DIV/0!", UNSAVED: "=1+1"}.get(value, value)
                cell.number_format = '0"%"'
    for top, left, height, width in merges:
        sheet.merge_cells(None, top + 1, left + 1, top + height, left + width)
    book.save(path)


def write_xls(path, rows, merges):
    book = xlwt.Workbook()
    book.add_sheet("empty")
    sheet, percent = book.add_sheet("data"), xlwt.easyxf(num_format_str="0.0%")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, Percent):
                sheet.write(row, column, value.stored, percent)
            elif value is ERROR:
                sheet.row(row).set_cell_error(column, "#DIV/0!")
            elif value is not None:
                sheet.write(row, column, xlwt.Formula("1+1") if value is UNSAVED else value)
    for top, left, height, width in merges:
        sheet.merged_ranges.append((top, top + height - 1, left, left + width - 1))
    book.save(path)


def ods_cell(value):
    if isinstance(value, Percent):
        return table.TableCell(valuetype="percentage", value=value.stored)
    if value is UNSAVED:
        return table.TableCell(formula="of:=1+1")
    if value is ERROR:
        cell = table.TableCell(formula="of:=1/0", valuetype="float", value=0)
        cell.addElement(text.P(text="#DIV/0!"))
        return cell
    if isinstance(value, str):
        return table.TableCell(valuetype="string", stringvalue=value)
    return table.TableCell() if value is None else table.TableCell(valuetype="float", value=value)


def write_ods(path, rows, merges):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    cells = [list(map(ods_cell, values)) for values in rows]
    for top, left, height, width in merges:
        cells[top][left].setAttribute("numberrowsspanned", height)
        cells[top][left].setAttribute("numbercolumnsspanned", width)
    for own in cells:
        sheet.addElement(row := table.TableRow())
        for cell in own:
            row.addElement(cell)
    book.spreadsheet.addElement(table.Table(name="empty"))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def workbook(request, path):
    def write(above=(), merges=(), below=(), **columns):
        cells = [np.array(c).tolist() if isinstance(c, np.ndarray) else c for c in columns.values()]
        request.param(path, [*above, list(columns), *zip(*cells, strict=True), *below], merges)
        return path

    return write


def with_fifth(values, fifth):
    return [*values[:4], fifth, *values[5:]]


def test_percentages_have_one_scale(workbook):
    stored = [Percent(value / 100) for value in Y.tolist()]
    typed = [f"{value}%" for value in Y]
    for y in (stored, with_fifth(stored, typed[4])):
        path = workbook(t=COUNT, y=y, typed=typed, plain=Y)
        np.testing.assert_allclose(read_table(path).frame(["y", "typed"]), np.c_[Y / 100, Y])
        assert "12% is 0.12" in notes(path, "--y y")
        assert "%" not in notes(path, "--y plain")
    assert "as in row 6" in notes(workbook(y=with_fifth(stored, 12)), "--y y")
    assert "row 6" in refusal("fit", workbook(y=with_fifth((Y / 100).tolist(), "2%")))
    assert estimates("fit", workbook(y=with_fifth(Y.tolist(), typed[4])), TREND) == series_fit()


def test_percentages_along_a_row(workbook):
    years = {str(2001 + i): [Percent(Y[i] / 100), X[i]] for i in range(N)}
    path = workbook(land=["Chad", "Mali"], **years | {"2005": [f"{Y[4]}%", X[4]]})
    assert estimates("fit", path, "--y Chad --x Mali --trend ct") == series_fit(Y / 100, X)


def test_an_error_is_a_missing_value(workbook):
    y = with_fifth(Y.tolist(), ERROR)
    assert estimates("fit", workbook(y=y), TREND) == series_fit(GAPPED)
    groups = np.resize(["a", "b"], N).tolist()
    path = workbook(t=COUNT, y=Y, g=with_fifth(groups, ERROR))
    assert estimates("fit", path, f"{TREND} --x g") == series_fit(GAPPED, np.resize([0, 1], N))


def test_a_merged_value_holds_for_its_cells_and_a_merged_title_does_not(workbook):
    doses = np.repeat(X[::3], 3)
    path = workbook(
        above=[["A trial", None, None]],
        merges=[(0, 0, 1, 3), *((row, 2, 3, 1) for row in range(2, N, 3))],
        t=COUNT,
        y=Y,
        dose=[None if row % 3 else X[row] for row in range(N)],
    )
    assert estimates("fit", path, f"{TREND} --x dose") == series_fit(x=doses)
    assert "In dose, a merged value" in notes(path, "--y y --x dose")


def test_merged_identifiers_make_a_panel(workbook):
    ids = np.repeat(list("abcdef"), 6)
    right = estimates("panel", workbook(who=ids, t=np.tile(COUNT[:6], 6), y=Y), "--y y --id who")
    merges = [(row, 0, 6, 1) for row in range(1, N, 6)]
    first = [None if row % 6 else str(name) for row, name in enumerate(ids)]
    path = workbook(merges=merges, who=first, t=np.tile(COUNT[:6], 6), y=Y)
    assert estimates("panel", path, "--y y --id who") == right


def test_a_formula_without_a_value_is_refused_only_if_it_is_used(workbook):
    path = workbook(t=COUNT, y=Y, z=with_fifth(X.tolist(), UNSAVED), below=[[None, UNSAVED]])
    assert estimates("fit", path, TREND) == series_fit()
    for options in ("--y z", "--y y --x z", "--y y --x C(z)", "--y y --time z"):
        assert "row 6, column z: the formula has no stored value" in refusal("fit", path, options)
    assert "recalculate" in refusal("fit", workbook(y=[UNSAVED] * N))


def test_what_an_xlsx_formula_has_stored(path):
    def stored(old, new):
        write_xlsx(plain := io.BytesIO(), enumerate(["y", *with_fifth(Y.tolist(), UNSAVED)]), ())
        with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                target.writestr(name, source.read(name).replace(old, new))
        return read_table(path, FileOptions(header=1))

    assert stored(b"<v />", b"<v>2</v>").numbers("y")[4] == 2
    assert np.isnan(stored(b"><f>", b' t="str"><f>').numbers("y")[4])
    for placeholder in (b"><f>1+1</f><v>0</v>", b' t="str"><f>1+1</f>'):
        stored(b"><f>1+1</f><v />", placeholder)
        assert "no stored value" in refusal("fit", path, "--y y --header 1")
