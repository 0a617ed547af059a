"""McLeod and Quenneville's cells, and the rows that each of their figures shows."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import assert_says, drawn, paper

import shortseries as ss
from shortseries.replication.summaries import Quantity

STUDY = paper("mcleod_quenneville")


def design_of(cells):
    return [(cell.key, cell.replications, cell.fixed) for cell in cells]


def test_the_design_is_41_values_of_theta_at_n_50_and_two_longer_series_for_the_rate():
    cells = STUDY.groups["ma1"]
    grid = [({"n": 50, "theta": step / 20}, 10_000, False) for step in range(-20, 21)]
    rate = [({"n": n, "theta": 0.5, "rate": True}, 1000, False) for n in (100, 400)]
    assert design_of(cells) == grid + rate
    assert paper("mcleod_quenneville", replications=5).groups["ma1"][-1].replications == 2


@pytest.mark.parametrize(("precision", "run"), [(1, 100_000), (3, 100_000), (0.01, 1000)])
def test_the_large_runs_are_multiples_of_the_papers_size_or_of_ours_if_smaller(precision, run):
    assert design_of(paper("mcleod_quenneville", precision).groups["large"]) == [
        ({"n": 50, "theta": theta, "large": True}, runs * run, True)
        for theta, runs in ((0.6, 10), (0, 5), (0.8, 1))
    ]


def test_data_and_estimates_have_the_papers_sign_with_the_mean_known_and_removed():
    cell = STUDY.groups["ma1"][32]
    z = drawn(cell, 400)
    assert np.mean(z[:, 1:] * z[:, :-1]) == pytest.approx(-0.6, abs=0.04)
    z = z[:5]
    found = cell.estimate(z)
    centred = np.array([series - series.mean() for series in z])
    for name, method in (("mle", "mle"), ("mele", "mele"), ("bayes", "jeffreys")):
        for mean, series in (("known", z), ("estimated", centred)):
            fit = ss.fit_regression(series, trend="n", method=method)
            assert_allclose(found[f"{name}, mean {mean}"], -fit.params["ma.L1"])


def test_a_smooth_series_peaks_at_minus_1_and_an_alternating_one_at_1():
    smooth = np.sin(np.arange(1, 11) * np.pi / 11)
    found = STUDY.groups["ma1"][0].estimate(np.array([smooth, smooth * np.resize([1, -1], 10)]))
    assert (list(found["local -1"]), list(found["local 1"])) == ([True, False], [False, True])
    assert list(found["mle, mean known"]) == [-1, 1]


BOTH = ("efficiency", "closeness")


@pytest.mark.parametrize(
    ("name", "measures", "series", "mean"),
    [
        ("figure8", ["efficiency"], ["mele", "bayes"], "known"),
        ("figure9", ["closeness"], ["mele", "bayes"], "known"),
        ("preprint_figure7", ["efficiency"], ["mele"], "known"),
        ("preprint_figure8", ["closeness"], ["mele"], "known"),
        ("preprint_figure9", ["efficiency"], ["bayes"], "known"),
        ("preprint_figure10", ["closeness"], ["bayes"], "known"),
        ("mean_estimated", BOTH, ["mele", "bayes"], "estimated"),
    ],
)
def test_each_simulated_figure_has_its_own_curves(name, measures, series, mean):
    everything = product(BOTH, ("mele", "bayes"), ("known", "estimated"))
    rows = [Quantity({"measure": m, "series": s, "mean": c}, 1) for m, s, c in everything]
    figure = STUDY.artefacts[name]
    shown = [(row["panel"], row["series"], row["mean"]) for row in figure.select(rows)]
    assert shown == list(product(measures, series, [mean]))
    assert_says(figure.caption, "n = 50, from 10,000 series", "with 99.9% intervals")


@pytest.mark.parametrize(
    ("name", "level"),
    [
        *((f"figure{number}", 1) for number in (1, 3, 6, 8)),
        *((f"figure{number}", 0.5) for number in (2, 4, 7, 9)),
        *((name, 0) for name in ("figure5", "figure10")),
        ("agreement", None),
    ],
)
def test_each_figure_has_its_line_where_the_estimators_are_level(name, level):
    figure = STUDY.artefacts[name]
    assert {(p.reference, p.log) for p in figure.panels.values()} == {
        (level, name in ("figure6", "agreement"))
    }
    assert figure.by_series == (name in ("figure1", "figure2"))
    assert figure.per_row == (2 if name in ("figure8", "figure9", "agreement") else 1)


def test_figure_10_has_the_exact_curve_and_the_mles_own_maxima():
    rows = [Quantity({"measure": "pile-up", "series": s}, 1) for s in ("mele", "local", "mle")]
    exact = Quantity({"figure": "figure10"}, 1)
    assert STUDY.artefacts["figure10"].select([*rows, exact]) == [exact, *rows[1:]]
