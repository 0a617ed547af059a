"""How settings and numbers are held to the reference."""

import copy
import json

import pytest

from shortseries import InputError
from shortseries.replication.pipeline import reference
from shortseries.replication.pipeline.reference import Reference

CONFIG = {
    **{"seed": 1, "precision": 1, "only": []},
    "paper": {"sizes": [30], "figure": {"mu": 5}},
    "studies": {"own": {"sizes": [20], "title": "Mine"}},
}
BOTH = ["paper", "own"]


def ours(studies, is_whole=False):
    return Reference(reference.REFERENCE, studies, is_whole)


def lock(config, studies, numpy):
    ours(studies, not config["only"]).update({}, config, numpy)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(reference, "REFERENCE", tmp_path)
    (tmp_path / "s").mkdir()
    return tmp_path


@pytest.fixture
def compare(folder):
    def lines(header, expected, actual, name="s/t.csv", studies=None):
        (folder / name).write_text("\n".join([header, *expected]))
        (folder / "result").write_text("\n".join([header, *actual]))
        return list(ours(studies or ["a"], not studies).drifts(name, folder / "result"))

    return lines


@pytest.mark.parametrize(
    ("column", "was", "near", "far"),
    [
        *((name, "1", "1.000019", "1.000021") for name in ("value", "mcse", "lower", "upper")),
        *((name, "0", "-1.9e-5", "-2.1e-5") for name in ("reproduced", "reconstructed_upper")),
        ("value", "1000000", "1000000.00001", "1000000.0001"),
        ("z", "2", "2.009", "2.011"),
        ("reconstructed_z", "2", "1.991", "1.989"),
        ("pvalue", "0.5", "0.5019", "0.5021"),
        ("value", "", "", "0"),
        ("value", "0", "0.0", ""),
        ("verdict", "agrees", "agrees", "differs"),
        ("agreeing", "10", "10", "11"),
        ("evidence", "from 0.5 to 1e-07", "from 0.50001 to 2e-07", "from 0.5 to 0.001"),
        ("printed_evidence", "is 0.5", "is 0.50001", "is -0.5"),
        ("note", "2 of 3", "2 of 3", "2 of 3 of 4"),
    ],
)
def test_a_field_may_move_by_its_tolerance_and_no_more(compare, column, was, near, far):
    assert compare(f"n,{column}", [f"30,{was}"], [f"30,{near}"]) == []
    assert compare(f"n,{column}", [f"30,{was}"], [f"30,{far}"]) == [
        f"s/t [n=30] {column}: expected {was or '-'}, actual {far or '-'}"
    ]


def test_cells_are_matched_by_their_labels_in_any_order(compare):
    assert compare("n,value", ["1,5", "2,6", "3,7"], ["4,8", "3,7", "2,6"]) == [
        "s/t [n=1]: missing",
        "s/t [n=4]: new",
    ]


def test_points_with_the_same_labels_are_each_compared(compare):
    assert compare("x,value", ["1,5", "1,6", "1,7"], ["1,5", "1,0", "1,7"]) == [
        "s/t [x=1+] value: expected 6, actual 0"
    ]


@pytest.mark.parametrize(
    ("was", "now", "found"),
    [
        ("0.12345612", "0.12345638", []),
        ("0.00000001", "-0.00000001", []),
        ("0.12345612", "0.12345712", ["s/t [x=0.123456]: missing", "s/t [x=0.123457]: new"]),
    ],
)
def test_a_computed_label_counts_to_six_decimals(compare, was, now, found):
    assert compare("x,value", [f"{was},1"], [f"{now},1"]) == found


def test_a_file_of_verdicts_is_compared_only_for_the_chosen_studies(compare):
    rows = "study,verdict", ["a,agrees", "b,agrees"], ["a,agrees"]
    assert compare(*rows, "claims.csv", ["a"]) == []
    assert compare(*rows, "claims.csv", []) == ["claims [study=b]: missing"]
    assert compare(*rows, "s/t.csv", ["a"]) == ["s/t [study=b]: missing"]


