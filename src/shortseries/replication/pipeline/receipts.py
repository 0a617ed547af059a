"""A receipt says what made some files. It holds no absolute path, so it can move with them."""

import json
import os
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path

from shortseries.locations import PACKAGE, ROOT
from shortseries.replication.pipeline.watch import file_hash, is_ours


@dataclass(frozen=True)
class Sources:
    """The hash of each file that was read, as ``anchor:name``, and each library's version."""

    files: dict[str, str] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)

    def __or__(self, other: "Sources") -> "Sources":
        return Sources(self.files | other.files, self.libraries | other.libraries)


@dataclass(frozen=True)
class Receipt:
    """``call`` is the digest of a step and its settings. Results are named within ``results/``."""

    call: str
    sources: Sources
    inputs: dict[str, str]
    outputs: dict[str, str]

    @staticmethod
    def read(path: Path) -> "Receipt | None":
        try:
            stored = json.loads(path.read_bytes())
            sources = Sources(**{key: dict(found) for key, found in stored["sources"].items()})
            return Receipt(stored["call"], sources, dict(stored["inputs"]), dict(stored["outputs"]))
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self)) + "\n", encoding="utf-8")


class Present:
    """The code, files and libraries as they are now, to hold receipts against.

    ``anchors`` gives the folder of each user's estimator. A file is hashed only once.
    """

    def __init__(self, anchors: dict[str, str], versions: dict[str, str]) -> None:
        self.versions = versions
        self._folders = {name: [Path(folder)] for name, folder in anchors.items()}
        self._folders |= {"package": [PACKAGE], "project": [ROOT]}
        self._folders["python"] = [Path(folder).absolute() for folder in sys.path if folder]
        self._hashes: dict[str, str | None] = {}

    def _locate(self, name: str) -> Path | None:
        anchor, _, relative = name.partition(":")
        candidates = (folder / relative for folder in self._folders.get(anchor, []))
        return next((path for path in candidates if path.is_file()), None)

    def _name(self, path: Path, beside: str) -> str:
        anchor = beside
        if is_ours(str(path)):
            anchor = "package" if path.is_relative_to(PACKAGE) else "project"
        elif path.parent != self._folders[beside][0]:
            for folder in filter(path.is_relative_to, self._folders["python"]):
                name = f"python:{path.relative_to(folder)}"
                if self._locate(name) == path:
                    return name
        return f"{anchor}:{os.path.relpath(path, self._folders[anchor][0])}"

    def sources(
        self, files: dict[str, str], libraries: list[str], beside: str = "project"
    ) -> Sources:
        """``beside`` is the anchor of any file that is neither ours nor on Python's path."""
        named = {self._name(Path(path), beside): found for path, found in files.items()}
        return Sources(named, {name: self.versions[name] for name in libraries})

    def change(self, sources: Sources) -> str | None:
        """The first source that is no longer as it was."""
        for name, version in sources.libraries.items():
            now = self.versions.get(name)
            if now != version:
                return f"{name} has changed from {version} to {now}"
        for name, recorded in sources.files.items():
            if name not in self._hashes:
                path = self._locate(name)
                self._hashes[name] = file_hash(path) if path else None
            if self._hashes[name] != recorded:
                return f"{name.partition(':')[2]} has changed"
        return None
