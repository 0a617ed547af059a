"""Note the files that a process reads, with the hash of each as it was when read."""

import os
import sys
import threading
from collections.abc import Callable
from hashlib import file_digest
from pathlib import Path

from shortseries.locations import PACKAGE, ROOT

_OUR_FOLDERS = (f"{PACKAGE}{os.sep}", f"{ROOT / 'reports'}{os.sep}")
_WRITES = os.O_WRONLY | os.O_RDWR
# No input: Numba trusts these only under the hash of their source, which is noted itself.
_NUMBA_CACHE = (".nbi", ".nbc")
_hashing = threading.local()


def file_hash(path: Path | str) -> str | None:
    """SHA-256, or None where there is no such file. Hashing a file does not count as reading it."""
    _hashing.now = True
    try:
        with Path(path).open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return None
    finally:
        _hashing.now = False


def is_ours(path: str) -> bool:
    """Whether a file is this project's code, data, templates or printed values."""
    return path.startswith(_OUR_FOLDERS)


def _source_of(bytecode: str) -> str:
    path = Path(bytecode)
    return str(path.parents[1] / f"{path.name.partition('.')[0]}.py")


class Watch:
    """From its creation on, records each file that ``follows`` accepts and the process opens.

    Python trusts cached bytecode by the size and time stamp of its source, so an edit can leave
    old code running. The modules that ``compiles`` accepts are therefore kept from their cache.
    """

    def __init__(self, follows: Callable[[str], bool], compiles: Callable[[str], bool]) -> None:
        self._follows = follows
        self._compiles = compiles
        self._read: dict[str, str] = {}
        self._written: set[str] = set()
        sys.addaudithook(self._on_event)

    @property
    def files(self) -> dict[str, str]:
        """Data that the process also writes is its own scratch, and no input."""
        scratch = {path for path in self._written if not path.endswith(".py")}
        return {path: found for path, found in self._read.items() if path not in scratch}

    def note(self, path: str) -> None:
        if path in self._read or not self._follows(path):
            return
        if found := file_hash(path):
            self._read[path] = found

    def _on_event(self, event: str, arguments: tuple[object, ...]) -> None:
        if event != "open" or getattr(_hashing, "now", False):
            return
        name, _, flags = arguments
        if not isinstance(name, str | bytes | os.PathLike) or not isinstance(flags, int):
            return
        path = os.path.abspath(os.fsdecode(name))  # noqa: PTH100
        if path.endswith(_NUMBA_CACHE):
            return
        if ".pyc" in path and Path(path).parent.name == "__pycache__":
            path = _source_of(path)
            if self._compiles(path):
                raise FileNotFoundError(path)
        elif flags & _WRITES:
            self._written.add(path)
            return
        self.note(path)


def watch_our_files() -> Watch:
    watch = Watch(is_ours, is_ours)
    for module in list(sys.modules.values()):
        watch.note(getattr(module, "__file__", None) or "")
    return watch
