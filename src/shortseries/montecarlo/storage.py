"""Arrays on disk, written one at a time so that a job holds one block in memory."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

from numpy.lib.format import write_array
from numpy.typing import NDArray


def write_arrays(path: Path, arrays: Iterable[tuple[str, NDArray[Any]]]) -> None:
    """Write an ``.npz`` file without time stamps. ``numpy.load`` reads it lazily."""
    with ZipFile(path, "w") as archive:
        for name, values in arrays:
            with archive.open(ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                write_array(member, values, allow_pickle=False)
