"""A user's function runs in a process of its own, so that a crash costs one replication."""

import faulthandler
import inspect
import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from runpy import run_path
from typing import Generic, NamedTuple, TypeVar

from shortseries.exceptions import InputError
from shortseries.locations import PACKAGE
from shortseries.replication.studies.user_functions import WRITTEN, Function, written_files

_Value = TypeVar("_Value")
# These failures say something of the machine, and not of the replication.
_PASSING_FAULTS = (ImportError, OSError, MemoryError)
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr", "/lib", "/System", "/Library")
_NO_INPUTS = tuple(f"{folder}/" for folder in (*_SYSTEM, sys.prefix, sys.base_prefix, PACKAGE))


class Question(NamedTuple, Generic[_Value]):
    """One call of a function.

    Attributes:
        given: Arguments that it gets by place, and ``arguments`` those that it gets by name.
        offered: Further arguments, for a function that has parameters of their names.
        entropy: The seed of its random numbers.
        read: Turns what it returns into plain numbers, in the function's own process.
    """

    given: tuple[object, ...]
    arguments: Mapping[str, object]
    offered: Mapping[str, object]
    entropy: int
    read: Callable[[object], _Value]


class CallError(Exception):
    """A call has failed. The message continues "The function …"."""


class _Reply(NamedTuple):
    value: object
    doubt: str
    written: set[Path]


class _FileUse:
    """Notices what a function opens. That adds no dependency: an undeclared file raises a doubt."""

    def __init__(self, function: Function) -> None:
        self._declared = {path.resolve() for path in function.files.values()}
        self._read: set[str] = set()
        self._written: set[str] = set()
        self._told: set[str] = set()
        sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[object, ...]) -> None:
        name, is_written = None, False
        if event == "open":
            name, _, flags = arguments
            is_written = isinstance(flags, int) and bool(flags & (os.O_WRONLY | os.O_RDWR))
        elif event == "exec":
            # A module that comes from its bytecode is never opened.
            name = getattr(arguments[0], "co_filename", None)
        if isinstance(name, str | bytes | os.PathLike):
            (self._written if is_written else self._read).add(os.fsdecode(name))

    def undeclared(self) -> str | None:
        """Name a file that was read since the last call, and that is not among the inputs."""
        read, self._read = self._read - self._written, set()
        for path in sorted(Path(name).resolve() for name in read):
            is_a_librarys = any(part in str(path) for part in ("-packages/", "/.", "__pycache__"))
            is_known = is_a_librarys or str(path).startswith(_NO_INPUTS) or path in self._declared
            if not is_known and path.is_file():
                return str(path)
        return None

    def written(self) -> set[Path]:
        """Return the data files that were first written since the last call, and still exist."""
        new, self._told = self._written - self._told, set(self._written)
        paths = (Path(name).resolve() for name in new)
        return {path for path in paths if path.suffix != ".py" and path.is_file()}


def _load(function: Function) -> Callable[..., object]:
    from shortseries.replication.pipeline.launch import refresh_bytecode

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
        from shortseries.replication.studies.seeding import Seeding

        faulthandler.enable()
        self._name = function.name
        self._files = _FileUse(function)
        self._seeding = Seeding()
        with self._seeding.importing():
            self._call = _load(function)
        self._accepted: list[str] = []
        with suppress(ValueError):
            self._accepted = list(inspect.signature(self._call).parameters)
        self._traced: set[type] = set()

    def reply(self, question: Question[object]) -> _Reply:
        offered = {**question.offered, "rng": self._seeding.start(question.entropy)}
        named = {name: offered[name] for name in self._accepted if name in offered}
        doubt = ""
        try:
            with warnings.catch_warnings(action="ignore"):
                value = question.read(
                    self._call(*question.given, **{**named, **question.arguments})
                )
        except BaseException as error:
            if type(error) not in self._traced:
                self._traced.add(type(error))
                traceback.print_exc()
            fault = f"raised {type(error).__name__}: {error}".rstrip(": ")
            value = error if isinstance(error, CallError) else CallError(fault)
            doubt = f"{self._name} {fault}" if isinstance(error, _PASSING_FAULTS) else ""
        sys.stdout.flush()
        if file := self._files.undeclared():
            doubt = f"{self._name} reads {file}, which is not among the study's inputs"
        return _Reply(value, doubt, self._files.written())


def _end_with_the_job() -> None:
    job = multiprocessing.parent_process()
    assert job
    job.join()
    os._exit(1)


def _serve(function: Function, pipe: Connection) -> None:
    """Load the function, say whether that worked, and answer questions."""
    threading.Thread(target=_end_with_the_job, daemon=True).start()
    try:
        server = _Server(function)
    except InputError as error:
        pipe.send(error)
        return
    pipe.send(None)
    while True:
        pipe.send(server.reply(pipe.recv()))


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
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(self._function, theirs))
        self._process.start()
        theirs.close()
        try:
            error = self._receive()
        except CallError as crash:
            raise InputError(f"loading {self._function.path} {crash}") from None
        if isinstance(error, InputError):
            raise error

    def _receive(self) -> object:
        try:
            # A child of the function's can hold the pipe open after its death.
            while not self._pipe.poll(0.2):
                if not self._process.is_alive():
                    raise EOFError
            return self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode or 0
            how = signal.Signals(-code).name if code < 0 else f"exit status {code}"
            if code == -signal.SIGKILL:
                self.doubt = f"{self._function.name} was killed, perhaps for lack of memory"
            raise CallError(f"crashed the process ({how})") from None

    def ask(self, question: Question[_Value]) -> _Value:
        """Return what the function answers, or raise ``CallError``."""
        with suppress(OSError):
            self._pipe.send(question)
        try:
            reply = self._receive()
        except CallError:
            self._start()
            raise
        assert isinstance(reply, _Reply)
        self.doubt = self.doubt or reply.doubt
        self.written |= reply.written
        if isinstance(reply.value, CallError):
            raise reply.value
        return reply.value  # type: ignore[return-value]


class _Workers(dict[Function, Worker]):
    def __missing__(self, function: Function) -> Worker:
        self[function] = Worker(function)
        return self[function]

    def conclude(self, cache: Path) -> str:
        """List the files that the functions wrote, and return any doubt about their results."""
        written = {path for worker in self.values() for path in worker.written}
        if new := sorted(written - written_files(cache)):
            cache.mkdir(parents=True, exist_ok=True)
            with (cache / WRITTEN).open("a", encoding="utf-8") as file:
                print(*new, sep="\n", file=file)
        return next((worker.doubt for worker in self.values() if worker.doubt), "")


# One process serves a function throughout a job. It starts when it is first asked for.
workers = _Workers()
