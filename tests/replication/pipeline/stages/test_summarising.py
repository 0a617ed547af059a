import shutil
from pathlib import Path

import numpy as np
import pytest
from replication.pipeline.toy import WORLD

from shortseries.montecarlo.blocks import Streams
from shortseries.replication.pipeline.job import Job
from shortseries.replication.summaries import Summary
from shortseries.replication.verdicts.records import Verdicts
from shortseries.status import Status

SUMMARY = "paper/aggregate_normal"


def summary(name="normal"):
    return Summary.read([Path(f"results/paper/summaries/{name}.json")])


@pytest.mark.parametrize("seconds", [1e-6, 100])
def test_each_cell_is_summarised_over_its_own_replications_from_every_archive(toy, seconds):
    toy.paper["seconds"] = seconds
    toy.build(SUMMARY)
    for n, row in zip((2, 3), summary().quantities, strict=True):
        blocks = [Streams(1, "paper", {"n": n}).block(i).standard_normal((4, n)) for i in (0, 1)]
        assert row.value == pytest.approx(np.vstack(blocks)[:6].mean())
        assert (row["n"], row["group"], row.replications) == (n, "normal", 6)


@pytest.mark.parametrize(
    ("status", "remark", "warning"),
    [
        (Status.BOUNDARY, "", None),
        (Status.FAILED, "", "EVERY FIT FAILED for mean, all 12 of them."),
        (Status.OK, "warned", "first failed in 0 of 12 fits: it warned (12×)."),
    ],
)
def test_every_fit_is_counted_and_a_remark_or_a_total_failure_warns(toy, status, remark, warning):
    toy.paper["extras"], WORLD.status, WORLD.remark = ["user"], status, remark
    toy.build(SUMMARY)
    ours, theirs = summary().tallies
    assert (ours.estimator, ours.fits, ours.statuses[status], ours.remarks) == ("mean", 12, 12, {})
    assert (theirs.statuses["ok"], theirs.remarks) == (12, {remark: 12} if remark else {})
    assert toy.log.warned == ([f"Warning: in paper (normal), {warning}"] if warning else [])


@pytest.mark.parametrize(("seconds", "kept"), [(1e-6, ["normal.0"]), (1, ["normal.0", "normal.1"])])
def test_once_a_group_is_summarised_only_its_present_archives_hold_its_fits(toy, seconds, kept):
    toy.paper["seconds"] = 100
    toy.build(SUMMARY, "own/estimate_normal.0")
    toy.edit("results/paper/estimates/normal_too.0.zip")
    toy.paper["seconds"] = seconds
    toy.build(SUMMARY)
    left = sorted(path.stem for path in Path("results/paper/estimates").iterdir())
    assert left == [*kept, "normal_too.0"]
    assert toy.cached("own") and not toy.cached("paper")


def test_the_cache_keeps_fits_whose_archives_are_in_remote_storage(toy):
    toy.build("paper/estimate_normal.0")
    task = toy.plan().task(SUMMARY)
    (estimates, receipt), _ = toy.files(task)
    task.call(Job(task, [Path(shutil.copy(estimates, ".")), receipt], [Path("out")], toy.log, {}))
    assert len(toy.cached("paper")) == 4 and estimates.exists()


@pytest.mark.parametrize(
    ("extras", "groups", "predictions"),
    [([], "normal normal", []), (["exact", "predict"], "normal normal exact", ["6 of 6"] * 2)],
)
def test_the_judge_sees_every_group_and_any_predictions(toy, extras, groups, predictions):
    toy.paper["extras"] = extras
    toy.build("paper/judge")
    verdicts = Verdicts.read(Path("results/paper/summaries/verdicts.json"))
    assert (verdicts.conclusion, verdicts.findings) == (groups, predictions)
    assert summary("verdicts").tallies == summary().tallies != []
