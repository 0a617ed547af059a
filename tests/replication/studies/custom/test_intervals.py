"""Coverage, width and power in a study of intervals, and what is concluded from them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from replication.studies.in_process import assert_says, cells_of, custom, values_by
from scipy import stats

from shortseries.replication.studies.custom.intervals import Misfit, judge
from shortseries.replication.summaries import Quantity, where

Z = stats.norm.ppf(0.975)


def summarised(lower, upper, folder=None, **settings):
    """Summarise limits that are the same for every target."""
    (cell,) = cells_of(custom(folder, **{"intervals": {}} | settings))
    limits = {"mle lower": lower, "mle upper": upper}
    return list(
        cell.summarise({k: np.outer(v, np.ones(len(cell.truth()))) for k, v in limits.items()})
    )


def test_coverage_width_and_power_are_in_units_of_the_ideal_standard_error():
    """The mean of 16 independent values has the standard error ¼. The effect is three of those."""
    limits = np.array(
        [(0, 1), (-1, 0), (0.5, 2), (-3, 2), (-5, -3), (-9, -3.5), (-2.5, 4), (np.nan, 1)]
    )
    rows = summarised(*limits.T / 4, grid={"ar1": [0]}, sizes=[16])
    expected = {"coverage": 4 / 7, "width": 2 / (2 * Z), "power": 5 / 7}
    assert values_by(where(rows, target="const", kind="coefficient"), "statistic") == pytest.approx(
        expected
    )
    rows = summarised(*limits.T / 4, grid={"ar1": [0]}, sizes=[16], intervals={"effect": 0.75})
    assert values_by(rows, "statistic")["power"] == pytest.approx(4 / 7)


@pytest.mark.parametrize(("count", "error"), [(401, 0.5 / 401**0.5), (2, 0.5 / 2**0.5), (1, 0)])
def test_the_median_of_uniform_widths_has_its_usual_error(count, error):
    widths = np.linspace(0, 1, count) * 2 * Z / 4
    (width,) = where(
        summarised(0 * widths, widths, grid={"ar1": [0]}, sizes=[16]), statistic="width"
    )
    assert width.mcse == pytest.approx(error)


def test_a_method_that_gives_no_interval_has_no_measure():
    assert np.isnan([row.value for row in summarised([np.nan], [np.nan])]).all()


TIME = np.arange(1.0, 13)
AR1 = 0.5 ** abs(np.subtract.outer(TIME, TIME)) / 0.75
WALK = np.tri(12) @ AR1 @ np.tri(12).T


@pytest.mark.parametrize(
    ("grid", "omega", "powers", "first"),
    [
        ({"ar1": [0.5]}, AR1, [0, 2], 0),
        ({"walk": [0.5]}, WALK, [0, 2], 1),
        # A constant in the differences is a drift in the levels, whose own constant is lost.
        ({"arma": [{"ar": [0.5], "diff": 1}]}, WALK, [0, 1, 2], 1),
    ],
)
def test_the_ideal_errors_are_those_of_gls_with_a_dummy_for_each_forecast(
    tmp_path, grid, omega, powers, first
):
    np.savetxt(tmp_path / "x.csv", TIME**2, header="x", comments="")
    x = np.column_stack([TIME[:, None] ** powers, np.eye(12)[:, 9:]])
    ideal = np.sqrt(np.diag(np.linalg.inv(x.T @ np.linalg.solve(omega, x))))
    settings = {"sizes": [9], "designs": {"d": {"file": "x.csv"}}, "intervals": {"forecast": 3}}
    rows = summarised([-Z], [Z], tmp_path, grid=grid, **settings)
    widths = where(rows, statistic="width")
    assert_allclose([1 / row.value for row in widths], ideal[first:])
    assert [row["kind"] for row in widths] == ["coefficient"] * len(powers[first:]) + [
        "forecast"
    ] * 3
    assert {row["kind"] for row in where(rows, statistic="power")} == {"coefficient"}


def row(design, target, estimator, statistic, value, mcse=0.01, process="ar1", n=20):
    labels = {"process": process, "design": design, "n": n, "parameter": -0.5, "target": target}
    kind = "forecast" if target.startswith("forecast") else "coefficient"
    return Quantity(
        labels | {"kind": kind, "estimator": estimator, "statistic": statistic}, value, mcse
    )


def test_a_figure_shows_the_last_coefficient_or_else_the_first_forecast():
    designs = {"mean": {"sizes": [20]}, "trend": {"trend": "ct"}}
    settings = {"grid": {"walk": [0], "ar1": [0]}, "designs": designs, "intervals": {"forecast": 2}}
    artefacts = custom(sizes=[20, 30, 40, 50], replications=19, **settings).artefacts
    targets = {"mean": [], "trend": ["const", "trend"]}
    rows = [
        row(design, target, "mle", statistic, 1, 0.25)
        for design, own in targets.items()
        for target in (*own, "forecast 1", "forecast 2")
        for statistic in ("coverage", "width")
    ]
    figure = artefacts["coverage_walk"]
    shown = [(figure.panels[p["panel"]].title, p["target"], p.lower) for p in figure.select(rows)]
    assert shown == [("mean, n = 20", "forecast 1", 0.75), ("trend, n = 20", "trend", 0.75)]
    assert ({panel.reference for panel in figure.panels.values()}, figure.per_row) == ({0.95}, 3)
    assert "no mean" in figure.caption and "no mean" not in artefacts["coverage_ar1"].caption
    assert (artefacts["width"].select(rows), artefacts["width"].aside) == (rows[1::2], True)
    # Two standard errors of a share of 95% in 19 replications.
    assert_says(artefacts["overall"].caption, "by up to about 0.10.")


def test_the_errors_of_cells_add_in_squares_and_those_of_one_cells_targets_do_not():
    places = [
        (20, "const", 0.9, 0.02),
        (20, "trend", 0.7, 0.04),
        (30, "const", 0.9, 0.04),
        (40, "const", 1, 0),
    ]
    rows = [row("d", t, "a", s, v, e, n=n) for n, t, v, e in places for s in ("coverage", "width")]
    found = judge(
        rows, meanings={"a": ""}, careful=[], strained=[], misfit=Misfit({}, [])
    ).quantities
    assert [each["statistic"] for each in found] == ["coverage", "worst", "width"]
    assert_allclose([(each.value, each.mcse) for each in found[:2]], [(0.9, 0.05 / 3), (0.7, 0.04)])


# The coverage, width and power of a careful method, and then of a bold one.
CASES = {
    ("usual", "trend", "ar1"): ((0.96, 3, 0.4), (0.93, 1.5, 0.8)),
    ("usual", "trend", "walk"): ((0.94, 2, 0.5), (0.5, 0.2, 0.9)),
    ("usual", "forecast 1", "ar1"): ((0.91, 1, 0), (0.81, 1, 0)),
    ("wrong", "trend", "walk"): ((0.7, 1, 0.5), (0.6, 1, 0.5)),
}


def judged(cases=CASES, names=("careful", "bold"), strained=("wrong",)):
    rows = [
        row(design, target, name, statistic, value, process=process)
        for (design, target, process), methods in cases.items()
        for name, values in zip(names, methods, strict=False)
        for statistic, value in zip(("coverage", "width", "power"), values, strict=True)
    ]
    meanings = {name: name.upper() for name in names}
    misfit = Misfit({"wrong": {"walk": "ma1"}}, ["careful"])
    return judge(rows, meanings=meanings, careful=["careful"], strained=[*strained], misfit=misfit)


def test_the_best_method_has_the_highest_worst_coverage_and_its_price_is_stated():
    found = judged()
    assert_says(
        found.conclusion,
        "coefficient holds the truth 70% of the time with careful (CAREFUL), and 50% with bold",
        "the interval of careful is 2.0 times as wide",
        "For a forecast, its worst case is 91%.",
    )
    coefficient, forecast, stationary, strained, price, lowest = found.findings
    assert_says(coefficient, "coefficient is 94% for careful, 50% for bold.")
    assert_says(forecast, "Apart from wrong,", "forecast is 91% for careful, 81% for bold.")
    assert_says(stationary, "do not wander", "96% for careful, 93% for bold.")
    assert_says(strained, "design wrong", "70% for careful, 60% for bold.", "not given to careful")
    assert_says(
        price, "is 2.0 times as wide as that of bold", "AR(1) errors, φ = −0.5", "40% against 80%"
    )
    assert_says(lowest, "is 70%, for trend in the design wrong, with n = 20 and wandering errors")


def test_a_lone_method_in_strained_designs_alone_is_compared_with_nothing():
    found = judged(dict(list(CASES.items())[:1]), names=["careful"], strained=["usual"])
    assert ", and" not in found.conclusion and found.conclusion.endswith("errors behave.")
    assert [text[:20] for text in found.findings] == [
        "The worst coverage o",
        "The lowest coverage ",
    ]


def test_a_study_without_intervals_says_so():
    found = judged({("usual", "trend", "ar1"): [[np.nan] * 3]})
    assert (found.conclusion, found.findings) == ("No estimator gave any interval.", [])


def test_a_method_that_gives_no_interval_is_left_out_and_one_with_a_gap_is_not():
    nothing = [np.nan] * 3
    cases = {place: (nothing, bold, careful) for place, (careful, bold) in CASES.items()}
    cases["usual", "trend", "walk"] = (nothing, nothing, (0.94, 2, 0.5))
    found = judged(cases, names=("careful", "bold", "other"))
    assert found.findings[0].endswith("coefficient is 93% for bold, 94% for other.")
    assert "for careful" not in " ".join(found.findings) and "careful" not in found.conclusion


def test_a_figure_says_which_model_is_wrong_and_which_methods_are_not_given_it():
    study = custom(
        intervals={},
        grid={"ar1": [0], "ma1": [0]},
        designs={"odd": {"trend": "c", "errors": {"ar1": "ma1"}}},
        estimators=["mle", {"name": "own", "method": "mle", "errors": "ar1"}],
    )
    wrong, right = (study.artefacts[f"coverage_{process}"] for process in ("ar1", "ma1"))
    assert_says(wrong.caption, "In odd, the errors are fitted as MA(1).", "not given to own,")
    assert (list(wrong.labels), right.labels, "wrong" in right.caption) == (["own"], {}, False)
