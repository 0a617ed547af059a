"""A function that a config names, and the files on which it is declared to depend."""

import re
import sysconfig
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from shortseries.exceptions import InputError, naming
from shortseries.replication.studies.user_inputs import locate

# Files of these kinds count as a function's inputs if they lie beside it. Python cannot see what
# another language loads, so its scripts also count in the folders there.
_OTHER_SCRIPTS = (".r", ".jl", ".m", ".sh", ".stan")
_DATA = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".parquet", ".feather", ".h5", ".rds")
_BINARY = (".so", ".npy", ".npz", ".pkl")
_PROSE = re.compile(r"readme|licen[cs]e|changelog|~\$", re.IGNORECASE)
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()


def is_script(path: Path) -> bool:
    return path.suffix.lower() in (".py", *_OTHER_SCRIPTS)


def is_installed(path: Path) -> bool:
    """Say whether a file came with Python or with one of its packages."""
    in_a_package = "site-packages" in path.parts or "dist-packages" in path.parts
    return in_a_package or path.is_relative_to(_STANDARD_LIBRARY)


@dataclass(frozen=True)
class Function:
    """A user's function.

    Attributes:
        key: Its place in the config, such as ``mine.generator``.
        source: The name of its file, or of its module if that is ``installed``.
        files: All that it is declared to depend on, by name.
    """

    key: str
    name: str
    source: str
    installed: bool
    path: Path = field(compare=False)
    files: dict[str, Path] = field(compare=False)

    @property
    def sources(self) -> dict[str, Path]:
        """Its files, as a receipt names them."""
        return {f"{self.key}:{name}": path for name, path in self.files.items()}

    @property
    def modules(self) -> list[Path]:
        return [path for path in self.files.values() if path.suffix == ".py"]

    def mentions(self, *words: bytes) -> bool:
        """Say whether its Python code has any of these words."""
        return any(word in path.read_bytes() for path in self.modules for word in words)

    def code(self) -> dict[str, str]:
        """Return the text of its file, and of each script beside it that any of these names."""
        unread = {name: path for name, path in self.files.items() if is_script(path)}
        found: dict[str, str] = {}
        named = [name for name, path in unread.items() if path.resolve() == self.path]
        while named:
            found |= {name: unread.pop(name).read_text("utf-8", "replace") for name in named}
            text = "\n".join(found.values())
            named = [name for name, path in unread.items() if re.search(_mention_of(path), text)]
        return found


def _mention_of(script: Path) -> str:
    """Return a pattern for a script's file name, or for the import of a module."""
    module = script.parent.name if script.stem == "__init__" else script.stem
    return rf"\b{re.escape(script.name)}\b|\b(from|import)\b.*\b{re.escape(module)}\b"


def _files_under(folder: Path, pattern: str) -> Iterator[Path]:
    for path in sorted(folder.glob(pattern)):
        is_hidden = any(p.startswith((".", "__pycache__")) for p in path.relative_to(folder).parts)
        if path.is_file() and not is_hidden:
            yield path


def _files_beside(module: Path) -> dict[str, Path]:
    """Find the code and data in a module's folder, and the packages and scripts in those there."""
    folder = module.parent
    if folder.name in ("site-packages", "dist-packages") or folder == _STANDARD_LIBRARY:
        return {module.name: module}
    found = [
        path
        for path in _files_under(folder, "*")
        if is_script(path)
        or (path.suffix.lower() in _DATA + _BINARY and not _PROSE.match(path.name))
    ]
    for marker in _files_under(folder, "*/__init__.py"):
        found += _files_under(marker.parent, "**/*.py")
    for suffix in (*_OTHER_SCRIPTS, ".R"):
        found += _files_under(folder, f"*/*{suffix}")
    return {str(path.relative_to(folder)): path for path in found} | {module.name: module}


def names_a_function(entry: str) -> bool:
    return bool(re.fullmatch(r".+:[A-Za-z]\w*", entry, re.A))


class Finder:
    """Finds a study's functions. Each depends on the files beside it, and on the ``inputs``.

    The files of ``printed`` values are only ever compared with, and so do not count as beside it.
    """

    def __init__(
        self, study: str, inputs: list[str], folders: list[Path], printed: Collection[Path] = ()
    ) -> None:
        self._printed = printed
        self._files_beside = cache(_files_beside)
        self._study = study
        self._folders = folders
        self._inputs: dict[str, Path] = {}
        for name in inputs:
            with naming("inputs"):
                top = locate(name, folders, or_folder=True)
            within = {f"{name}/{p.relative_to(top)}": p for p in _files_under(top, "**/*")}
            self._inputs |= within if top.is_dir() else {name: top}

    def _module(self, module: str) -> tuple[Path, bool]:
        """Return a module's file, and whether it is installed."""
        file = module if module.endswith(".py") else module.replace(".", "/") + ".py"
        try:
            return locate(file, self._folders), False
        except InputError:
            try:
                spec = find_spec(module)
            except (ImportError, ValueError):
                spec = None
            if not (spec and spec.origin and Path(spec.origin).is_file()):
                raise
            return Path(spec.origin).resolve(), True

    def function(self, key: str, entry: str, label: str = "") -> Function:
        """Find the ``module:function`` that the config gives under ``key``."""
        if not names_a_function(entry):
            raise InputError(f"{key}: {entry!r} is not module:function")
        module, _, name = entry.rpartition(":")
        with naming(key):
            path, installed = self._module(module)
        beside = self._files_beside(path).items()
        return Function(
            key=f"{self._study}.{key}.{label or name}",
            name=name,
            source=module if installed else path.name,
            installed=installed,
            path=path,
            files={n: p for n, p in beside if p.resolve() not in self._printed} | self._inputs,
        )
