"""What an estimation step stores for each replication: estimates, and a status beside them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Outcomes = dict[str, NDArray[Any]]
STATUS = ".status"


def outcome(name: str, values: Any, fit: Any) -> Outcomes:
    """One estimator's values on a batch, with the code of each replication's status."""
    return {name: np.asarray(values, dtype=float), name + STATUS: fit.status.cat.codes.to_numpy()}


def completed(*arrays: NDArray[Any]) -> NDArray[np.bool_]:
    """The replications on which every array has finite values. The rest are counted as failed."""
    return np.all([np.isfinite(a).reshape(len(a), -1).all(axis=1) for a in arrays], axis=0)
