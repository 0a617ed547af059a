"""The measures of a config's study, their tables and figures, and who is said to win."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import assert_says, cells_of, custom, values_by

from shortseries.exceptions import InputError
from shortseries.replication.studies.custom.verdicts import judge
from shortseries.replication.summaries import Quantity, where
from shortseries.status import Status

NAN = np.nan
MINE = """
import numpy as np

def absolute(estimate, truth):
    return abs(estimate - truth)

def average(estimate, n):
    return estimate.mean() + n * estimate.ndim

def halves(estimate):
    return estimate[::2]

def fails():
    raise ValueError("no")
"""


def outcomes(name, estimates, status="ok", **parts):
    values = np.array(estimates, dtype=float).reshape(len(estimates), -1)
    found = {
        name: values,
        f"{name}.status": np.resize([Status(s).code for s in status.split()], len(values)),
    }
    for part in ("coverage", "coefficient_coverage"):
        found[f"{name} {part}"] = np.array(parts.get(part, [NAN] * len(values)), dtype=float)
    for part in ("se", "lower", "upper"):
        found[f"{name} {part}"] = np.reshape(parts.get(part, values * NAN), values.shape)
    return found


@pytest.fixture
def summarise(tmp_path, new_job):
    (tmp_path / "mine.py").write_text(MINE)

    def summarise(results, **settings):
        names = [name for name in ("mle", "reml") if name in results]
        (cell,) = cells_of(custom(tmp_path, estimators=names, **settings))
        return list(cell.summarise(results))

    return summarise


def test_each_measure_leaves_out_the_failed_fits_and_closeness_is_to_the_first_method(summarise):
    """The truth is 0.5, and the second method's errors are 0.1, -0.1, 0.5 and -0.3."""
    results = outcomes("mle", [0.9, 0.6 + 1e-9, 0.5, NAN, 0.5])
    results |= outcomes(
        "reml",
        [0.6, 0.4, 1, 0.2, NAN],
        "ok boundary ok ok failed",
        coverage=[1, 1, 0, NAN, 0],
        se=[0.1, 0.7, NAN, NAN, 9],
    )
    rows = summarise(results, measures=["empirical_se", "model_se"])
    expected = {"bias": 0.05, "rmse": 0.3, "closeness": 0.5, "boundary": 0.5, "coverage": 2 / 3}
    expected |= {"coefficient_coverage": NAN, "model_se": 0.5}
    expected |= {"empirical_se": np.std([0.6, 0.4, 1, 0.2], ddof=1)}
    found = values_by(where(rows, estimator="reml", n=20, parameter=0.5), "statistic")
    assert found == pytest.approx(expected, nan_ok=True)


TWO = {"grid": {"arma": [{"ar": [0.5], "ma": [0.3]}]}}


