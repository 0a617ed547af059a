"""What is drawn and fitted, and what is taken from the cache."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from replication.pipeline.toy import WORLD, User

from shortseries.montecarlo.blocks import Streams
from shortseries.replication.pipeline.stages.summarising import outcomes_of

SIMULATE, FIT = "own/simulate_normal.0", "own/estimate_normal.0"
ESTIMATES, DRAWS = Path("results/own/estimates/normal.0.zip"), "results/own/draws/normal.0.npz"
STREAMS = Streams(1, "own", {"n": 2})
SAMPLES = np.vstack([STREAMS.block(index).standard_normal((4, 2)) for index in range(3)])


def outcomes(toy):
    (cell,) = toy.plan().jobs["own/aggregate_normal"].call.keywords["cells"]
    (found,) = outcomes_of(sorted(ESTIMATES.parent.iterdir()), [cell.batches])
    return found


def drawn():
    with np.load(DRAWS) as draws:
        return sum(map(len, draws.values()))


@pytest.mark.parametrize("extras", [["user"], ["user", "generator"]])
@pytest.mark.parametrize("seconds", [1e-6, 100])
def test_every_estimator_gets_the_same_samples_however_the_jobs_are_cut(toy, extras, seconds):
    toy.own |= {"extras": extras, "seconds": seconds}
    toy.config["precision"] = 2
    jobs = [name for name in toy.plan().work if name.startswith("own/")]
    assert (len(jobs) > 1) == (seconds == 100)
    assert toy.build(*jobs) == {"mean": 12, "first": 12}
    np.testing.assert_array_equal(outcomes(toy)["mean"], SAMPLES.mean(axis=1))
    np.testing.assert_array_equal(outcomes(toy)["first"], SAMPLES[:, 0])


def test_a_second_run_draws_and_fits_nothing_and_writes_the_same_bytes(toy):
    toy.own["extras"] = ["user"]
    toy.build(FIT)
    before, times = ESTIMATES.read_bytes(), [path.stat().st_mtime_ns for path in toy.cached("own")]
    assert drawn() > 0
    assert (toy.build(FIT), drawn(), ESTIMATES.read_bytes()) == ({}, 0, before)
    assert [path.stat().st_mtime_ns for path in toy.cached("own")] == times
    assert len(toy.log.paces) == 1


@pytest.mark.parametrize(
    ("first", "then", "fitted"),
    [
        (1, 2, {"mean": 6, "first": 6}),
        # A batch of ours that was cut short is fitted again, and a user's goes on.
        (0.5, 1, {"mean": 6, "first": 3}),
        (1, 0.5, {"mean": 3}),
    ],
)
def test_another_precision_fits_only_what_is_new_and_gives_a_fresh_runs_bytes(
    toy, first, then, fitted
):
    toy.own["extras"] = ["user"]
    toy.config["precision"] = first
    toy.build(FIT)
    toy.config["precision"] = then
    assert toy.build(FIT) == fitted
    places = [divmod(index, 4) for index in range(int(6 * max(first, then)))]
    assert [STREAMS.entropy(*place) for place in places] == WORLD.entropies
    resumed = ESTIMATES.read_bytes()
    shutil.rmtree("results")
    toy.build(FIT)
    assert ESTIMATES.read_bytes() == resumed


@pytest.mark.parametrize(
    ("edited", "fitted"),
    [
        ("mine/first.py", {"first": 6}),
        ("package/models/gls/criteria.py", {"mean": 6}),
        ("package/montecarlo/blocks.py", {"mean": 6, "first": 6}),
    ],
)
def test_an_edit_refits_only_the_estimators_that_it_bears_on(toy, edited, fitted):
    toy.own["extras"] = ["user"]
    toy.build(FIT)
    toy.edit(edited)
    assert toy.build(FIT) == fitted


def test_a_download_reaches_the_fits_and_another_refits_them(toy):
    toy.own["extras"] = ["download"]
    toy.build(FIT)
    assert toy.build(FIT) == {}
    WORLD.download = "10"
    assert toy.build(FIT) == {"mean": 6}
    np.testing.assert_allclose(outcomes(toy)["mean"], 10 + SAMPLES[:6].mean(axis=1))


def test_the_fits_use_the_draws_that_were_stored_and_make_any_that_were_not(toy):
    toy.build(SIMULATE)
    with np.load(DRAWS) as draws:
        first = draws.files[0]
    np.savez(DRAWS, **{first: np.ones((4, 2))})
    toy.run(toy.plan().task(FIT))
    assert outcomes(toy)["mean"].tolist() == [1, 1, 1, 1, *SAMPLES[4:6].mean(axis=1)]


def test_a_users_function_goes_first_and_its_progress_counts_only_what_is_left(toy, monkeypatch):
    toy.own["extras"] = ["user"]
    toy.config["precision"] = 0.5
    assert list(toy.build(FIT)) == ["first", "mean"]
    toy.config["precision"] = 2
    seen, fit = [], User.fit

    def watched(self, *arguments):
        found = fit(self, *arguments)
        seen.append(toy.log.paces[-1](10).removeprefix(f"  {FIT}: "))
        return found

    monkeypatch.setattr(User, "fit", watched)
    toy.build(FIT)
    assert WORLD.first_progress == f"  {FIT}: 0 of 9 fits"
    assert seen == [
        "1 of 9 fits; about 80 s to go",
        "5 of 9 fits; about 8 s to go",
        "9 of 9 fits; about 0 s to go",
    ]


@pytest.mark.parametrize("remark", ["", "returned text"])
def test_the_log_has_each_remark_once_a_batch(toy, remark):
    toy.own["extras"], WORLD.remark = ["user"], remark
    toy.build(FIT)
    assert toy.log.written == (["first returned text"] * 2 if remark else [])
