"""What a user's function may do in its own process: draw, fail, read and write."""

import random

import numpy as np
import pytest

from shortseries.exceptions import InputError
from shortseries.replication.studies.user_functions import Finder
from shortseries.replication.studies.worker import Calls, workers

MINE = """
import os, random, signal, subprocess, sys
import numpy as np

KEPT = [np.random.default_rng(), np.random.default_rng(1), np.random.default_rng(2)]
KEPT += [random.Random(), random.Random(1), random.Random(2)]

def draws(rng):
    new = [np.random.default_rng(), random.Random(), np.random, random]
    return [each.random() for each in (rng, *KEPT, *new)]

def seeds_its_own():
    return [np.random.default_rng(5).random(), random.Random(5).random()]

def runs(code):
    return eval(code)
"""


@pytest.fixture
def ask(tmp_path, new_job):
    (tmp_path / "mine.py").write_text(MINE)

    def ask(entry, entropies=(0,), **arguments):
        function = Finder("own", [], [tmp_path]).function("key", entry)
        return list(workers[function].ask(Calls(list(entropies), None, arguments, {}, list)))

    return ask


def test_every_generator_follows_the_replications_seed_and_has_numbers_of_its_own(ask, new_job):
    first, second, again = ask("mine:draws", [7, 8, 7])
    assert first == again and len({*first, *second}) == 22
    new_job()
    assert ask("mine:draws", [8]) == [second]


def test_a_seed_that_the_function_gives_is_respected(ask):
    expected = [np.random.default_rng(5).random(), random.Random(5).random()]
    assert ask("mine:seeds_its_own", [7, 8]) == [expected] * 2


@pytest.mark.parametrize(
    ("code", "answer", "doubt"),
    [
        ("1 / 0", "raised ZeroDivisionError: division by zero", ""),
        ("sys.exit()", "raised SystemExit", ""),
        (
            "__import__('absent')",
            "raised ModuleNotFoundError: No module named 'absent'",
            "runs raised",
        ),
        ("os._exit(3)", "crashed the process (exit status 3)", ""),
        (
            "subprocess.check_call('exit 1', shell=True)",
            "raised CalledProcessError: Command 'exit 1' returned non-zero exit status 1.",
            "",
        ),
        (
            "subprocess.check_call('kill $$', shell=True)",
            "raised CalledProcessError: Command 'kill $$' died with <Signals.SIGTERM: 15>.",
            "runs raised",
        ),
        ("os._exit(0)", "crashed the process (exit status 0)", ""),
        ("os.kill(os.getpid(), signal.SIGUSR1)", "crashed the process (SIGUSR1)", ""),
        (
            "os.kill(os.getpid(), signal.SIGKILL)",
            "crashed the process (SIGKILL)",
            "runs was killed",
        ),
    ],
)
def test_a_failure_is_put_in_words_and_doubted_if_the_machine_may_be_its_cause(
    ask, tmp_path, code, answer, doubt
):
    assert list(map(str, ask("mine:runs", code=code))) == [answer]
    assert ask("mine:runs", code="[1]") == [[1]]
    found = workers.doubt
    assert found.startswith(doubt) and bool(found) == bool(doubt)


@pytest.mark.parametrize(
    ("code", "is_doubted"), [("1 / 0", False), ("os.system('true') / 0", True)]
)
def test_a_batch_that_failed_wholly_is_doubted_only_if_another_program_ran(ask, code, is_doubted):
    ask("mine:runs", code=code)
    (worker,) = workers.values()
    assert not workers.doubt
    worker.note_that_all_failed()
    assert ("runs another program" in workers.doubt) == is_doubted


def test_the_first_failure_of_each_kind_is_traced(ask, capfd):
    ask("mine:runs", [1, 2, 3], code="1 / 0")
    assert capfd.readouterr().err.count("Traceback") == 1


def test_an_installed_function_is_imported_by_its_name(ask, tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "installed.py").write_text("def name(): return [__name__]")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert ask("installed:name") == [["installed"]]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("fit = 3", "has no function fit"),
        ("raise SystemExit(2)", r"could not be loaded: SystemExit\(2\)"),
        ("import os; os._exit(4)", r"loading .* crashed the process \(exit status 4\)"),
    ],
)
def test_a_function_that_cannot_be_loaded_ends_the_run(ask, tmp_path, source, message):
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(InputError, match=message):
        ask("broken:fit")
