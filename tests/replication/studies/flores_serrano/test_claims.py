"""Flores de Frutos and Serrano's summaries and claims, on made-up results with obvious verdicts."""

from dataclasses import replace

import numpy as np
import pytest
from replication.studies.in_process import assert_says, changed, values_by

from shortseries.replication.studies.flores_serrano import summary
from shortseries.replication.studies.flores_serrano.claims import (
    check_claims,
    implied_spreads,
    printed_measures,
)
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PADDED,
    PAPER_ESTIMATORS,
)
from shortseries.replication.studies.flores_serrano.noise_orders import noise_orders
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.comparison import Printed

MODEL = {"theta": [[[0.8, 0.3], [0.0, 0.0]]], "sigma": [[1, 0], [0, 1]]}


def estimates(count=400):
    """The errors are -0.2 and 0.1. With a standard error of 0.1, only the first is significant."""
    values = np.array(MODEL["theta"]) + np.resize([-0.2, 0.1], count)[:, None, None, None]
    results = {EQUATION_39: np.arange(count) < 40}
    for name in (*ESTIMATORS, *PADDED.values()):
        results[name] = values
        results[f"{name} se"] = np.full(values.shape, 0.1)
        results[f"{name} invertible"] = np.arange(count) >= 100
    return results


def test_the_panels_have_each_coefficient_in_its_row_and_column():
    rows = where(summary.panels(estimates(), model=MODEL), estimator="DR", lag=1, row=1, column=2)
    found = {row["statistic"]: row.value for row in rows}
    assert found == pytest.approx({"mean": 0.25, "se": 0.1, "significant": 50})


def test_the_assessment_takes_the_first_replications_for_its_table_and_all_for_the_verdicts():
    rows = list(summary.assessments(estimates(), model=MODEL, in_table=200))
    found = {row["measure"]: row.value for row in where(rows, run="large", estimator="GHR")}
    del found["coefficient"]
    expected = {"rmse": 0.025**0.5, "zeros_rmse": 0.025**0.5, "mean_se": 0.1, "zeros_se": 0.1}
    expected |= {"false_significance": 50, "small_found": 50, "not_invertible": 25}
    assert found == pytest.approx(expected | {"calibration": 0.1 / 0.15}, rel=0.01)
    assert [row.value for row in where(rows, estimator=EQUATION_39)] == [20, 10]


def test_the_printed_rates_are_averaged_over_the_true_zeros_and_over_the_small_coefficients():
    """In Table 1, the coefficients at (1, 1) and (1, 2) are 0, at (2, 5) 0.2 and at (1, 4) 1.1."""
    rates = {(1, 1): "10", (1, 2): "20", (2, 5): "60", (1, 4): "100"}
    printed = [
        Printed("table1", f"estimator=DR statistic=significant lag=1 row={i} column={j}", text)
        for (i, j), text in rates.items()
    ]
    printed += [replace(v, cell=v.cell.replace("significant", "se")) for v in printed]
    # Table 2's 0.3 is the largest that is small.
    printed.append(
        Printed("table2", "estimator=DR statistic=significant lag=2 row=3 column=2", "7")
    )
    assert values_by(list(printed_measures(printed)), "model", "measure") == {
        ("table1", "false_significance"): 15,
        ("table1", "small_found"): 60,
        ("table1", "zeros_se"): 15,
        ("table1", "mean_se"): 47.5,
        ("table2", "small_found"): 7,
    }


# Each measure of GHR, DR and EML, as the paper would have it and then otherwise.
MEASURES = {
    "coefficient": ((0.5, 0.55, 0.58), (0.5, 0.55, 0.62)),
    "mean_se": ((0.1, 0.2, 0.1), (0.3, 0.2, 0.3)),
    "zeros_se": ((0.1, 0.2, 0.1), (0.3, 0.2, 0.3)),
    "small_found": ((75, 40, 70), (85, 95, 90)),
    "false_significance": ((10, 5, 8), (4, 5, 3)),
    "rmse": ((0.1, 0.2, 0.1), (0.3, 0.2, 0.1)),
}


def measures(as_claimed):
    place = {"model": "table1", "lag": 1, "row": 1, "column": 1}
    return [
        Quantity(place | {"measure": measure, "estimator": name}, value)
        for measure, (claimed, otherwise) in MEASURES.items()
        for name, value in zip(PAPER_ESTIMATORS, claimed if as_claimed else otherwise, strict=True)
    ]


@pytest.mark.parametrize(
    ("in_ours", "verdicts"), [(True, ("holds", "fails")), (False, ("fails", "holds"))]
)
def test_every_claim_holds_on_just_the_numbers_that_bear_it_out(in_ours, verdicts):
    """The print has no RMSE, so its precision is inferred from the false significance."""
    printed = [row for row in measures(not in_ours) if row["measure"] != "rmse"]
    claims = check_claims(measures(in_ours), printed, [])[1:]
    assert [(claim.verdict, claim.printed_verdict) for claim in claims] == [verdicts] * 6


def test_no_claim_is_graded_on_a_run_without_the_papers_designs():
    assert {claim.verdict for claim in check_claims([], measures(True), [])} == {"not graded"}


