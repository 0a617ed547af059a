import shlex
import sys
from pathlib import Path

import pytest

from shortseries.locations import ROOT
from shortseries.replication.pipeline import invocation
from shortseries.replication.pipeline.dependencies import installed_versions
from shortseries.replication.pipeline.invocation import Invocation, no_such_target, pinned_versions

HERE = {"snakefile": Path("/a/Snakefile"), "started_in": Path("/a"), "directory": Path("/a")}
CONFIGS = {"configfiles": [Path("/a/one.yaml"), Path("/b/two.yaml")]}
SNAKEMAKE = "snakemake --cores 8 results/t.csv"


@pytest.mark.parametrize(
    ("in_checkout", "changes", "command"),
    [
        (True, {}, SNAKEMAKE),
        (False, {}, SNAKEMAKE),
        (True, {"results": "part/results"}, "snakemake --cores 8 part/results/t.csv"),
        (True, CONFIGS, f"{SNAKEMAKE} --configfile one.yaml /b/two.yaml"),
        (True, {"started_in": Path("/b")}, f"{SNAKEMAKE} --snakefile /a/Snakefile --directory /a"),
        (
            True,
            CONFIGS | {"directory": Path("/b")},
            f"{SNAKEMAKE} --snakefile /a/Snakefile --directory /b "
            "--configfile /a/one.yaml /b/two.yaml",
        ),
        (
            True,
            {"snakefile": ROOT / "Snakefile"},
            f"{SNAKEMAKE} --snakefile {shlex.quote(str(ROOT / 'Snakefile'))} --directory /a",
        ),
        (
            False,
            CONFIGS | {"snakefile": ROOT / "Snakefile"},
            "shortseries reproduce results/t.csv --directory /a "
            "--configfile /a/one.yaml --configfile /b/two.yaml",
        ),
        (
            True,
            {"overrides": {"seed": 7, "only": "own", "a": {"θ": None}}},
            f"""{SNAKEMAKE} --config seed=7 only=own 'a={{"θ": null}}'""",
        ),
    ],
)
def test_a_results_command_repeats_how_the_run_was_asked_for(
    monkeypatch, in_checkout, changes, command
):
    monkeypatch.setattr(invocation, "IN_CHECKOUT", in_checkout)
    assert Invocation(versions={}, **HERE | changes).command("t.csv") == command


def test_a_configs_files_are_sought_beside_it_then_in_the_directory_then_where_the_run_began():
    run = Invocation(versions={}, directory=Path("/c"), started_in=Path("/d"), **CONFIGS)
    assert run.folders == [Path("/a"), Path("/b"), Path("/c"), Path("/d")]


def test_the_installed_versions_are_the_pinned_ones_under_this_python():
    python = "{}.{}".format(*sys.version_info)
    assert installed_versions() == pinned_versions() | {"python": python}


def test_a_mistyped_target_gets_the_four_nearest_and_a_wild_one_none():
    known = [f"peiris/table{number}" for number in range(6)]
    message = no_such_target("peiris/tabel3", known)
    assert "no target 'peiris/tabel3'. Did you mean peiris/table3 or " in message
    assert message.count("peiris/table") == 4
    assert "Did you mean" not in no_such_target("zzz", known)
