"""Calls, files and configs, as a user of any release may have them. Prints what each one gives.

This runs under old releases too, so it uses only public names. A case that fails gives null.
"""

import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

import shortseries as ss
from shortseries.cli.main import main

warnings.simplefilter("ignore")
rng = np.random.default_rng(0)
MONTHS = pd.period_range("2019-01", periods=36, freq="M")
DATA = pd.DataFrame(rng.normal(size=(36, 3)).round(2) + 20, MONTHS, ["y", "x", "c"])
DATA = DATA.assign(g=[1, 2, 3] * 12, y=DATA["y"] + np.arange(36) / 5)
PANEL, VECTORS = rng.normal(size=(30, 5)), rng.normal(size=(60, 2))
C, scale = np.ones(36), np.ones(36)
STARTS, STEPS = MONTHS.to_timestamp(), np.arange(36)


def numbers(*tables):
    return np.concatenate([np.asarray(table, dtype=float).ravel() for table in tables]).tolist()


def regression(y=DATA.y, *arguments, **options):
    fit = ss.fit_regression(y, *arguments, **options)
    return numbers(fit.params, fit.bse, fit.conf_int(), [fit.llf])


def interrupted(**options):
    """The intervals have been widened on purpose, and the estimates must not move."""
    fit = ss.fit_interrupted("y", "2020-07", data=DATA, **options)
    return numbers(fit.effects()["estimate"], fit.counterfactual)


def command(words, text):
    Path("data.csv").write_text(text, encoding="utf-8")
    name, *options = words.split()
    done = CliRunner().invoke(main, [name, "data.csv", *options, "--json"])
    fits = json.loads(done.stdout)["fits"].values()
    return [value for fit in fits for part in ("params", "bse") for value in fit[part].values()]


def timed(labels, words="", name="date", rows=slice(None), **saving):
    table = pd.DataFrame({name: labels, "y": DATA.y.to_numpy()[: len(labels)]}).iloc[rows]
    words = f"fit --y y --trend ct --errors ar1 --method mle {words}"
    return partial(command, words, table.to_csv(index=False, **saving))


def targets(config):
    Path("config.yaml").write_text(config)
    Path("mine.py").write_text("def fit(y): return 0.0")
    done = CliRunner().invoke(main, ["reproduce", "--configfile", "config.yaml", "--list"])
    assert done.exit_code == 0
    return {line.split()[0]: True for line in done.stdout.splitlines()}


METHODS = [
    "mle",
    "reml",
    "mml1",
    "mml2",
    "cmml1",
    "cmml2",
    "amml1",
    "amml2",
    "mele",
    "jeffreys",
    "rmele",
]
OWN = "studies: {s: {model: regression, sizes: [20], grid: {ar1: [0]}, replications: 9, %s}}"
LONG = pd.DataFrame(PANEL).stack().rename_axis(["id", "t"]).rename("y").reset_index()
CASES = {
    **{
        f"{method} with {errors}": partial(regression, DATA.y, DATA.x, errors=errors, method=method)
        for method in METHODS
        for errors in ("ma1", "ar1")
    },
    "arma": lambda: regression(errors=ss.ARMA(1, 1), trend="ct"),
    "differences": partial(regression, diff=1),
    "forecast": lambda: numbers(ss.fit_regression(DATA.y, errors="ar1").forecast(3)),
    "batch": lambda: numbers(ss.fit_regression(VECTORS.T).params),
    "formula": partial(regression, "y ~ np.log(x) + I(c**2)", data=DATA),
    "formula beside variables": partial(regression, "y ~ C(g) + scale(x)", data=DATA),
    "reversed dates": partial(regression, DATA.y.set_axis(STARTS)[::-1], trend="ct"),
    "interruption": partial(regression, trend="ct", interruption="2020-07"),
    "mid-month": partial(regression, DATA.y.set_axis(STARTS), interruption="2020-07-10"),
    "interrupted": interrupted,
    "interrupted in logs": partial(interrupted, log=True, season=1, exposure="c"),
    "interrupted with a control": partial(interrupted, control="c", phase_in=2, until="2021-06"),
    "until a year": partial(interrupted, until="2021", change="level"),
    **{
        f"panel by {method}": lambda m=method: numbers(ss.fit_ar1_panel(PANEL, method=m).conf_int())
        for method in ("exact", "conditional", "reml")
    },
    **{
        f"vma by {method}": lambda m=method: numbers(ss.fit_vma(VECTORS, method=m).params)
        for method in ("ghr", "dr", "hr")
    },
    "iso dates": timed(STARTS),
    "shuffled dates": timed(STARTS, rows=rng.permutation(36)),
    "a gap": timed(MONTHS, rows=np.delete(STEPS, 7)),
    "german": timed(MONTHS.strftime("%d.%m.%Y"), sep=";", decimal=","),
    "month names": timed(MONTHS.strftime("%b-%y"), name="month"),
    "quarters": timed(pd.period_range("2010Q1", periods=36, freq="Q"), "--interruption 2015Q1"),
    "iso weeks": timed(pd.date_range("2020-09-07", periods=36, freq="7D").strftime("%G-W%V")),
    "business days": timed(pd.bdate_range("2021-03-01", periods=36)),
    "steps of ten": timed(10 * STEPS, "--time t", "t"),
    "mistyped time": timed(np.where(STEPS == 7, 73, 10 * STEPS), "--time t", "t"),
    "ten shuffled weeks": timed(range(1, 11), name="week", rows=[0, 9, *range(1, 9)]),
    "long panel": partial(command, "panel --y y --id id --time t --method exact", LONG.to_csv()),
    "no config": partial(targets, "seed: 3"),
    "a paper's config": partial(targets, "laskar_king: {sizes: [30], designs: [X3]}"),
    "own study": partial(targets, OWN % "estimators: [mle, 'mine:fit']"),
    "own measure": partial(targets, OWN % "estimators: [mle], measures: ['mine:fit']"),
    "no intervals": partial(
        targets,
        "studies: {intervals: {intervals: null, designs: {wrong_model: null}, estimators: [mle]}}",
    ),
}


def result_of(case):
    try:
        return case()
    except Exception:
        return None


if __name__ == "__main__":
    names = [f"{n}.{m}" for n in ss.__all__ for m in dir(getattr(ss, n)) if not m.startswith("_")]
    results = {name: result_of(case) for name, case in CASES.items()}
    results["public names"] = dict.fromkeys([*ss.__all__, *names], True)
    print(json.dumps({"package": ss.__file__, "results": results}))
