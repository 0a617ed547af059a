"""McLeod and Quenneville's exact results, against closed forms and plain sums."""

from itertools import product, takewhile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import paper, values_by
from scipy import optimize, stats

from shortseries.replication.studies.mcleod_quenneville import binomial, pile_up, two_observations
from shortseries.replication.summaries import where

# Each estimate of a binomial p is (X + b)/(n + 2b).
ADDED = {"mle": 0, "mele": 1, "bayes": 0.25, "true-jeffreys": 0.5}
RIVALS = ["mele", "bayes", "true-jeffreys"]
P = np.linspace(0, 1, 201)
THETAS = np.linspace(-1, 1, 201)


@pytest.fixture(scope="module")
def rows():
    sizes = {"binomial_sizes": [4, 6], "exponential_largest_size": 6, "length": 2}
    return list(paper("mcleod_quenneville", **sizes).exact())


def assert_curve(rows, x, y, atol=1e-9):
    assert_allclose([(row.x, row.value) for row in rows], np.column_stack([x, y]), atol=atol)


def risk(name, n, p):
    b = ADDED[name]
    return (n * p * (1 - p) + (b * (1 - 2 * p)) ** 2) / (n + 2 * b) ** 2


def closer(name, rival, n, p):
    x = np.arange(n + 1)[:, None]
    own, other = (abs((x + ADDED[e]) / (n + 2 * ADDED[e]) - p) for e in (name, rival))
    wins = np.where(np.isclose(own, other), 0.5, own < other)
    return (wins * stats.binom.pmf(x, n, p)).sum(axis=0)


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("n", [4, 6])
def test_figures_1_and_2_have_the_binomial_risk_and_closeness(rows, name, n):
    curves = where(rows, panel=f"n={n}", series=name)
    assert_curve(where(curves, figure="figure1"), P, risk("mle", n, P) / risk(name, n, P))
    assert_curve(where(curves, figure="figure2"), P, closer(name, "mle", n, P))


@pytest.mark.parametrize("name", ["mele", "bayes"])
def test_our_interval_and_the_papers_start_where_the_risks_cross(rows, name):
    crossing = optimize.brentq(lambda p: risk(name, 6, p) - risk("mle", 6, p), 0, 0.5)
    found = values_by(
        where(rows, fact=("efficient from", "stated to be from"), n=6), "series", "fact"
    )
    assert found[name, "efficient from"] == pytest.approx(crossing, abs=1e-10)
    assert found[name, "stated to be from"] == pytest.approx(crossing, abs=1e-10)


def test_the_mele_is_set_against_bayes_and_its_bias_found_inside_the_interval(rows):
    p, direct = P[1:-1], where(rows, fact="mele against bayes", n=6)
    assert_curve(where(direct, criterion="efficiency"), p, risk("bayes", 6, p) / risk("mele", 6, p))
    assert_curve(where(direct, criterion="closeness"), p, closer("mele", "bayes", 6, p))
    assert_curve(where(rows, fact="theorem 6", n=4), p, (1 - 2 * p) / 6)


@pytest.mark.parametrize("name", ["mele", "bayes"])
def test_the_limits_are_taken_at_a_very_large_n(rows, name):
    large = where(rows, series=name, n=100_000)
    assert_curve(where(large, fact="limit"), [0, 0.1, 0.3, 0.5], [0, 0.5, 0.5, 1], atol=0.005)
    (limit,) = where(large, fact="efficiency in the limit")
    assert limit.value == pytest.approx(risk("mle", 1e5, 0.3) / risk(name, 1e5, 0.3), abs=1e-9)


def test_the_appendix_is_tried_up_to_a_half_at_each_size_and_at_an_odd_one(monkeypatch):
    monkeypatch.setattr(binomial, "appendix_gap", lambda n, top, bottom: (n, top / bottom))
    monkeypatch.setattr(binomial, "closeness", lambda *_, **__: 0)
    monkeypatch.setattr(binomial, "efficiency", lambda *_, **__: 0)
    rows = takewhile(
        lambda row: row.labels.get("fact") != "cycle", paper("mcleod_quenneville").exact()
    )
    tried = [row.value for row in where(rows, fact="appendix")]
    assert_allclose(tried, list(product((10, 30, 31), P[1:101])))


