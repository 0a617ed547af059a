"""A user's function runs in a process of its own, so that a crash costs one replication."""

import faulthandler
import inspect
import multiprocessing
import os
import signal
import sys
import sysconfig
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from runpy import run_path
from typing import cast

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.replication.pipeline.libraries import LIBRARIES, loaded_libraries
from shortseries.replication.pipeline.watch import Watch, is_ours
from shortseries.replication.studies.custom.answers import Answer, no_answer, read_answer
from shortseries.replication.studies.custom.seeding import Seeding

_CODE = (".py", ".so")
# The hash of each file that has been read, and the libraries that are loaded.
Used = tuple[dict[str, str], list[str]]


@dataclass(frozen=True)
class Function:
    """A user's function. ``source`` names its file, or its module if that is ``installed``."""

    name: str
    source: str
    installed: bool
    path: Path = field(compare=False)


@dataclass(frozen=True)
class Question:
    """One replication. ``extras`` go to a function that has parameters of their names."""

    sample: Array
    extras: dict[str, object]
    entropy: int
    parameters: int
    coefficients: int


def _watch_user_files(folder: Path) -> Watch:
    """Follow all code but Python's own and the libraries', and data in the user's folder."""
    standard = (sysconfig.get_path("stdlib") + os.sep, sysconfig.get_path("platstdlib") + os.sep)
    others = (os.path.abspath(sys.prefix) + os.sep, str(Path("results").absolute()) + os.sep)  # noqa: PTH100

    def installed_as(path: str) -> str:
        return path.partition(f"-packages{os.sep}")[2].partition(os.sep)[0]

    def follows(path: str) -> bool:
        if is_ours(path):
            return True
        if package := installed_as(path):
            return path.endswith(_CODE) and package not in LIBRARIES
        if path.endswith(_CODE):
            return not path.startswith(standard)
        inside = Path(path).is_relative_to(folder) and not path.startswith(others)
        return inside and f"{os.sep}." not in path.removeprefix(str(folder))

    return Watch(follows, lambda path: follows(path) and not installed_as(path))


def _load(function: Function) -> Callable[..., object]:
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
        self._watch = _watch_user_files(function.path.parent)
        self._seeding = Seeding()
        with self._seeding.importing():
            self._call = _load(function)
        self._accepted: list[str] = []
        with suppress(ValueError):
            self._accepted = list(inspect.signature(self._call).parameters)
        self._traced: set[type] = set()
        self._modules = 0
        self._told: Used | None = None

    def answer(self, question: Question) -> Answer:
        offered = question.extras | {"rng": self._seeding.start(question.entropy)}
        extras = {name: offered[name] for name in self._accepted if name in offered}
        sizes = question.parameters, question.coefficients
        try:
            with warnings.catch_warnings(action="ignore"):
                return read_answer(self._call(question.sample, **extras), *sizes)
        except BaseException as error:
            if type(error) not in self._traced:
                self._traced.add(type(error))
                traceback.print_exc()
            return no_answer(f"raised {type(error).__name__}: {error}".rstrip(": "), *sizes)
        finally:
            sys.stdout.flush()

    def news(self) -> Used | None:
        """Return what the function has used, if that has changed."""
        if self._modules != len(sys.modules):
            self._modules = len(sys.modules)
            # Compiled extensions are loaded without being opened.
            for module in list(sys.modules.values()):
                path = getattr(module, "__dict__", {}).get("__file__")
                if str(path).endswith(".so"):
                    self._watch.note(str(path))
        before = self._told
        self._told = (self._watch.files, loaded_libraries())
        return None if before == self._told else self._told


def _serve(function: Function, pipe: Connection, parents_end: Connection) -> None:
    """Load the function and answer questions. Each message starts with the news."""
    parents_end.close()
    try:
        server = _Server(function)
    except InputError as error:
        pipe.send((None, error))
        return
    pipe.send((server.news(), None))
    with suppress(EOFError, OSError):
        while True:
            answer = server.answer(pipe.recv())
            pipe.send((server.news(), answer))


class _DeathError(Exception):
    """The process has ended. The message says how."""


class Worker:
    """The job's side of the pipe. ``used`` is what the function has read and loaded so far."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self.used: Used = ({}, [])
        self._before_crashes: dict[str, str] = {}
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(self._function, theirs, self._pipe))
        self._process.start()
        theirs.close()
        try:
            error = self._receive()
            if isinstance(error, InputError):
                raise error
        except _DeathError as death:
            raise InputError(f"loading {self._function.path} {death}") from None

    def _receive(self) -> object:
        try:
            # A child of the function's can hold the pipe open after its death.
            while not self._pipe.poll(0.2):
                if not self._process.is_alive():
                    raise EOFError
            news, message = self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode or 0
            how = signal.Signals(-code).name if code < 0 else f"exit status {code}"
            raise _DeathError(f"crashed the process ({how})") from None
        if news:
            self.used = (news[0] | self._before_crashes, news[1])
        return message

    def ask(self, question: Question) -> Answer:
        with suppress(OSError):
            self._pipe.send(question)
        try:
            return cast(Answer, self._receive())
        except _DeathError as death:
            self._before_crashes = self.used[0]
            self._start()
            return no_answer(str(death), question.parameters, question.coefficients)


@cache
def worker_for(function: Function) -> Worker:
    """One process serves a function throughout a job."""
    return Worker(function)
