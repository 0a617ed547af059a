import os
import signal
from types import SimpleNamespace

import pytest

from shortseries.replication.pipeline import logs


@pytest.mark.parametrize(
    ("method", "logged", "out", "err"),
    [
        ("write", "θ\n", "", ""),
        ("show", "", "", "θ\n"),
        ("warn", "θ\n", "", "θ\n"),
        ("announce", "θ\n", "θ\n", ""),
    ],
)
def test_the_log_takes_all_output_and_the_terminal_only_what_is_meant_for_it(
    tmp_path, capfd, method, logged, out, err
):
    log, path = logs.Log(), tmp_path / "logs/study/job.log"
    for _ in range(2):
        log.open(path)
        os.write(1, b"out ")
        os.write(2, b"err ")
    getattr(log, method)("θ")
    assert (path.read_text("utf-8"), *capfd.readouterr()) == (f"out err {logged}", out, err)


def test_a_log_says_whether_it_took_the_text(tmp_path, capfd, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    log = logs.Log()
    assert not log.write("before it is open")
    log.open(tmp_path / "log")
    assert log.write("text")
    for write in (fail, lambda *_: 2):
        monkeypatch.setattr(logs, "os", SimpleNamespace(write=write))
        assert not log.write("text")


def test_progress_is_shown_after_three_seconds_then_ever_less_often_until_the_work_ends(
    capfd, monkeypatch
):
    handlers, pauses = [], []
    clock = {"signal": lambda _, f: handlers.append(f), "setitimer": lambda _, s: pauses.append(s)}
    monkeypatch.setattr(logs, "signal", SimpleNamespace(**vars(signal) | clock))
    monkeypatch.setattr(logs, "time", SimpleNamespace(monotonic=iter([50, 53, 150]).__next__))
    with logs.Log().progress("after {} s".format):
        handlers[-1]()
        handlers[-1]()
    assert capfd.readouterr().err == "after 3 s\nafter 100 s\n"
    assert (pauses, handlers[-1]) == ([3, 5, 25], signal.SIG_IGN)
