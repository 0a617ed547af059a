"""What a job refuses, and what it leaves behind."""

import json
import os
import pickle
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from replication.pipeline.toy import WORLD

from shortseries import InputError
from shortseries.replication.pipeline import job
from shortseries.replication.pipeline.logs import CAUSE_IS_SHOWN
from shortseries.replication.pipeline.receipts import Receipt, file_hash, receipt_of
from shortseries.replication.pipeline.watch import our_states

FIT, SUMMARY = "own/estimate_normal.0", "own/aggregate_normal"
ESTIMATES = "own/estimates/normal.0.zip"


def receipt(name):
    return Receipt.read(Path("results", receipt_of(name)))


def test_a_receipt_has_the_plan_and_the_hashes_of_what_was_read_and_written(toy):
    toy.build(SUMMARY)
    assert receipt(SUMMARY) == replace(
        toy.plan().task(SUMMARY).planned,
        inputs={ESTIMATES: file_hash(f"results/{ESTIMATES}")},
        outputs={"own/summaries/normal.json": file_hash("results/own/summaries/normal.json")},
    )
    assert receipt(SUMMARY).rule == "aggregate"
    assert (toy.log.warned, toy.log.announced) == ([], [])


@pytest.mark.parametrize(
    ("edited", "reason"),
    [
        (f"results/{ESTIMATES}", "it was edited"),
        (f"results/{receipt_of(FIT)}", "no receipt says what made it"),
        ("package/models/gls/criteria.py", "models/gls/criteria.py has changed"),
    ],
)
def test_a_job_refuses_an_input_that_does_not_match_its_receipt(toy, edited, reason):
    toy.build(FIT)
    toy.edit(edited)
    with pytest.raises(InputError, match=f"{ESTIMATES} is out of date: {reason}. Run again"):
        toy.job(toy.plan().task(SUMMARY))


@pytest.mark.parametrize("is_undone", [False, True])
@pytest.mark.parametrize("edited", ["package/montecarlo/blocks.py", "mine/first.py"])
def test_no_fit_is_stored_after_an_edit_to_its_code_even_if_that_is_undone(toy, edited, is_undone):
    toy.own |= {"extras": ["user"], "estimate": None}
    original = Path(edited).read_text()

    def answer(values):
        if WORLD.fitted["first"] > 4:
            toy.edit(edited)
            if is_undone:
                Path(edited).write_text(original)
                os.utime(edited, (1, 1))
        return values

    WORLD.answer = answer
    with pytest.raises(InputError, match=f"{Path(edited).name} has changed while the run was"):
        toy.build(FIT)
    Path(edited).write_text(original)
    WORLD.answer = np.array
    assert toy.build(FIT) == {"first": 2}


def test_a_job_fails_if_our_code_was_saved_since_its_process_loaded_it(toy):
    toy.build(FIT)
    loaded = our_states()
    toy.job(toy.plan().task(SUMMARY), loaded).confirm()
    os.utime("package/montecarlo/blocks.py", (1, 1))
    with pytest.raises(InputError, match=r"blocks\.py has changed while"):
        toy.job(toy.plan().task(SUMMARY), loaded).confirm()


@pytest.mark.parametrize(
    ("edited", "is_its_own", "doubt"),
    [
        ("mine/table.csv", False, "table.csv has changed while the run was under way"),
        ("mine/table.csv", True, ""),
        ("site-packages/new-1.dist-info/RECORD", False, "the set of Python's installed packages"),
        ("site-packages/__pycache__/six.pyc", False, ""),
    ],
)
def test_data_or_packages_that_change_under_a_job_leave_its_fits_in_doubt(
    toy, edited, is_its_own, doubt
):
    toy.own["extras"] = ["user"]
    toy.edit("mine/table.csv")
    WORLD.answer = lambda values: toy.edit(edited) or values
    WORLD.written = {Path(edited).resolve()} if is_its_own else set()
    toy.build(FIT)
    assert receipt(FIT).doubt.startswith(doubt) and bool(receipt(FIT).doubt) == bool(doubt)
    assert any(".first." in path.name for path in toy.cached("own")) == (not doubt)


