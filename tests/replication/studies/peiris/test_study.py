"""Peiris, Mellor and Ainkaran's cells and draws, and the rows of each table and figure."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import assert_says, drawn, paper, values_by
from scipy import stats

from shortseries.replication.studies.peiris import simulation, summary
from shortseries.replication.summaries import where

STUDY = paper("peiris")
MATRICES, NULL = STUDY.groups["section3"]
PARAMETERS = ("phi", "mu", "sigma2")


def test_the_tables_have_the_papers_sizes_and_their_large_runs_ten_times_the_panels():
    sizes = {"table1": (100, 300), "table2": (500, 500), "table3": (1000, 1000)}
    large = paper("peiris", precision=2).groups["large"]
    for name, (m, k) in sizes.items():
        assert [(c.key["m"], c.key["n"], c.replications) for c in STUDY.groups[name]] == [
            (m, 5, k)
        ] * 8
        runs = [(c.replications, c.fixed) for c in large if c.key["large"] == name]
        assert runs == [(10 * k, True)] * 8
    assert (large[-1].key["large"], large[-1].replications) == ("section3", 3000)
    assert MATRICES.key == {"phi": 0.8, "mu": 4, "sigma2": 2, "m": 100, "n": 5, "covariances": True}
    assert NULL.key == {"phi": 0, "mu": 0, "sigma2": 1, "m": 100, "n": 5, "null": True}


@pytest.mark.parametrize(("m", "draw"), [(10, simulation.draw), (11, simulation.draw_sufficient)])
def test_a_large_run_draws_only_the_moments_once_that_is_less_to_draw(m, draw):
    study = paper("peiris", tables=[{"series": m, "replications": 7}] * 4)
    cell = study.groups["large"][-2]
    assert (cell.draw.func, cell.key["large"], cell.replications) == (draw, "table4", 70)


@pytest.mark.parametrize("draw", [simulation.draw, simulation.draw_sufficient])
def test_a_panels_mean_and_scatter_are_those_of_stationary_series(draw):
    key = {"phi": 0.6, "mu": 5.0, "sigma2": 2.0, "m": 7, "n": 3}
    x = draw(np.random.default_rng(0), 20_000, key=key)
    covariance = 2 / 0.64 * np.array([[1, 0.6, 0.36], [0.6, 1, 0.6], [0.36, 0.6, 1]])
    means = x.mean(axis=1)
    centred = x - means[:, None]
    scatter = centred.mT @ centred / x.shape[1]
    assert_allclose(means.mean(axis=0), 5, atol=0.02)
    assert_allclose(np.cov(means.T), covariance / 7, atol=0.015)
    assert_allclose(scatter.mean(axis=0), covariance * 6 / 7, atol=0.04)
    assert abs(np.corrcoef(means[:, 0], scatter[:, 0, 1])[0, 1]) < 0.03
    assert abs(np.corrcoef(means[:, 1], scatter[:, 0, 1])[0, 1]) < 0.03


def test_equation_2_9_is_the_mean_squared_residual_once_mended():
    x = drawn(MATRICES, 3)
    found = MATRICES.estimate(x)
    phi, mu, sigma2 = found["conditional"].T
    assert_allclose(found["eq. 2.9 mended"], sigma2)
    assert_allclose(found["eq. 2.9 first term"] - sigma2, 2 * phi * (1 - phi) * mu**2)
    lagged = [np.mean(panel[:, :4] ** 2) for panel in x]
    assert_allclose(sigma2 - found["eq. 2.9 sign"], 2 * phi**2 * lagged)


@pytest.mark.parametrize(("phi", "sigma2", "n"), [(0.3, 3.0, 7), (-0.6, 0.7, 4)])
def test_the_asymptotic_covariances_invert_the_dense_information(phi, sigma2, n):
    def information(length):
        def covariance(phi):
            return phi ** abs(np.subtract.outer(range(length), range(length))) / (1 - phi**2)

        precision = np.linalg.inv(sigma2 * covariance(phi))
        by_phi = sigma2 * (covariance(phi + 1e-6) - covariance(phi - 1e-6)) / 2e-6
        slopes = [precision @ slope for slope in (by_phi, 0 * by_phi, covariance(phi))]
        found = np.array([[np.trace(a @ b) / 2 for a in slopes] for b in slopes])
        return found + np.diag([0, precision.sum(), 0])

    key = {"phi": phi, "mu": 1.0, "sigma2": sigma2, "m": 10, "n": n}
    # The conditional likelihood gives up what the first value alone holds.
    for name, kept in (("exact", information(n)), ("conditional", information(n) - information(1))):
        assert_allclose(
            summary.asymptotic_covariance(name, key), np.linalg.inv(10 * kept), atol=1e-8
        )


def made_up(count=200):
    rng = np.random.default_rng(0)
    mixing = np.array([[1, 0.5, 0], [0, 1, -0.7], [0, 0, 2]])
    return {name: 3 + rng.normal(size=(count, 3)) @ mixing for name in ("conditional", "exact")}


def test_the_matrices_are_the_sample_covariances_below_the_papers_formulae():
    results = made_up() | {"eq. 2.9 sign": np.array([1.0, 2.0])}
    rows = list(MATRICES.summarise(results))
    shown = where(STUDY.artefacts["covariances"].select(rows), estimator="exact")
    theory = summary.asymptotic_covariance("exact", MATRICES.key)
    assert_allclose([row.value for row in shown], np.ravel([theory, np.cov(results["exact"].T)]))
    formulae = {"eq. 2.9 sign": 1.5, "eq. 2.4": results["conditional"][:, 2].mean()}
    assert values_by(rows[-2:], "formula") == pytest.approx(formulae)


def test_only_predictions_at_the_true_scale_keep_their_runs_which_centre_on_the_covariance():
    found = list(STUDY.groups["large"][-1].predict(made_up(600)))
    assert [each.resampled is None for each in found] == [False] * 18 + [True] * 18
    assert_allclose(
        [p.resampled.mean() for p in found[:18]], [p.value for p in found[:18]], atol=0.06
    )


def test_the_null_moments_are_of_phi_and_of_the_cox_solomon_statistic():
    results = NULL.estimate(drawn(NULL, 30))
    found = values_by(
        STUDY.artefacts["cox_solomon"].select(list(NULL.summarise(results))), "estimator", "moment"
    )
    for name, values in (
        ("exact", results["exact"][:, 0]),
        ("cox-solomon", results["cox-solomon"]),
    ):
        assert found[name, "mean"] == pytest.approx(values.mean())
        assert found[name, "m_variance"] == pytest.approx(100 * values.var(ddof=1))
        assert found[name, "kurtosis"] == pytest.approx(stats.kurtosis(values, fisher=False))


def test_the_four_parts_of_a_table_and_the_figure_each_take_their_statistic():
    cell = STUDY.groups["table2"][0]
    rows = [row.labelled(group="table2") for row in cell.summarise(made_up())]
    for part, statistic in enumerate(("mean", "variance", "bias", "mse"), 1):
        table = STUDY.artefacts[f"table2_{part}"]
        assert [row["statistic"] for row in table.select(rows)] == [statistic] * 6
        assert table.select([row.labelled(group="table1") for row in rows]) == []
        assert_says(table.caption, "500 panels of m = 500 series of length 5")
    assert {each.decimals for each in STUDY.artefacts.values() if each.kind == "table"} == {4}
    figure = STUDY.artefacts["figure1"]
    points = figure.select([replace(row, value=0, mcse=1) for row in rows])
    assert [(p["panel"], p.x, p.upper) for p in points] == [
        ("bias", 0.8, 1.96),
        ("mse", 0.8, 1.96),
    ] * 2
    assert [panel.reference for panel in figure.panels.values()] == [0, 0]
