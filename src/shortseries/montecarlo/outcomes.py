"""What an estimation step stores for each replication: estimates, and a status beside them."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shortseries.arrays import Array, Mask
from shortseries.status import Status

if TYPE_CHECKING:
    import pandas as pd

# Arrays by name, with one row a replication.
Outcomes = dict[str, NDArray[Any]]
# After an estimator's name, these mark its status codes, and what was wrong with each answer.
STATUS = ".status"
REMARK = ".remark"


def outcome(name: str, values: ArrayLike, status: "Status | pd.Series[str]") -> Outcomes:
    """Store one estimator's values on a batch, with the code of each replication's ``status``."""
    assert not isinstance(status, Status), "the fit must be of a batch"
    return {name: np.asarray(values, dtype=float), name + STATUS: status.cat.codes.to_numpy()}


def completed(*arrays: Array) -> Mask:
    """Mark the replications on which every array is finite. The rest are counted as failed."""
    return np.all([np.isfinite(a).reshape(len(a), -1).all(axis=1) for a in arrays], axis=0)


def joined(parts: list[Outcomes]) -> Outcomes:
    """Join consecutive runs of replications, each array with those of its own name."""
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: np.concatenate([part[name] for part in parts if name in part]) for name in names}
