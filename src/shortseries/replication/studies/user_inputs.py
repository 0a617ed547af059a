"""The files and matrices that a config gives, found and checked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NotRequired, TypedDict

from shortseries.exceptions import InputError, naming
from shortseries.replication.pipeline.receipts import digest

if TYPE_CHECKING:
    import pandas as pd

    from shortseries.arrays import Array


Matrix = list[list[float]]


def check_vma(where: str, name: str, coefficients: list[Matrix], sigma: Matrix) -> None:
    """Refuse coefficients that are not square, or a covariance that is not positive definite."""
    import numpy as np

    k = len(sigma)
    for key, matrices in (("sigma", [sigma]), (name, coefficients)):
        if any(len(matrix) != k or any(len(row) != k for row in matrix) for matrix in matrices):
            raise InputError(f"{where}{key}: every matrix must be {k} by {k}")
    covariance = np.array(sigma)
    if (covariance != covariance.T).any() or np.linalg.eigvalsh(covariance)[0] <= 0:
        raise InputError(f"{where}sigma: must be symmetric and positive definite")


def matrix_terms(name: str, matrices: list[Matrix]) -> dict[str, float]:
    """Name each entry of some lags' matrices by its lag, row and column, counted from 1."""
    return {
        f"{name}.L{lag}.{row}.{column}": value
        for lag, matrix in enumerate(matrices, 1)
        for row, values in enumerate(matrix, 1)
        for column, value in enumerate(values, 1)
    }


class FileSettings(TypedDict):
    file: str
    columns: NotRequired[list[str]]


def _read(path: Path, columns: list[str] | None) -> tuple["pd.DataFrame", str]:
    """Return a file's table, and the digest of its numbers."""
    from shortseries.data.files.table import read_numbers

    table = read_numbers(path, columns)
    return table, digest(table.to_numpy(dtype=float).tolist())


@dataclass(frozen=True)
class RegressorFile:
    """A file of regressors. A result depends on the ``numbers`` in it, which are a digest."""

    path: Path = field(compare=False)
    numbers: str
    columns: list[str] | None

    def read(self, trend: str, n: int) -> "Array":
        """Read the first n rows, less any constant column if ``trend`` supplies one."""
        import numpy as np

        path = self.path
        whole, numbers = _read(path, self.columns)
        table = whole.iloc[:n]
        if numbers != self.numbers:
            raise InputError(f"{path.name} has changed while the run was under way. Run again.")
        if len(table) < n:
            raise InputError(f"{path.name} has {len(table)} rows, but the design needs {n}")
        design, kept = trend_columns(trend, n), []
        for name, column in table.items():
            values = column.to_numpy(dtype=float)
            gaps = np.flatnonzero(~np.isfinite(values))
            if len(gaps):
                raise InputError(f"{path.name}, data row {gaps[0] + 1}, column {name}: no number")
            if trend != "n" and np.ptp(values) == 0:
                continue
            design = np.column_stack([design, values])
            scales = np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny)
            if np.linalg.matrix_rank(design / scales) < design.shape[1]:
                raise InputError(
                    f"{path.name}, column {name}: collinear with the trend or earlier columns in "
                    f"the first {n} rows; choose the regressors with `columns`"
                )
            kept.append(name)
        if not kept:
            raise InputError(f"{path.name} has no regressor that varies")
        return table[kept].to_numpy(dtype=float)


def trend_columns(trend: str, n: int) -> "Array":
    """Return the constant and the linear trend that ``trend`` asks for."""
    import numpy as np

    return np.vander(np.arange(1.0, n + 1), {"n": 0, "c": 1, "ct": 2}[trend], increasing=True)


def locate(name: str, folders: list[Path], or_folder: bool = False) -> Path:
    """Find a file in the first of the folders that has it."""
    for folder in folders:
        path = (folder / Path(name).expanduser()).resolve()
        if path.is_file() or (or_folder and path.is_dir()):
            return path
    raise InputError(f"{name} is not in {' or '.join(dict.fromkeys(map(str, folders)))}")


def regressor_file(
    key: str, source: FileSettings, trend: str, sizes: list[int], folders: list[Path]
) -> RegressorFile:
    """Check that the file gives usable regressors at every size. Errors name the config key."""
    with naming(key):
        path = locate(source["file"], folders)
        _, numbers = _read(path, source.get("columns"))
        found = RegressorFile(path, numbers, source.get("columns"))
        for n in sizes:
            found.read(trend, n)
    return found
