"""Calls of a user's function travel together, and must behave as if each went alone."""

import numpy as np
import pytest

from shortseries.replication.studies.user_functions import Finder
from shortseries.replication.studies.worker import CallError, Calls, Worker

# The test runner has threads of its own.
pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
MINE = """
import os, signal, time


def crashes_if_negative(y):
    if y[0] < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return y[0]


def spoils(y, exog, shift):
    total = y.sum() + exog.sum() + shift[0]
    y[:], exog[:], shift[0] = 100, 100, 100
    return total


def draws(y, rng):
    return rng.random()


def waits_for_a_sign(y, sign):
    deadline = time.time() + 30
    while y[0] and not os.path.exists(sign) and time.time() < deadline:
        time.sleep(0.01)
    return os.path.exists(sign)
"""


@pytest.fixture
def ask(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    started = []

    def ask(name, samples, entropies=None, offered=None, **arguments):
        started.append(Worker(Finder("own", [], [tmp_path]).function(name, f"mine:{name}")))
        samples = np.array(samples, dtype=float).reshape(len(samples), -1)
        entropies = entropies or list(range(len(samples)))
        return started[-1].ask(Calls(entropies, samples, arguments, offered or {}, float))

    yield ask
    for worker in started:
        worker._process.kill()


def test_a_crash_costs_only_its_own_call_wherever_it_comes(ask):
    values = [-1, 1, 2, -1, -1, 3, 4, -1]
    answers = list(ask("crashes_if_negative", values))
    assert [-1 if isinstance(answer, CallError) else answer for answer in answers] == values
    assert "SIGKILL" in str(answers[0])


def test_no_call_sees_what_another_did_to_its_arguments(ask):
    answers = ask(
        "spoils", [[1, 2], [3, 4]], offered={"exog": np.ones(2), "unwanted": 0}, shift=[5]
    )
    assert list(answers) == [10, 14]


def test_a_calls_random_numbers_follow_its_own_seed_alone(ask):
    expected = [np.random.default_rng(seed).random() for seed in (7, 8, 7)]
    assert list(ask("draws", [0, 0, 0], entropies=[7, 8, 7])) == expected


def test_an_answer_arrives_before_the_next_call_has_ended(ask, tmp_path):
    answers = ask("waits_for_a_sign", [0, 1], sign=str(tmp_path / "sign"))
    assert not next(answers)
    (tmp_path / "sign").touch()
    assert next(answers)
