"""A study with its own generator, arguments and measures, against its own replications."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from replication.pipeline.checkouts import Checkout

import shortseries as ss
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.invocation import Invocation
from shortseries.replication.pipeline.plan import Plan

MINE = """
import numpy as np


def walk(rng, n, phi, missing):
    y = rng.standard_normal(n)
    for t in range(1, n):
        y[t] += phi * y[t - 1]
    y[1 : 1 + missing] = np.nan
    return y


def too_short(rng, phi, missing):
    return [0.0]


def fixed(y, value):
    if y[0] > 1:
        raise ValueError("too high")
    return {"estimate": value + np.isnan(y).sum(), "se": 0.25, "lower": 0.75, "upper": 9}


def absolute_error(estimate, truth):
    return abs(estimate - truth)


def median(estimate):
    return np.median(estimate)


def pair(estimate):
    return [1, 2]
"""
STUDY = {
    "model": "regression",
    "generator": "mine:walk",
    "sizes": [25],
    "grid": {"phi": [0.5, 1], "missing": [0, 3]},
    "estimators": [
        {"method": "rmele", "errors": "ar1"},
        {"method": "mine:fixed", "name": "two", "arguments": {"value": 2}},
        {"method": "mine:fixed", "name": "five", "arguments": {"value": 5}},
    ],
    "measures": ["empirical_se", "model_se", "mine:absolute_error", "mine:median"],
    "replications": 120,
}
CELL = ["missing", "parameter", "estimator"]
LISTED = "results/own/replications.csv.gz"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Checkout(tmp_path_factory.mktemp("own"), configs=("own.json",))
    project.write("mine.py", MINE)
    project.write("own.json", {"only": ["own"], "studies": {"own": STUDY}})
    project.run("all", LISTED)
    project.rows = pd.read_csv(project.root / LISTED)
    return project


@pytest.mark.slow
def test_every_replication_is_listed_with_its_cell_and_status(project):
    rows = project.rows
    assert list(rows.groupby(CELL)["replication"].agg(list)) == [list(range(1, 121))] * 12
    assert (rows["truth"] == rows["parameter"]).all() and set(rows["term"]) == {"phi"}
    failed = rows[rows["status"] == "failed"]
    assert (
        set(failed["remark"]) == {"raised ValueError: too high"} and failed["estimate"].isna().all()
    )
    two, five = (rows[rows["estimator"] == name].reset_index() for name in ("two", "five"))
    assert_allclose(two["estimate"] + 3, five["estimate"])
    assert set(two["estimate"].sub(two["missing"]).dropna()) == {2}
    ours = rows[rows["estimator"] == "rmele"].groupby("parameter")["estimate"].mean()
    assert ours[0.5] == pytest.approx(0.5, abs=0.1) and ours[1] > 0.75


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("bias", lambda fits: (fits["estimate"] - fits["truth"]).mean()),
        ("coverage", lambda fits: fits["truth"].between(fits["lower"], fits["upper"]).mean()),
        ("empirical_se", lambda fits: fits["estimate"].std()),
        ("model_se", lambda fits: np.sqrt((fits["se"] ** 2).mean())),
        ("absolute_error", lambda fits: (fits["estimate"] - fits["truth"]).abs().mean()),
        ("median", lambda fits: fits["estimate"].median()),
    ],
)
@pytest.mark.slow
def test_each_table_can_be_computed_from_the_replications(project, name, measure):
    table = pd.read_csv(project.root / f"results/own/{name}.csv").set_index(CELL).sort_index()
    expected = project.rows.dropna(subset="estimate").groupby(CELL).apply(measure)
    assert_allclose(table["value"], expected, atol=1e-12)


@pytest.mark.slow
def test_a_single_numbers_error_comes_from_the_bootstrap(project):
    median, spread = (
        pd.read_csv(project.root / f"results/own/{name}.csv").query("estimator == 'rmele'")
        for name in ("median", "empirical_se")
    )
    of_a_normal_median = np.sqrt(np.pi / 2 / 120) * spread["value"]
    assert (median["mcse"] / of_a_normal_median).mean() == pytest.approx(1, abs=0.3)


@pytest.mark.slow
def test_a_higher_precision_only_adds_replications(project):
    project.run(LISTED, "--directory", "more", "--config", "precision=1.5")
    more = pd.read_csv(project.root / "more" / LISTED).query("replication <= 120")
    assert_allclose(more["estimate"], project.rows["estimate"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"generator": "mine:too_short"},
            "too_short returned the shape (1,), not (25,), for n = 25",
        ),
        ({"measures": ["mine:pair"]}, "the measure pair returned the shape (2,)"),
    ],
)
@pytest.mark.slow
def test_a_faulty_generator_or_measure_ends_the_run_with_its_cause(project, change, message):
    project.write("faulty.json", {"studies": {"own": change}})
    arguments = ("--configfile", "own.json", "faulty.json", "--directory", "faulty")
    output = project.run("results/own/bias.csv", *arguments, succeeds=False)
    assert message in output.splitlines()[-1] and "Traceback" not in output


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generator": None, "estimators": ["mle"]}, "grid.phi: model regression takes ma1, ar1"),
        ({"generator": None, "grid": {"ar1": [1]}}, "grid.ar1.0: 1.0 is greater than"),
        ({"generator": "walk"}, "generator: 'walk' is not module:function"),
        ({"grid": {"phi": [1], "value": [1]}}, "grid.value: this name is taken"),
        ({"grid": {"kind": ["a"]}}, "grid.kind: the first key is the true value"),
        ({"grid": {"Phi": [1]}}, "grid.Phi: the first key names files"),
        ({"estimators": ["mle"]}, "mle needs errors"),
        ({"estimators": [{"method": "mle", "errors": "ar2"}]}, "must have one parameter"),
        ({"estimators": [{"method": "mle", "arguments": {}}]}, "arguments are for your own"),
        ({"estimators": [{"method": "mine:fixed", "errors": "ar1"}]}, "errors is for our methods"),
        ({"measures": ["mae"]}, "measures: 'mae' is neither"),
        ({"measures": ["mine:bias"]}, "the name bias is taken"),
        ({"intervals": {}}, "intervals: cannot be used together with generator"),
        ({"inputs": ["nowhere"]}, "inputs: nowhere is not in"),
    ],
)
def test_a_wrong_study_is_refused_before_any_job(tmp_path, change, message):
    (tmp_path / "mine.py").touch()
    with pytest.raises(ss.InputError, match=f"^studies.own.*{message}"):
        Plan(load_config({"studies": {"own": STUDY | change}}), Invocation(directory=tmp_path))
