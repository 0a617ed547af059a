"""Flores de Frutos and Serrano's cells and fits, and the rows of each table."""

from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import CONFIG, assert_says, drawn, paper, values_by

import shortseries as ss
from shortseries.exceptions import InputError
from shortseries.replication.studies.flores_serrano import simulation
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    is_printed_design,
    printed_coefficient,
)
from shortseries.replication.summaries import Quantity
from shortseries.status import Status

SETTINGS = CONFIG["flores_serrano"]
STUDY = paper("flores_serrano")


@pytest.mark.parametrize("table", ["table1", "table2"])
def test_the_config_has_the_printed_design_and_any_change_departs_from_it(table):
    assert is_printed_design(table, SETTINGS)
    for (lag, row, column), value in np.ndenumerate(SETTINGS["models"][table]["theta"]):
        assert printed_coefficient(table, lag + 1, row + 1, column + 1) == value
    others = [deepcopy(SETTINGS) for _ in range(2)]
    others[0]["models"][table]["theta"][0][0][1] = 0.1
    others[1]["models"][table]["sigma"][0][0] = 2
    others += [SETTINGS | {"length": 101}, SETTINGS | {"var_order": 9}]
    assert not any(is_printed_design(table, other) for other in others)


@pytest.mark.parametrize(
    ("precision", "large", "assessed"), [(1, 500, 200), (2, 500, 400), (4, 800, 800)]
)
def test_the_large_run_is_ten_times_the_papers_and_holds_the_assessment(precision, large, assessed):
    study = paper("flores_serrano", precision)
    (table,), (cell,) = study.groups["table2"], study.groups["table2_assessment"]
    assert (table.replications, table.fixed, table.key["assessment"]) == (50, False, False)
    assert (cell.replications, cell.fixed, cell.key["assessment"]) == (large, True, True)
    assert cell.summarise.keywords["in_table"] == assessed
    assert (table.truth["theta.L2.3.2"], len(table.truth)) == (0.3, 18)
    assert_says(
        study.artefacts["table2"].caption, f"VMA(2) in 3 series, over {50 * precision} samples"
    )


def test_the_long_var_must_leave_more_residuals_than_series():
    """Ten lags of five series use up ten observations and fifty degrees of freedom."""
    assert paper("flores_serrano", length=66).judge.keywords["as_printed"] == []
    with pytest.raises(InputError, match="10 lags of 5 series need a length over 65"):
        paper("flores_serrano", length=65)


SMALL = {"theta": [[[0.5, 0.3], [0, -0.4]]], "sigma": [[1, 0], [0, 1]]}


def test_data_and_estimates_have_the_papers_sign():
    (cell,) = paper("flores_serrano", models={"table1": SMALL}, var_order=4).groups[
        "table1_assessment"
    ]
    z = drawn(cell, 200)
    assert_allclose(
        (z[:, 1:].mT @ z[:, :-1]).mean(axis=0) / 99, -np.array(SMALL["theta"][0]), atol=0.03
    )
    z = z[:2]
    found = cell.estimate(z)
    for name in ("GHR", "DR", "HR", "EML"):
        fit = ss.fit_vma(z, trend="n", method=name.lower(), var_order=None if name == "EML" else 4)
        assert_allclose([found[name], found[f"{name} se"]], [-fit.ma, fit.ma_bse])
        assert list(found[f"{name}.status"]) == [Status.OK.code] * 2
    assert not found[EQUATION_39].any()


def test_an_estimate_without_standard_errors_fails_and_bad_data_keeps_its_own_status(monkeypatch):
    z = np.random.default_rng(0).standard_normal((3, 40, 2))
    z[2] = np.nan
    fit = ss.fit_vma(z, trend="n", method="dr", var_order=2)
    monkeypatch.setattr(type(fit), "ma_bse", fit.ma_bse * np.reshape([1, np.nan, 1], (3, 1, 1, 1)))
    found = simulation.estimate(z, order=1, var_order=2, labels=("DR",))
    assert [list(Status)[code] for code in found["DR.status"]] == ["ok", "failed", "invalid_data"]


def test_the_expected_errors_are_those_of_separate_series_where_the_series_are_separate():
    """Each θ of an MA(1) has the variance (1 − θ²)/n, and each of an MA(2) has (1 − θ₂²)/n."""
    models = {
        "table1": {"theta": [[[0.6, 0], [0, 0.8]]], "sigma": [[1, 0], [0, 4]]},
        "table2": {"theta": [[[0.5]], [[-0.6]]], "sigma": [[2]]},
    }
    found = values_by(
        list(paper("flores_serrano", models=models).exact()), "table", "lag", "row", "column"
    )
    expected = {("table1", 1, 1, 1): 0.08, ("table1", 1, 2, 2): 0.06}
    expected |= {("table2", 1, 1, 1): 0.08, ("table2", 2, 1, 1): 0.08}
    assert {place: found[place] for place in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "labels", "decimals"),
    [
        ("table1", {"group": "table1", "statistic": "significant"}, 0),
        ("table1", {"group": "table1", "statistic": "se"}, 2),
        ("assessment", {"run": "tables", "measure": "small_found"}, 1),
        ("assessment", {"run": "tables", "measure": "rmse"}, 3),
        ("standard_errors", {"source": "published"}, 2),
        ("standard_errors", {"source": "expected"}, 3),
    ],
)
def test_percentages_and_quoted_values_have_fewer_decimals(table, labels, decimals):
    others = Quantity({"group": "table2", "run": "large", "measure": "rmse"}, 0)
    (row,) = STUDY.artefacts[table].select([others, Quantity(labels, 1)])
    assert STUDY.artefacts[table].decimals(row) == decimals
