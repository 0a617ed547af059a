import numpy as np
import pandas as pd
import pytest
from data.samples import MONTHS, N, X, Y, estimates, like, output, refusal, series_fit

import shortseries as ss

STARTS, ENDS = MONTHS.start_time, MONTHS.end_time.normalize()
QUARTERS = pd.period_range("1995Q3", periods=N, freq="Q")
DAYS = pd.date_range("2023-12-15", periods=N)
WEEKS = pd.date_range("2020-09-07", periods=N, freq="7D")
YEARS = np.arange(1975, 1975 + N)
HOURS = pd.date_range("2023-11-04 12:00", periods=N, freq="h", tz="America/New_York")
STEPS = np.arange(N)
UNEVEN = pd.Timestamp("2020") + pd.to_timedelta(STEPS**2, "D")
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]


def quarters(form):
    return [form.format(y=p.year, q=p.quarter, yy=f"{p.year % 100:02}") for p in QUARTERS]


SPELLINGS = {
    **{
        form: (STARTS.strftime(form), "monthly")
        for form in (
            *("%Y-%m", "%Y-%m-%d", "%b-%y", "%y-%b", "%B %Y", "%Y %b", "%Y%m", "%Y%m%d", "%YM%m"),
            *(
                "%Y-M%m",
                "%m/%Y",
                "%Y.%m",
                "%m.%Y",
                "%y-%m",
                "%d/%m/%Y",
                "%m/%d/%Y",
                "%d.%m.%y",
                "%d%b%Y",
                "%m/%y",
            ),
            *("%Y年%m月", "%B %d, %Y", "%Y/%m/%d 00:00:00", "%y-%m-%d", "X%Y.%m.%d"),
        )
    },
    **{
        form: (quarters(form), "quarterly")
        for form in (
            *("{y}Q{q}", "Q{q} {y}", "{q} Q {y}", "{y}-{q}", "{y}.{q}", "{y}{q}", "{y}:{q}"),
            *("{q}Q{yy}", "Q{q}-{yy}", "{y}-T{q}", "FY{yy} Q{q}", "{y}0{q}"),
        )
    },
    "2021.1 to 2021.12": ([f"{p.year}.{p.month}" for p in MONTHS], "monthly"),
    "German": ([f"{GERMAN[p.month - 1]} {p.year}" for p in MONTHS], "monthly"),
    "spans": (
        [f"{a:%d/%m/%Y} to {b:%d/%m/%Y}" for a, b in zip(STARTS, ENDS, strict=True)],
        "monthly",
    ),
    "without a year": (pd.date_range("2021-03-10", periods=N).strftime("%d-%b"), "in steps of 1"),
    "month ends": (ENDS, "monthly"),
    "last business day": (pd.date_range("2021-01-01", periods=N, freq="BME"), "monthly"),
    "third Friday": (pd.date_range("2021-01-01", periods=N, freq="WOM-3FRI"), "monthly"),
    "mid-month": ((STARTS + (ENDS - STARTS) / 2).normalize(), "monthly"),
    "about the 1st": (STARTS + pd.to_timedelta(STEPS * 7 % 5 - 2, "D"), "monthly"),
    "serials": ((STARTS - pd.Timestamp("1899-12-30")).days, "monthly"),
    "Unix": (STARTS.as_unit("s").asi8, "monthly"),
    "decimal years": ((2021 + STEPS / 12).round(3), "monthly"),
    "halves": ([f"{2000 + i // 2}H{1 + i % 2}" for i in STEPS], "half-yearly"),
    "years": (YEARS, "yearly"),
    "provisional": ([f"{year}{'*' * int(year > 2008)}" for year in YEARS], "yearly"),
    "1985/86": ([f"{year}/{(year + 1) % 100:02}" for year in YEARS], "yearly"),
    "1985-86": ([f"{year}-{(year + 1) % 100:02}" for year in YEARS], "yearly"),
    "85/86": ([f"{year % 100:02}/{(year + 1) % 100:02}" for year in YEARS], "yearly"),
    "FY85": ([f"FY{year % 100:02}" for year in YEARS], "yearly"),
    "12/31/60": ([f"12/31/{year}" for year in 60 + STEPS], "yearly"),
    "yyyymmdd": (DAYS.strftime("%Y%m%d"), "daily"),
    "yyyyddd": (DAYS.strftime("%Y%j"), "daily"),
    "weekday first": (DAYS.strftime("%a %d %b %Y"), "daily"),
    "business days": (pd.bdate_range("2024-02-01", periods=N), "every business day"),
    "days in a zone": (pd.date_range("2024-02-20", periods=N, tz="Europe/Paris")[::1], "daily"),
    "UTC midnights": (pd.date_range("2024-03-10", periods=N, tz="CET").tz_convert("UTC"), "daily"),
    "hours in a zone": (HOURS, "hourly"),
    "am and pm": (
        pd.date_range("2024-01-13", periods=N, freq="h").strftime("%m/%d/%Y %I:%M %p"),
        "hourly",
    ),
    "tenths": (pd.date_range("2024", periods=N, freq="100ms"), "every 0.1 seconds"),
    "clock": (
        pd.date_range("2024-01-01 09:00", periods=N, freq="5min").strftime("%H:%M"),
        "every 5 minutes",
    ),
    "ISO weeks": (WEEKS.strftime("%G-W%V"), "weekly"),
    "yyyyww": (WEEKS.strftime("%G%V"), "weekly"),
    "a holiday": (WEEKS + pd.to_timedelta(3 * (STEPS == 16), "D"), "weekly"),
    "four weeks": (pd.date_range("2021-01-04", periods=N, freq="28D"), "every 4 weeks"),
    "waves": ([f"wave {i}" for i in STEPS], "in steps of 1"),
    "fractions": ((STEPS / 10).round(1), "in steps of 0.1"),
}