def test_a_table_without_a_reference_is_a_drift(folder):
    (folder / "result").write_text("value")
    assert list(ours(["s"]).drifts("s/new.csv", folder / "result")) == ["s/new: has no reference"]


@pytest.mark.parametrize(
    ("changes", "studies", "difference"),
    [
        ({}, BOTH, ""),
        ({"seed": 2}, BOTH, "seed is 2, not 1"),
        ({"precision": 3}, ["own"], "precision is 3, not 1"),
        ({"paper": {"sizes": [30], "figure": {"mu": 6}}}, BOTH, "paper.figure.mu is 6, not 5"),
        ({"paper": {"figure": {"mu": 5}}}, BOTH, "paper.sizes is None, not [30]"),
        ({"paper": {"sizes": [30], "figure": 0}}, BOTH, "paper.figure is 0, not {'mu': 5}"),
        ({"paper": {}}, ["own"], ""),
        ({"studies": {"own": {"sizes": [9]}}}, BOTH, "studies.own.sizes is [9], not [20]"),
        ({"studies": {"own": {"sizes": [20], "seconds_per_fit": 1, "inputs": ["a"]}}}, BOTH, ""),
        ({"new": {}, "seed": 2}, ["new", "own"], "new has no reference; seed is 2, not 1"),
    ],
)
def test_the_lock_names_each_setting_that_could_change_a_number(changes, studies, difference):
    lock(copy.deepcopy(CONFIG), BOTH, "2.0")
    assert ours(studies).difference(CONFIG | changes) == difference


@pytest.mark.parametrize(("names", "more"), [("abc", ""), ("abcd", "; and 1 more")])
def test_the_lock_names_three_differences_and_counts_the_rest(names, more):
    expected = "a has no reference; b has no reference; c has no reference"
    assert ours(list(names)).difference(CONFIG) == expected + more


@pytest.mark.parametrize("study", BOTH)
def test_each_study_is_held_to_the_seed_and_numpy_that_it_was_locked_with(study):
    (other,) = set(BOTH) - {study}
    lock(copy.deepcopy(CONFIG), BOTH, "2.0")
    later = CONFIG | {"seed": 2, "only": [study], "paper": {"a": 1}, "studies": {"own": {"a": 1}}}
    lock(later, [study], "3.0")
    assert (ours([study]).difference(later), ours([other]).difference(CONFIG)) == ("", "")
    assert [ours([name]).numpy_versions() for name in (study, other)] == [{"3.0"}, {"2.0"}]


def test_an_update_of_everything_forgets_a_study_that_has_gone():
    lock(copy.deepcopy(CONFIG), BOTH, "2.0")
    lock(CONFIG | {"studies": {}}, ["paper"], "2.0")
    assert ours(BOTH).difference(CONFIG) == "own has no reference"


def test_a_lock_that_does_not_say_what_each_study_had_goes_by_its_config(folder):
    (folder / "config.json").write_text(json.dumps(CONFIG))
    assert ours(BOTH).difference(CONFIG | {"seed": 2}) == "seed is 2, not 1"
    assert ours(BOTH).numpy_versions() == set()


@pytest.mark.parametrize("size", [1e-8, 1, 1e12])
def test_a_users_numbers_are_held_to_their_own_size(folder, size):
    theirs, result = Reference(folder / "theirs", ["own"]), folder / "result"

    def write(value):
        result.write_text(f"n,value,mcse\n1,{value * size},{size / 100}\n2,{value * 1e-17},0")
        return result

    theirs.update({"own/t.csv": write(1.23456789)}, CONFIG, "2.0")
    assert [len(list(theirs.drifts("own/t.csv", write(v)))) for v in (1.23457, 1.2347)] == [0, 1]


def test_a_damaged_lock_is_named(folder):
    (folder / "config.json").write_text("<<<<<<< HEAD")
    with pytest.raises(InputError, match=r"config\.json is damaged"):
        ours(BOTH).difference(CONFIG)
