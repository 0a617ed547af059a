"""Data, the clock and the peers."""

import shutil
import subprocess
import warnings
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.locations import ROOT
from shortseries.montecarlo import processes

# Fits a second and each fit's log-likelihood, or None for a peer that is not installed.
PeerResult = tuple[float, Array] | None
Rows = Iterator[tuple[str, ...]]
SHORTFALL = 1e-4
NEED_NLME = ("reml", "panel", "its")


def ma1(count: int, n: int, theta: float = 0.5) -> Array:
    return processes.ma1(np.random.default_rng([n, round(100 * (theta + 1))]), count, n, theta)


def arma(count: int, n: int, p: int, q: int) -> Array:
    ar, ma = np.array([1, -0.6, 0.2])[: p + 1], np.array([1, 0.3, 0.3])[: q + 1]
    return np.ascontiguousarray(processes.arma(np.random.default_rng([n, p, q]), count, n, ar, ma))


def ar1_panels(count: int, n: int = 5, phi: float = 0.8) -> Array:
    return processes.ar1(np.random.default_rng(0), (count, 100, n), phi)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """CPU seconds, and the result."""
    start = process_time()
    with warnings.catch_warnings(action="ignore"):
        result = work()
    return process_time() - start, result


def _run_peer(program: str, script: str, model: str, data: Array) -> PeerResult:
    """Run a script that prints its seconds, and then each series' log-likelihood."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, data.reshape(len(data), -1), delimiter=",")
        command = [program, str(Path(__file__).with_name(script)), model, str(path)]
        seconds, *llf = map(float, subprocess.check_output(command).split())
    return len(data) / seconds, np.array(llf)


def r_peer(model: str, data: Array) -> PeerResult:
    probe = ["Rscript", "-e", "library(nlme)" if model in NEED_NLME else "0"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        return None
    return _run_peer("Rscript", "peer.R", model, data)


def statsforecast_peer(model: str, data: Array) -> PeerResult:
    """It needs an older pandas than ours, so ``make bench`` gives it an environment of its own."""
    python = ROOT / ".venv" / "statsforecast" / "bin" / "python"
    return _run_peer(str(python), "peer_statsforecast.py", model, data) if python.exists() else None


def statsmodels_peer(data: Array) -> PeerResult:
    """ARIMA for single series, and VARMAX, run to convergence, for vector ones."""
    if not find_spec("statsmodels"):
        return None
    tsa = __import__("statsmodels.tsa.api", fromlist=["api"])

    def fit(y: Array) -> float:
        if y.ndim == 2:
            model = tsa.VARMAX(y, order=(0, 1), trend="n")
            return model.fit(maxiter=2000, disp=False, cov_type="none").llf
        result = tsa.ARIMA(y, order=(0, 0, 1), trend="n").fit()
        return (result.bse, result.llf)[1]

    seconds, llf = timed(lambda: [fit(y) for y in data])
    return len(data) / seconds, np.array(llf)