def table(labels):
    return pd.DataFrame({"t": [str(label) for label in labels], "y": Y, "x": X})


@pytest.mark.parametrize("absent", [2, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 6))])
@pytest.mark.parametrize("name", SPELLINGS)
def test_reordering_rows_or_respelling_their_times_never_changes_a_fit(name, absent):
    labels, frequency = SPELLINGS[name]
    rng = np.random.default_rng(list(SPELLINGS).index(name))
    gone = rng.choice(np.arange(1, N - 1), absent, replace=False)
    right = series_fit(np.where(np.isin(STEPS, gone), np.nan, Y), X)
    rows = table(labels).drop(gone).sample(frac=1, random_state=absent)
    for time in ("", "--time t"):
        text, options = rows.to_csv(index=False), f"--y y --x x --trend ct {time}"
        assert estimates("fit", text, options) == right
    assert output("fit", text, options)["data"]["frequency"] == frequency
    fit = ss.fit_regression("y ~ x", data=rows, trend="ct")
    assert [fit.nobs, *fit.params] == right


@pytest.mark.parametrize(
    ("step", "gone"), [("h", [13]), ("h", [14]), ("30min", [26, 27]), ("30min", [28, 29])]
)
def test_a_gap_at_the_hour_that_the_clocks_repeat_is_still_a_gap(step, gone):
    rows = table(pd.date_range(HOURS[0], periods=N, freq=step)).drop(gone)
    right = series_fit(np.where(np.isin(STEPS, gone), np.nan, Y), X)
    assert estimates("fit", rows.to_csv(index=False), "--y y --x x --trend ct") == right


