"""Files that a config names: found, checked, and hashed so that an edit reruns what uses them."""

from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.pipeline.fingerprint import file_hash
from shortseries.studies.regressor_files import read_regressors


def locate(name: str, folders: list[Path]) -> dict[str, str]:
    """The first of the folders that has the file gives its full path."""
    for folder in folders:
        if (path := (folder / Path(name).expanduser()).resolve()).is_file():
            return {"file": str(path), "sha256": file_hash(path)}
    raise InputError(f"{name} is not in {' or '.join(dict.fromkeys(map(str, folders)))}")


def resolve_regressors(
    key: str, source: dict[str, Any], trend: str, sizes: list[int], folders: list[Path]
) -> dict[str, Any]:
    """Check that the file gives usable regressors at every size. Errors name the config key."""
    try:
        found = source | locate(source["file"], folders)
        for n in sizes:
            read_regressors(found, trend, n)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return found
