"""Exact ML's standard errors from the expected information, at the true parameters."""

from collections.abc import Iterator

import numpy as np

from shortseries.arrays import Array
from shortseries.replication.studies.flores_serrano.design import Model
from shortseries.replication.summaries import Quantity

_FREQUENCIES = 512


def expected_errors(theta: Array, sigma: Array, n: int) -> Array:
    """Whittle's formula, I_ab = (n/4π) ∫ tr(f⁻¹f_a f⁻¹f_b), where f is the spectral density.

    In an invertible model the information on θ is orthogonal to that on Σ.
    """
    order, k, _ = theta.shape
    angles = (np.arange(_FREQUENCIES) + 0.5) * 2 * np.pi / _FREQUENCIES
    lags = np.exp(-1j * np.outer(angles, np.arange(1, order + 1)))
    transfer = np.eye(k) - np.einsum("wl,lij->wij", lags, theta)
    right = sigma @ transfer.conj().mT
    one_sided = -np.einsum("wl,ri,wjc->wlijrc", lags, np.eye(k), right).reshape(
        len(angles), -1, k, k
    )
    relative = np.linalg.inv(transfer @ right)[:, None] @ (one_sided + one_sided.conj().mT)
    information = n / 2 * np.einsum("waij,wbji->ab", relative, relative).real / len(angles)
    return np.sqrt(np.linalg.inv(information).diagonal()).reshape(theta.shape)


def compute(*, models: dict[str, Model], n: int) -> Iterator[Quantity]:
    for table, model in models.items():
        errors = expected_errors(np.array(model["theta"]), np.array(model["sigma"]), n)
        for (lag, row, column), error in np.ndenumerate(errors):
            yield Quantity(
                {"table": table, "lag": lag + 1, "row": row + 1, "column": column + 1}, float(error)
            )
