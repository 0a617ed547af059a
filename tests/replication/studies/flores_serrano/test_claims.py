"""Flores de Frutos and Serrano's summaries and claims, on made-up results with obvious verdicts."""

import numpy as np
import pytest

from shortseries.replication.studies.flores_serrano import summary
from shortseries.replication.studies.flores_serrano.claims import check_claims, printed_measures
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PADDED,
    PAPER_ESTIMATORS,
)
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
    found = {row["measure"]: row.value for row in printed_measures(printed)}
    assert found == {"false_significance": 15, "small_found": 60}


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
    claims = check_claims(measures(in_ours), printed)
    assert [(claim.verdict, claim.printed_verdict) for claim in claims] == [verdicts] * 6


def test_no_claim_is_graded_on_a_run_without_the_papers_designs():
    assert {claim.verdict for claim in check_claims([], measures(True))} == {"not graded"}
