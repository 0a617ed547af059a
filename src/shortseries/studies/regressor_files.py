"""Design matrices from users' files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from shortseries.estimators.errors import InputError

if TYPE_CHECKING:
    from shortseries.arrays import Array


def trend_columns(trend: str, n: int) -> "Array":
    """The constant and the linear trend that ``trend`` asks for, as (n, 0), (n, 1) or (n, 2)."""
    import numpy as np

    return np.vander(np.arange(1.0, n + 1), {"n": 0, "c": 1, "ct": 2}[trend], increasing=True)


def read_regressors(source: dict[str, Any], trend: str, n: int) -> "Array":
    """The file's first n rows, less any constant column if ``trend`` already supplies one."""
    import numpy as np

    from shortseries.reading import read_numbers

    path = Path(source["file"])
    table = read_numbers(path, source.get("columns")).iloc[:n]
    if len(table) < n:
        raise InputError(f"{path.name} has {len(table)} rows, but the design needs {n}")
    design, kept = trend_columns(trend, n), []
    for name, column in table.items():
        values = column.to_numpy(dtype=float)
        if len(gaps := np.flatnonzero(~np.isfinite(values))):
            raise InputError(f"{path.name}, data row {gaps[0] + 1}, column {name}: no number")
        if trend != "n" and np.ptp(values) == 0:
            continue
        design = np.column_stack([design, values])
        scales = np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny)
        if np.linalg.matrix_rank(design / scales) < design.shape[1]:
            raise InputError(
                f"{path.name}, column {name}: collinear with the trend or earlier columns in the "
                f"first {n} rows; choose the regressors with `columns`"
            )
        kept.append(name)
    if not kept:
        raise InputError(f"{path.name} has no regressor that varies")
    return table[kept].to_numpy(dtype=float)