def test_times_that_follow_the_local_clock_have_no_gap_where_it_changes():
    local = pd.date_range("2023-11-02", periods=N, freq="6h").tz_localize(HOURS.tz)
    text = table(local).to_csv(index=False)
    assert estimates("fit", text, "--y y --x x --trend ct --time t") == series_fit(Y, X)


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": MONTHS.year, "Month": MONTHS.month},
        {"Month": STARTS.strftime("%B"), "Year": MONTHS.year},
        {"a": MONTHS.year, "b": STARTS.strftime("%B")},
        {"Year": MONTHS.year, "Period": STARTS.strftime("M%m")},
        {"yr": QUARTERS.year, "qtr": quarters("Q{q}")},
        {"Year": QUARTERS.year, "q": np.array(["I", "II", "III", "IV"])[QUARTERS.quarter - 1]},
        *({"Year": DAYS.year, "Month": DAYS.month, day: DAYS.day} for day in ("Day", "d", "date")),
        {"Month": DAYS.month, "Day_of_month": DAYS.day},
        {"Day": DAYS.day, "Month": DAYS.strftime("%b")},
        {"year": WEEKS.isocalendar().year.to_numpy(), "week": WEEKS.strftime("%V")},
        {"Date": HOURS.tz_convert(None).date, "Time": HOURS.tz_convert(None).time},
    ],
    ids=" ".join,
)
def test_a_time_in_several_columns(columns):
    text = pd.DataFrame(columns | {"y": Y}).drop(5)[::-1].to_csv(index=False)
    for options in ("", f"--time {' '.join(columns)}"):
        assert estimates("fit", text, f"--trend ct {options}") == series_fit(
            np.where(STEPS == 5, np.nan, Y)
        )


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": [str(p.year) * (p.month == 1) for p in MONTHS], "Month": STARTS.strftime("%b")},
        {"week": (STEPS + 39) % 52 + 1},
        {"at": pd.date_range("2024-01-01 20:00", periods=N, freq="30min").strftime("%H:%M")},
        {"month": MONTHS.month},
        {"month": STARTS.strftime("%b")},
        {"month": MONTHS.month, "after": STEPS // 12},
        {"year": 1 + STEPS // 12, "month": MONTHS.month},
        {"year": QUARTERS.year},
        {"id": 2001 + np.random.default_rng(0).permutation(N)},
        {"lot": 2001 + np.random.default_rng(0).permutation(N)},
        {"remark": [f"checked against {1990 + i * 7 % N}" for i in STEPS]},
        {"season": np.resize(["Jan 1 - Jan 28", "Jan 29 - Feb 25", "Feb 26 - Mar 26"], N)},
        {"open": [f"2024-03-{11 + i // 6} {10 + i % 6}:00" for i in STEPS]},
        {"date": WEEKS - pd.to_timedelta(STEPS // 20, "D")},
        {"version": [f"1.{i % 7}.{10 + i % 5}" for i in STEPS]},
        {"week": STEPS // 4, "shift": np.resize(["early", "noon", "late", "night"], N)},
        {"wave": [*STEPS[1:], "Final"]},
        {"date": [*MONTHS[1:], "Final"]},
        {"year": 2000 + STEPS // 4, "season": ["Winter", "Spring", "Summer", "Autumn"] * 9},
        {"time": np.random.default_rng(0).gamma(2, size=N).round(3)},
        {"weight": np.random.default_rng(0).integers(1950, 2000, N)},
        {"": np.random.default_rng(0).permutation(N)},
        {"Date": pd.bdate_range("2024-02-12", periods=N + 2).drop(["2024-02-19", "2024-03-29"])},
    ],
    ids=" ".join,
)
def test_rows_that_are_in_order_stay_so(columns):
    text = pd.DataFrame(columns | {"y": Y}).to_csv(index=False)
    assert estimates("fit", text, "--y y --trend ct") == series_fit()


def changed(labels, position, label):
    return [label if i == position else str(old) for i, old in enumerate(labels)]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (changed(YEARS, 20, "19995"), "row 22, column t: 19995 is far from the rest"),
        (changed(YEARS, 20, "2015"), "row 22, column t: 2015 stands where another time is absent"),
        (changed(YEARS, 20, "1994"), "row 22, column t: 1994 is a duplicate of row 21"),
        (changed(STEPS, 20, "19"), "row 22, column t: 19 is a duplicate of row 21"),
        (changed(MONTHS, 0, "12:30"), "row 2, column t: 12:30 is another kind of time"),
        (changed(MONTHS, N - 1, ""), "row 37, column t: the time is missing"),
        (np.repeat(YEARS[: N // 2], 2)[::-1], "duplicate"),
        (UNEVEN[np.random.default_rng(0).permutation(N)], "out of step"),
    ],
)
@pytest.mark.parametrize("time", ["", "--time t"])
def test_times_that_cannot_be_placed_are_refused_by_row(labels, message, time):
    text = table(labels).to_csv(index=False)
    assert message in refusal("fit", text, f"--y y {time}")
    assert estimates("fit", text, "--y y --trend ct --file-order") == series_fit()


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (changed(YEARS, 20, "1994.5"), "1994.5 is out of step"),
        (changed(YEARS, 20, ""), "the time is missing"),
        (changed(STARTS.date, 5, "2021-06-17"), "2021-06-17 is out of step"),
        (changed(DAYS.date, 5, "2023-02-30"), "2023-02-30 is not in the calendar"),
        (changed(STARTS.strftime("%b %Y"), 2, "Mach 2021"), "Mach 2021 is not"),
        ([p.year if p.month == 1 else p.strftime("%b") for p in MONTHS], "another kind of time"),
        (UNEVEN, "out of step"),
    ],
)
def test_times_in_order_that_fit_no_grid_are_noted_if_found_and_refused_if_named(labels, message):
    text = table(labels).to_csv(index=False)
    assert estimates("fit", text, "--y y --trend ct") == series_fit()
    assert any(message in note for note in output("fit", text, "--y y")["notes"])
    assert message in refusal("fit", text, "--y y --time t")


def test_uneven_dates_are_turned_if_newest_first_and_can_be_interrupted():
    options = {"errors": "ar1", "trend": "ct"}
    right = like(ss.fit_regression(Y, interruption=20, **options))
    text = table(UNEVEN.date)[::-1].to_csv(index=False)
    between = str(UNEVEN[19].date() + pd.Timedelta(days=3))
    assert estimates("fit", text, f"--y y --interruption {between}") == right
    fit = ss.fit_regression(pd.Series(Y, UNEVEN)[::-1], interruption=between, **options)
    assert [fit.nobs, *fit.params] == right
    assert fit.resid.index.equals(UNEVEN)


@pytest.mark.parametrize("times", [STEPS**2, 1800 + STEPS**2 // 9 + STEPS, np.r_[STEPS[1:], 365]])
def test_named_whole_numbers_may_have_any_number_of_gaps(times):
    padded = np.full(np.ptp(times) + 1, np.nan)
    padded[times - times[0]] = Y
    right = like(ss.fit_regression(padded, errors="ar1"))
    text = table(times).to_csv(index=False)
    assert estimates("fit", text, "--y y --errors ar1 --time t") == right
    fit = ss.fit_regression(Y, errors="ar1", time=times)
    assert [fit.nobs, *fit.params] == right
    assert estimates("fit", text, "--y y --trend ct") == series_fit()


def test_days_without_a_year_keep_their_names():
    table = pd.DataFrame({"month": DAYS.month, "day": DAYS.day, "y": Y}).drop(5)
    found = output("fit", table.to_csv(index=False), ["--interruption", "01 Jan"])
    said = found["data"]["first"], found["interruption"]["time"], found["data"]["last"]
    assert said == ("15 Dec", "01 Jan", "19 Jan")


def test_uneven_years_are_turned_but_a_falling_measurement_called_time_is_not():
    years = table(1800 + STEPS**2 // 4 + STEPS).rename(columns={"t": "year"})[::-1]
    falling = table((90 * 0.93**STEPS).round(2)).rename(columns={"t": "time"})
    for frame in (years, falling):
        assert estimates("fit", frame.to_csv(index=False), "--y y --trend ct") == series_fit()


def test_a_weekday_that_changes_keeps_the_weeks_and_their_gaps():
    dates = (WEEKS - pd.to_timedelta(STEPS // 20, "D")).delete(25)
    fit = ss.fit_regression(np.delete(Y, 25), trend="ct", time=dates)
    assert [fit.nobs, *fit.params] == series_fit(np.where(STEPS == 25, np.nan, Y))
    assert fit.forecast(1).index[0] == dates[-1] + pd.Timedelta(weeks=1)


def test_a_month_absent_among_first_fridays_is_a_gap():
    fridays = pd.Series(Y, pd.date_range("2020", periods=N, freq="WOM-1FRI"))[STEPS != 7]
    fit = ss.fit_regression(fridays, trend="ct")
    assert [fit.nobs, *fit.params] == series_fit(np.where(STEPS == 7, np.nan, Y))


def test_the_library_also_closes_the_gaps_of_holidays_unless_the_time_is_named():
    days = pd.bdate_range("2023-12-11", periods=N + 2).drop(["2023-12-25", "2024-01-01"])
    for index in (days, days.to_period("D"), days.tz_localize("US/Eastern")):
        series = pd.Series(Y, index)
        assert list(ss.fit_regression(series).params) == list(ss.fit_regression(Y).params)
        assert len(ss.fit_regression(series, time="index").resid) == N + 2


def test_a_file_that_mixes_frequencies_asks_for_one():
    years = pd.DataFrame({"t": YEARS[:12].astype(str), "y": X[:12]})
    text = pd.concat([years, table(QUARTERS)[["t", "y"]]]).to_csv(index=False)
    for time in ("", "--time t"):
        said = refusal("fit", text, f"--y y {time}")
        assert "--frequency" in said and "--file-order" not in said
    assert estimates("fit", text, "--trend ct --frequency quarterly") == series_fit()
    assert estimates("fit", text, "--trend ct --frequency yearly") == series_fit(X[:12])
    assert "they are yearly, quarterly" in refusal("fit", text, "--frequency monthly")
    wide = "land," + ",".join(map(str, [*YEARS[:12], *QUARTERS])) + "\n"
    wide += "".join(f"{land},{','.join(map(str, [*X[:12], *Y]))}\n" for land in ("Chad", "Fiji"))
    assert estimates("fit", wide, "--y Chad --trend ct --frequency quarterly") == series_fit()


def test_a_long_panel_is_not_fitted_as_one_series():
    long = table(np.repeat(YEARS[:9], 4)).assign(firm=list("abcd") * 9)
    text = long.to_csv(index=False)
    assert "recurs for each firm" in refusal("fit", text, "--y y")
    assert estimates("fit", text, "--y y --where firm=b --trend ct") == series_fit(Y[1::4])
    grouped = ss.fit_regression(Y, errors=ss.ErrorComponents(long["firm"].to_numpy()))
    assert estimates("fit", text, "--y y --errors groups:firm") == like(grouped)


def test_vma_never_models_a_time():
    frame = pd.DataFrame({"y": Y, "code": STARTS.strftime("%Y%m"), "month": MONTHS.month, "x": X})
    right = like(ss.fit_vma(np.c_[Y, X], method="hr"))
    assert estimates("vma", frame[::-1].to_csv(index=False)) == right


def test_each_result_opens_with_what_was_read_and_forecasts_keep_their_keys():
    found = output("fit", table(STARTS.strftime("%b-%y")).to_csv(index=False), "--y y --forecast 1")
    assert found["data"] == {
        "column": "y",
        "nobs": N,
        "first": "2021-01",
        "last": "2023-12",
        "frequency": "monthly",
    }
    (forecast,) = found["forecasts"]["mle"]
    assert (forecast["t"], forecast["index"]) == ("2024-01", N + 1)


@pytest.mark.parametrize(
    "columns",
    [
        {"week": WEEKS.strftime("%G-W%V")},
        {"week": WEEKS.strftime("%G%V")},
        {"week": WEEKS.strftime("%G.%V")},
        {"year": WEEKS.strftime("%G"), "week": WEEKS.strftime("%V")},
        {"a": WEEKS.strftime("%G"), "b": WEEKS.strftime("W%V")},
        {"week": WEEKS.strftime("%V")},
        # ISO's 2014 has 52 weeks, and the epidemiologists' has 53.
        {"year": 2014 + (STEPS > 16), "week": (STEPS + 36) % 53 + 1},
    ],
    ids=" ".join,
)
def test_week_53_is_followed_by_week_1(columns):
    assert WEEKS[16].week == 53
    text = pd.DataFrame(columns | {"y": Y}).drop(5).to_csv(index=False)
    assert estimates("fit", text, f"--y y --trend ct --time {' '.join(columns)}") == series_fit(
        np.where(STEPS == 5, np.nan, Y)
    )
