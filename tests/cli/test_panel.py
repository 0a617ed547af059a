"""``shortseries panel`` against the library."""

import numpy as np
import pandas as pd
import pytest
from cli.commands import assert_is_fit, assert_is_forecast, json_of, notes_of, refusal, report_of
from data.samples import PANEL

import shortseries as ss
from shortseries.options import PANEL_METHODS

LONG = PANEL.rename_axis(columns="year").stack().rename("y").reset_index()
LONG["x"] = np.random.default_rng(0).normal(size=len(LONG)).round(2)
LONG_TEXT, WIDE_TEXT = LONG.to_csv(index=False), PANEL.to_csv()
NAMED = "--y y --id land"


@pytest.mark.parametrize(
    ("text", "options", "keywords"),
    [
        (WIDE_TEXT, "", {}),
        (LONG_TEXT, f"{NAMED} --time year", {}),
        (LONG_TEXT, f"{NAMED} --x x", {"exog": ["x"]}),
        (WIDE_TEXT, "--id land --inference satterthwaite", {"inference": "satterthwaite"}),
    ],
    ids=["wide", "long", "regressor", "inference"],
)
def test_each_option_gives_the_librarys_fit_and_tests(text, options, keywords):
    report = report_of(f"panel - --method exact {options}", text)
    fit = ss.fit_ar1_panel(LONG, y="y", id="land", time="year", **keywords)
    found = json_of(report)
    assert_is_fit(found["fits"]["exact"], fit)
    assert found["fits"]["exact"]["inference"] == keywords.get("inference", "plugin")
    tests = pd.DataFrame(found["tests"]).T
    pd.testing.assert_frame_equal(tests, fit.serial_correlation_test(), check_like=True)
    assert "missing" not in notes_of(report) and "forecasts" not in found


def test_every_method_is_fitted_unless_some_are_named():
    assert list(json_of(report_of("panel -", WIDE_TEXT))["fits"]) == list(PANEL_METHODS)


def test_time_picks_the_columns_of_a_wide_file():
    found = json_of(report_of("panel - --method exact --time 2016 2017 2018", WIDE_TEXT))
    assert_is_fit(found["fits"]["exact"], ss.fit_ar1_panel(PANEL[["2016", "2017", "2018"]]))


def test_gaps_are_counted_and_series_of_one_observation_named():
    kept = LONG.drop(index=[1, *range(6, 11), *range(18, 23), *range(24, 28)])
    notes = notes_of(
        report_of(f"panel - {NAMED} --time year --method exact", kept.to_csv(index=False))
    )
    assert "15 of the 48 values are missing" in notes
    assert "2 series, such as 'Benin', have one observation" in notes


@pytest.mark.parametrize(
    ("text", "options", "key", "labels"),
    [
        (WIDE_TEXT, "", "step", [1, 2]),
        (WIDE_TEXT, f"--id land --time {' '.join(PANEL.columns)}", "step", [1, 2]),
        (LONG_TEXT, NAMED, "level_1", [7, 8]),
        (LONG_TEXT, f"{NAMED} --time year", "year", [2021, 2022]),
    ],
    ids=["wide", "wide with times", "long", "long with times"],
)
def test_each_series_is_forecast_under_its_name_and_time(text, options, key, labels):
    found = json_of(report_of(f"panel - --method exact --forecast 2 {options}", text))
    records = found["forecasts"]["exact"]
    assert_is_forecast(records, ss.fit_ar1_panel(PANEL).forecast(2))
    assert [(row["level_0"], int(row[key])) for row in records] == [
        (land, label) for land in PANEL.index for label in labels
    ]


@pytest.mark.parametrize("options", ["--y y", "--x x", "--id land --x x", "--time year"])
def test_a_long_file_needs_its_values_and_its_series_named(options):
    assert "needs both --y and --id; the columns are: land, year, y, x" in refusal(
        f"panel - {options}", LONG_TEXT
    )


def test_a_forecast_with_regressors_is_refused_in_the_commands_own_words():
    words = f"panel - {NAMED} --x x --forecast 2"
    assert "--forecast needs future regressors" in refusal(words, LONG_TEXT)
