"""The verdicts on a user's paper, against papers that we simulate."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from replication.studies.in_process import assert_says, cells_of, custom
from scipy import stats

from benchmarks import own_paper
from shortseries.montecarlo.resampling import affordable
from shortseries.replication.verdicts.run_size import Gap, suggested_replications

MINE = """
import numpy as np
def unused(y): ...
def quantile(estimate, level): return np.sort(estimate)[int(level * len(estimate))]
def rare(estimate, times=1): return times * np.mean(abs(estimate - 0.123) < 1e-9)
def far(estimate, times=1): return times * np.mean(estimate > 50)
def each_far(estimate, times=1): return times * (estimate > 50)
def count(estimate): return np.sum(estimate > 0)
def logarithm(estimate): return np.median(np.log(estimate))
"""
NORMAL = np.random.default_rng(1).standard_normal(2000)


@pytest.fixture
def judge(tmp_path, new_job):
    """Judge some rows of print by the same ``estimates`` in each cell, whose truth is 0."""
    (tmp_path / "mine.py").write_text(MINE)

    def judge(rows, estimates=NORMAL, measures=(), theirs=200, sizes=(10,), **published):
        (tmp_path / "printed.csv").write_text("\n".join(["measure,n,published", *rows]))
        study = custom(
            tmp_path,
            sizes=list(sizes),
            grid={"ar1": [0]},
            estimators=["mine:unused"],
            measures=list(measures),
            replications=len(estimates),
            published={"file": "printed.csv", "replications": theirs, **published},
        )
        results = own_paper.outcomes({"unused": (estimates, np.full(len(estimates), 99.0), 0)})
        cells = cells_of(study)
        quantities = [row for cell in cells for row in cell.summarise(results)]
        predictions = [each for cell in cells if cell.predict for each in cell.predict(results)]
        return study.judge(quantities, predictions=predictions)

    return judge


def measure(function, **arguments):
    return [{"function": f"mine:{function}", "name": "m", "arguments": arguments}]


@pytest.mark.parametrize(
    ("name", "measures", "centre", "deviation"),
    [
        ("bias", [], 0, 1),
        ("rmse", [], 1, 0.5**0.5),
        ("empirical_se", ["empirical_se"], 1, 0.5**0.5),
        ("m", measure("quantile", level=0.5), 0, (np.pi / 2) ** 0.5),
        ("m", measure("quantile", level=0.9), 1.2816, 0.3 / NormalDist().pdf(1.2816)),
    ],
)
@pytest.mark.parametrize("theirs", [200, 499])
def test_a_range_is_that_of_normal_theory(judge, name, measures, centre, deviation, theirs):
    (row,) = judge([f"{name},10,0.00000"], measures=measures, theirs=theirs).comparison
    # The density at a quantile, and so its spread, is itself known only roughly.
    assert row.upper - row.lower == pytest.approx(
        6.6 * deviation * (1 / theirs + 1 / 2000) ** 0.5, rel=0.3 if name == "m" else 0.2
    )
    assert row.reproduced == pytest.approx(centre, abs=0.1)
    assert row.mcse == pytest.approx(deviation / 2000**0.5, rel=0.3)


@pytest.mark.parametrize(
    ("name", "measures", "estimates", "whole"),
    [
        ("m", measure("rare"), NORMAL, 1),
        ("m", measure("far"), NORMAL, 1),
        ("m", measure("far", times=100), NORMAL, 100),
        ("m", measure("each_far"), NORMAL, 1),
        ("m", measure("each_far", times=100), NORMAL, 100),
        ("bias", [], np.zeros(2000), 1),
        ("boundary", [], NORMAL / 10, 1),
    ],
)
def test_a_rate_that_we_never_met_has_the_range_of_jeffreys(
    judge, name, measures, estimates, whole
):
    (row,) = judge([f"{name},10,0.00000"], estimates, measures, theirs=1000).comparison
    most = stats.betabinom(1000, 0.5, 2000.5).ppf(1 - 0.0005)
    assert (row.verdict, row.upper / whole * 1000) == ("agrees", pytest.approx(most, abs=1.1))


@pytest.mark.parametrize("function", ["far", "each_far"])
@pytest.mark.parametrize(("times", "printed"), [(1, "0.998"), (100, "99.8")])
def test_a_rate_that_we_always_met_may_be_printed_a_little_lower(judge, function, times, printed):
    found = judge([f"m,10,{printed}"], NORMAL + 99, measure(function, times=times), theirs=1000)
    assert found.comparison[0].verdict == "agrees" and found.comparison[0].lower > 0.99 * times


def test_a_column_of_certainties_agrees_and_one_far_from_them_does_not(judge):
    for printed, verdict in (("1.000", "agrees"), ("0.700", "differs")):
        rows = [f"coverage,{n},{printed}" for n in (10, 20, 30)]
        found = judge(rows, sizes=(10, 20, 30))
        assert {row.verdict for row in (*found.comparison, *found.scores[0].joint)} == {verdict}


def test_a_count_is_predicted_at_the_papers_size(judge):
    (row,) = judge(["m,10,100"], measures=measure("count")).comparison
    assert row.verdict == "agrees" and 70 < row.lower < row.reproduced < row.upper < 130


def test_no_resample_leaves_the_range_that_our_estimates_keep_to(judge):
    (row,) = judge(["m,10,0.00"], np.exp(NORMAL), measure("logarithm")).comparison
    assert row.verdict == "agrees" and row.upper < 0.4


@pytest.mark.parametrize(
    ("name", "measures"), [("bias", []), ("m", measure("quantile", level=0.5))]
)
def test_failed_fits_are_left_out_of_each_run_and_so_widen_its_range(judge, name, measures):
    widths = []
    for estimates in (NORMAL, np.where(np.arange(2000) % 4, np.nan, NORMAL)):
        (row,) = judge([f"{name},10,0.000"], estimates, measures).comparison
        widths.append(row.upper - row.lower)
    assert widths[1] / widths[0] == pytest.approx(2, rel=0.3)


def test_values_that_lean_one_way_agree_alone_and_differ_together_unless_they_share_draws(judge):
    sizes = range(10, 22)
    rows = [f"bias,{n},{NORMAL.mean() + 0.15:.3f}" for n in sizes]
    apart, shared = (judge(rows, sizes=sizes, shared_draws=each) for each in (False, True))
    assert apart.conclusion == (
        "12 of 12 printed values agree with ours, and the joint test rejects 1 of their 1 column."
    )
    assert_says(" ".join(apart.findings), "set published.shared_draws")
    assert shared.scores[0].rejected == []


def test_the_report_is_told_what_differs_what_is_assumed_and_what_was_not_judged(judge):
    rows = ["bias,10,−0.90", "bias,20,0.00", "coefficient_coverage,10,95%"]
    found = judge(rows, sizes=(10, 20), assumed=True)
    assert_says(found.findings[1], "These differ: bias, n = 10 (printed as −0.90, where −0.2")
    assert found.warnings == [
        "1 printed value(s) were not judged, because our run gave no number for them: "
        "coefficient_coverage, n = 10."
    ]
    assumed = "The paper's number of replications is assumed to be 200."
    assert [row.note for row in found.comparison] == [assumed] * 2 == [found.scores[0].caveat] * 2
    assert [control.name for control in found.scores[0].controls] == ["wrong n", "5% off"]


@pytest.mark.parametrize(("theirs", "warns"), [(666, False), (667, True), (10**6, True)])
def test_a_run_under_three_times_the_papers_is_too_small(judge, theirs, warns):
    warnings = " ".join(judge(["bias,10,0.0"], NORMAL, theirs=theirs).warnings)
    assert (f"Use {10 * theirs:,} replications" in warnings) == warns


@pytest.mark.parametrize("name", ["bias", "m"])
def test_the_control_sees_estimates_that_are_five_percent_off(judge, name):
    (score,) = judge([f"{name},10,10.0"], 10 + NORMAL, measure("quantile", level=0.5)).scores
    assert (score.count.agreeing, score.controls[0].count.agreeing) == (1, 0)


def test_a_study_of_intervals_is_judged_too(tmp_path):
    rows = "coverage,const,95%\nwidth,const,1.05\npower,const,10%\ncoverage,forecast 1,95%"
    (tmp_path / "printed.csv").write_text(f"measure,target,published\n{rows}")
    study = custom(
        tmp_path,
        grid={"ar1": [0]},
        estimators=[{"method": "reml", "errors": "iid"}],
        intervals={"forecast": 1},
        published={"file": "printed.csv", "replications": 100},
    )
    (cell,) = cells_of(study)
    results = cell.estimate(cell.draw(np.random.default_rng(0), 1000))
    found = study.judge(list(cell.summarise(results)), predictions=list(cell.predict(results)))
    assert [row.artefact for row in found.comparison if row.verdict == "differs"] == ["power"]
    assert len(found.comparison) == 4


@pytest.mark.parametrize("theirs", [100, 1000])
def test_the_gaps_suggest_the_papers_size_despite_rounding_and_a_misprint(theirs):
    rng = np.random.default_rng(0)
    drawn = rng.normal(0, (1 / theirs + 1 / 5000) ** 0.5, 2000) + rng.uniform(-0.03, 0.03, 2000)
    gaps = [Gap(gap, 1, 0.06**2 / 12) for gap in [*drawn, 50]]
    found = suggested_replications(gaps, 5000, 50)
    assert found.best == pytest.approx(theirs, rel=0.1) and found.least < theirs < found.most
    assert "not quite ours" in found.in_words(10 * theirs) not in found.in_words(theirs)
    assert "at least" in replace(found, best=np.inf).in_words(theirs)
    assert "too small" in suggested_replications([Gap(0, 1, 0)], 5000, 1).in_words(theirs)


@pytest.mark.parametrize("ours", [2, 300, 1999, 50_000, 10**7])
@pytest.mark.parametrize("theirs", [2, 50, 999, 9973, 10**6])
def test_any_two_sizes_are_resampled_in_bounded_memory_and_nearly_as_they_are(ours, theirs):
    used, size = affordable(ours, theirs)
    assert used <= ours and size <= 4.2 * used and used <= 220 * size
    assert 0.94 < (1 / size + 1 / used) / (1 / theirs + 1 / ours) < 1.3


def test_simulated_papers_seldom_differ_unless_they_are_wrong(new_job):
    found = own_paper.measure(200, 1000, 1, 40, ["rmse", "coverage", "p95", "explosive"])
    assert found.differing() < 0.005 and np.mean(found.columns[""]) < 0.01
    assert found.differing("wrong cell") > 0.35 and np.mean(found.columns["5% off"]) > 0.1
