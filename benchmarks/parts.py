"""Each part of the benchmark yields the rows of one table, its heading first."""

import json
import os
import shutil
import subprocess
import sys
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import product
from math import ceil
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import yaml

import shortseries as ss
from benchmarks.own_study import mine
from benchmarks.tools import (
    NEED_NLME,
    SHORTFALL,
    PeerResult,
    Rows,
    ar1_panels,
    arma,
    ma1,
    r_peer,
    statsforecast_peer,
    statsmodels_peer,
    timed,
)
from shortseries.arrays import Array
from shortseries.locations import ROOT
from shortseries.montecarlo.processes import vma

_zero_mean = partial(ss.fit_regression, trend="n")
_CORES = 2
# A shared machine's speed wanders, so a shorter timing says little.
_LEAST_SECONDS = 2.0


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


def _rate(fit: Callable[[Array], Any], data: Array, batch: bool) -> tuple[float, Array]:
    def work(count: int) -> list[Any]:
        fits = [fit(data[:count])] if batch else [fit(y) for y in data[:count]]
        return [(one, one.params, batch or one.bse) for one in fits]

    timed(lambda: work(2))  # Imports and compiling are timed for no tool.
    rounds: list[float] = []
    while sum(rounds) < _LEAST_SECONDS:
        seconds, done = timed(lambda: work(len(data)))
        rounds.append(seconds)
    return len(data) / fmean(rounds), np.hstack([one.llf for one, *_ in done])


def _averaged(y: Array) -> ss.RegressionFit:
    fit = ss.fit_regression(y, errors="ar1", trend="ct", interruption=12, method="rmele")
    fit.conf_int()
    return fit


def _paper_vma(count: int) -> Array:
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_bytes())
    model = config["flores_serrano"]["models"]["table1"]
    return vma(np.random.default_rng(0), count, 100, -np.array(model["theta"]), model["sigma"])


class _Race(NamedTuple):
    label: str
    fit: Callable[[Array], Any]
    data: Array
    peer_name: str
    peer: Callable[[Array], PeerResult]
    batch: bool = True


