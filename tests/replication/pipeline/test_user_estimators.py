"""Users' functions that misbehave, all in one study."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from replication.pipeline.checkouts import Checkout

from shortseries.replication.studies.custom.own_functions import read_answer, stacked

MINE = """
import os, random, signal, sys, time
import numpy as np

KEPT, KEPT_TOO = np.random.default_rng(), random.Random()


def nothing(y):
    print("chatter")


def misnamed(y):
    return {"theta": 0.1}


def extra(y):
    return {"estimate": 0.1, "lowr": 0}


def misshapen(y):
    return [0.1, 0.2]


def raises(y):
    raise ValueError("<b>no</b>")


def exits(y):
    sys.exit(3)


def crashes(y):
    if y[0] > 0:
        os.kill(os.getpid(), signal.SIGSEGV)
    return 0.0


def slow(y):
    time.sleep(0.4)
    return 0.0


def noisy(y, rng):
    makers = (np.random, random, np.random.default_rng(), random.Random(), KEPT, KEPT_TOO, rng)
    return sum(maker.random() for maker in makers)


def kept(y):
    return KEPT.random()
"""
REASONS = {
    "nothing": "returned None",
    "misnamed": "returned the unknown key 'theta'",
    "extra": "returned the unknown key 'lowr'",
    "misshapen": "returned the shape (2,) for estimate",
    "raises": "raised ValueError: <b>no</b>",
    "exits": "raised SystemExit: 3",
    "crashes": "crashed the process (SIGSEGV)",
}


def study(*names):
    design = {"model": "regression", "sizes": [20], "grid": {"ma1": [0]}, "replications": 10}
    return {
        "only": ["own"],
        "studies": {"own": design | {"estimators": [f"mine:{n}" for n in names]}},
    }


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("users"), configs=("own.json",))
    project.write("mine.py", MINE)
    project.write("own.json", study(*REASONS, "slow", "noisy", "kept"))
    project.output = project.run()
    return project


@pytest.mark.parametrize(("name", "reason"), REASONS.items())
@pytest.mark.slow
def test_a_fault_is_named_in_the_terminal_the_log_and_the_report(project, name, reason):
    report = project.read("results/report.html")
    assert "<b>no</b>" not in report
    for text in (
        project.output,
        project.read("results/logs/own/estimate_ma1.0.log"),
        html.unescape(report),
    ):
        assert re.search(rf"{name}\b.*{re.escape(reason)}", text)
    every = name not in ("extra", "crashes")
    assert (f"EVERY FIT FAILED for {name}," in project.output) == every
    assert (f"EVERY FIT FAILED for {name}," in report.partition("</header>")[0]) == every
    assert (f"WARNING: own has no results for {name}." in project.output) == every


@pytest.mark.slow
def test_a_slow_function_shows_progress_and_what_one_prints_goes_to_the_log(project):
    assert re.search(r"\d+ of 100 fits", project.output)
    assert "chatter" not in project.output
    assert "chatter" in project.read("results/logs/own/estimate_ma1.0.log")


@pytest.mark.slow
def test_random_numbers_follow_the_seed_and_differ_between_replications(project):
    def rows(folder):
        table = pd.read_csv(project.root / folder / "results/own/bias.csv", index_col="estimator")
        return table.loc[["noisy", "kept"], ["value", "mcse"]]

    project.write("other.json", study("kept", "noisy"))
    project.run("results/own/bias.csv", "--directory", "again", "--configfile", "other.json")
    assert rows(".").equals(rows("again"))
    assert (rows(".")["mcse"] > 0.03).all()


@pytest.mark.slow
def test_a_module_that_cannot_be_loaded_ends_the_run_with_its_cause(project):
    project.write("broken.py", "import os\nos._exit(9)\n")
    config = study()
    config["studies"]["own"] |= {"estimators": ["broken:f"], "grid": {"ma1": [0], "ar1": [0]}}
    project.write("broken.json", config)
    arguments = (
        "results/own/bias.csv",
        "--directory",
        "broken",
        "--configfile",
        "broken.json",
        "-k",
    )
    output = project.run(*arguments, succeeds=False)
    assert output.endswith("broken.py crashed the process (exit status 9)\n")
    assert output.count("crashed") == 1


@pytest.mark.parametrize(
    ("returned", "remark", "usable"),
    [
        (np.array([[0.5]]), "", True),
        (pd.Series([0.5]), "", True),
        ({"estimate": 0.5, "lower": None, "upper": None}, "", True),
        ({"estimate": 0.5, "lower": 0}, "only one of lower and upper", True),
        ({"estimate": None}, "returned None", False),
        ({"estimate": 0.5, "lower": [0, 1], "upper": 1}, "shape (2,) for lower", False),
        (np.inf, "NaN or infinite", False),
        (np.ma.masked, "NaN or infinite", False),
        (1j, "a complex for estimate", False),
        ("half", "a str for estimate", False),
        ([[1], [1, 2]], "a list for estimate", False),
    ],
)
def test_answers(returned, remark, usable):
    answer = read_answer(returned, 1, 2)
    assert remark in answer.remark and bool(remark) == bool(answer.remark)
    assert np.isfinite(stacked([answer], 1, 2)["estimate"]).all() == usable
