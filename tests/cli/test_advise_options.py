"""What ``shortseries advise`` asks of the library, and how it reports the answer."""

import json
import re
from unittest.mock import Mock

import pytest
from cli.commands import assert_is_fit, invoke, json_of, refusal, report_of
from data.samples import CLEAN, X, Y

import shortseries as ss
from shortseries.advisor import advising

TEXT = CLEAN.to_csv(index=False)
PLAIN, INTERRUPTED = {"errors": "ma1", "trend": "c"}, {"errors": "ar1", "trend": "ct"}


def asked(monkeypatch, function, words):
    monkeypatch.setattr(advising, function, spy := Mock(side_effect=ss.InputError("enough")))
    assert "enough" in refusal(f"advise {words}", TEXT)
    return spy.call_args


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("", PLAIN | {"n": 30, "sd": None, "noise": True, "power": 0.8, "seed": 0, "theta": None}),
        ("--level-change 0", INTERRUPTED | {"level_change": 0, "slope_change": None}),
        (
            "--slope-change 2 --theta 0.1 0.5",
            INTERRUPTED | {"slope_change": 2, "theta": (0.1, 0.5)},
        ),
        ("--interruption 9 --errors ma1", {"interruption": "9", "errors": "ma1", "trend": "ct"}),
        ("--inference calibrated", {"inference": "calibrated", "errors": "ar1"}),
        ("--persistence 0 1 --change level", {"persistence": (0, 1), "change": "level"}),
        ("--sd 2 --power 0.9 --seed 3", {"sd": 2, "power": 0.9, "seed": 3}),
        (
            "--no-noise --log --until 20 --phase-in 2",
            {"noise": False, "log": True, "until": "20", "phase_in": 2},
        ),
        ("--season 2 --period 7", {"season": 2, "period": 7}),
        ("--counts --trials 9 --baseline 0.5", {"counts": True, "trials": 9, "baseline": 0.5}),
        ("--replications 50 --trend n", {"replications": 50, "trend": "n"}),
    ],
)
def test_each_option_of_a_plan_reaches_the_library(monkeypatch, words, keywords):
    found = asked(monkeypatch, "advise", f"--n 30 {words}").kwargs
    assert {name: found[name] for name in keywords} == keywords


def test_advice_on_a_file_is_the_librarys_and_comes_with_its_fit():
    report = report_of("advise - --y y --x x --replications 40 --seed 3", TEXT)
    advice, found = ss.advise(Y, X, replications=40, seed=3), json_of(report)
    assert_is_fit(found["fits"][advice.method], advice.fit)
    assert (found["advice"]["method"], found["advice"]["seed"]) == (advice.method, 3)
    assert found["advice"]["ranking"] == [
        pytest.approx(row) for row in advice.ranking.reset_index().to_dict("records")
    ]
    assert "power" not in found["advice"] and "The likelihood" in report.whole.drawings


def test_a_plan_has_no_fit_and_its_progress_is_one_line_apart_from_the_json():
    result = invoke("advise --n 12 --replications 40 --json")
    found = json.loads(result.stdout)
    assert found["fits"] == {} and found["advice"]["replications"] == 40
    assert re.fullmatch(r"Simulating \.+\n", result.stderr)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        *(
            (words, "give either data, or n")
            for words in ("", "- --n 30", "- --level-change 1", "- --change level")
        ),
        *(
            (f"--n 30 {words}", "need a file")
            for words in ("--y y", "--x x", "--time t", "--diff 1", "--plot a.png")
        ),
    ],
)
def test_options_for_data_and_for_a_plan_do_not_mix(words, cause):
    assert cause in refusal(f"advise {words}", TEXT)
