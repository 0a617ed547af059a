import gzip
import io
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt
from data.samples import (
    CLEAN,
    MONTHS,
    PANEL,
    N,
    X,
    Y,
    estimates,
    like,
    output,
    refusal,
    series_fit,
)

import shortseries as ss

CSV = CLEAN.to_csv(index=False)
HEADER, BODY = CSV.split("\n", 1)
BARE = CLEAN[["y", "x"]].to_csv(index=False)
BOTH = "--y y --x x --trend ct"


def savetxt(values, **options):
    np.savetxt(buffer := io.StringIO(), values, **options)
    return buffer.getvalue()


def lines(form, names=None):
    return "".join(form.format(i=i + 5, t=t, y=y, x=x) + "\n" for i, (t, y, x) in CLEAN.iterrows())


def with_subtotals(label, columns):
    parts = []
    for _, year in CLEAN.groupby(MONTHS.year):
        parts += [year, pd.DataFrame([{"t": label, **year[["y", "x"]].sum().round(2)}])]
    return pd.concat(parts)[columns].to_csv(index=False)


SUMS, MEANS = f"{Y.sum():.2f},{X.sum():.2f}", f"{Y.mean():.2f},{X.mean():.2f}"
TWO_COLUMNS = {
    "NumPy": savetxt(np.c_[Y, X], header="y x"),
    "NumPy with commas": savetxt(np.c_[Y, X], header="made by hand\ny, x", delimiter=","),
    "#y": f"#{BARE}",
    "a column called #": "#,y,x\n" + lines("{i},{y},{x}"),
    "write.table": '"y" "x"\n' + lines('"{i}" {y} {x}'),
    "write.csv": '"","y","x"\n' + lines('"{i}",{y},{x}'),
    "write.csv2": '"";"y";"x"\n' + lines('"{i}";{y};{x}').replace(".", ","),
    "printed": CLEAN.to_string(),
    "Markdown": "| t | y | x |\n|---|--:|--:|\n" + lines("| {t} | {y} | {x} |"),
    "units": f"{HEADER}\n,(kg),EUR\n{BODY}",
    "dashes for units": f"{HEADER}\n,-,-\n{BODY}",
    "dashes above a count": "t,y,x\n-,-,-\n" + lines("{i},{y},{x}"),
    "a header above the header": f",Outcome,Input\n{CSV}",
    "metadata": f"Station,Aswan\nElevation,120\nUpdated,2024-05-01\n\n{CSV}",
    "adjoining metadata": f"Rows,36\nVersion,2,3\n{BARE}",
    "comments": "# one\n# two, 2\n" + CSV.replace("2022-01", "# a new year\n2022-01"),
    "pasted together": CSV.replace("2022-01", f"{HEADER}\n2022-01"),
    "a total in Finnish": f"{CSV}Yhteensä,{SUMS}\n",
    "an unknown word": f"{CSV}Jumla,1.5,2.5\n",
    "a total without a label": f"{CSV},{SUMS}\n",
    "a total without a time column": f"{BARE}{SUMS}\n",
    "a total of one column": f"{BARE}{Y.sum():.2f},\n",
    "a total of rounded values": f"{BARE}{Y.sum() + 0.02:.2f},{X.sum() - 0.01:.2f}\n",
    "a total on top": f"{HEADER}\nAll months,{SUMS}\n{BODY}",
    "a total of the counter too": "t,y,x\n"
    + lines("{i},{y},{x}")
    + f"{sum(range(5, N + 5))},{SUMS}\n",
    "statistics": f"{BARE}{MEANS}\n{Y.std(ddof=1):.3f},{X.std(ddof=1):.3f}\n{Y.max()},{X.max()}\n",
    "statistics and a source": f"{CSV}\nMittel,{MEANS}\nN,36,36\nSource: survey of 2024\n",
    "a footnote with commas": f"{CSV}\nCounted by hand, North Valley, 2021-2023, in March\n",
    "subtotals": with_subtotals("小計", ["t", "y", "x"]),
    "subtotals in an unknown word": with_subtotals("Kokku", ["t", "y", "x"]),
    "subtotals without a label": with_subtotals("", ["t", "y", "x"]),
    "subtotals without a time column": with_subtotals("", ["y", "x"]),
    "per cent": "y,x\n" + lines("{y}%,{x} %"),
    "brackets": CLEAN.assign(y=[f"(${-v})" if v < 0 else f"${v}" for v in Y]).to_csv(),
    "a trailing minus": CLEAN.assign(y=[f"{-v}-" if v < 0 else v for v in Y]).to_csv(),
    "flags": "y,x\n" + lines("{y} p,{x} be"),
    "gzip": gzip.compress(CSV.encode()),
}
ONE_COLUMN = {
    "a Series": pd.Series(Y).to_csv(),
    "a Series without its index": pd.Series(Y).to_csv(index=False),
    "a dated Series": pd.Series(Y, MONTHS)[::-1].to_csv(),
    "write.csv": '"x"\n' + lines("{y}"),
    "write.table": '"x"\n' + lines('"{i}" {y}'),
    "NumPy": savetxt(Y, header="flow"),
    "no header": savetxt(Y),
    "units": "flow\nm3/s\n" + lines("{y}"),
    "a total": "y\n" + lines("{y}") + f"{Y.sum():.2f}\n",
    "key and value metadata": '"Title","CPI"\n"Unit",""\n"Notes",\n' + lines('"{t}","{y}"'),
    "tickers": "Price,Close\nTicker,SPY\nDate,\n" + lines("{t}-01,{y}"),
}


