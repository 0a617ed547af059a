"""``shortseries fit`` against the library."""

import numpy as np
import pandas as pd
import pytest
from cli.commands import assert_is_fit, assert_is_forecast, json_of, notes_of, refusal, report_of
from data.samples import CLEAN, MONTHS, N, X, Y

import shortseries as ss
from shortseries.cli import fit as command
from shortseries.display.numbers import interval_text, pvalue_text
from shortseries.options import REGRESSION_METHODS

GROUPS = np.repeat(list("abcdef"), 6)
TEXT = CLEAN.assign(group=GROUPS).to_csv(index=False)
SERIES = pd.Series(Y, MONTHS, name="y")
CHANGE = {"interruption": "2022-06"}


def fitted(options, text=TEXT):
    return report_of(f"fit - --y y {options}", text)


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("", {"errors": "ma1", "trend": "c"}),
        ("--x x --trend n --errors ar1", {"exog": X, "trend": "n", "errors": "ar1"}),
        ("--diff 1 --trend ct", {"diff": 1, "trend": "ct"}),
        ("--seasonal-diff 12", {"seasonal_diff": 12}),
        ("--errors het:x", {"errors": ss.Heteroscedastic(X[:, None])}),
        ("--errors groups:group", {"errors": ss.ErrorComponents(GROUPS)}),
        ("--inference satterthwaite", {"inference": "satterthwaite"}),
        ("--interruption 2022-06", CHANGE | {"errors": "ar1", "trend": "ct"}),
        ("--interruption 2022-06 --interruption 2022-06 --errors ma1 --trend c", CHANGE),
        ("--interruption 2022-06 --diff 1", CHANGE | {"diff": 1, "errors": "ma1", "trend": "c"}),
    ],
)
def test_each_option_gives_the_librarys_fit(options, keywords):
    report = fitted(f"--method REML {options}")
    fit = ss.fit_regression(SERIES, method="reml", **keywords)
    found = json_of(report)
    assert_is_fit(found["fits"]["reml"], fit)
    assert found["fits"]["reml"]["inference"] == fit.inference
    assert (found["data"]["column"], found["data"]["nobs"]) == ("y", N)
    assert report.title == fit.summary().title
    assert ("interruption" in found) == report.leads_with_drawing == ("interruption" in keywords)
    assert "forecasts" not in found


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", (None, 0, None, True)),
        (
            "--seed 7 --inference calibrated --persistence -0.5 1 --no-noise",
            ("calibrated", 7, (-0.5, 1), False),
        ),
    ],
)
def test_the_inference_its_seed_and_its_range_reach_the_fit(monkeypatch, options, expected):
    seen, construct = [], ss.RegressionFit.__init__

    def plainly(self, specification, method, *inference):
        seen.append(inference)
        construct(self, specification, method)

    monkeypatch.setattr(ss.RegressionFit, "__init__", plainly)
    fitted(f"--method mle {options}")
    assert seen == [expected]


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ("", "rmele mle reml mml2 mele"),
        ("--interruption 2022-06", "rmele mle reml"),
        ("--errors iid", "rmele mle reml"),
        ("--errors arma(2,2)", "rmele mle reml"),
        ("--errors arma(3,2)", "mle reml"),
        ("--method all", " ".join(dict.fromkeys(["rmele", *REGRESSION_METHODS]))),
    ],
)
def test_the_usual_methods_suit_the_model(monkeypatch, options, methods):
    tried = []

    def refuse(self, specification, method, *_):
        tried.append(method)
        raise ss.InputError("enough")

    monkeypatch.setattr(ss.RegressionFit, "__init__", refuse)
    assert "enough" in refusal(f"fit - --y y {options}", TEXT)
    assert tried == methods.split()


@pytest.mark.parametrize(
    ("options", "trend", "times"),
    [("", "ct", ["2023-12"]), ("--trend c --at 2022-08 2023-01", "c", ["2022-08", "2023-01"])],
)
def test_an_interruptions_sentences_table_and_json_are_the_librarys(options, trend, times):
    report = fitted(f"--method reml mle --interruption 2022-06 {options}")
    fit = ss.fit_regression(SERIES, errors="ar1", trend=trend, method="reml", **CHANGE)
    names = ["level_change", "slope_change"][: len(trend)]
    rows = {name: fit.contrast({name: 1}) for name in names}
    effects = {at: fit.effect(at) for at in times}
    assert json_of(report)["interruption"] == {
        **{"time": "2022-06", "method": "reml"},
        **{name: pytest.approx(row.to_dict()) for name, row in rows.items()},
        "effects": [pytest.approx({"time": at, **row}) for at, row in effects.items()],
    }
    rows |= {f"effect at {at}": row for at, row in effects.items()}
    table = report.whole.tables["The interruption, by reml with plugin 95% intervals"]
    pd.testing.assert_frame_equal(table, pd.DataFrame(rows).T.drop(columns="se"))
    for sentence, row in zip(report.whole.findings, rows.values(), strict=True):
        limits, p = interval_text(row["lower"], row["upper"]), pvalue_text(row["pvalue"])
        assert f"{row['estimate']:.4g} (95% interval {limits}, {p})" in sentence
    assert "No later effect" not in notes_of(report)


