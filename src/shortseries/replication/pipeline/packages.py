"""The installed packages of Python and of R, on which a user's function may depend."""

import os
import subprocess
import sys
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from shortseries.replication.pipeline.receipts import digest, file_hash

_LIST_R_FOLDERS = ["Rscript", "--default-packages=NULL", "-e", "writeLines(.libPaths())"]
_SECONDS_FOR_R = 60


def _contents(info: Path) -> str:
    """Hash a Python package's files as its installer listed them, whatever its version says.

    Bytecode, commands and the installer's own notes differ between machines, and are left out.
    """
    record, found = info / "RECORD", sha256()
    for line in sorted(record.read_bytes().splitlines()) if record.is_file() else []:
        if b".pyc," not in line and not line.startswith((b"../", os.fsencode(info.name))):
            found.update(line)
            if line.endswith(b",,"):  # The installer gave no hash.
                found.update((file_hash(info.parent / os.fsdecode(line[:-2])) or "").encode())
    return found.hexdigest()


@dataclass(frozen=True)
class Packages:
    """Those that are installed in some folders."""

    folders: tuple[Path, ...]

    @staticmethod
    def of_python() -> "Packages":
        return Packages(tuple(Path(name) for name in sys.path if name.endswith("-packages")))

    @staticmethod
    def of_r() -> "Packages":
        try:
            listed = subprocess.run(
                _LIST_R_FOLDERS, capture_output=True, input=b"", timeout=_SECONDS_FOR_R
            ).stdout
        except (OSError, subprocess.TimeoutExpired):
            listed = b""
        return Packages(tuple(Path(os.fsdecode(line)) for line in listed.splitlines() if line))

    def digest(self) -> str:
        """Hash them all. An R package's description says when it was built."""
        found = set()
        for folder in self.folders:
            found |= {(info.name, _contents(info)) for info in folder.glob("*-info")}
            found |= {(p.parent.name, file_hash(p) or "") for p in folder.glob("*/DESCRIPTION")}
        return digest(sorted(found))
