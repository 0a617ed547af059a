"""A job that the server forks must act as the command that handed it over would have."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from shortseries.replication.pipeline import fork_server

LAUNCHER = """
import os, runpy, signal, sys, time

server = runpy.run_path({module!r})
is_server = sys.argv[1] == "--serve"


def job():
    print(is_server, os.getcwd(), os.environ.get("MINE"), os.getpid(), flush=True)
    print("to stderr", file=sys.stderr, flush=True)
    if sys.argv[1] == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if sys.argv[1] == "wait":
        time.sleep(60)
    return int(sys.argv[1])


if is_server:
    server["serve"](sys.argv[2:], job)
    os._exit(0)
status = server["hand_over"]()
os._exit(job() if status is None else status)
"""
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
ADDRESS = "SHORTSERIES_FORK_SERVER"


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    (script := tmp_path / "launcher.py").write_text(LAUNCHER.format(module=fork_server.__file__))
    monkeypatch.setenv(ADDRESS, "")
    fork_server.start([sys.executable, str(script)], ["json"], ["csv"])
    return [sys.executable, str(script)]


@pytest.mark.parametrize("served", [True, False])
def test_a_job_has_its_commands_folder_environment_streams_and_status(launcher, tmp_path, served):
    elsewhere = {} if served else {ADDRESS: str(tmp_path / "no server")}
    environment = os.environ | {"MINE": "set"} | elsewhere
    done = subprocess.run([*launcher, "3"], cwd=tmp_path, env=environment, **PIPES)
    assert done.stdout.split()[:3] == [str(served), str(tmp_path), "set"]
    assert (done.returncode, done.stderr) == (3, "to stderr\n")


def test_a_killed_job_fails_once_and_the_server_goes_on(launcher):
    done = subprocess.run([*launcher, "die"], **PIPES)
    assert done.returncode == 1 and "was killed" in done.stderr
    assert len(done.stdout.splitlines()) == 1
    assert subprocess.run([*launcher, "0"], check=True, **PIPES).stdout.startswith("True")


def test_a_job_ends_with_its_command(launcher):
    with subprocess.Popen([*launcher, "wait"], **PIPES) as command:
        job = Path("/proc", command.stdout.readline().split()[-1])
        assert job.exists()
        command.kill()
    deadline = time.time() + 30
    while job.exists() and time.time() < deadline:
        time.sleep(0.01)
    assert not job.exists()