def two_lags(count):
    """Every coefficient has a spread and a stated error of its own. The first fit has no errors."""
    rng, theta = np.random.default_rng(0), np.array([MODEL["theta"][0], [[0, -0.2], [0.31, 0]]])
    scale = np.arange(1, 9).reshape(theta.shape) / 20
    values = theta + scale * rng.standard_normal((count + 1, *theta.shape))
    errors = scale * rng.uniform(0.3, 0.6, values.shape)
    errors[0] = np.nan
    results = {EQUATION_39: np.zeros(count + 1)}
    for name in (*ESTIMATORS, *PADDED.values()):
        results |= {
            name: values,
            f"{name} se": errors,
            f"{name} invertible": np.ones(count + 1, bool),
        }
    return MODEL | {"theta": theta.tolist()}, results, values[1:], errors[1:]


def test_each_measure_averages_over_its_own_coefficients():
    model, results, values, errors = two_lags(300)
    theta = np.array(model["theta"])
    rows = where(summary.assessments(results, model=model, in_table=5), run="large", estimator="DR")
    means = values_by(where(rows, measure="coefficient"), "lag", "row", "column")
    assert means == pytest.approx(
        {(i + 1, j + 1, k + 1): v for (i, j, k), v in np.ndenumerate(values.mean(axis=0))}
    )
    significant, zero = 100 * (abs(values / errors) > 1.959964), theta == 0
    assert values_by(rows[8:], "measure") == pytest.approx(
        {
            "rmse": np.mean((values - theta) ** 2) ** 0.5,
            "mean_se": errors.mean(),
            "calibration": np.mean(errors.mean(axis=0) / values.std(axis=0, ddof=1)),
            "false_significance": significant[:, zero].mean(),
            "small_found": significant[:, np.isin(theta, [0.3, -0.2])].mean(),
            "not_invertible": 0,
            "zeros_se": errors[:, zero].mean(),
            "zeros_rmse": np.mean(values[:, zero] ** 2) ** 0.5,
        }
    )
    left_out = [
        np.mean(np.delete(errors, i, 0).mean(axis=0) / np.delete(values, i, 0).std(axis=0, ddof=1))
        for i in range(300)
    ]
    (calibration,) = where(rows, measure="calibration")
    assert calibration.mcse == pytest.approx(np.std(left_out) * 299**0.5, rel=0.03)


def test_a_prediction_scales_estimates_and_errors_alike_and_allows_for_an_unseen_outcome():
    found = where(
        summary.predict(estimates(100), model=MODEL, table="t"), estimator="DR", group="t"
    )
    first = where(found, lag=1, row=1, column=1)
    assert [p.value for p in first] == pytest.approx([0.75, 0.1, 100, 0.7875, 0.105, 100])
    assert [p.resampled is None for p in first] == [False] * 3 + [True] * 3
    assert first[0].resampled.mean() == pytest.approx(0.75, abs=0.005)
    # A run of 50 can miss, and each miss costs 2 points.
    assert first[2].resampled.min() < 98 and first[2].resampled.max() == pytest.approx(100)


def test_a_rate_of_none_or_all_implies_no_spread():
    rows = [Quantity({"measure": "false_significance"}, rate) for rate in (0, 0.5, 5, 99.5, 100)]
    spreads = [
        row.value for row in implied_spreads(rows + [Quantity({"measure": "zeros_se"}, 0.1)] * 5)
    ]
    assert list(np.isnan(spreads)) == [True, False, False, False, True]
    assert spreads[2] == pytest.approx(0.1)


def test_the_evidence_quotes_each_estimator():
    similar, errors, precise, _, zeros, power = (
        c.evidence for c in check_claims(measures(True), measures(True), [])[1:]
    )
    assert_says(similar, "within 0.1 of each other for 1 of 1 coefficients, and at most 0.08 apart")
    assert_says(errors + precise, "GHR 0.10; DR 0.20; EML 0.10.", "GHR 0.10; DR 0.20. ")
    assert_says(
        zeros + power, "GHR 10%; DR 5%; EML 8%.", "GHR 75%; DR 40%; EML 70%. We call under 80%"
    )


@pytest.mark.parametrize(("error", "verdict"), [(0.006, "holds"), (0.007, "too close to call")])
def test_the_gap_between_three_means_has_the_error_of_all_three(error, verdict):
    """The one case is true with the chance Φ(z), whose s.d. is under ⅛ once z is over 2.15."""
    rows = measures(True)
    for name, value in zip(PAPER_ESTIMATORS, (0.5, 0.55, 0.576), strict=True):
        rows = changed(rows, {"measure": "coefficient", "estimator": name}, value, error)
    assert check_claims(rows, rows, [])[1].verdict == verdict


@pytest.mark.parametrize(
    ("theta", "orders", "verdict"),
    [
        (MODEL["theta"], [4, 6], "holds"),
        (MODEL["theta"] * 3, [6, 10], "holds"),
        # A model that is not really of its stated order has shorter noise.
        ([*MODEL["theta"], [[0, 0], [0, 0]]], [4, 6], "fails"),
    ],
)
def test_the_orders_of_the_noise_come_from_the_model_itself(theta, orders, verdict):
    found = list(noise_orders({"table1": MODEL | {"theta": theta}}, 4))
    assert ([row.value for row in found], check_claims([], measures(True), found)[0].verdict) == (
        orders,
        verdict,
    )
