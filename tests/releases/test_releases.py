"""What a release gave, today's code gives, unless the upgrade notes say that it was corrected."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from shortseries.locations import ROOT

pytestmark = pytest.mark.slow

# Each release, with the cases whose result has been corrected since, and the words that say so.
RELEASES = {
    "29f38fe": {
        "rmele with ma1": "The intervals of `rmele` are wider",
        "rmele with ar1": "The intervals of `rmele` are wider",
        "arma": "on the boundary had no interval",
        **dict.fromkeys(
            ["reversed dates", "shuffled dates", "a gap", "mistyped time", "ten shuffled weeks"],
            "taken as they stood",
        ),
    },
    "c9ec640": {"mid-month": "an interruption in the middle of a month"},
    "a1be96b": {
        "until a year": "a year stopped in January",
        "mistyped time": "Had one mistyped time",
        "ten shuffled weeks": "shuffled rows",
    },
}


def results_of(checkout, folder):
    env = os.environ | {"PYTHONPATH": str(checkout / "src")}
    command = [sys.executable, Path(__file__).with_name("calls.py")]
    found = json.loads(subprocess.check_output(command, cwd=folder, env=env))
    assert Path(found["package"]).is_relative_to(checkout)
    return found["results"]


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    results = results_of(ROOT, tmp_path_factory.mktemp("today"))
    assert [name for name, result in results.items() if result is None] == ["mistyped time"]
    return results


def is_kept(old, new):
    if isinstance(old, dict):
        return old.keys() <= new.keys()
    return new == pytest.approx(old, rel=1e-5, abs=1e-7, nan_ok=True)


@pytest.mark.parametrize("commit", RELEASES)
def test_only_what_was_corrected_has_changed(commit, today, tmp_path):
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        pytest.skip("the git history is not at hand")
    for name in ("release", "work"):
        (tmp_path / name).mkdir()
    subprocess.run(["tar", "-x", "-C", tmp_path / "release"], input=archive.stdout, check=True)
    old = results_of(tmp_path / "release", tmp_path / "work")
    worked = [name for name, result in old.items() if result is not None]
    assert len(worked) > 40
    assert {name for name in worked if not is_kept(old[name], today[name])} == set(RELEASES[commit])
    notes = (ROOT / "docs/upgrading.md").read_text()
    assert all(words in notes for words in RELEASES[commit].values())
