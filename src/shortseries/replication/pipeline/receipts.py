"""A receipt says what made some results. It holds no absolute path, so it can move with them."""

import json
import os
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

# The hash of each of our files by its name, of each user's file as ``function:name``, and the
# version of each library as ``library:name``.
Sources = dict[str, str]


def file_hash(path: Path | str) -> str | None:
    """Return the SHA-256, or None where there is no such file."""
    found = sha256()
    try:
        # Most files are small, and for those hashlib's own function is three times as slow.
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            while chunk := file.read(1 << 16):
                found.update(chunk)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return None
    return found.hexdigest()


class FileState(NamedTuple):
    """When a file was last saved, and a short hash of it. A missing file has 0 and no hash."""

    saved: int
    hash: str


@cache
def _short_hash(path: Path | str, *_status: int) -> str:
    return (file_hash(path) or "")[:16]


def state_of(path: Path | str) -> FileState:
    """Look at a file. It is read again only if its inode has changed."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return FileState(0, "")
    found = _short_hash(path, status.st_ino, status.st_ctime_ns, status.st_size)
    return FileState(status.st_mtime_ns, found)


@cache
def _compared_fields(kind: type) -> list[str]:
    return [each.name for each in fields(kind) if each.compare]


def _plain(value: object) -> object:
    if isinstance(value, partial):
        return {"call": value.func, "with": value.keywords, "after": value.args}
    if is_dataclass(value) and not isinstance(value, type):
        return {name: getattr(value, name) for name in _compared_fields(type(value))}
    if isinstance(value, Path):
        return str(value)
    name = f"{getattr(value, '__module__', '')}:{getattr(value, '__qualname__', '<')}"
    if "<" in name:
        raise TypeError(f"{value!r} cannot go to a job; use a module-level function or plain data")
    return name


def as_json(value: object, indent: int | None = None) -> str:
    """Write a call with its settings. A dataclass's field with ``compare=False`` is no setting."""
    return json.dumps(value, default=_plain, indent=indent)


def digest(value: object) -> str:
    """Return a short hash of all in a value that can change a result."""
    return sha256(as_json(value).encode()).hexdigest()[:16]


def change(recorded: Sources, now: Sources) -> str | None:
    """Name the first of the ``recorded`` sources that is no longer as it was."""
    for name, was in recorded.items():
        if now.get(name) != was:
            kind, _, short = name.rpartition(":")
            versions = f" from {was} to {now.get(name)}" if kind == "library" else ""
            return f"{short} has changed{versions}"
    return None


def receipt_of(job: str) -> str:
    """Return the place of a job's receipt in ``results/``."""
    return f"receipts/{job if '/' in job else f'all/{job}'}.json"


@dataclass(frozen=True)
class Receipt:
    """What a job was planned with, and the hashes of what it read and wrote in ``results/``.

    ``settings`` and ``sources`` cover the job and all before it, and ``fingerprint`` is their
    digest. A job that leaves a ``doubt`` is run again each time.
    """

    rule: str
    fingerprint: str
    settings: str
    sources: Sources
    inputs: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, str] = field(default_factory=dict)
    doubt: str = ""

    @staticmethod
    def read(path: Path) -> "Receipt":
        """Read a receipt. One that is missing or damaged is blank, and fits no job."""
        try:
            return Receipt(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return Receipt("", "", "", {})

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(vars(self), indent=0) + "\n", encoding="utf-8")

    def objection(self, fingerprint: str, sources: Sources) -> str | None:
        """Say why this is not the receipt of the job that is now planned, unless it is."""
        if self.fingerprint == fingerprint:
            return None
        if not self.fingerprint:
            return "no receipt says what made it"
        return change(self.sources, sources) or "its settings or its list of files have changed"
