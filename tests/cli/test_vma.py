"""``shortseries vma`` against the library."""

import numpy as np
import pandas as pd
import pytest
from cli.commands import assert_is_fit, assert_is_forecast, json_of, notes_of, refusal, report_of

import shortseries as ss

SHOCKS = np.random.default_rng(3).normal(size=(61, 3))
DATA = pd.DataFrame((SHOCKS[1:] + 0.4 * SHOCKS[:-1]).round(3), columns=list("abc"))
TEXT = DATA.assign(year=np.arange(1961, 2021), place="here").to_csv(index=False)
PAIR = DATA[["b", "a"]]


@pytest.mark.parametrize(
    ("options", "data", "keywords"),
    [
        ("", DATA, {}),
        ("--y b a --order 1 --trend n", PAIR, {"trend": "n"}),
        ("--y b a --order 2 --var-order 5", PAIR, {"order": 2, "var_order": 5}),
        ("--y b a --diff 1 --var-order 1", PAIR.diff()[1:], {"var_order": 1}),
    ],
)
def test_each_option_gives_the_librarys_fit(options, data, keywords):
    report = report_of(f"vma - --method hr {options}", TEXT)
    fit = ss.fit_vma(data, method="hr", **keywords)
    found = json_of(report)["fits"]["hr"]
    assert_is_fit(found, fit)
    assert list(found["params"]) == list(fit.params.index)
    assert (found["invertible"], found["inference"]) == (fit.invertible, "plugin")
    assert ("Not used as series: place." in notes_of(report)) == (not options)


def test_no_note_speaks_of_unused_columns_if_there_are_none():
    assert "Not used" not in notes_of(report_of("vma - --method hr", DATA.to_csv(index=False)))


@pytest.mark.parametrize("invertible", [True, False])
def test_an_estimate_that_is_not_invertible_gets_a_note(monkeypatch, invertible):
    monkeypatch.setattr(ss.VMAFit, "invertible", property(lambda f: invertible or f.method == "dr"))
    notes = report_of("vma - --y a b --method dr hr", TEXT).notes
    assert [note for note in notes if note.endswith("the estimate is not invertible.")] == (
        [] if invertible else ["hr: the estimate is not invertible."]
    )


@pytest.mark.parametrize(
    ("options", "data", "key", "labels"),
    [
        ("", PAIR, "level_1", [61, 62]),
        ("--time year --diff 1", PAIR.diff()[1:], "year", [2021, 2022]),
    ],
)
def test_each_series_is_forecast_and_a_note_says_if_in_differences(options, data, key, labels):
    report = report_of(f"vma - --y b a --method hr --forecast 2 {options}", TEXT)
    records = json_of(report)["forecasts"]["hr"]
    assert_is_forecast(records, ss.fit_vma(data, method="hr").forecast(2))
    assert [(row["level_0"], int(row[key])) for row in records] == [
        (name, label) for name in "ba" for label in labels
    ]
    assert ("of the differenced series" in notes_of(report)) == ("--diff" in options)


@pytest.mark.parametrize("option", ["--order", "--var-order"])
def test_an_order_is_at_least_one(option):
    assert "hr" in json_of(report_of(f"vma - --method hr {option} 1", TEXT))["fits"]
    assert f"'{option}': 0 is not in the range" in refusal(f"vma - {option} 0", TEXT)


@pytest.mark.parametrize("count", [25, 26])
def test_among_over_25_columns_the_series_must_be_chosen(count):
    wide = pd.DataFrame(np.resize(SHOCKS.round(2), (5, count))).add_prefix("c")
    message = refusal("vma - --method hr", wide.to_csv(index=False))
    assert ("choose the series with --y; the columns are: c0, c1" in message) == (count > 25)
