"""What ``shortseries reproduce`` hands to Snakemake, which is never started here."""

import os
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace as Stub

import pytest
from cli.commands import invoke, refusal

from shortseries.cli import reproduce
from shortseries.locations import ROOT

SNAKEFILE = ["--snakefile", str(ROOT / "Snakefile")]
QUICK = str(ROOT / "config/quick.yaml")
SHORT_TARGETS = reproduce._short_targets


@cache
def quick_targets():
    return SHORT_TARGETS([Path(QUICK)], Path())


@pytest.fixture
def started(tmp_path, monkeypatch):
    """The commands that would have taken over the process."""
    found = []

    def execve(_, words, environment):
        found.append((words, environment))
        sys.exit(0)

    system = vars(os) | {"execv": lambda _, words: found.append(words), "execve": execve}
    monkeypatch.setattr(reproduce, "os", Stub(**system))
    monkeypatch.setattr(reproduce, "_short_targets", lambda *_: quick_targets())
    monkeypatch.chdir(tmp_path)
    return found


@pytest.mark.parametrize(
    ("words", "targets", "rest"),
    [
        ("", "", "--directory . --cores all"),
        ("results/a.csv --cores 2 --directory out", "results/a.csv", "--directory out --cores 2"),
        (
            "laskar_king/table1 results/a report check laskar_king/replications -n --config seed=7",
            "results/laskar_king/table1.csv results/a results/report.html check "
            "results/laskar_king/replications.csv.gz",
            "--directory . --cores all -n --config seed=7",
        ),
    ],
)
def test_targets_are_spelt_out_and_other_options_go_to_snakemake(started, words, targets, rest):
    invoke(f"reproduce {words}")
    snakemake = [sys.executable, "-m", "snakemake"]
    assert started == [[*snakemake, *targets.split(), *SNAKEFILE, *rest.split()]]


def test_a_study_stands_for_its_tables_and_figures_in_every_format(started):
    invoke("reproduce laskar_king")
    (words,) = started
    files = words[3 : words.index("--snakefile")]
    assert {"results/laskar_king/table1.tex", "results/laskar_king/agreement.png"} < set(files)
    assert all(name.startswith("results/laskar_king/") for name in files)


def test_a_users_configs_override_the_quick_one_in_their_order(started):
    paths = [Path(name).resolve() for name in ("b.yaml", "a.yaml")]
    for path in paths:
        path.touch()
    invoke("reproduce --configfile b.yaml --quick --configfile a.yaml")
    (words,) = started
    assert words[words.index("--configfile") + 1 : -4] == [QUICK, *map(str, paths)]


def test_the_list_has_the_configs_own_studies_and_starts_nothing(started, monkeypatch):
    monkeypatch.setattr(reproduce, "_short_targets", SHORT_TARGETS)
    study = "{model: regression, sizes: [20], grid: {ma1: [0]}, estimators: [mle], replications: 9}"
    Path("own.yaml").write_text(f"studies: {{mine: {study}}}")
    lines = invoke("reproduce --list --quick --configfile own.yaml").stdout.splitlines()
    titles = dict(line.split(maxsplit=1) for line in lines)
    assert titles["laskar_king/table1"] == "Table 1" and {"mine", "mine/bias", "check"} < set(
        titles
    )
    assert started == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (
            "results/a laskar_king/tabel1",
            "no target 'laskar_king/tabel1'. Did you mean laskar_king/table1",
        ),
        ("--configfile none.yaml", "does not exist"),
        ("--configfile .", "is a directory"),
        ("--directory file", "is a file"),
    ],
)
def test_a_refusal_names_its_cause_and_starts_nothing(started, words, cause):
    Path("file").touch()
    assert cause in refusal(f"reproduce {words}") and started == []
    assert invoke("reproduce --configfile file --directory .").exit_code == 0 and started


@pytest.mark.parametrize("path", [[], ["mine"]])
def test_in_another_checkout_the_command_starts_again_on_that_code(started, monkeypatch, path):
    (launch := Path("src/shortseries/replication/pipeline/launch.py")).parent.mkdir(parents=True)
    launch.touch()
    monkeypatch.setenv("PYTHONPATH", "".join(path))
    monkeypatch.setattr(sys, "argv", ["shortseries", "reproduce", "-n"])
    assert invoke("reproduce -n").stderr == f"Using the checkout in {Path.cwd()}.\n"
    ((words, environment),) = started
    assert words == [sys.executable, "-m", "shortseries", "reproduce", "-n"]
    assert environment["PYTHONPATH"].split(os.pathsep) == [str(Path.cwd() / "src"), *path]
    monkeypatch.setattr(reproduce, "PACKAGE", Path("src/shortseries").resolve())
    assert invoke("reproduce").stderr == "" and "snakemake" in started[-1]
