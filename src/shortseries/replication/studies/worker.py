"""A user's function runs in a process of its own, so that a crash costs one replication."""

import faulthandler
import gc
import inspect
import math
import multiprocessing
import os
import pickle
import random
import select
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from hashlib import sha256
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from runpy import run_path
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np
from numpy.random import BitGenerator, bit_generator

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.replication.pipeline.bytecode import refresh_bytecode
from shortseries.replication.studies.file_use import FileUse
from shortseries.replication.studies.user_functions import Function

_Value = TypeVar("_Value")
_MILLISECONDS_BETWEEN_CHECKS = 200
# Being woken for each reply would take longer than a quick function does, so a few may gather.
_SECONDS_TO_GATHER = 0.001


class Resampling(NamedTuple):
    """The names of some arguments that have a row for each replication, and the rows to pick."""

    names: list[str]
    rows: Callable[[], Iterable[Indices]]

    def answers(self, function: Callable[..., object], /, **named: Array) -> list[object]:
        """Call the function on each resample. One without any row has no answer."""
        columns = {name: named.pop(name) for name in self.names if name in named}
        return [
            function(**named, **{name: own[rows] for name, own in columns.items()})
            if len(rows)
            else math.nan
            for rows in self.rows()
        ]


class Calls(NamedTuple, Generic[_Value]):
    """Some calls of a function. They travel together, since a round trip costs more than a call.

    Attributes:
        entropies: The seed of each call's random numbers.
        samples: Each call's first argument, as a row, unless the function takes none by place.
        arguments: What every call gets by name.
        offered: Further arguments, for a function that has parameters of their names.
        read: Turns what it returns into plain numbers, in the function's own process.
        resampling: Makes each call return a list, with its answer for each of many resamples.
    """

    entropies: list[int]
    samples: Array | None
    arguments: Mapping[str, object]
    offered: Mapping[str, object]
    read: Callable[[object], _Value]
    resampling: Resampling | None = None

    def after(self, count: int) -> "Calls[_Value]":
        samples = None if self.samples is None else self.samples[count:]
        return self._replace(entropies=self.entropies[count:], samples=samples)


class CallError(Exception):
    """A call has failed. The message continues "The function …"."""


class _Reply(NamedTuple):
    """A call's answer or ``CallError``, any doubt that it raises, and what else was seen of it."""

    answer: object
    doubt: str
    first_written: set[Path]
    runs_other_programs: bool


def _is_passing_fault(error: BaseException) -> bool:
    """Say whether a failure tells of the machine, and not of the replication."""
    if isinstance(error, subprocess.CalledProcessError):
        return error.returncode < 0
    return isinstance(error, ImportError | OSError | MemoryError | subprocess.TimeoutExpired)


def _mixed(*parts: object) -> int:
    return int.from_bytes(sha256(repr(parts).encode()).digest())


class _Seeding:
    """Makes a user's random numbers depend on the seed and the replication, and on nothing else.

    It sets the seeds of NumPy's and Python's generators, whether global, unseeded or a module's.
    That changes the process that it runs in, which must therefore be the function's own.
    """

    def __init__(self) -> None:
        self._kept: list[tuple[BitGenerator | random.Random, int]] = []
        self._entropy = entropy = random.Random(0)
        seed = random.Random.seed

        def seeded(own: random.Random, a: int | None = None, version: int = 2) -> None:
            seed(own, entropy.getrandbits(256) if a is None else a, version)

        # A generator that is given no seed asks these for one.
        bit_generator.randbits = entropy.getrandbits  # type: ignore[attr-defined]
        random.Random.seed = seeded  # type: ignore[method-assign, assignment]
        self.start(0)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Find the generators that a module keeps, which would carry state from fit to fit."""
        gc.freeze()
        yield
        for found in gc.get_objects():
            if issubclass(type(found), BitGenerator):
                self._kept.append((found, _mixed(found.random_raw())))
            elif type(found) is random.Random:
                self._kept.append((found, _mixed(found.random())))

    def start(self, entropy: int) -> None:
        """Reseed them all for one replication."""
        self._entropy.seed(_mixed(entropy, "new"))
        random.seed(_mixed(entropy, "python"))
        np.random.seed(_mixed(entropy, "numpy") % 2**32)  # noqa: NPY002
        for generator, salt in self._kept:
            if isinstance(generator, random.Random):
                generator.seed(_mixed(entropy, salt))
            else:
                generator.state = type(generator)(_mixed(entropy, salt)).state


def _load(function: Function) -> Callable[..., object]:
    refresh_bytecode(function.modules)
    sys.path[:] = [str(Path.cwd()), *sys.path, str(function.path.parent)]
    try:
        if function.installed:
            names = vars(import_module(function.source))
        else:
            names = run_path(str(function.path))
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        raise InputError(f"{function.path} could not be loaded: {error!r}") from None
    found = names.get(function.name)
    if not callable(found):
        raise InputError(f"{function.path} has no function {function.name}")
    return found


class _Server:
    """The function's side of the pipe."""

    def __init__(self, function: Function) -> None:
        faulthandler.enable()
        self._name = function.name
        self._files = FileUse(function)
        self._seeding = _Seeding()
        with self._seeding.importing():
            self._call = _load(function)
        self._accepted: list[str] = []
        with suppress(ValueError):
            self._accepted = list(inspect.signature(self._call).parameters)
        self._traced: set[type] = set()

    def replies(self, calls: Calls[object]) -> Iterator[_Reply]:
        """Give each call its own copy of the arguments, which it may therefore change."""
        wanted = {name: value for name, value in calls.offered.items() if name in self._accepted}
        shared = pickle.dumps({**wanted, **calls.arguments})
        call = partial(calls.resampling.answers, self._call) if calls.resampling else self._call
        for row, entropy in enumerate(calls.entropies):
            given = () if calls.samples is None else (calls.samples[row].copy(),)
            named = pickle.loads(shared)
            self._seeding.start(entropy)
            if "rng" in self._accepted:
                named.setdefault("rng", np.random.default_rng(entropy))
            yield self._reply(partial(call, *given, **named), calls.read)

    def _reply(self, call: Callable[[], object], read: Callable[[object], object]) -> _Reply:
        doubt = ""
        try:
            with warnings.catch_warnings(action="ignore"):
                value = read(call())
        except BaseException as error:
            if type(error) not in self._traced:
                self._traced.add(type(error))
                traceback.print_exc()
            fault = f"raised {type(error).__name__}: {error}".rstrip(": ")
            value = error if isinstance(error, CallError) else CallError(fault)
            doubt = f"{self._name} {fault}" if _is_passing_fault(error) else ""
        sys.stdout.flush()
        if file := self._files.undeclared():
            doubt = f"{self._name} reads {file}, which is not among the study's inputs"
        return _Reply(value, doubt, self._files.written(), self._files.runs_other_programs)


