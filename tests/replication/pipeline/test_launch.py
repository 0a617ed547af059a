"""The script that each rule runs loads its own copy of the package, and never old bytecode."""

import signal
import sys
from importlib import util
from pathlib import Path
from types import SimpleNamespace as Stub

import pytest
from replication.pipeline.checkouts import edit_keeping_size_and_time

from shortseries.replication.pipeline import bytecode, job, launch


def value_in(source):
    spec = util.spec_from_file_location("edited", source)
    spec.loader.exec_module(module := util.module_from_spec(spec))
    return module.VALUE


def test_an_edit_that_keeps_a_files_size_and_time_is_run(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    (source := tmp_path / "edited.py").write_text("VALUE = 1")
    assert value_in(source) == 1
    edit_keeping_size_and_time(source, "1", "2")
    bytecode.refresh_bytecode([source])
    assert value_in(source) == 2


def test_only_what_has_changed_is_compiled_and_a_broken_file_is_left_to_its_import(tmp_path, capfd):
    same, edited, broken = sources = [tmp_path / f"{name}.py" for name in "abc"]
    for source in sources:
        source.write_text("VALUE = (" if source == broken else "VALUE = 1")

    def inodes():
        bytecode.refresh_bytecode(sources)
        return [Path(util.cache_from_source(path)).stat().st_ino for path in (same, edited)]

    before = inodes()
    edited.write_text("VALUE = 2")
    assert [a == b for a, b in zip(before, inodes(), strict=True)] == [True, False]
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("loaded", [None, "installed", "copy"])
def test_the_package_becomes_the_copy_that_the_script_lies_in(tmp_path, monkeypatch, loaded):
    script = tmp_path.resolve() / "copy/replication/pipeline/launch.py"
    script.parent.mkdir(parents=True)
    script.with_name("bytecode.py").write_text("seen = []\nrefresh_bytecode = seen.extend")
    (tmp_path / "copy/__init__.py").write_text("is_new = True")
    modules = {"shortseries.cli": Stub(), "numpy": Stub()}
    if loaded:
        modules["shortseries"] = Stub(__file__=tmp_path / loaded / "__init__.py", is_new=False)
    monkeypatch.setattr(launch, "__file__", str(script))
    monkeypatch.setattr(launch, "sys", Stub(modules=modules))
    launch.pin_package()
    assert modules["shortseries"].is_new == (loaded != "copy")
    assert ("shortseries.cli" in modules) == (loaded == "copy") and "numpy" in modules
    assert {p.name for p in modules["shortseries_bytecode"].seen} == {"__init__.py", "bytecode.py"}


@pytest.mark.parametrize(
    ("words", "served", "status", "steps"),
    [
        (["task"], None, 1, ["pin", "job"]),
        (["task", "--log"], 0, 0, []),
        (["task"], 3, 3, []),
        (["--serve", "7", "numpy"], 3, 0, ["pin", ["7", "numpy"]]),
    ],
)
@pytest.mark.parametrize("on_ctrl_c", [signal.default_int_handler, signal.SIG_IGN])
def test_a_job_runs_here_only_if_no_server_takes_it_and_always_on_one_thread(
    monkeypatch, words, served, status, steps, on_ctrl_c
):
    done, environment, handlers = [], {}, {signal.SIGINT: on_ctrl_c}
    server = Stub(hand_over=lambda: served, serve=lambda words, _: done.append(words))
    signals = vars(signal) | {"getsignal": handlers.get, "signal": handlers.__setitem__}
    for name, value in {
        "sys": Stub(argv=["launch.py", *words]),
        "os": Stub(environ=environment),
        "gc": Stub(set_threshold=id),
        "signal": Stub(**signals),
        "_beside": lambda _: server,
        "pin_package": lambda: done.append("pin"),
    }.items():
        monkeypatch.setattr(launch, name, value)
    monkeypatch.setattr(job, "main", lambda loaded: done.append("job") or 1)
    assert (launch._run(), done) == (status, steps)
    assert environment == {"MPLBACKEND": "agg"} | {
        f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL")
    }
    is_ignored = on_ctrl_c == signal.SIG_IGN
    assert handlers[signal.SIGINT] == (signal.SIG_IGN if is_ignored else signal.SIG_DFL)
