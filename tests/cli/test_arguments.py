"""What the words of a command mean."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from data.samples import CLEAN, MONTHS, N, X, Y, estimates, like, output, refusal

import shortseries as ss
from shortseries.cli.main import main

MODEL = {"errors": "ar1", "trend": "ct"}
TRIALS = pd.DataFrame({"trial": np.delete(np.arange(1, N + 3), [3, 6]), "y": Y}).to_csv(index=False)


@pytest.mark.parametrize(
    "words",
    [
        "d.csv --y y --x x income --method mle",
        "--y y --x x income d.csv --method mle",
        "--y y --method mle d.csv --x x income",
        "--x x income --json --y y d.csv --method mle",
    ],
)
def test_a_list_of_columns_does_not_depend_on_the_files_in_the_folder(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    CLEAN.assign(income=X[::-1]).to_csv("d.csv")
    alone = CliRunner().invoke(main, ["fit", *words.split()])
    (tmp_path / "income").touch()
    assert CliRunner().invoke(main, ["fit", *words.split()]).output == alone.output
    assert alone.exit_code == 0 and "income" in alone.output


@pytest.mark.parametrize(
    ("frequency", "when"),
    [
        ("MS", "2022-01-10"),
        ("ME", "2022-01-10"),
        ("QS", "2024-02-10"),
        ("YS", "2033-06-01"),
        ("D", "2021-01-13 14:00"),
    ],
)
def test_an_interruption_starts_in_the_time_that_holds_it(frequency, when):
    series = pd.Series(Y, pd.date_range(MONTHS[0].start_time, periods=N, freq=frequency), name="y")
    right = like(ss.fit_regression(Y, interruption=12, **MODEL))
    fit = ss.fit_regression(series, interruption=when, **MODEL)
    assert [fit.nobs, *fit.params] == right
    assert estimates("fit", series.to_csv(), ["--interruption", when]) == right


def test_with_a_lagged_outcome_only_the_first_change_is_given():
    text = CLEAN.assign(before=CLEAN["y"].shift()).to_csv(index=False)
    found = output("fit", text, "--y y --x before --interruption 2022-06")
    assert found["interruption"]["effects"] == [] and "level_change" in found["interruption"]
    assert "own past" in refusal(
        "fit", text, "--y y --x before --interruption 2022-06 --at 2023-01"
    )


def test_a_second_interruption_is_refused():
    assert "takes one time" in refusal("fit", TRIALS, "--y y --interruption 10 --interruption 20")


def test_an_interruption_that_could_be_a_row_or_a_value_is_asked_about():
    assert "--file-order or --time trial" in refusal("fit", TRIALS, "--y y --interruption 10")
    by_row = like(ss.fit_regression(Y, interruption=9, **MODEL))
    assert estimates("fit", TRIALS, "--y y --interruption 10 --file-order") == by_row
    assert estimates("fit", TRIALS, "--y y --interruption 10 --time trial") != by_row
    said = str(ss.fit_regression(Y, interruption=9, **MODEL).summary())
    assert "interruption 9 is observation 10" in said
    # Up to the first missed trial, the two agree.
    notes = output("fit", TRIALS, "--y y --interruption 3")["notes"]
    assert any("observation 3 counting from 1, in row 4" in note for note in notes)
