"""What the check accepts and refuses, and what an update of the reference keeps."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from replication.pipeline.toy import WORLD, study

from shortseries import InputError
from shortseries.replication.csv_files import read_csv
from shortseries.replication.pipeline import plan
from shortseries.replication.pipeline.stages import checking, recomputing

PASSED = "tables and figures, the verdicts, the claims and the errata match the reference."


def check_again(toy):
    """Check what is built, and return how many fits that took."""
    WORLD.fitted.clear()
    toy.run(toy.plan().task("check"))
    return dict(WORLD.fitted)


def refusal(toy):
    with pytest.raises(InputError) as caught:
        check_again(toy)
    return [line.strip() for line in str(caught.value).splitlines()]


def test_what_was_locked_passes_and_an_undeclared_change_in_the_fits_does_not(toy):
    toy.paper["extras"], toy.own["extras"] = ["download"], ["user"]
    toy.build("update_reference")
    WORLD.bias, WORLD.remark = 1e-6, "now says something"
    check_again(toy)
    assert toy.log.announced == [
        f"Locked the numbers and verdicts of paper, own in {toy.reference}.",
        f"Check passed: 2 {PASSED}",
    ]
    WORLD.bias = 1e-3
    (message,) = refusal(toy)
    assert "in 3 cell(s), first for mean in results/paper/estimates/normal.0.zip" in message


@pytest.mark.filterwarnings("ignore:Mean of empty slice")
def test_fits_that_fail_each_time_pass(toy):
    WORLD.bias = np.nan
    toy.build("update_reference")
    check_again(toy)
    assert toy.log.announced[-1].startswith("Check passed")


@pytest.mark.parametrize(
    ("replications", "seconds", "refitted"),
    [(30, 1e-6, 10), (6, 1e-6, 6), (30, 0.007, 4), (4, 1, 2)],
)
def test_up_to_ten_replications_of_a_cell_are_fitted_again_and_fewer_if_slow(
    toy, replications, seconds, refitted
):
    toy.config["only"] = ["own"]
    toy.own |= {"replications": replications, "seconds": seconds, "largest_block": 100}
    toy.build("update_reference")
    assert check_again(toy) == {"mean": refitted}


def test_a_job_that_starts_within_a_block_is_checked_on_its_own_replications(toy):
    toy.config |= {"only": ["own"], "precision": 2}
    toy.own |= {"replications": 3, "seconds": 3, "largest_block": 100}
    toy.build("update_reference")
    assert check_again(toy) == {"mean": 2 + 2}


@pytest.mark.parametrize(("count", "more"), [(1, []), (25, []), (26, ["and 1 more"])])
def test_the_check_counts_the_drifts_and_names_the_first(toy, count, more):
    toy.build("update_reference")
    toy.edit("reference/own/table.csv", "".join(f"{n},gone,1,1\n" for n in range(count)))
    assert refusal(toy) == [
        f"{count} drift(s) from the reference (tolerance 2e-05):",
        *(f"own/table [n={n} estimator=gone]: missing" for n in range(min(count, 25))),
        *more,
    ]


def test_other_numbers_fail_and_another_numpy_is_named_as_a_likely_cause(toy):
    toy.build("update_reference")
    toy.versions["numpy"], WORLD.bias = "2.0", 1
    with pytest.raises(InputError, match="3 drift") as caught:
        toy.build("check")
    assert "paper/table [n=3 estimator=mean] value: expected" in str(caught.value)
    assert "locked under NumPy 1.0, and this run used 2.0" in str(caught.value)


def test_a_table_that_is_no_longer_built_fails_its_own_studys_check_until_an_update(toy):
    toy.build("update_reference")
    toy.edit("reference/own/old.csv")
    assert refusal(toy)[1:] == ["own/old: is no longer built"]
    toy.config["only"] = ["paper"]
    toy.build("update_reference", "check")
    assert toy.log.announced[-1] == f"Check passed: 1 {PASSED} Only paper was checked."
    assert (toy.reference / "own/old.csv").exists()
    toy.config["only"] = []
    toy.build("update_reference")
    assert [path.name for path in (toy.reference / "own").iterdir()] == ["table.csv"]


def test_under_another_config_the_check_builds_nothing_and_names_the_difference(toy):
    toy.build("update_reference")
    toy.config["seed"] = 7
    futile = toy.plan().task("check")
    assert futile.inputs == {}
    assert refusal(toy) == [
        "nothing was checked: the config is not the reference's (seed is 7, not 1)"
    ]
    toy.build("update_reference")
    with pytest.raises(InputError, match="nothing was checked: the reference has changed"):
        toy.run(futile)


def test_the_check_refuses_other_libraries_than_were_planned(toy):
    toy.build("update_reference")
    task = toy.plan().task("check")
    toy.versions["numpy"] = "2.0"
    with pytest.raises(InputError, match="planned with numpy"):
        toy.run(task)


@pytest.mark.parametrize(("bias", "stored"), [(0.123456789, "0.1234568"), (-1e-9, "0.0")])
def test_the_reference_is_rounded_so_that_noise_leaves_it_unchanged(toy, bias, stored):
    toy.build("own/table_table")
    WORLD.bias = bias - float(read_csv(Path("results/own/table.csv"))[0]["value"])
    toy.build("update_reference")
    assert read_csv(toy.reference / "own/table.csv") == [
        {"n": "2", "estimator": "mean", "value": stored, "mcse": "0.5"}
    ]


def test_an_update_of_one_study_keeps_the_others_verdicts_in_their_order(toy, monkeypatch):
    monkeypatch.setattr(plan, "_PAPERS", ["paper", "second"])
    monkeypatch.setattr(
        plan, "describe_studies", lambda c, _: {name: study(**c[name]) for name in plan._PAPERS}
    )
    toy.config["second"] = {"sizes": [2]}

    def errata():
        toy.build("update_reference")
        return [(row["study"], row["evidence"]) for row in read_csv(toy.reference / "errata.csv")]

    toy.config["only"] = ["paper"]
    assert errata() == [("paper", "2 rows")]
    toy.config["only"] = ["second"]
    assert errata() == [("paper", "2 rows"), ("second", "1 rows")]
    toy.config["only"], toy.paper["sizes"] = ["paper"], [2, 3, 4]
    assert errata() == [("paper", "3 rows"), ("second", "1 rows")]
    assert json.loads((toy.reference / "config.json").read_text())["paper"]["sizes"] == [2, 3, 4]
    toy.config["only"] = []
    toy.edit("reference/errata.csv", "dropped,,,,,\n")
    assert errata() == [("paper", "3 rows"), ("second", "1 rows")]


def test_an_installed_package_has_no_reference_to_update(toy, monkeypatch):
    monkeypatch.setattr(checking, "IN_CHECKOUT", False)
    with pytest.raises(InputError, match="only in a checkout"):
        toy.build("update_reference")
    assert not list(toy.reference.iterdir())


@pytest.mark.parametrize("in_checkout", [False, True])
def test_a_users_study_is_locked_in_its_own_folder(toy, monkeypatch, in_checkout):
    monkeypatch.setattr(checking, "IN_CHECKOUT", in_checkout)
    toy.own_reference = toy.root / "mine" / "reference"
    toy.build("update_reference")
    assert sorted(path.name for path in toy.own_reference.rglob("*.*")) == [
        "config.json",
        "findings.csv",
        "table.csv",
    ]
    assert (toy.reference / "paper").exists() == in_checkout and not (
        toy.reference / "own"
    ).exists()
    toy.config["only"] = ["own"]
    toy.build("check")
    assert toy.log.announced[-1] == f"Check passed: 1 {PASSED} Only own was checked."
    toy.own["scale"] = 1
    assert "studies.own.scale is 1, not None" in refusal(toy)[0]


def test_a_users_study_that_a_release_locked_with_ours_is_still_held_to_that(toy):
    toy.build("update_reference")
    toy.own_reference = toy.root / "mine" / "reference"
    toy.edit("reference/own/table.csv", "9,gone,1,1\n")
    assert refusal(toy)[1:] == ["own/table [n=9 estimator=gone]: missing"]


@pytest.fixture
def unlocked(toy):
    """A user's study of 200 replications that has no reference."""
    toy.config["only"], toy.own_reference = ["own"], toy.root / "mine" / "reference"
    toy.own |= {"extras": ["user", "measure"], "replications": 200, "largest_block": 100}
    toy.build("check")
    return toy


