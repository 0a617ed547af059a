"""Which of a function's reads raise a doubt, and for how long what it wrote is no input."""

import pytest

from shortseries.replication.studies.file_use import WrittenFiles
from shortseries.replication.studies.user_functions import Finder
from shortseries.replication.studies.worker import Calls, workers


@pytest.fixture
def doubt(tmp_path, monkeypatch, new_job):
    """Run some code as a function in ``study``, once the file ``read`` exists."""
    monkeypatch.setenv("HOME", str(tmp_path))

    def doubt(code, read, study="study"):
        for path in (tmp_path / study / "mine.py", tmp_path / read):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        source = f"import os, subprocess\ndef f(path):\n    {code}\n    return []\n"
        (tmp_path / study / "mine.py").write_text(source)
        function = Finder("own", [], [tmp_path / study]).function("key", "mine:f")
        calls = Calls([0], None, {"path": str(tmp_path / read)}, {}, list)
        assert list(workers[function].ask(calls)) == [[]]
        return workers.doubt

    return doubt


@pytest.mark.parametrize(
    ("study", "read", "is_doubted"),
    [
        ("study", "study/declared.csv", False),
        ("study", "study/settings.json", True),
        ("study", "study/.env", True),
        ("study", "study/.private/a.json", True),
        ("study", "data/a.csv", True),
        (".worktrees/study", ".worktrees/study/a.json", True),
        (".worktrees/study", ".worktrees/data/a.csv", True),
        ("r-packages/study", "r-packages/study/a.json", True),
        (".worktrees/study", ".cache/fonts.json", False),
        ("study", "study/venv/lib/site-packages/lib/a.json", False),
        ("study", "study/__pycache__/a.nbi", False),
    ],
)
def test_a_file_is_a_librarys_by_its_own_place_and_not_by_the_studys(
    doubt, study, read, is_doubted
):
    assert (f"{read}, which is not among" in doubt("open(path).close()", read, study)) == is_doubted


@pytest.mark.parametrize(
    "code",
    [
        "exec(compile('', path, 'exec'))",
        "subprocess.run(['true', path])",
        "subprocess.run(['true', f'--file={path}'])",
        "subprocess.run(['true', '-e', f'source(\"{path}\")'])",
        "subprocess.run(f'true < {path}', shell=True)",
        "subprocess.run(['true', 'fit.R'], cwd=os.path.dirname(path))",
        "os.system(f'true {path}')",
    ],
)
def test_a_file_that_is_run_or_named_to_another_program_is_read(doubt, code):
    assert "f reads " in doubt(code, "elsewhere/fit.R")


@pytest.mark.parametrize(
    ("read", "is_doubted"),
    [("opt/bin/julia", False), ("study/bin/fit", True), ("study/R/a.R", False)],
)
def test_an_interpreter_and_a_declared_script_raise_no_doubt(doubt, read, is_doubted):
    assert bool(doubt("subprocess.run(['true', path])", read)) == is_doubted


@pytest.mark.parametrize("mode", ["w", "a", "w+"])
def test_a_file_that_it_writes_is_no_input_and_is_reported(doubt, tmp_path, mode):
    assert doubt(f"open(path, {mode!r}).close(); open(path).close()", "scratch.json") == ""
    assert workers.written == {tmp_path / "scratch.json"}


def test_a_written_file_is_set_aside_only_while_it_is_as_a_job_left_it(tmp_path):
    table, cache = tmp_path / "a table.csv", tmp_path / "cache"

    def is_set_aside(text):
        table.write_text(text)
        return table in WrittenFiles(cache)

    assert not is_set_aside("1")
    WrittenFiles(cache).finish([table])
    assert [is_set_aside(text) for text in ("1", "22", "1")] == [True, False, True]
    WrittenFiles(cache).begin([table])
    assert is_set_aside("333")
    # The job was killed, and the next does not write it.
    WrittenFiles(cache).finish([])
    assert is_set_aside("333") and not is_set_aside("4444")
