"""Input that is easy to misread without a word. Each case has a near one that must still pass."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import shortseries as ss
from shortseries.cli.main import main

NOISE = np.random.default_rng(0).normal(size=210).round(2)
MONTHS = pd.period_range("2018-04", periods=36, freq="M")


def run(words, content=None, **columns):
    """Return the JSON of a fit, or its error."""
    if content is None:
        table = pd.DataFrame(columns)
        content = table.assign(y=table.get("y", NOISE[: len(table)])).to_csv(index=False)
    words = f"fit - --y y --method mle --errors ar1 --json {words}".split()
    done = CliRunner().invoke(main, words, input=content)
    assert done.exit_code in (0, 2), done.exception
    return done.stderr if done.exit_code else json.loads(done.stdout)


@pytest.mark.parametrize(
    ("count", "step", "off"), [(36, 10, 3), (36, 10, -1), (6, 5, 1), (12, 7, 3)]
)
def test_one_mistyped_time_is_refused_and_does_not_set_the_step(count, step, off):
    t = step * np.arange(count)
    t[3] += off
    assert f"row 5, column t: {t[3]} is out of step" in run("--time t", t=t)


@pytest.mark.parametrize("t", [[0, 1, 3, 6, 9, 12], [1, 3, 6, 9, 13, 17, 20, 21, 24, 25, 27, 28]])
def test_times_that_are_really_uneven_have_steps_of_one(t):
    assert run("--time t", t=t)["data"]["frequency"] == "in steps of 1"


@pytest.mark.parametrize(
    ("name", "values", "is_sorted"),
    [
        ("week", [1, 10, 2, 3, 4, 5, 6, 7, 8, 9], True),
        ("week", [33, 31, 35, 32, 36, 34], True),
        ("wave", [4, 1, 7, 2, 8, 5], True),
        ("time", [52, 55, 49, 58, 51, 54], False),
        ("T", [1, 10, 2, 3, 4, 5, 6, 7, 8, 9], False),
    ],
)
def test_a_short_shuffled_count_is_sorted_and_a_measurement_is_not(name, values, is_sorted):
    assert (f"Rows were put in order of {name}." in run("", **{name: values})["notes"]) == is_sorted


FIRST = MONTHS.year - (MONTHS.month < 4)
SPANS = [f"{year}/{year - 1999}" for year in FIRST]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    "columns",
    [
        {"Year": SPANS, "Month": MONTHS.strftime("%B")},
        {"Year": SPANS, "Month": MONTHS.month},
        {"fiscal_year": FIRST + 1, "Month": MONTHS.strftime("%b")},
        {"Year": SPANS[::3], "Quarter": MONTHS.quarter[::3]},
        {
            "period": [
                f"{span} {month:%b}" for span, month in zip(SPANS, MONTHS.start_time, strict=True)
            ]
        },
    ],
)
def test_a_financial_year_never_puts_january_before_april(columns, way):
    columns = {name: list(values)[::way] for name, values in columns.items()}
    found = run("", **columns)
    assert isinstance(found, str) or not any("put in order" in note for note in found["notes"])
    assert isinstance(run(f"--time {' '.join(columns)}", **columns), str)


def test_the_numbered_parts_of_a_financial_year_and_months_sorted_as_text_are_placed():
    assert run("", Year=SPANS[::3], Quarter=[1, 2, 3, 4] * 3)["data"]["frequency"] == "quarterly"
    labels = sorted(f"{month.year}M{month.month}" for month in MONTHS)
    assert run("", period=labels)["data"]["last"] == "2021-03"


def test_an_interruption_follows_the_stated_order_of_day_and_month():
    firsts = MONTHS.start_time.strftime("%d/%m/%Y")
    assert (
        run("--dates dmy --interruption 1/7/2019", date=firsts)["interruption"]["time"] == "2019-07"
    )
    iso = pd.date_range("2020-02-15", periods=30).astype(str)
    assert "times run from" in run("--dates dmy --interruption 3/4/2020", date=iso)
    assert (
        run("--dates mdy --interruption 3/4/2020", date=iso)["interruption"]["time"] == "2020-03-04"
    )


def test_a_model_without_order_says_that_it_pooled_unlike_times():
    period = [
        *map(str, range(2015, 2019)),
        *pd.period_range("2015Q1", periods=16, freq="Q").astype(str),
    ]
    assert "--frequency" in " ".join(run("--errors iid", period=period)["notes"])
    assert "pooled" not in " ".join(run("--errors iid --file-order", period=period)["notes"])
    fit = ss.fit_regression(pd.Series(NOISE[:20], period), errors="iid")
    assert "All rows were pooled" in str(fit.summary())


@pytest.mark.parametrize(
    ("other", "count", "noted"),
    [
        ("North.", 1, True),
        ("North*", 12, True),
        ("Nroth", 1, True),
        ("East", 1, False),
        ("North2", 12, False),
    ],
)
def test_where_notes_a_near_spelling_that_it_leaves_out(other, count, noted):
    notes = run("--where region=North", region=["North"] * 12 + [other] * count)["notes"]
    assert any(repr(other) in note for note in notes) == noted


@pytest.mark.parametrize("words", ["", "--time month"])
def test_a_long_file_suggests_where_and_a_mere_duplicate_does_not(words):
    regions = ["New York"] * 36 + ["Ohio"] * 36
    assert "--where 'region=New York'" in run(words, region=regions, month=[*MONTHS] * 2)
    assert "--where" not in run(words, month=[*MONTHS, MONTHS[-1]])


def test_the_time_is_never_fitted_as_the_series():
    done = CliRunner().invoke(
        main, ["fit", "-", "--time", "year"], "year\n" + "\n".join(map(str, range(1990, 2020)))
    )
    assert done.exit_code == 2 and "choose the series" in done.stderr


@pytest.mark.parametrize("kind", ["timestamp[us][pyarrow]", "date32[pyarrow]"])
def test_an_index_of_arrows_dates_is_the_time(kind):
    pytest.importorskip("pyarrow")
    dates = pd.Series(MONTHS.start_time)
    fits = [
        ss.fit_regression(pd.Series(NOISE[:36], index)[::-1], trend="ct", interruption=index[20])
        for index in (pd.Index(dates), pd.Index(dates.astype(kind)))
    ]
    assert fits[0].params.equals(fits[1].params)


@pytest.mark.parametrize("zone", ["America/Santiago", "Africa/Cairo", "America/Havana"])
def test_daily_data_passes_a_midnight_that_does_not_exist_or_comes_twice(zone):
    y = pd.Series(NOISE[:20], pd.date_range("2023-01-01", periods=20, tz=zone))
    ahead = ss.fit_regression(y, errors="ar1", interruption="2023-01-10").forecast(365).index
    assert list(ahead.date) == list(pd.date_range("2023-01-21", periods=365).date)


@pytest.mark.parametrize(("season", "most"), [(1, 1.2), ("dummies", 2)])
def test_the_season_of_data_every_three_weeks_does_not_drift(season, most):
    days = pd.date_range("2010-01-04", periods=210, freq="21D")
    y = pd.Series(10 * np.sin(2 * np.pi * np.arange(210) * 21 / 365.2425) + NOISE, days)
    fit = ss.fit_interrupted(y, days[150], season=season, inference="plugin")
    assert fit.params["sigma2"] < most


def test_a_callers_variable_does_not_hide_a_function_but_their_function_does():
    data = pd.DataFrame({"y": NOISE[:30], "x": NOISE[30:60], "g": [1, 2, 3] * 10})
    C, I, center = np.ones(30), 3, lambda x: 2 * x  # noqa: E741, F841
    fit = ss.fit_regression("y ~ C(g) + I(x**2) + center(x)", data=data)
    plain = ss.fit_regression(data.y, np.c_[data.g == 2, data.g == 3, data.x**2, 2 * data.x])
    np.testing.assert_allclose(fit.params, plain.params, rtol=1e-6)


def test_an_ods_file_needs_no_mimetype():
    pd.DataFrame({"y": NOISE[:12]}).to_excel(whole := io.BytesIO(), engine="odf", index=False)
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(cut := io.BytesIO(), "w") as new:
        for name in set(old.namelist()) - {"mimetype"}:
            new.writestr(name, old.read(name))
    assert run("", cut.getvalue()) == run("", whole.getvalue()) != {}


def test_a_sheet_that_is_a_chart_is_passed_over(monkeypatch):
    import python_calamine as calamine

    pd.DataFrame({"y": NOISE[:12]}).to_excel(book := io.BytesIO(), engine="odf", index=False)
    real = calamine.CalamineWorkbook.from_filelike(io.BytesIO(book.getvalue()))

    class WithChart:
        """No library here writes an xlsb file, whose chart sheets calamine cannot open."""

        from_filelike = classmethod(lambda cls, file: cls())
        get_sheet_by_name = real.get_sheet_by_name
        chart = calamine.SheetMetadata(
            "chart", calamine.SheetTypeEnum.ChartSheet, calamine.SheetVisibleEnum.Visible
        )
        sheets_metadata = (*real.sheets_metadata, chart)

    monkeypatch.setattr(calamine, "CalamineWorkbook", WithChart)
    assert run("", book.getvalue())["data"]["nobs"] == 12


def test_an_spss_portable_file_is_read(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    table = pd.DataFrame({"YEAR": np.arange(1990.0, 2020), "y": NOISE[:30]})
    pyreadstat.write_por(table.rename(columns=str.upper), str(tmp_path / "a"))
    found, plain = run("", (tmp_path / "a").read_bytes()), run("", **table)
    assert found["fits"]["mle"]["params"] == pytest.approx(plain["fits"]["mle"]["params"])
    assert found["data"]["first"] == "1990"


def test_a_huge_file_is_refused_by_its_size_alone(tmp_path, monkeypatch):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(1_000_000_001)
    monkeypatch.setattr(type(tmp_path), "open", None)
    assert "over 1 GB" in CliRunner().invoke(main, ["fit", str(tmp_path / "a.csv")]).stderr
