"""Ways to pass off stale results as fresh. Each test gets a copy of one small, built study."""

import html
import json
import re
import shutil

import pytest
from replication.pipeline.checkouts import Checkout, edit_keeping_size_and_time

pytestmark = pytest.mark.slow

TABLE = "results/own/bias.csv"
STUDY = {
    "title": "<i>{mine}",
    "model": "regression",
    "sizes": [20],
    "grid": {"ma1": [0.5]},
    "estimators": ["mle", "mine:lagged"],
    "replications": 20,
}
MINE = """
from pathlib import Path

import numpy as np
from helper import WEIGHT


def lagged(y):
    with open("calls", "a") as calls:
        calls.write(".")
    if Path("sabotage").exists():
        Path("sabotage").unlink()
        Path(__file__).write_text(Path(__file__).read_text() + "# edited")
    shift = float(Path(__file__).with_name("shift.txt").read_text())
    return WEIGHT * (y[1:] @ y[:-1]) / (y @ y) + shift + np.random.normal(0, 0.01)
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("original"), configs=("own.json",))
    project.write("own.json", {"only": ["own"], "studies": {"own": STUDY}})
    project.write("mine.py", MINE)
    project.write("helper.py", "WEIGHT = 1.0\n")
    project.write("shift.txt", "0")
    project.run("all", "update_reference")
    return project


@pytest.fixture
def sent(original, tmp_path):
    return original.copy(tmp_path / "sent")


def change_study(project, **changes):
    project.write("own.json", {"only": ["own"], "studies": {"own": STUDY | changes}})


def test_a_moved_folder_and_a_new_title_or_cost_only_rewrite_the_report(sent):
    change_study(sent, title="Another", seconds_per_fit=0.001)
    assert sent.planned() == {"render_report", "write_manifest"}
    assert "Check passed" in sent.run("check")


def test_broken_code_fails_the_check_whatever_its_time_stamp_and_bytecode(sent):
    sent.call("python -m compileall -q src")
    edit_keeping_size_and_time(
        sent.root / "src/shortseries/models/gls/criteria.py",
        "Criterion(n / 2,",
        "Criterion(n / 3,",
    )
    refused = sent.run("check", "--allowed-rules", "check", succeeds=False)
    assert "models/gls/criteria.py has changed" in refused.splitlines()[-1]
    output = sent.run("check", "--rerun-triggers", "mtime", succeeds=False)
    assert "drift(s) from the reference" in output and "estimator=mle" in output
    assert len(sent.read("calls")) == 20


def test_the_report_never_states_another_seed_than_its_tables_have(sent):
    (sent.root / "results/report.html").unlink()
    before = sent.read(TABLE)
    sent.run("--config", "seed=7")
    report = sent.read("results/report.html")
    assert "Seed: <code>7</code>" in report and "&lt;i&gt;{mine}" in report
    assert (rebuilt := sent.read(TABLE)) != before
    (sent.root / TABLE).unlink()
    command = html.unescape(re.search(r"<code>(snakemake [^<]*bias\.csv[^<]*)</code>", report)[1])
    sent.call(command)
    assert sent.read(TABLE) == rebuilt


@pytest.mark.parametrize(
    ("name", "old", "new"), [("helper.py", "1.0", "0.5"), ("shift.txt", "0", "1")]
)
def test_what_a_users_estimator_reads_is_tracked_and_our_fits_are_kept(sent, name, old, new):
    sent.call("python -m compileall -q helper.py")
    before = sent.read(TABLE).splitlines()
    edit_keeping_size_and_time(sent.root / name, old, new)
    sent.run("results/own/estimates/ma1.0.zip")
    # A user's function goes first, so a new fit of ours would be stored after its last call.
    (ours,) = sent.root.glob("results/.cache/own/*/*-20.batch")
    assert ours.stat().st_mtime_ns < (sent.root / "calls").stat().st_mtime_ns
    sent.run(TABLE)
    assert [a == b for a, b in zip(before, sent.read(TABLE).splitlines(), strict=True)] == [
        True,
        True,
        False,
    ]


def test_an_edit_during_the_run_is_refused_once(sent):
    sent.write("sabotage", "")
    output = sent.run(TABLE, "--forceall", succeeds=False)
    assert output.endswith("mine.py has changed while the run was under way. Run again.\n")
    assert output.count("has changed") == 1 and len(output.splitlines()) < 8


def test_more_sizes_and_precision_fit_only_what_is_new_and_give_the_same_bytes(sent):
    change_study(sent, sizes=[15, 20])
    sent.run(TABLE, "--config", "precision=3.5")
    assert len(sent.read("calls")) == 2 * 70
    sent.run(TABLE, "--directory", "whole", "--config", "precision=3.5")
    assert sent.read(TABLE) == sent.read(f"whole/{TABLE}")


def test_edited_estimates_are_fitted_again_and_deleted_ones_only_if_needed(sent):
    for path in sent.root.glob("results/own/estimates/*.zip"):
        path.write_bytes(path.read_bytes() + b" ")
    assert "estimate own ma1.0" in sent.planned(TABLE)
    shutil.rmtree(sent.root / "results/own/estimates")
    assert sent.planned(TABLE) == set()


def test_results_and_a_reference_of_the_first_release_still_work(sent):
    """They have no receipts, and their lock does not say what each study was made with."""
    before = sent.read(TABLE)
    shutil.rmtree(sent.root / "results/receipts")
    shutil.rmtree(sent.root / "results/own/estimates")
    sent.write("results/own/summaries/ma1.json", {"rows": [], "statuses": []})
    lock = json.loads(sent.read("reports/reference/config.json"))
    del lock["locked_with"]
    sent.write("reports/reference/config.json", lock)
    assert "no receipt says what made it" in sent.run(TABLE)
    assert sent.read(TABLE) == before
    assert "check" in sent.planned("check") and "table own rmse" in sent.planned("check")
