"""A function that a config names, and the files on which it is declared to depend."""

import re
import sysconfig
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.receipts import Sources, file_hash
from shortseries.replication.studies.user_inputs import locate

# Files of these kinds count as a function's inputs if they lie beside it.
_CODE = (".py", ".so", ".r", ".jl", ".m", ".sh", ".stan")
_DATA = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".parquet", ".feather", ".h5", ".rds")
_ARRAYS = (".npy", ".npz", ".pkl")
# In the cache, this lists the files that functions write. Those are not their inputs.
WRITTEN = "written-files"


def written_files(cache_folder: Path) -> set[Path]:
    listed = cache_folder / WRITTEN
    return set(map(Path, listed.read_text("utf-8").splitlines())) if listed.is_file() else set()


@cache
def _hash(path: Path, changed_at: int) -> str:
    """Functions share their files, and a data file can be large."""
    return (file_hash(path) or "")[:16]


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

    def hashes(self, suffix: str = "", without: Container[Path] = ()) -> Sources:
        return {
            f"{self.key}:{name}": _hash(path, path.stat().st_ctime_ns)
            for name, path in self.files.items()
            if name.endswith(suffix) and path.is_file() and path not in without
        }

    @property
    def modules(self) -> list[Path]:
        return [path for path in self.files.values() if path.suffix == ".py"]

    @cached_property
    def uses_shortseries(self) -> bool:
        """Whether it must be run again when our estimators change."""
        return any(b"shortseries" in path.read_bytes() for path in self.modules)


def _files_under(folder: Path, pattern: str) -> Iterator[Path]:
    for path in sorted(folder.glob(pattern)):
        is_hidden = any(p.startswith((".", "__pycache__")) for p in path.relative_to(folder).parts)
        if path.is_file() and not is_hidden:
            yield path


def _files_beside(module: Path) -> dict[str, Path]:
    """Find the code and data in a module's folder, and the Python packages there."""
    folder = module.parent
    if folder.name.endswith("-packages") or folder == Path(sysconfig.get_path("stdlib")).resolve():
        return {module.name: module}
    kinds = _CODE + _DATA + _ARRAYS
    found = [path for path in _files_under(folder, "*") if path.suffix.lower() in kinds]
    for marker in _files_under(folder, "*/__init__.py"):
        found += _files_under(marker.parent, "**/*.py")
    return {str(path.relative_to(folder)): path for path in found}


def names_a_function(entry: str) -> bool:
    return bool(re.fullmatch(r".+:[A-Za-z]\w*", entry, re.A))


class Finder:
    """Finds a study's functions. Each depends on the files beside it, and on the ``inputs``."""

    def __init__(self, study: str, inputs: list[str], folders: list[Path]) -> None:
        self._study = study
        self._folders = folders
        self._inputs: dict[str, Path] = {}
        for name in inputs:
            try:
                top = locate(name, folders, or_folder=True)
            except InputError as error:
                raise InputError(f"inputs: {error}") from None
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
        try:
            path, installed = self._module(module)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        return Function(
            key=f"{self._study}.{key}.{label or name}",
            name=name,
            source=module if installed else path.name,
            installed=installed,
            path=path,
            files=_files_beside(path) | self._inputs,
        )