def _end_with_the_job() -> None:
    job = multiprocessing.parent_process()
    assert job
    job.join()
    os._exit(1)


def _serve(function: Function, pipe: Connection) -> None:
    """Load the function and say whether that worked. Then send each reply once it is known."""
    threading.Thread(target=_end_with_the_job, daemon=True).start()
    try:
        server = _Server(function)
    except InputError as error:
        pipe.send(error)
        return
    pipe.send(None)
    while True:
        for reply in server.replies(pipe.recv()):
            pipe.send_bytes(pickle.dumps(reply))


class Worker:
    """The job's side of the pipe.

    Attributes:
        doubt: Why the function's results should not be kept for another run, if there is a reason.
        written: The files that it has written.
    """

    def __init__(self, function: Function) -> None:
        self._function = function
        self.doubt = ""
        self.written: set[Path] = set()
        self._runs_other_programs = False
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(self._function, theirs))
        self._process.start()
        theirs.close()
        self._replies = select.poll()
        self._replies.register(self._pipe, select.POLLIN)
        try:
            error = self._receive()
        except CallError as crash:
            raise InputError(f"loading {self._function.path} {crash}") from None
        if isinstance(error, InputError):
            raise error

    def _receive(self) -> object:
        try:
            # A child of the function's can hold the pipe open after its death.
            while not self._replies.poll(_MILLISECONDS_BETWEEN_CHECKS):
                if not self._process.is_alive():
                    raise EOFError
            return pickle.loads(self._pipe.recv_bytes())
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode or 0
            how = signal.Signals(-code).name if code < 0 else f"exit status {code}"
            if code == -signal.SIGKILL:
                self.doubt = f"{self._function.name} was killed, perhaps for lack of memory"
            raise CallError(f"crashed the process ({how})") from None

    def ask(self, calls: Calls[_Value]) -> Iterator[_Value | CallError]:
        """Yield each call's answer or failure. After a crash, a new process takes the rest."""
        count, is_sent = len(calls.entropies), False
        for done in range(count):
            if not is_sent:
                with suppress(OSError):
                    self._pipe.send(calls.after(done))
                is_sent = True
            if done < count - 1 and not self._replies.poll(0):
                time.sleep(_SECONDS_TO_GATHER)
            try:
                reply = cast(_Reply, self._receive())
            except CallError as crash:
                self._start()
                is_sent = False
                yield crash
                continue
            self.doubt = self.doubt or reply.doubt
            self.written |= reply.first_written
            self._runs_other_programs = reply.runs_other_programs
            yield cast("_Value | CallError", reply.answer)

    def note_that_all_failed(self) -> None:
        """Doubt a batch without any estimate, if the cause may lie in another program."""
        if self._runs_other_programs and not self.doubt:
            self.doubt = f"{self._function.name} runs another program, and all of a batch failed"


class Workers(dict[Function, Worker]):
    def __missing__(self, function: Function) -> Worker:
        self[function] = Worker(function)
        return self[function]

    @property
    def written(self) -> set[Path]:
        return {path for worker in self.values() for path in worker.written}

    @property
    def doubt(self) -> str:
        return next((worker.doubt for worker in self.values() if worker.doubt), "")


# One process serves a function throughout a job. It starts when it is first asked for.
workers = Workers()
