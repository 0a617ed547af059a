"""How often our maximum is below one that is found another way."""

import subprocess
import warnings
from math import ceil
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize

import shortseries as ss
from benchmarks.tools import SHORTFALL, Rows, ma1
from shortseries.arrays import Array
from shortseries.models.error_models.arma import (
    from_partial_correlations,
    to_partial_correlations,
)
from shortseries.montecarlo.processes import arma

_RANDOM_STARTS, _ORDER_SHORTFALL, _AR_BOUND = 20, 1e-3, 0.9999


def _dense_llf(y: Array, omega: Array, has_mean: bool) -> Array:
    n, root = y.shape[1], np.linalg.cholesky(omega)
    inverse = np.linalg.inv(root)
    white, ones = y @ inverse.T, inverse.sum(axis=1)
    squares = np.vecdot(white, white) - has_mean * (white @ ones) ** 2 / (ones @ ones)
    return -n / 2 * (np.log(2 * np.pi * squares / n) + 1) - np.log(root.diagonal()).sum()


def _arma11(phi: float, theta: float, n: int) -> Array:
    lagged = (1 + phi * theta) * (phi + theta) * phi ** np.arange(n - 1)
    return toeplitz(np.append(1 + 2 * phi * theta + theta**2, lagged) / (1 - phi**2))


def _mixed(rng: np.random.Generator, count: int, n: int, p: int, q: int) -> Array:
    """Half are drawn from all over the model's space, and half lie near cancellation."""
    rows = []
    for row in range(count):
        ar, ma = (-from_partial_correlations(rng.uniform(-0.9, 0.9, order)) for order in (p, q))
        if row % 2:
            ar = rng.uniform(-0.85, 0.85, 1)
            ma = ar + rng.uniform(-0.15, 0.15)
        rows.append(arma(rng, 1, n, np.append(1, ar), np.append(1, ma))[0])
    return np.array(rows)


def accuracy(size: float) -> Rows:
    """Against grids of dense Cholesky factors, which share no code with the library."""
    yield "Errors", "n", "Series", "Short of the grid"
    rng, thetas = np.random.default_rng(14), np.sin(np.linspace(-1, 1, 161) * np.pi / 2)
    phis = np.tanh(np.linspace(-1, 1, 161) * np.arctanh(_AR_BOUND))
    for errors, lengths in (("ma1", (10, 30, 50)), ("arma(1,1)", (15, 25, 50))):
        for n in lengths:
            if errors == "ma1":
                y = np.vstack([ma1(ceil(100_000 / 15 * size), n, t) for t in (0, -0.9, 0.9, -1, 1)])
                grid = [(0.0, theta) for theta in np.linspace(-1, 1, 2001)]
            else:
                y, grid = (
                    _mixed(rng, ceil(2000 * size), n, 1, 1),
                    [(a, b) for a in phis for b in thetas],
                )
            best = np.full(len(y), -np.inf)
            for point in grid:
                best = np.maximum(best, _dense_llf(y, _arma11(*point, n), errors != "ma1"))
            ours = ss.fit_regression(y, errors=errors, trend="n" if errors == "ma1" else "c").llf
            yield errors, str(n), f"{len(y):,}", str((~(ours >= best - SHORTFALL)).sum())


def _r_estimates(y: Array, p: int, q: int) -> list[Array]:
    if not which("Rscript"):
        return [np.zeros(p + q)] * len(y)
    code = (
        f"for (y in asplit(as.matrix(read.table(commandArgs(TRUE))), 1)) cat(tryCatch(coef("
        f"arima(c(y), c({p}, 0, {q}), method = 'ML'))[1:{p + q}], error = function(e) rep(0, "
        f"{p + q})), '')"
    )
    with TemporaryDirectory() as folder:
        path = Path(folder, "y.txt")
        np.savetxt(path, y)
        printed = subprocess.check_output(["Rscript", "-e", code, path], stderr=subprocess.DEVNULL)
    return list(np.array(printed.split(), dtype=float).reshape(len(y), -1))


def _best_of_rivals(
    fit: ss.RegressionFit, y: Array, p: int, q: int, from_r: Array, rng: np.random.Generator
) -> float:
    """The rivals' estimates are scored by our criterion, as each tool's own breaks near an edge."""
    from statsmodels.tsa.arima.model import ARIMA

    bound = np.array([_AR_BOUND] * p + [1.0] * q)

    def criterion(partials: Array) -> Array:
        ar, ma = (
            from_partial_correlations(partials[:, :p]),
            from_partial_correlations(-partials[:, p:]),
        )
        return np.minimum(fit.criterion(np.hstack([ar, -ma])), 1e6)

    def with_slope(x: Array) -> tuple[float, Array]:
        steps = 1e-6 * np.eye(p + q)
        heights = criterion(np.vstack([x, x + steps, x - steps]))
        return heights[0], np.subtract(*np.split(heights[1:], 2)) / 2e-6

    found = []
    for theta in (from_r, ARIMA(y, order=(p, 0, q)).fit(cov_type="none").params[1:-1]):
        partials = np.append(
            to_partial_correlations(theta[:p]), -to_partial_correlations(-theta[p:])
        )
        found.append(criterion(np.nan_to_num(partials).clip(-bound, bound)[None])[0])
    for start in rng.uniform(-0.95, 0.95, (_RANDOM_STARTS, p + q)):
        found.append(minimize(with_slope, start, jac=True, bounds=np.c_[-bound, bound]).fun)
    return min(found)


def higher_orders(size: float) -> Rows:
    yield "Errors", "Series", "Short of the best rival", "Not converged"
    rng, count = np.random.default_rng(15), ceil(15 * size)
    for total in range(2, 6):
        short = unsettled = fits = 0
        for p, n in ((p, n) for p in range(total + 1) for n in (20, 45)):
            q, rows = total - p, _mixed(rng, count, n, p, total - p)
            for y, from_r in zip(rows, _r_estimates(rows, p, q), strict=True):
                with warnings.catch_warnings(action="ignore"):
                    fit = ss.fit_regression(y, errors=ss.ARMA(p, q))
                    gap = fit.criterion(fit.params[1:-1])[0] - _best_of_rivals(
                        fit, y, p, q, from_r, rng
                    )
                short, fits = short + (gap > _ORDER_SHORTFALL), fits + 1
                unsettled += fit.status == "not_converged"
        yield f"p + q = {total}", str(fits), str(short), str(unsettled)
