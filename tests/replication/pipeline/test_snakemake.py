"""What a user of Snakemake expects of any workflow."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from shortseries.locations import ROOT

pytestmark = pytest.mark.slow

TABLE = "results/own/bias.csv"
ENDLESS = """
import os, pathlib, time

def f(y):
    pathlib.Path("pid").write_text(str(os.getpid()))
    time.sleep(600)
"""


def set_up(checkout, code, estimators=("mle", "mine:f")):
    study = {"model": "regression", "sizes": [20], "grid": {"ma1": [0]}, "replications": 10}
    checkout.write(
        "own.json", {"only": ["own"], "studies": {"own": study | {"estimators": estimators}}}
    )
    checkout.write("mine.py", code)
    checkout.configs = ("own.json",)


def results_in(folder):
    files = (p for p in (folder / "results").rglob("*") if p.is_file())
    kept = (p for p in files if p.relative_to(folder).parts[1] not in (".cache", "logs"))
    return {p.relative_to(folder): p.read_bytes() for p in kept}


@pytest.mark.skipif(not shutil.which("rsync"), reason="the storage plugin needs rsync")
def test_a_run_through_a_storage_plugin_gives_the_same_bytes(checkout):
    set_up(checkout, "def f(y): return y[0]\n")
    remote = checkout.root / "remote"
    storage = ("--default-storage-provider", "fs", "--default-storage-prefix", remote)
    checkout.run(*storage, "--shared-fs-usage", "persistence", "software-deployment", "sources")
    assert results_in(checkout.root) == {}
    assert "Nothing to be done" in checkout.run(*storage)
    checkout.run()
    assert results_in(remote) == results_in(checkout.root) and len(results_in(remote)) > 40
    checkout.write("mine.py", "def f(y): return y[1]\n")
    assert "estimate own ma1.0" in checkout.planned(*storage)


def test_the_log_of_a_failed_job_is_shown_on_request(checkout):
    set_up(checkout, "print('its last words')\nraise SystemExit\n")
    assert "its last words" not in checkout.run(TABLE, succeeds=False)
    assert "its last words" in checkout.run(TABLE, "--show-failed-logs", succeeds=False)


def is_running(process):
    stat = Path(f"/proc/{process}/stat")
    return stat.exists() and stat.read_text().rpartition(")")[2].split()[0] != "Z"


@pytest.mark.parametrize("through", ["snakemake", "shortseries reproduce"])
def test_ctrl_c_ends_a_users_function_and_leaves_no_lock(checkout, through):
    set_up(
        checkout,
        ENDLESS,
    )
    run = subprocess.Popen(
        [*through.split(), TABLE, "--cores=1", "--configfile", "own.json"],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.DEVNULL,
        **checkout.options,
    )
    try:
        while not (checkout.root / "pid").exists() or not checkout.read("pid"):
            assert run.poll() is None
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(timeout=60) != 0
        assert not is_running(checkout.read("pid"))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert list(checkout.root.glob(".snakemake/locks/*")) == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_a_checkout_keeps_its_line_endings_where_git_would_use_crlf(tmp_path):
    command = ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"]
    subprocess.run([*command, ".ci/run", "Makefile"], cwd=ROOT, check=True)
    assert b"\r" not in (tmp_path / ".ci/run").read_bytes() + (tmp_path / "Makefile").read_bytes()