def test_several_coefficients_are_averaged(summarise):
    """The errors are (0.7, 0.1) and (-0.1, 0.7), and only a first order has its edge at 1."""
    results = outcomes("mle", [[1.2, 0.4], [0.4, 1]], se=[[0.1, 0.7], [0.5, 0.5]])
    rows = summarise(results, measures=["empirical_se", "model_se", "mine:absolute"], **TWO)
    found = values_by(rows, "statistic")
    expected = {"bias": 0.35, "rmse": 0.5, "boundary": 0, "absolute": 0.4}
    expected |= {"empirical_se": 0.5, "model_se": 0.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_method_without_estimates_has_no_measures_and_one_estimate_has_no_spread(summarise):
    results = outcomes("mle", [0.1, NAN]) | outcomes("reml", [NAN, NAN])
    rows = summarise(results, measures=["empirical_se", "mine:absolute"])
    assert np.isnan([row.value for row in where(rows, estimator="reml")]).all()
    found = values_by(where(rows, estimator="mle"), "statistic")
    assert np.isnan(found["empirical_se"]) and found["absolute"] == pytest.approx(0.4)


def test_a_users_single_number_has_a_bootstrap_error_that_is_the_same_on_a_rerun(summarise):
    estimates = np.linspace(0, 1, 50)
    first, again = (
        summarise(outcomes("mle", estimates), measures=["mine:average"])[-1] for _ in range(2)
    )
    assert first == again and first.value == pytest.approx(0.5 + 20)
    assert first.mcse == pytest.approx(estimates.std() / 50**0.5, rel=0.15)


@pytest.mark.parametrize(
    ("name", "message"),
    [("halves", r"returned the shape \(2,\);.* each of the 4"), ("fails", "raised ValueError: no")],
)
def test_a_faulty_measure_ends_the_run(summarise, name, message):
    with pytest.raises(InputError, match=f"the measure {name} {message}"):
        summarise(outcomes("mle", [0, 0, 0, 0]), measures=[f"mine:{name}"])


def test_a_figure_has_a_panel_for_each_size_and_argument_with_bars_of_one_error(tmp_path):
    (tmp_path / "mine.py").touch()
    grid = {"ar1": [0.5], "df": [3, 9]}
    study = custom(tmp_path, precision=20, generator="mine:draw", grid=grid, measures=["mine:mae"])
    cell = {"design": "constant", "n": 20, "df": 9, "estimator": "mle", "parameter": 0.5}
    rows = [Quantity(cell | {"statistic": name}, 1, 0.25) for name in ("rmse", "coverage", "mae")]
    for row, level in zip(rows, (None, 0.95), strict=False):
        figure = study.artefacts[f"{row['statistic']}_ar1"]
        (point,) = figure.select(rows)
        panel = figure.panels[point["panel"]]
        assert (panel.title, panel.reference) == ("constant, n = 20, df = 9", level)
        assert (point["series"], point.x, point.lower, point.upper) == ("mle", 0.5, 0.75, 1.25)
        assert figure.merges
    table = study.artefacts["mae"]
    assert (table.select(rows), table.aside, "df" in table.down) == (rows[2:], True, True)
    assert_says(table.caption, "Your measure mae, from 2,000 replications")


@pytest.mark.parametrize(
    ("sizes", "arguments", "per_row"),
    [([9, 10], [1], 2), ([9, 10, 11, 12], [1], 3), ([9], [1, 2], 2)],
)
def test_a_row_of_panels_runs_over_the_arguments_or_else_the_sizes(
    tmp_path, sizes, arguments, per_row
):
    (tmp_path / "mine.py").touch()
    study = custom(tmp_path, generator="mine:draw", grid={"ar1": [0], "df": arguments}, sizes=sizes)
    assert study.artefacts["rmse_ar1"].per_row == per_row


def judged(**errors):
    """Each method has its RMSE at three true values, and a coverage of 1 less a tenth of that."""
    rows = [
        Quantity(
            {"process": "ar1", "estimator": name, "parameter": phi, "statistic": statistic},
            value,
            0.03,
        )
        for name, own in errors.items()
        for phi, rmse in zip((0.5, -0.5, 0.0), own, strict=True)
        for statistic, value in (("rmse", rmse), ("coverage", 1 - rmse / 10))
    ]
    return judge(rows, meanings={name: name.upper() for name in errors})


def test_a_method_wins_or_loses_where_it_is_within_one_percent_of_the_best_or_worst():
    found = judged(a=(2, 1.011, 1), b=(1.981, 1.009, 1), c=(1, 1, 1), d=(1.979, 3, 1), e=[NAN] * 3)
    assert [(row.estimator, row.wins, row.losses) for row in found.standings] == [
        ("a", ["0"], ["0.5"]),
        ("b", ["-0.5", "0"], ["0.5"]),
        ("c", ["-0.5", "0", "0.5"], []),
        ("d", ["0"], ["-0.5"]),
        ("e", [], []),
    ]
    assert_says(found.conclusion, "c (C) has the smallest", ": 1.000, against 1.337 for a (A).")
    (finding,) = found.findings
    assert_says(finding, "AR(1): ", "for c (1.000) and highest for d (1.993).", "80.1% to 90.0%")


def test_the_overall_mean_is_over_the_cells_that_have_a_value_with_independent_errors():
    found = judged(a=(1, 2, NAN), b=(2, 3, 4), c=[NAN] * 3)
    overall = [(row.value, row.mcse) for row in where(found.quantities, statistic="rmse")]
    assert_allclose(overall[:2], [(1.5, 0.03 / 2**0.5), (3, 0.03 / 3**0.5)])
    assert np.isnan(overall[2][0])
    assert found.conclusion.endswith("1.500, against 3.000 for b (B).")


def test_the_conclusion_allows_for_one_method_and_for_none():
    assert judged(a=(1, 2, 3)).conclusion.endswith("squared error: 2.000.")
    found = judged(a=[NAN] * 3)
    assert (found.conclusion, found.findings) == ("No estimator gave any estimate.", [])


@pytest.mark.parametrize(("count", "lengths"), [(6, ["30", "20"]), (7, ["20"])])
def test_a_figure_of_many_methods_draws_only_the_shortest_length(count, lengths):
    methods = [{"method": "mle", "name": f"m{number}"} for number in range(count)]
    figure = custom(estimators=methods, sizes=[30, 20]).artefacts["rmse_ar1"]
    assert [panel.title[-2:] for panel in figure.panels.values()] == lengths
    assert ("only the shortest" in figure.caption) == (count == 7)
