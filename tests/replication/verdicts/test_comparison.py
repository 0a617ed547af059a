"""The verdict on one printed number, and what is counted and stored of it."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shortseries.montecarlo.resampling import Runs
from shortseries.replication.artefacts import Table
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts import errata, records
from shortseries.replication.verdicts.comparison import (
    Printed,
    agreement,
    among,
    by_place,
    compare,
    counted,
    out_of,
    scatter,
)
from shortseries.replication.verdicts.predictions import LEVEL, Prediction

TEXTS = {"a": "1.320", "b": "0.680", "c": "1.340", "d": "0.660", "e": "9.000", "f": "1.000"}
PRINTED = [Printed("table", f"row={row}", text) for row, text in TEXTS.items()]


def compared(value=1.0):
    ours = Prediction.normal(Quantity({}, value, 0.1, replications=50))
    return compare(
        [*PRINTED, Printed("table", "row=unknown", "1")],
        {printed.place: ours for printed in PRINTED},
        misprints={("table", "row=e"): "A slip."},
        stand_ins={("table", "row=e"): "Other data.", ("table", "row=f"): "Other data."},
    )


def test_a_value_differs_on_either_side_and_those_set_aside_do_not_count():
    rows = compared()
    verdicts = ["agrees", "agrees", "differs", "differs", "misprint", "stand-in"]
    assert [row.verdict for row in rows] == verdicts
    assert_allclose([row.z for row in rows], [-3.2, 3.2, -3.4, 3.4, -80, 0], rtol=1e-4)
    assert [row.note for row in rows[3:]] == ["", "A slip. Other data.", "Other data."]
    assert not any(row.too_wide for row in rows)
    assert (counted(rows), agreement(rows)) == (PRINTED[:4], "2 of 4")
    assert among(rows, "row", "b", "f") == [rows[1], rows[5]]
    points = [(point["series"], point["x"], point.value) for point in scatter("panel", rows)]
    assert points[:2] == [("stand-in", 1, 1), ("agrees", 1.32, 1)] and len(points) == 5


@pytest.mark.parametrize(("text", "verdict"), [("1/4", "agrees"), ("1/5", "differs")])
def test_an_exact_fraction_has_no_leeway(text, verdict):
    ours = {("t", "row=a"): Prediction.normal(Quantity({}, 0.25))}
    assert [row.verdict for row in compare([Printed("t", "row=a", text)], ours)] == [verdict]


@pytest.mark.parametrize(
    ("counts", "text"),
    [((19, 19), "19 of 19"), ((20, 20), "20 of 20 (100%)"), ((999, 1000), "999 of 1000 (99%)")],
)
def test_a_percentage_needs_20_values_and_is_rounded_down(counts, text):
    assert out_of(*counts) == text


@pytest.mark.parametrize(("text", "unit", "shown"), [("-0.250", 0.001, "0.667"), ("12", 1, "1")])
def test_a_number_keeps_the_precision_of_the_print(text, unit, shown):
    printed = Printed("t", "n=30 theta=0.4", text)
    assert (printed.unit, printed.showing(2 / 3).text) == (pytest.approx(unit), shown)
    assert (printed.value, printed.keys) == (float(text), {"n": "30", "theta": "0.4"})


def test_a_skewed_prediction_has_the_normal_scores_of_its_own_distribution():
    law = stats.gamma(3)
    runs = Runs(law.ppf((np.arange(200_000) + 0.5) / 200_000)[::-1], np.array([1.0, 2.0]))
    ours = Prediction.from_runs(Quantity({}, law.median()), runs, for_joint_test=False)
    scores = np.array([-3.3, -2, -1, 0, 1, 2, 3.3])
    assert_allclose(ours.z(law.isf(stats.norm.cdf(scores)), unit=0), scores, atol=0.01)
    assert_allclose(ours.accepted(0), law.interval(1 - LEVEL), rtol=0.002)
    assert pytest.approx(0.001, rel=0.04) == LEVEL
    assert (ours.resampled, ours.disjoint) == (None, (1, 2))


def test_the_range_leaves_out_4_of_10000_runs_at_each_end_and_always_holds_our_value():
    runs = Runs(np.arange(10_000.0), np.empty(0))
    for value, accepted in ((5000, (4, 9995)), (-1, (-1, 9995)), (10_001, (4, 10_001))):
        ours = Prediction.from_runs(Quantity({}, value), runs, for_joint_test=True)
        assert ours.accepted(0) == accepted


def test_a_reconstruction_is_kept_beside_the_first_verdict():
    defined, reconstructed = compared(0.5)[0], compared(1.3)[0]
    both = defined.with_reconstruction(reconstructed).noting("A note.")
    assert (both.verdict, both.reconstructed_verdict, both.note) == ("differs", "agrees", "A note.")
    swapped = both.as_reconstructed()
    assert (swapped.reproduced, swapped.z) == (1.3, reconstructed.z)


def test_verdicts_are_read_back_as_they_were_written(tmp_path):
    count = records.Count(1, 2, 3, 4)
    joint = [records.JointTest("t", "A", "sd", "defined", 0.5, v) for v in ("agrees", "differs")]
    score = records.Score("defined", "", "", count, count, [records.Control("c", count)], joint)
    verdicts = records.Verdicts(
        conclusion="So.",
        findings=["One."],
        quantities=[Quantity({"n": 3}, 0.5, 0.1)],
        comparison=compared(),
        scores=[score],
    )
    verdicts.write(tmp_path / "verdicts.json", [])
    assert records.Verdicts.read(tmp_path / "verdicts.json") == verdicts
    assert score.rejected == joint[1:]


def test_a_slip_is_one_wrong_added_or_swapped_digit_or_a_lost_point_or_sign():
    wrong_digit = {*range(2, 100, 10), *range(10, 20)} - {12}
    assert set(errata.slips("12")) == wrong_digit | {1, 2, 21, 1.2, -12}
    assert {0.147, -0.714, -0.14, -0.179} & set(errata.slips("-0.174")) == {-0.714, -0.14, -0.179}
    assert 0.174 in errata.slips("-0.174")
    entry = {"mean": Printed("t", "", "0.174"), "sd": Printed("t", "", "0.900")}
    assert errata.suspects(entry, lambda name, value: value == 0.147) == ["mean"]


def test_a_table_is_named_as_the_paper_names_it():
    assert list(map(errata.table_name, ("table4", "table2_3"))) == ["Table 4", "Table 2.3"]


def test_a_printed_value_finds_the_row_of_its_table_and_cell():
    rows = [Quantity({"row": row, "kept": kept}, 1.0) for row in "az" for kept in (1, 0)]
    keys = {"keys": ("row",), "down": ("row",), "across": ()}
    table = Table(title="", caption="", sources=(), select=partial(where, kept=1), **keys)
    printed = [*PRINTED, Printed("text", "row=a", "1")]
    assert by_place(printed, {"table": table}, rows) == {("table", "row=a"): rows[0]}


def test_a_range_of_one_point_is_too_wide_if_two_estimators_are_both_there():
    printed = [Printed("t", f"estimator={name}", "1/4") for name in "AB"]
    ours = {value.place: Prediction.normal(Quantity({}, 0.25)) for value in printed}
    assert [row.too_wide for row in compare(printed, ours)] == [True, True]


def test_the_papers_error_is_added_only_if_both_runs_have_a_known_size():
    for ours, papers in ((None, 100), (300, None)):
        found = Prediction.normal(Quantity({}, 0.0, 1.0, replications=ours), papers)
        assert found.accepted(0) == (-3.3, 3.3)