def _races(size: float) -> list[_Race]:
    many, few = ceil(50_000 * size), ceil(1000 * size)
    trend, vector = partial(ss.fit_regression, trend="ct"), partial(ss.fit_vma, trend="n")
    long, panels = ma1(many, 60), ar1_panels(many // 2)

    def in_r(
        label: str, fit: Callable[[Array], Any], data: Array, model: str, batch: bool = True
    ) -> _Race:
        name = "R's gls" if model in NEED_NLME else "R's arima"
        return _Race(label, fit, data, name, partial(r_peer, model), batch)

    def arma_race(label: str, p: int, q: int, count: int, n: int, batch: bool = True) -> _Race:
        fit = partial(ss.fit_regression, errors=ss.ARMA(p, q))
        return in_r(label, fit, arma(count, n, p, q), f"{p},{q}", batch)

    def against_statsforecast(model: str, p: int, q: int) -> _Race:
        fit = partial(ss.fit_regression, errors=ss.ARMA(p, q))
        peer = partial(statsforecast_peer, f"{p},{q}")
        return _Race(
            f"One {model} fit", fit, arma(few // 2, 50, p, q), "statsforecast", peer, False
        )

    return [
        in_r("MA(1)", _zero_mean, ma1(4 * many, 50), "zero"),
        in_r("MA(1) with a trend", trend, long, "trend"),
        in_r("The same by REML", partial(trend, method="reml"), long, "reml"),
        in_r("AR(1) panel", ss.fit_ar1_panel, panels, "panel"),
        in_r("Averaged intervals", _averaged, ma1(many // 5, 24), "its"),
        arma_race("ARMA(1, 1)", 1, 1, 5 * few, 50),
        arma_race("AR(2)", 2, 0, 5 * few, 50),
        arma_race("ARMA(2, 2)", 2, 2, few // 2, 50),
        _Race("Vector MA(1)", vector, _paper_vma(ceil(40 * size)), "statsmodels", statsmodels_peer),
        arma_race("One ARMA(1, 1) fit", 1, 1, few // 2, 50, batch=False),
        arma_race("The same at n = 5,000", 1, 1, max(few // 20, 2), 5000, batch=False),
        _Race(
            "One MA(1) fit", _zero_mean, ma1(few, 50), "statsmodels", statsmodels_peer, batch=False
        ),
        against_statsforecast("MA(1)", 0, 1),
        against_statsforecast("ARMA(1, 1)", 1, 1),
        against_statsforecast("ARMA(2, 2)", 2, 2),
    ]


def speed(size: float) -> Rows:
    yield "Work", "Peer", "Our fits a second", "Ratio", "We fell short", "The peer fell short"
    few = ceil(1000 * size)
    for label, fit, data, peer_name, peer, batch in _races(size):
        rate, ours = _rate(fit, data, batch)
        if (found := peer(data[:few])) is None:
            yield label, "skipped", f"{rate:,.0f}", "", "", ""
            continue
        best = np.fmax(ours[:few], found[1])
        short = [f"{np.mean(~(v >= best - SHORTFALL)):.1%}" for v in (ours[:few], found[1])]
        short = short if fit is not _averaged else ["", ""]
        yield label, peer_name, _two_digits(rate), f"{_two_digits(rate / found[0])}×", *short


def calibration(size: float) -> Rows:
    yield "Calibrated intervals, n = 48", "Ours, ms", "One fit by R's gls, ms", "Ratio"
    y = arma(ceil(5000 * size), 48, 1, 0)

    def interval(series: Array, seed: int) -> None:
        options = {"errors": "ar1", "trend": "ct", "method": "rmele", "inference": "calibrated"}
        ss.fit_regression(series, interruption=24, seed=seed, **options).contrast(
            {"slope_change": 1}
        )

    interval(y, 0)
    # Each new seed needs a new calibration.
    to_calibrate = fmean(timed(partial(interval, y[:2], seed))[0] for seed in range(1, 11))
    for_each = fmean(timed(partial(interval, y, 0))[0] for _ in range(10)) / len(y)
    peer = r_peer("its", y[: ceil(500 * size)])
    for label, seconds in (
        ("To calibrate a contrast", to_calibrate),
        ("Each series after that", for_each),
    ):
        against = (
            (f"{1000 / peer[0]:.1f}", _two_digits(seconds * peer[0])) if peer else ("skipped", "")
        )
        yield label, _two_digits(1000 * seconds), *against


def first_call(size: float) -> Rows:
    yield "A new process's first fit", "Nothing cached, s", "Cached, s"
    for errors in ("ma1", "arma(1,1)", "arma(3,2)"):
        code = f"import shortseries as ss; ss.fit_regression(ss.load_nile(), errors={errors!r}).bse"
        seconds = []
        with TemporaryDirectory() as cache:
            for _ in range(2):
                start, env = perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
                subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=True, env=env)
                seconds.append(f"{perf_counter() - start:.1f}")
        yield errors, *seconds


def growth(size: float) -> Rows:
    yield "Model", "Shape", "CPU seconds", "Peak MB beyond the data"
    models: list[tuple[str, Any, Any, int, int]] = [
        ("MA(1)", _zero_mean, ma1, 20_000, 50),
        (
            "ARMA(1, 1)",
            partial(ss.fit_regression, errors="arma(1,1)"),
            partial(arma, p=1, q=1),
            200,
            500,
        ),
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


def _seconds_to_build(folder: str, *options: str) -> float:
    where = [f"--cores={_CORES}", f"--directory={folder}", f"--snakefile={ROOT}/Snakefile"]
    command = [sys.executable, "-m", "snakemake", *where, *options]
    start = perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return perf_counter() - start


def own_study(size: float) -> Rows:
    yield "A study of two quick functions", "Seconds", "Ratio to the loop"
    config = yaml.safe_load(Path(mine.__file__).with_name("study.yaml").read_bytes())
    study = config["studies"]["own"]
    study["replications"] = ceil(study["replications"] * size)

    def loop() -> list[tuple[float, float]]:
        rng, cells = np.random.default_rng(0), product(study["sizes"], study["grid"]["phi"])
        samples = (mine.ar1(phi, n, rng) for n, phi in cells for _ in range(study["replications"]))
        return [(mine.least_squares(y), mine.centred(y)) for y in samples]

    looped = fmean(timed(loop)[0] for _ in range(5))
    with TemporaryDirectory() as folder:
        shutil.copy(mine.__file__, folder)
        Path(folder, "study.json").write_text(json.dumps(config))
        built = _seconds_to_build(folder, f"--configfile={folder}/study.json")
    yield "A plain Python loop", f"{looped:.1f}", "1"
    yield "The workflow, with its report", f"{built:.1f}", _two_digits(built / looped)


def pipeline(size: float) -> Rows:
    yield "The whole default run", "Measured"
    spent: dict[str, float] = defaultdict(float)
    with TemporaryDirectory() as folder:
        wall = _seconds_to_build(folder)
        for log in Path(folder, "results", "logs").rglob("*.log"):
            for line in log.read_text().splitlines()[-1:]:
                job = json.loads(line) if line.startswith("{") else {}
                if "rule" in job:
                    spent[job["rule"]] += job["seconds"]
    spent["start-up, scheduling and idle"] = _CORES * wall - sum(spent.values())
    yield "Wall time", f"{wall:.1f} s"
    for stage, seconds in sorted(spent.items(), key=lambda item: -item[1]):
        yield stage, f"{seconds:.1f} core-seconds"