def test_no_effect_is_given_at_the_first_time_that_a_lagged_outcome_carries_it():
    text = CLEAN.assign(before=CLEAN["y"].shift()).to_csv(index=False)
    for start, effects in (("2023-11", 0), ("2023-12", 1)):
        report = fitted(f"--x before --method mle --trend c --interruption {start}", text)
        assert len(json_of(report)["interruption"]["effects"]) == effects
        assert ("No later effect" in notes_of(report)) == (not effects)


@pytest.mark.parametrize(
    ("y", "verdict"), [(Y, "does not detect"), (np.sin(np.arange(N) / 2), "is in doubt")]
)
def test_the_note_on_the_innovations_follows_the_first_methods_test(y, verdict):
    report = fitted("--method reml mle", CLEAN.assign(y=y).to_csv(index=False))
    test = ss.fit_regression(pd.Series(y, MONTHS), method="reml").diagnostics().loc["Ljung-Box"]
    assert json_of(report)["ljung_box"] == pytest.approx(test.to_dict(), rel=1e-4)
    note = report.notes[-1]
    assert f"reml's innovations, to lag 12, gives {pvalue_text(test['pvalue'])}" in note
    assert verdict in note


@pytest.mark.parametrize(("longest", "is_tested"), [(N, True), (N - 1, False)])
def test_a_very_long_series_is_not_tested(monkeypatch, longest, is_tested):
    monkeypatch.setattr(command, "_LONGEST_TESTED", longest)
    assert ("ljung_box" in json_of(fitted("--method mle"))) == is_tested


@pytest.mark.parametrize(
    ("options", "drawings"),
    [
        ("", ["The likelihood", "The data and the fit"]),
        ("--errors iid", ["The data and the fit"]),
        ("--interruption 2022-06", ["The data and the fit", "The likelihood"]),
    ],
)
def test_the_first_drawing_is_the_one_that_matters_most(options, drawings):
    found = fitted(f"--method mle {options}").whole.drawings
    assert list(found) == [*drawings, "Checks of the innovations"]


@pytest.mark.parametrize(
    ("options", "key", "labels"),
    [("", "index", [N + 1, N + 2]), ("--time t", "t", ["2024-01", "2024-02"])],
)
def test_each_methods_forecasts_are_in_the_json_and_the_firsts_are_shown(options, key, labels):
    report = fitted(f"--method reml mle --forecast 2 {options}")
    found = json_of(report)
    for method in ("reml", "mle"):
        expected = ss.fit_regression(SERIES, method=method).forecast(2)
        assert_is_forecast(found["forecasts"][method], expected)
        assert [row[key] for row in found["forecasts"][method]] == labels
    assert found["level_forecasts"] == found["forecasts"]
    assert list(report.whole.tables)[1:] == ["Forecast by reml"]


def test_a_differenced_series_is_shown_in_levels_and_has_both_forecasts_in_the_json():
    report = fitted("--method mle --errors ar1 --forecast 3 --diff 1")
    found = json_of(report)
    levels = ss.fit_regression(Y, errors="ar1", diff=1).forecast(3)
    assert_is_forecast(found["level_forecasts"]["mle"], levels)
    differences = ss.fit_regression(np.diff(Y), errors="ar1").forecast(3)
    assert_is_forecast(found["forecasts"]["mle"], differences)
    assert report.whole.tables["Forecast by mle, in levels"].to_numpy() == pytest.approx(levels)


@pytest.mark.parametrize(
    ("options", "is_refused"),
    [
        ("--errors iid", False),
        ("--errors ar1", True),
        ("--errors iid --trend ct", True),
        ("--errors iid --diff 1", True),
        ("--errors iid --trend c --interruption 2022-06", True),
    ],
)
def test_repeated_times_are_refused_only_if_the_model_needs_an_order(options, is_refused):
    words = f"fit - --y y --method mle {options}"
    text = TEXT.replace("2021-03", "2021-02").replace("t,", "date,", 1)
    if is_refused:
        assert "2021-02" in refusal(words, text)
    else:
        assert_is_fit(
            json_of(report_of(words, text))["fits"]["mle"], ss.fit_regression(Y, errors="iid")
        )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--at 2022-06", "--at needs --interruption"),
        ("--x x --forecast 2", "--forecast needs future regressors"),
        *((f"--errors {text}", f"unknown --errors '{text}'") for text in ("het", "groups:", "a:x")),
        ("--interruption 2030-01", "Error: standard input: "),
        ("--method mle --persistence 0 1", "standard input: persistence is for calibrated"),
        ("--time t --file-order", "give --time or --file-order, not both"),
    ],
)
def test_a_refusal_names_its_cause(options, cause):
    assert cause in refusal(f"fit - --y y {options}", TEXT)


def test_a_rejection_is_not_held_against_a_model_with_many_dummies():
    text = CLEAN.assign(y=np.sin(np.arange(N)), group=list("abcdefghijkl") * 3).to_csv(index=False)
    assert "it rejects far too often" in fitted("--x group --errors iid", text).notes[-1]