@pytest.mark.parametrize("name", TWO_COLUMNS)
def test_a_file_gives_its_clean_twins_fit(name):
    assert estimates("fit", TWO_COLUMNS[name], BOTH) == series_fit(Y, X)


@pytest.mark.parametrize("name", ONE_COLUMN)
def test_a_lone_series_is_found(name):
    assert estimates("fit", ONE_COLUMN[name], "--trend ct") == series_fit()


@pytest.mark.parametrize("gap", ["#DIV/0!", "#N/A", ":", ": c", "[x]", ".a"])
@pytest.mark.parametrize("header", ["", "y\n"])
def test_a_first_value_can_be_missing(gap, header):
    text = header + "\n".join([gap, *map(str, Y[1:])])
    assert estimates("fit", text, "--trend ct --delimiter ;") == series_fit(np.r_[np.nan, Y[1:]])


def test_text_becomes_dummies():
    groups = np.resize(["none", "low", "high", "average"], N)
    text = CLEAN.assign(dose=groups, q=np.resize([1, 2, 10, 11], N)).to_csv(index=False)
    dummies = pd.get_dummies(groups, drop_first=True).to_numpy(float)
    assert estimates("fit", text, "--y y --x dose --trend ct") == series_fit(Y, dummies)
    assert list(output("fit", text, "--y y --x C(q)")["fits"]["mle"]["params"])[1:4] == [
        "q[T.2]",
        "q[T.10]",
        "q[T.11]",
    ]
    assert "holds dates" in refusal("fit", text, "--y y --x t")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CSV.replace(f",{Y[0]},", ",lots,"), "--y y", "row 2, column y: 'lots' is not"),
        (BARE.replace(f"{Y[0]},", "lots,"), "--y y", "row 2, column y: 'lots' is not"),
        (CSV.replace(f",{Y[3]},", ",4%,"), "--y y", "has no %, unlike row 5"),
        (CSV.replace(f",{Y[3]},", ",4 m,"), "--y y", "row 5, column y: '4 m' is not"),
        (CSV.replace(f",{Y[3]},", ",-999,"), "--y y", "row 5, column y: -999 is far"),
        (CSV.replace(f",{X[3]}\n", ",oops\n"), "--y y --x x", "row 5, column x: 'oops' is not"),
        ("t,y\n" + lines("{i},{y}").replace(".", ","), "--y y", "row 2, column 3: more cells"),
        (
            pd.DataFrame(np.eye(3, 5000)).add_prefix("gene").add_suffix("a").to_csv(),
            "--y gene417",
            "gene417a",
        ),
        ("t,y\n" + lines("{t},{y},{x}"), "--y y", "row 2, column 3: more cells"),
        ("y,x\n" + lines("{y}1{i},{x},{x}"), "--y y", "row 2, column 3: more cells"),
        ("0\n" + "\n".join(map(str, X.cumsum().round(2))), "", "0 could be the first value"),
        (b"PK\x03\x04 not a workbook", "", "not a readable"),
        (b"PAR1\x15 cut short", "", "not a readable"),
        (bytes(range(256)), "", "is not"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_refused_briefly(text, options, message):
    said = refusal("fit", text, options)
    assert message in said and len(said) < 400


def test_a_stated_code_is_missing_and_a_stated_header_is_obeyed():
    coded = CSV.replace(f",{Y[3]},", ",-999,")
    assert estimates("fit", coded, "--y y --trend ct --missing=-999") == series_fit(
        np.where(np.arange(N) == 3, np.nan, Y)
    )
    assert estimates("fit", "0\n" + lines("{y}"), "--header 0 --trend ct") == series_fit(
        np.r_[0, Y]
    )


def write_xls(frame, path):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    dates = xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for row, values in enumerate([frame.columns, *frame.itertuples(index=False)]):
        for column, value in enumerate(values):
            sheet.write(row + 1, column, value, *[dates] * isinstance(value, pd.Timestamp))
    book.save(path)


def write_sav(frame, path):
    coded = frame.assign(g=frame["g"].cat.codes)
    labels = {"g": dict(enumerate(frame["g"].cat.categories))}
    pyreadstat.write_sav(coded, str(path), variable_value_labels=labels)


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=3, startcol=2),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "xls": write_xls,
    "dta": lambda frame, path: frame.to_stata(path, convert_dates={"t": "tm"}),
    "sav": write_sav,
    "xpt": lambda frame, path: pyreadstat.write_xport(frame.astype({"g": str}), str(path)),
    "parquet": lambda frame, path: frame.set_index("t").to_parquet(path),
    "feather": lambda frame, path: frame.reset_index(drop=True).to_feather(path),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_other_formats(tmp_path, suffix):
    groups = pd.Categorical(np.resize(["a", "b", "c"], N))
    frame = CLEAN.assign(t=MONTHS.start_time, y=Y + 0.001, g=groups)
    WRITERS[suffix](frame[::-1], path := tmp_path / f"data.{suffix}")
    right = series_fit(Y + 0.001, frame[["x", "g"]])
    assert estimates("fit", path, "--y y --x x g --trend ct") == right


