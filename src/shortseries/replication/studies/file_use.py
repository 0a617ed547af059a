"""What a user's function does with files: those that it reads unannounced, and those it writes."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from shortseries.locations import PACKAGE
from shortseries.replication.pipeline.receipts import state_of
from shortseries.replication.studies.user_functions import Function, is_installed

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/lib", "/System", "/Library")
_PREFIXES = ("/usr", "/usr/local", sys.prefix, sys.base_prefix)
_BETWEEN_WORDS = re.compile(r"""[\s'"(),;=<|]+""")
# The hash that is noted for a file while a job may still be writing it.
_UNFINISHED = "unfinished"


def _places_of_libraries(function: Function) -> list[Path]:
    """List the folders whose files are no study's data. One that holds the function is not such."""
    places = [Path(prefix, inner) for prefix in _PREFIXES for inner in ("", "lib", "share")]
    places += [*map(Path, _SYSTEM), PACKAGE, *Path(os.path.expanduser("~")).glob(".*")]  # noqa: PTH111
    places += map(Path, filter(None, [os.environ.get("NUMBA_CACHE_DIR")]))
    resolved = (place.resolve() for place in places)
    return [place for place in resolved if not function.path.is_relative_to(place)]


def _named_in(command: object) -> Iterator[str]:
    """Yield each argument of a command, and each word in one, since any may name a file."""
    for argument in command if isinstance(command, list | tuple) else [command]:
        if isinstance(argument, str | bytes | os.PathLike):
            yield (text := os.fsdecode(argument))
            yield from _BETWEEN_WORDS.split(text)


class FileUse:
    """Notices what a function opens, and which files it names to another program.

    That adds no dependency: an undeclared file raises a doubt.
    """

    def __init__(self, function: Function) -> None:
        self._folder = function.path.parent
        self._declared = {path.resolve() for path in function.files.values()}
        self._libraries = _places_of_libraries(function)
        self._read: set[str] = set()
        self._written: set[str] = set()
        self._told: set[str] = set()
        self._has_started_a_program = False
        sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[object, ...]) -> None:
        if event == "open":
            name, _, flags = arguments
            is_written = isinstance(flags, int) and bool(flags & (os.O_WRONLY | os.O_RDWR))
            self._note(name, self._written if is_written else self._read)
        elif event == "exec":
            # A module that comes from its bytecode is never opened.
            self._note(getattr(arguments[0], "co_filename", None), self._read)
        elif event == "subprocess.Popen":
            self._note_command(*arguments[1:3])
        elif event == "os.system":
            self._note_command(arguments[0], None)

    def _note(self, name: object, names: set[str]) -> None:
        if isinstance(name, str | bytes | os.PathLike):
            names.add(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100

    def _note_command(self, command: object, folder: object) -> None:
        self._has_started_a_program = True
        start = os.fsdecode(folder) if isinstance(folder, str | bytes | os.PathLike) else ""
        for word in _named_in(command):
            name = os.path.join(start, word)  # noqa: PTH118
            if os.path.isfile(name):  # noqa: PTH113
                # An interpreter is no input, but a program that lies with the study is.
                is_the_studys = Path(name).resolve().is_relative_to(self._folder)
                if is_the_studys or Path(name).parent.name != "bin":
                    self._note(name, self._read)

    @property
    def runs_other_programs(self) -> bool:
        """Whether the function rests on more than Python can see."""
        return self._has_started_a_program or "rpy2" in sys.modules

    def _is_known(self, path: Path) -> bool:
        is_a_librarys = is_installed(path) or any(map(path.is_relative_to, self._libraries))
        return is_a_librarys or "__pycache__" in path.parts or path in self._declared

    def undeclared(self) -> str | None:
        """Name a file that was read since the last call, and that is not among the inputs."""
        read, self._read = self._read - self._written, set()
        paths = sorted(Path(name).resolve() for name in read)
        return next((str(p) for p in paths if not self._is_known(p) and p.is_file()), None)

    def written(self) -> set[Path]:
        """Return the files that were first written since the last call, and still exist."""
        new = self._written - self._told
        self._told |= new
        return {path for path in (Path(name).resolve() for name in new) if path.is_file()}


class WrittenFiles:
    """A list in the cache of the files that functions have written, with the hash of each.

    Such a file is no input for as long as it is as they left it.
    """

    def __init__(self, cache: Path) -> None:
        self._list = cache / "written-files"
        lines = self._list.read_bytes().splitlines() if self._list.is_file() else []
        entries = (os.fsdecode(line).partition(" ") for line in lines)
        self._hashes = {Path(name): left for left, _, name in entries}

    def __contains__(self, path: Path) -> bool:
        left = self._hashes.get(path.resolve())
        return left is not None and left in (_UNFINISHED, state_of(path).hash)

    def _add(self, hashes: dict[Path, str]) -> None:
        lines = [
            f"{left} {path}\n" for path, left in hashes.items() if self._hashes.get(path) != left
        ]
        if lines:
            self._list.parent.mkdir(parents=True, exist_ok=True)
            with self._list.open("ab") as file:
                file.write(os.fsencode("".join(lines)))
        self._hashes |= hashes

    def begin(self, paths: Iterable[Path]) -> None:
        """Note that a job is writing these, in case it is killed."""
        self._add(dict.fromkeys(paths, _UNFINISHED))

    def finish(self, paths: Iterable[Path]) -> None:
        """Note how a job leaves these, and any that a killed job left unfinished."""
        unfinished = (path for path, left in self._hashes.items() if left == _UNFINISHED)
        self._add({path: state_of(path).hash for path in (*paths, *unfinished)})