def test_the_appendix_gives_the_direct_sum_for_p_up_to_a_half_and_not_beyond():
    assert max(binomial.appendix_gap(n, k, 24) for n in range(2, 14) for k in range(1, 13)) < 1e-12
    assert binomial.appendix_gap(10, 9, 10) > 0.1


def test_each_estimator_in_the_circle_loses_on_one_outcome_of_two_trials(rows):
    cycle = [row.value for row in where(rows, fact="cycle")]
    assert cycle == pytest.approx([1 - 0.4**2, 1 - 0.6**2, 1 - 2 * 0.4 * 0.6])


@pytest.mark.parametrize("theorem", ["theorem 4", "theorem 5"])
def test_each_theorem_is_tried_on_five_series(rows, theorem):
    assert_allclose([row.value for row in where(rows, fact=theorem)], np.zeros(5), atol=1e-8)


@pytest.mark.parametrize(("name", "deducted"), [("mele", 2), ("bayes", 1)])
def test_figures_3_and_4_follow_from_the_gamma_law_of_the_total_lifetime(rows, name, deducted):
    n = np.arange(3, 7)
    total, divisor = stats.gamma(n), n - deducted
    own = total.var() / divisor**2 + (total.mean() / divisor - 1) ** 2
    assert_curve(where(rows, figure="figure3", series=name), n, 1 / n / own)
    # The rival is the larger estimate, so it is the closer while the two average under the truth.
    level = 2 / (1 / n + 1 / divisor)
    assert_curve(where(rows, figure="figure4", series=name), n, total.cdf(level))


def statistics_of_two(theta, count=5000):
    """Return W for evenly spaced directions of two independent normal values."""
    angles = (np.arange(count) + 0.5) * np.pi / count
    root = np.linalg.cholesky([[1 + theta**2, -theta], [-theta, 1 + theta**2]])
    z = root @ [np.cos(angles), np.sin(angles)]
    return -z.prod(axis=0) / (z**2).sum(axis=0)


@pytest.mark.parametrize("theta", [-0.7, 0.0, 0.3, 1.0])
def test_figures_6_7_and_10_at_two_observations_are_averages_over_the_directions(rows, theta):
    w, here = statistics_of_two(theta), where(rows, x=theta)
    of_mle = abs(two_observations.estimate("mle", w) - theta)
    risk_of_mle = two_observations.mean_squared_error("mle", np.array([theta]))
    assert risk_of_mle == pytest.approx(np.mean(of_mle**2), rel=1e-4)
    for name in ("mele", "bayes"):
        own = abs(two_observations.estimate(name, w) - theta)
        found = values_by(where(here, figure=("figure6", "figure7"), series=name), "panel")
        assert found["efficiency"] == pytest.approx(np.mean(of_mle**2) / np.mean(own**2), rel=1e-4)
        assert found["closeness"] == pytest.approx(np.mean(own < of_mle), abs=1e-3)
    ends = {"plus": w > 0.25, "minus": w < -0.25, "either": abs(w) > 0.25}
    expected = {end: np.mean(reached) for end, reached in ends.items()}
    assert values_by(where(here, figure="figure10"), "panel") == pytest.approx(expected, abs=1e-3)


def test_figure_5_has_the_mle_that_matches_the_autocorrelation_where_one_can(rows):
    curve = where(rows, figure="figure5", series="mle")
    w, mle = np.array([(row.x, row.value) for row in curve]).T
    assert_allclose(w, THETAS / 2, atol=1e-12)
    assert_allclose(mle / (1 + mle**2), np.clip(2 * w, -0.5, 0.5), atol=1e-12)
    for name in ("mele", "bayes"):
        assert_curve(
            where(rows, figure="figure5", series=name), w, two_observations.estimate(name, w)
        )


@pytest.mark.parametrize("end", [1, -1])
def test_a_local_maximum_is_where_the_dense_likelihood_falls_away_from_the_end(end):
    z = np.random.default_rng(0).standard_normal((300, 5))

    def height(theta):
        omega = (1 + theta**2) * np.eye(5) - theta * (np.eye(5, k=1) + np.eye(5, k=-1))
        return -5 * np.log((z @ np.linalg.inv(omega) * z).sum(1)) - np.linalg.slogdet(omega)[1]

    expected = height(end) > height(0.9999 * end)
    assert 20 < expected.sum() < 280
    assert (pile_up.has_local_maximum(z, end) == expected).all()
    assert pile_up.local_maximum_probability(0, 2, end) == pytest.approx(1 / 3, abs=1e-10)