def test_an_absent_reader_is_named(tmp_path, monkeypatch):
    pyreadstat.write_sav(CLEAN, str(path := tmp_path / "data.sav"))
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert "needs the package pyreadstat" in refusal("fit", path)


WIDE = PANEL.to_csv()
WORLD_BANK = (
    '"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-01-02",\n\n'
    + (
        PANEL.reindex(columns=[str(year) for year in range(2005, 2023)])
        .set_index(
            [
                PANEL.index,
                PANEL.index.str[:3].str.upper().rename("Code"),
                pd.Index(["GDP"] * 8, name="Indicator"),
            ]
        )
        .to_csv(lineterminator="\n")
        .replace("\n", ",\n")
    )
)
WIDE_FORMS = {
    "newest first": PANEL.iloc[:, ::-1].to_csv(),
    "shuffled": PANEL.sample(frac=1, axis=1, random_state=0).to_csv(),
    "a total column": PANEL.assign(Insgesamt=PANEL.sum(axis=1)).to_csv(),
    "a total row": WIDE + "World," + ",".join(f"{v:.1f}" for v in PANEL.sum()) + "\n",
    "a code": PANEL.set_index(pd.Index(PANEL["2015"] * 10, name="M49"), append=True).to_csv(),
    "waves and a mean": PANEL.set_axis([f"w{i}" for i in range(8, 14)], axis=1)
    .assign(z=PANEL.mean(axis=1))
    .sort_index(axis=1)
    .to_csv(),
    "before and after": PANEL.set_axis(
        ["baseline", "m1", "m2", "m3", "m4", "final"], axis=1
    ).to_csv(),
    "DataBank": PANEL.rename(columns=lambda year: f"{year} [YR{year}]").to_csv(),
    "two header rows": ",2020,,,,2021,\nland,Q1,Q2,Q3,Q4,Q1,Q2\n" + WIDE.split("\n", 1)[1],
    "pandas": pd.DataFrame(PANEL.to_numpy()).to_csv(),
    "pandas without its index": pd.DataFrame(PANEL.to_numpy()).to_csv(index=False),
    "no header": PANEL.to_csv(header=False),
    "weekdays": PANEL.set_axis(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"], axis=1).to_csv(
        index=False
    ),
    "pre and post": PANEL.set_axis(
        ["pre1", "pre2", "pre3", "post1", "post2", "post3"], axis=1
    ).to_csv(),
    "pre and post in words": PANEL.set_axis(
        ["pre", "course", "post", "3m", "6m", "retest"], axis=1
    ).to_csv(),
    "numbered subjects": PANEL.reset_index(drop=True).rename_axis("who").to_csv(),
    "World Bank": WORLD_BANK,
}


@pytest.mark.parametrize("name", WIDE_FORMS)
def test_wide_panels(name):
    assert estimates("panel", WIDE_FORMS[name]) == like(ss.fit_ar1_panel(PANEL.to_numpy()))


def test_an_absent_column_is_a_gap_and_an_unclear_one_is_refused():
    right = like(ss.fit_ar1_panel(PANEL.assign(**{"2017": np.nan}).to_numpy()))
    assert estimates("panel", PANEL.drop(columns="2017").to_csv()) == right
    visits = PANEL.set_axis(["height", "t1", "t2", "t3", "t4", "t5"], axis=1).to_csv()
    assert "height may not be" in refusal("panel", visits)
    chosen = like(ss.fit_ar1_panel(PANEL.to_numpy()[:, 1:]))
    assert estimates("panel", visits, "--time t1 t2 t3 t4 t5") == chosen


def test_a_long_file_is_never_read_as_wide():
    long = PANEL.set_axis(range(8)).stack().rename_axis(["a", "b"]).rename("v").reset_index()
    for header in (True, False):
        assert "for a long file" in refusal("panel", long.to_csv(index=False, header=header))
    totals = pd.DataFrame({"a": "Total", "b": PANEL.columns, "v": PANEL.sum()})
    text = pd.concat([long, totals])[::-1].to_csv(index=False)
    assert estimates("panel", text, "--y v --id a") == like(ss.fit_ar1_panel(PANEL.to_numpy()))


def test_fit_takes_a_row_of_a_wide_table():
    chad, fiji = PANEL.loc["Chad"].to_numpy(), PANEL.loc["Fiji"].to_numpy()
    assert estimates("fit", WORLD_BANK, "--y cha --trend ct") == series_fit(chad)
    assert estimates("fit", WORLD_BANK, "--y Chad --x Fiji") == series_fit(chad, fiji, "c")
    assert "did you mean chad" in refusal("fit", WORLD_BANK, "--y Chadd")
    assert "choose with --y" in refusal("fit", WORLD_BANK)
