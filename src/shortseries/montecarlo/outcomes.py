"""What an estimation step stores for each replication: estimates, and a status beside them."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from shortseries.results import Fit

# Arrays by name, with one row a replication.
Outcomes = dict[str, NDArray[Any]]
# After an estimator's name: its status codes, and in words what was wrong with each answer.
STATUS, REMARK = ".status", ".remark"


def outcome(name: str, values: ArrayLike, fit: "Fit") -> Outcomes:
    """One estimator's values on a batch, with the code of each replication's status."""
    return {name: np.asarray(values, dtype=float), name + STATUS: fit.status.cat.codes.to_numpy()}


def completed(*arrays: NDArray[Any]) -> NDArray[np.bool_]:
    """The replications on which every array has finite values. The rest are counted as failed."""
    return np.all([np.isfinite(a).reshape(len(a), -1).all(axis=1) for a in arrays], axis=0)


def joined(parts: list[Outcomes]) -> Outcomes:
    """Consecutive replications as one. Each array joins those of its own name."""
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: np.concatenate([part[name] for part in parts if name in part]) for name in names}
