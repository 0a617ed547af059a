"""The cache holds the batches of fits that are in no finished archive of estimates.

A job puts each batch there as soon as it is fitted, so that a killed run can resume. The batch
leaves once its group's archives are complete, and comes back if its archive is about to be
replaced. Each fit is therefore stored once between runs.

A batch carries a *seal*, which is a hash of itself and of all that made it. A file in the cache
starts with the seal, and a member of an archive has it as its comment.
"""

import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from shortseries.replication.pipeline.batches import Batch
from shortseries.replication.pipeline.receipts import digest

_SEAL_BYTES = 32


class Cache:
    """One study's cache. ``downloads`` has the hashes of the downloads that its fits may read."""

    def __init__(self, folder: Path, downloads: Mapping[str, object] | None = None) -> None:
        self._folder = folder
        self._downloads = downloads or {}

    def _path(self, name: str) -> Path:
        return (self._folder / name).with_suffix(".batch")

    def _write(self, name: str, stored: bytes) -> None:
        path = self._path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(stored)

    def _seal(self, batch: Batch, content: bytes) -> bytes:
        downloads = [self._downloads[name] for name in batch.fitting.downloads.values()]
        return sha256(digest([batch.call, downloads]).encode() + content).digest()

    def get(self, batch: Batch) -> bytes | None:
        path = self._path(batch.name)
        if not path.is_file():
            return None
        stored = path.read_bytes()
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        return content if seal == self._seal(batch, content) else None

    def keep(self, batch: Batch, content: bytes, member: ZipInfo, *, is_new: bool) -> None:
        """Seal a batch's ``member`` of an archive, and store the batch if it is new."""
        seal = self._seal(batch, content)
        member.comment = seal.hex().encode()
        if is_new:
            self._write(batch.name, seal + content)

    def take_back(self, archive: Path) -> None:
        """Copy an archive's sealed batches, as far as it can be read."""
        with suppress(BadZipFile, ValueError, zlib.error), ZipFile(archive) as members:
            for member in members.infolist():
                is_ours = ".." not in member.filename and not member.filename.startswith("/")
                if member.comment and is_ours and not self._path(member.filename).exists():
                    seal = bytes.fromhex(member.comment.decode())
                    self._write(member.filename, seal + members.read(member))

    def release(self, names: Iterable[str]) -> None:
        """Drop the batches of these names."""
        for name in names:
            self._path(name).unlink(missing_ok=True)


def archives_of(results: Path, study: str, group: str) -> list[Path]:
    """List a group's archives of estimates, with any that an earlier plan has left."""
    return sorted((results / study / "estimates").glob(f"{group}.*.zip"))
