"""Each part of the benchmark yields the rows of one table, its heading first."""

import json
import subprocess
import sys
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
import yaml

import shortseries as ss
from benchmarks.tools import SHORTFALL, ar1_panels, ma1, r_peer, statsmodels_peer, timed
from shortseries.arrays import Array
from shortseries.locations import ROOT
from shortseries.montecarlo.processes import vma

Rows = Iterator[tuple[str, ...]]
_zero_mean = partial(ss.fit_regression, trend="n")
_CORES, _PAPER_FITS = 2, 410_000


def _rate(fit: Callable[[Array], Any], data: Array, batch: bool) -> tuple[float, Array]:
    def work(count: int) -> list[Any]:
        fits = [fit(data[:count])] if batch else [fit(y) for y in data[:count]]
        return [(one, one.params, batch or one.bse) for one in fits]

    timed(lambda: work(2))  # Imports are timed for no tool.
    seconds, done = timed(lambda: work(len(data)))
    return len(data) / seconds, np.hstack([one.llf for one, *_ in done])


def _averaged(y: Array) -> ss.RegressionFit:
    fit = ss.fit_regression(y, errors="ar1", trend="ct", interruption=12, method="rmele")
    fit.conf_int()
    return fit


def _paper_vma(count: int) -> Array:
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_bytes())
    model = config["flores_serrano"]["models"]["table1"]
    return vma(np.random.default_rng(0), count, 100, -np.array(model["theta"]), model["sigma"])


def speed(size: float) -> Rows:
    yield "Work", "Ours, fits/s", "Peer, fits/s", "Ratio", "Target", "Ours short", "Peer short"
    many, few = ceil(50_000 * size), ceil(1000 * size)
    trend = partial(ss.fit_regression, trend="ct")
    reml, vector = partial(trend, method="reml"), partial(ss.fit_vma, trend="n")
    samples, long, panels = _paper_vma(ceil(120 * size)), ma1(many, 60), ar1_panels(many // 2)
    cases: list[tuple[str, Any, Array, Any, bool, int]] = [
        ("MA(1), R arima", _zero_mean, ma1(many, 50), partial(r_peer, "zero"), True, 300),
        ("MA(1) with trend, R arima", trend, long, partial(r_peer, "trend"), True, 300),
        ("The same by REML, nlme", reml, long, partial(r_peer, "reml"), True, 1000),
        ("AR(1) panel, nlme", ss.fit_ar1_panel, panels, partial(r_peer, "panel"), True, 2000),
        (
            "Averaged intervals, nlme",
            _averaged,
            ma1(many // 5, 24),
            partial(r_peer, "its"),
            True,
            10,
        ),
        ("VMA(1), VARMAX", vector, samples, statsmodels_peer, True, 30),
        ("One MA(1) fit, ARIMA", _zero_mean, ma1(few, 50), statsmodels_peer, False, 5),
    ]
    for label, fit, data, peer, batch, target in cases:
        rate, ours = _rate(fit, data, batch)
        if (found := peer(data[:few])) is None:
            yield label, f"{rate:,.0f}", "skipped", "", f"{target}×", "", ""
            continue
        best = np.fmax(ours[:few], found[1])
        short = [f"{np.mean(~(v >= best - SHORTFALL)):.1%}" for v in (ours[:few], found[1])]
        short = short if fit is not _averaged else ["", ""]
        ratio = f"{rate / found[0]:,.1f}×"
        yield label, f"{rate:,.0f}", f"{found[0]:,.2f}", ratio, f"{target}×", *short


def accuracy(size: float) -> Rows:
    """Against a grid of dense Cholesky factors, which shares no code with the library."""
    yield "n", "Series", "Short of the grid"
    for n in (10, 30, 50):
        y = np.vstack([ma1(ceil(100_000 / 15 * size), n, t) for t in (0, -0.9, 0.9, -1, 1)])
        best, beside = np.full(len(y), -np.inf), np.eye(n, k=1) + np.eye(n, k=-1)
        for theta in np.linspace(-1, 1, 2001):
            factor = np.linalg.cholesky((1 + theta**2) * np.eye(n) + theta * beside)
            white = y @ np.linalg.inv(factor).T
            llf = -n / 2 * (np.log(2 * np.pi * np.vecdot(white, white) / n) + 1)
            best = np.maximum(best, llf - np.log(factor.diagonal()).sum())
        yield str(n), f"{len(y):,}", str((~(_zero_mean(y).llf >= best - SHORTFALL)).sum())


def growth(size: float) -> Rows:
    yield "Model", "Shape", "CPU seconds", "Peak MB beyond the data"
    models: list[tuple[str, Any, Any, int, int]] = [
        ("MA(1)", _zero_mean, ma1, 20_000, 50),
        ("AR(1) panel", ss.fit_ar1_panel, ar1_panels, 2000, 5),
    ]
    for label, fit, draw, count, n in models:
        for more, longer in ((1, 1), (10, 1), (1, 10)):
            data = draw(ceil(count * size) * more, n * longer)
            seconds = len(data) / _rate(fit, data, batch=True)[0]
            tracemalloc.start()
            fit(data).params.to_numpy()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield label, str(data.shape), f"{seconds:.3f}", f"{peak / 1e6:.1f}"


def pipeline(size: float) -> Rows:
    yield "The whole default run", "Measured"
    spent: dict[str, float] = defaultdict(float)
    with TemporaryDirectory() as folder:
        options = [f"--cores={_CORES}", f"--directory={folder}", f"--snakefile={ROOT}/Snakefile"]
        start = perf_counter()
        subprocess.run(
            [sys.executable, "-m", "snakemake", *options], check=True, capture_output=True
        )
        wall = perf_counter() - start
        for log in Path(folder, "results", "logs").rglob("*.log"):
            for line in log.read_text().splitlines()[-1:]:
                job = json.loads(line) if line.startswith("{") else {}
                if "rule" in job:
                    spent[job["rule"]] += job["seconds"]
    spent["start-up, scheduling and idle"] = _CORES * wall - sum(spent.values())
    yield "Wall time", f"{wall:.1f} s"
    peer = r_peer("zero", ma1(ceil(1000 * size), 50))
    ratio = f"{_PAPER_FITS / peer[0] / wall:.1f}×" if peer else "skipped"
    yield f"Against R arima on {_PAPER_FITS:,} fits, extrapolated (target 4×)", ratio
    for stage, seconds in sorted(spent.items(), key=lambda item: -item[1]):
        yield stage, f"{seconds:.1f} core-seconds"