def test_without_a_reference_the_check_says_so_and_still_computes_again(unlocked):
    assert "There is no reference for own" in unlocked.log.announced[-1]
    assert check_again(unlocked)["first"] >= 200
    WORLD.weight = 100
    assert "first for average in results/own/summaries/normal.json" in refusal(unlocked)[0]


@pytest.mark.parametrize("edit", ["highest", "lowest", "tiny"])
def test_an_edit_that_moves_only_an_extreme_fit_is_found_without_any_time(
    unlocked, monkeypatch, edit
):
    monkeypatch.setattr(recomputing, "_FURTHER_SECONDS", 0)
    seen, size = [], 1e-9 if edit == "tiny" else 1
    WORLD.answer = lambda values: seen.extend(values) or size * values
    shutil.rmtree("results")
    unlocked.build("own/table_table", "collect_verdicts", "collect_findings")
    _, lowest, *_, highest, _ = sorted(seen)
    assert check_again(unlocked)["first"] < 10
    bounds = (lowest, None) if edit == "lowest" else (None, highest)
    WORLD.answer = lambda values: size * values.clip(*bounds)
    assert "first for first in" in refusal(unlocked)[0]


@pytest.mark.parametrize("name", ["paper", "own"])
def test_a_changed_conclusion_fails_unless_an_older_release_locked_the_study(toy, name):
    toy.build("update_reference")
    findings, config = toy.reference / "findings.csv", toy.reference / "config.json"
    text = findings.read_text()
    findings.write_text(text.replace(f"{name},conclusion,", f"{name},conclusion,It is false: "))
    assert refusal(toy)[1].startswith(f"findings [study={name} part=conclusion] statement:")
    findings.unlink()
    assert refusal(toy)[1:] == ["findings: has no reference"]
    config.write_text(config.read_text().replace('"shortseries"', '"something else"'))
    check_again(toy)
    assert toy.log.announced[-1].startswith("Check passed")