def test_a_job_is_not_disturbed_by_an_edit_to_code_that_it_does_not_use(toy):
    toy.build(FIT)
    task = toy.plan().task(SUMMARY)
    toy.edit("package/cli/fit.py")
    toy.run(task)
    assert receipt(SUMMARY).fingerprint == task.planned.fingerprint


def test_fits_in_doubt_are_marked_in_the_receipt_and_never_reused(toy):
    toy.own["extras"] = ["user"]
    WORLD.doubt = "it read a stray file"
    toy.build(FIT)
    assert receipt(FIT).doubt == WORLD.doubt
    assert toy.log.warned == [f"Warning: {WORLD.doubt}, so {FIT} will run again next time."]
    assert toy.build(FIT) == {"first": 6}


def write_and_raise(job, *, error):
    job.outputs[0].write_text("half")
    raise error


@pytest.fixture
def command(toy, monkeypatch, capfd):
    """Run the download's job as its rule does, and return its status, its log and the terminal."""
    toy.paper["extras"] = ["download"]
    monkeypatch.delenv(CAUSE_IS_SHOWN, raising=False)

    def run(*more, error=None):
        task = toy.plan().task("paper/download_shift")
        if error:
            task = replace(task, call=partial(write_and_raise, error=error))
        Path("task").write_bytes(pickle.dumps(task))
        log, outputs = Path("results/logs/paper/job.log"), map(str, toy.files(task)[1])
        words = ["launch.py", "task", "--output", *outputs, "--log", str(log), *more]
        streams = os.dup(1), os.dup(2)
        with monkeypatch.context() as patch, open(1, "w", closefd=False) as stdout:
            patch.setattr(sys, "argv", words)
            patch.setattr(sys, "stdout", stdout)
            status = job.main({})
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
            os.close(stream)
        return status, log.read_text() if log.exists() else None, capfd.readouterr()

    return run


def test_a_job_logs_its_cost_and_says_nothing_to_the_terminal(command, monkeypatch):
    monkeypatch.setattr(job, "time", SimpleNamespace(perf_counter=iter([100, 101.2344]).__next__))
    status, log, terminal = command()
    assert (status, *terminal) == (0, "", "")
    assert Path("results/downloads/shift.csv").read_text() == "0"
    cost = json.loads(log)
    assert (cost["rule"], cost["seconds"]) == ("download", 1.234)
    assert 20 < cost["peak_mb"] < 20_000 if sys.platform == "linux" else cost["peak_mb"] is None
    assert Path(os.environ["NUMBA_CACHE_DIR"]).is_relative_to(Path("results/.cache").resolve())


@pytest.mark.parametrize("error", [InputError("no θ"), OSError("no θ"), ValueError("no θ")])
def test_a_failed_job_leaves_no_output_and_only_a_surprise_has_a_traceback(command, error):
    status, log, terminal = command(error=error)
    assert (status, terminal.out, terminal.err) == (1, "", log)
    assert log.startswith("shortseries: ") and log.endswith("no θ\n")
    assert ("Traceback" in log) == (type(error) is ValueError)
    assert not list(Path("results/downloads").iterdir())


def test_a_cause_that_the_run_will_show_goes_only_to_the_log(command, monkeypatch):
    monkeypatch.setenv(CAUSE_IS_SHOWN, "1")
    assert command(error=InputError("no")) == (1, "shortseries: no\n", ("", ""))


def test_show_prints_the_settings_and_runs_nothing(command):
    status, log, terminal = command("--show")
    shown = json.loads(terminal.out)
    assert (status, log, Path("results").exists()) == (0, None, False)
    assert shown["runs"]["with"] == {"fetch": "replication.pipeline.toy:fetch"}
    assert list(shown["depends on"]) == ["pipeline/toy.py"]


@pytest.mark.parametrize("words", [["--log", "log"], ["--output", "out"]])
def test_a_command_needs_its_outputs_and_its_log(monkeypatch, capsys, tmp_path, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["launch.py", "task", *words])
    with pytest.raises(SystemExit):
        job.main({})
    assert "required" in capsys.readouterr().err
