"""The search for misprints, and what the studies rest their claims on."""

import numpy as np
import pytest
from scipy import stats

import shortseries as ss
from shortseries.montecarlo.processes import ma1, vma
from shortseries.replication.studies.flores_serrano import simulation as flores_serrano
from shortseries.replication.studies.flores_serrano.claims import implied_spreads
from shortseries.replication.studies.flores_serrano.summary import expected_errors
from shortseries.replication.studies.laskar_king import errata as misprints
from shortseries.replication.studies.laskar_king.claims import ORTHOGONALITY, check_claims
from shortseries.replication.studies.laskar_king.design import ESTIMATORS
from shortseries.replication.studies.mcleod_quenneville import exact
from shortseries.replication.studies.peiris import simulation as peiris
from shortseries.replication.studies.peiris.errata import find_misprints
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed, read_printed


def test_a_likely_value_is_offered_only_where_the_evidence_picks_one():
    correct = {
        each.erratum.printed: each.erratum.correct
        for each in find_misprints(read_printed("peiris"))
    }
    assert len(correct) == 6
    assert (correct["40030"], correct["-0.0092"]) == ("Likely 4.0030", "Not known")
    copy, *others = misprints.find_misprints(read_printed("laskar_king"), {}, {})
    assert (len(copy.places), copy.erratum.kind) == (10, "proven error")
    assert "cannot tell which" in copy.erratum.evidence
    assert [e.erratum.correct for e in others if e.erratum.correct != "Not known"] == [
        "Likely 2.674"
    ]


def test_a_variance_with_either_divisor_is_no_misprint():
    cell = "phi=0.3 mu=10 sigma2=7 estimator=exact parameter=sigma2"
    for mse, found in (("0.2101", 0), ("0.2094", 0), ("0.2110", 1)):
        texts = enumerate(("7.0100", "0.2100", "0.0100", mse), 1)
        assert (
            len(find_misprints([Printed(f"table1_{i}", cell, text) for i, text in texts])) == found
        )


def test_newbolds_algorithm_gives_our_likelihood():
    """McLeod and Quenneville, Section 4.3, in their sign."""
    n = 50
    z = ma1(np.random.default_rng(0), 1, n, -0.6)
    thetas, newbold = np.array([-1, -0.5, 0, 0.3, 0.9, 1]), []
    for theta in thetas:
        h, alpha = theta ** np.arange(n + 1), [0.0]
        for value in z[0]:
            alpha.append(theta * alpha[-1] + value)
        residuals = alpha - h * (h @ alpha) / (h @ h)
        newbold.append(-n / 2 * np.log(residuals @ residuals / n) - np.log(h @ h) / 2)
    ours = -np.ravel(ss.fit_regression(z, trend="n").criterion(-thetas))
    np.testing.assert_allclose(np.diff(ours), np.diff(newbold), atol=1e-9)


def test_expected_information_against_a_closed_form_and_a_long_fit():
    assert expected_errors(np.array([[[0.6]]]), np.array([[2.0]]), 100) == pytest.approx(0.08)
    theta, sigma = np.array([[[0.5, 0.3], [-0.2, 0.4]]]), np.array([[1, 0.6], [0.6, 2]])
    fit = ss.fit_vma(vma(np.random.default_rng(0), 1, 4000, -theta, sigma)[0], trend="n")
    np.testing.assert_allclose(fit.ma_bse, expected_errors(theta, sigma, 4000), rtol=0.08)


def test_orthogonality_is_graded_on_the_numbers_and_a_tie_is_no_gain():
    def verdict(gain):
        rows = [
            Quantity(
                {"group": "large", "variant": "rule", "design": design, "n": 30, "theta": 0.0}
                | {"estimator": name, "statistic": "loss"},
                0.2 - gain * name.startswith("AML"),
            )
            for design in ("X3", "X4", "X5")
            for name in ESTIMATORS
        ]
        return next(c.verdict for c in check_claims(rows, []) if c.claim == ORTHOGONALITY)

    assert [verdict(gain) for gain in (0.01, 0.0001, 0, -0.01)] == ["holds"] + ["fails"] * 3


def test_a_rate_of_false_significance_gives_the_real_spread():
    estimates = np.random.default_rng(0).normal(0, 0.3, 200_000)
    rows = [
        Quantity({"measure": "false_significance"}, 100 * np.mean(abs(estimates) > 1.96 * 0.1)),
        Quantity({"measure": "zeros_se"}, 0.1),
    ]
    assert implied_spreads(rows)[0].value == pytest.approx(0.3, rel=0.01)


def test_padding_is_double_regression_on_a_var_fitted_to_all_the_observations():
    z = vma(np.random.default_rng(0), 1, 60, np.array([[[0.5, 0.2], [0, 0.3]]]), np.eye(2))
    found, data = flores_serrano.assess(z, order=1, var_order=3), z[0]
    lagged = np.hstack([np.eye(60, k=-lag) @ data for lag in (1, 2, 3)])
    u = data - lagged @ np.linalg.lstsq(lagged, data)[0]
    theta = -np.linalg.lstsq(u[:-1], (data - u)[1:])[0].T
    variances = np.outer(np.diag(u.T @ u / 60), np.diag(np.linalg.inv(u[:-1].T @ u[:-1])))
    np.testing.assert_allclose(found["DR, padded"][0, 0], theta)
    np.testing.assert_allclose(found["DR, padded se"][0, 0], np.sqrt(variances))


def test_a_small_panel_with_the_same_moments_gives_the_same_estimates():
    key = {"phi": 0.7, "mu": 5.0, "sigma2": 1.5, "m": 40, "n": 5}
    x = peiris.draw(np.random.default_rng(0), 20, key=key)
    centred = x - x.mean(axis=1, keepdims=True)
    small = peiris.with_moments(x.mean(axis=1), np.linalg.cholesky(centred.mT @ centred / 40))
    for name in ("conditional", "exact"):
        np.testing.assert_allclose(peiris.estimate(small)[name], peiris.estimate(x)[name], 1e-6)


def test_drawing_the_moments_gives_the_distribution_that_drawing_the_panels_gives():
    """With few series, so that an error in the Wishart's degrees of freedom would show."""
    key = {"phi": 0.6, "mu": 5.0, "sigma2": 2.0, "m": 11, "n": 5}
    whole, small = (
        peiris.estimate(draw(np.random.default_rng(0), 20_000, key=key))["exact"]
        for draw in (peiris.draw, peiris.draw_sufficient)
    )
    assert stats.ks_2samp(whole, small).pvalue.min() > 0.001


def test_the_theorems_checks_notice_an_estimator_that_is_not_the_mean(monkeypatch):
    assert abs(exact.distances_from_minimum()).max() < 1e-8
    assert abs(exact.changes_under_same_statistic()).max() < 1e-8
    monkeypatch.setattr(exact, "_mele", lambda z: z[:, 0] / 10)
    assert abs(exact.distances_from_minimum()).min() > 1e-3
    assert abs(exact.changes_under_same_statistic()).min() > 1e-3
