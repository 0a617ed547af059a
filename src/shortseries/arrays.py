"""The types of arrays."""

from typing import Any, Never

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
# One ``Status.code`` for each series of a batch.
StatusCodes = NDArray[np.int8]

# These let a type checker tell one series from a batch, where it knows an array's shape.
Array2D = np.ndarray[tuple[int, int], np.dtype[Any]]
Array3D = np.ndarray[tuple[int, int, int], np.dtype[Any]]
# No real shape is like this one, so only an array whose shape is unknown matches it.
UnknownShape = np.ndarray[tuple[Never, Never, Never, Never], np.dtype[Any]]

# Noise this small, relative to the data, is what rounding leaves of a perfect fit.
ROUNDING = 8 * np.finfo(float).eps
