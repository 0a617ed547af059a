"""The tests of printed numbers, on both their error rates: ranges, columns and controls."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import shortseries as ss
from shortseries.montecarlo.processes import ma1
from shortseries.montecarlo.resampling import means_in_runs, unseen_extremes
from shortseries.montecarlo.shape import shape, shape_in_runs
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed, agrees, compare, z_score
from shortseries.replication.verdicts.joint import joint_tests
from shortseries.replication.verdicts.judge import (
    RECONSTRUCTED,
    Publication,
    Version,
    rule_on,
    with_wrong,
)
from shortseries.replication.verdicts.predictions import THRESHOLD, Prediction


def predicted_means(terms, size):
    """Each column's mean, as a row of one printed column."""
    runs = means_in_runs(terms, unseen_extremes(terms), size)
    return {
        ("table", f"row={row}"): Prediction.from_runs(
            Quantity({"estimator": "A", "statistic": "mean", "row": row}, np.nanmean(column)),
            runs.pick(row),
            for_joint_test=True,
        )
        for row, column in enumerate(terms.T)
    }


def as_print(values):
    return [Printed("table", f"row={row}", f"{value:.4f}") for row, value in enumerate(values)]


@pytest.mark.parametrize(("replications", "size"), [(20_000, 2000), (500, 50), (2003, 2000)])
def test_the_score_of_a_normal_mean_is_the_usual_z(replications, size):
    rng = np.random.default_rng(0)
    ours = predicted_means(rng.standard_normal((replications, 30)), size).values()
    error = np.sqrt(1 / replications + 1 / size)
    for z in (-5, -2.5, 1.5, 3.3):
        found = np.mean([each.z(each.value - z * error, unit=0) for each in ours])
        assert found == pytest.approx(z, rel=0.05)


def test_a_normal_prediction_allows_for_both_errors_and_for_rounding():
    ours = Prediction.normal(Quantity({}, 0.5, 0.03, replications=300), 100)
    error = np.sqrt(4 * 0.03**2 + 0.01 / 12)
    assert z_score(Printed("", "", "0.4"), ours) == pytest.approx(0.1 / error)
    assert ours.accepted(0.1) == pytest.approx((0.5 - 3.3 * error, 0.5 + 3.3 * error))
    exact = Prediction.normal(Quantity({}, 0.25))
    assert [z_score(Printed("", "", text), exact) for text in ("1/4", "1/5")] == [0, np.inf]


def test_a_value_agrees_just_if_it_is_in_its_range_on_either_side():
    (ours,) = predicted_means(np.random.default_rng(0).exponential(size=(500, 1)), 50).values()
    lower, upper = ours.accepted(1e-4)
    assert upper - ours.value > ours.value - lower
    for end, inwards in ((lower, 1), (upper, -1)):
        inside, outside = (as_print([end + side * inwards * 2e-4])[0] for side in (1, -1))
        assert agrees(inside, ours) and not agrees(outside, ours)
        assert abs(z_score(inside, ours)) < THRESHOLD < inwards * z_score(outside, ours)


def test_a_percentage_of_100_in_our_run_still_allows_a_miss_in_the_papers():
    runs = means_in_runs(np.full((500, 1), 100.0), np.array([[0], [100]]), 50)
    ours = Prediction.from_runs(Quantity({}, 100.0), runs.pick(0), for_joint_test=False)
    # Jeffreys's prior gives a beta-binomial number of misses.
    most = stats.betabinom(50, 0.5, 500.5).isf(0.0005)
    assert agrees(Printed("", "", "98"), ours)
    assert not agrees(Printed("", "", str(round(100 - 2 * (most + 2)))), ours)


def test_failed_replications_are_left_out_of_their_own_column_only():
    terms = np.random.default_rng(0).normal(10, 1, (1000, 2))
    whole = means_in_runs(terms, unseen_extremes(terms), 100)
    terms[::4, 1] = np.nan
    holed = means_in_runs(terms, unseen_extremes(terms), 100)
    np.testing.assert_allclose(holed.resampled[0], whole.resampled[0])
    np.testing.assert_allclose(holed.disjoint[1], np.nanmean(terms[:, 1].reshape(10, 100), axis=1))
    assert holed.resampled[1].mean() == pytest.approx(np.nanmean(terms[:, 1]), abs=0.01)


def test_the_mle_seldom_differs_from_its_own_replicas_but_does_from_reml_and_from_5_percent_off():
    """At n = 60 the kurtosis hangs on a rare estimate of ±1, and β₁ is near 0."""
    rng, alarms = np.random.default_rng(0), []

    def predicted(theta, method="mle", scale=1.0):
        fit = ss.fit_regression(ma1(rng, 20_000, 60, theta), method=method)
        errors = scale * fit.params[["ma.L1"]].to_numpy() - theta
        (runs,) = shape_in_runs(errors, 2000, -scale - theta, scale - theta)
        return {
            name: Prediction.from_runs(Quantity({}, *found), runs[name], for_joint_test=False)
            for name, found in shape(errors[:, 0]).items()
        }

    def differs(ours, theirs, name):
        return list(abs(ours[name].z(theirs[name].disjoint, 0.001)) > THRESHOLD)

    for theta in (-0.4, 0, 0.4):
        runs = [predicted(theta) for _ in range(6)]
        for ours in runs:
            alarms += [differs(ours, t, name) for t in runs if t is not ours for name in ours]
    assert np.size(alarms) == 4500 and np.mean(alarms) < 0.003
    assert np.mean(differs(predicted(-0.4, "reml"), predicted(-0.4), "bias")) == 1
    assert np.mean(differs(predicted(0.4, scale=1.05), predicted(0.4), "bias")) > 0.9


def correlated(rng, count, shared=0.3):
    return np.sqrt(shared) * rng.normal(size=(count, 1)) + np.sqrt(1 - shared) * rng.normal(
        size=(count, 20)
    )


def pvalue(values, ours, **options):
    (test,) = joint_tests(as_print(values), ours, "defined", **options)
    assert (test.verdict == "differs") == (test.pvalue < 0.001)
    return test.pvalue


def test_joint_pvalues_are_not_too_small_for_a_column_that_is_right():
    rng, found = np.random.default_rng(0), []
    for _ in range(20):
        ours = predicted_means(correlated(rng, 500), 50)
        found += [pvalue(correlated(rng, 50).mean(axis=0), ours) for _ in range(10)]
    assert min(found) > 0.001 and 0.01 < np.mean(np.array(found) < 0.05) < 0.09


def test_the_joint_test_finds_what_no_single_value_shows():
    ours, error = predicted_means(correlated(np.random.default_rng(0), 5000), 500), 500**-0.5
    centres = np.array([each.value for each in ours.values()])
    leaning, alternating = np.full(20, 2.4), np.resize([1.8, -1.8], 20)
    for scores in (leaning, -leaning, alternating):
        values = centres + scores * error
        assert all(agrees(value, ours[value.place]) for value in as_print(values))
        assert pvalue(values, ours) < 0.001
    # Values that share their draws do lean together, so independence would be a false alarm.
    assert pvalue(centres + 1.2 * error, ours) > 0.01
    assert pvalue(centres + 1.2 * error, ours, sharings=[("row",)]) < 0.001
    assert pvalue(centres + 8 * error * np.eye(20)[0], ours) < 0.001


def test_a_column_is_not_rejected_for_how_the_paper_shared_its_draws():
    rng = np.random.default_rng(0)
    ours = predicted_means(correlated(rng, 5000, shared=0.95), 500)
    independent = rng.normal(size=(500, 20)).mean(axis=0)
    assert pvalue(independent, ours) < 0.001
    assert pvalue(independent, ours, sharings=[(), ("row",)]) > 0.001


def table(**means):
    """Two statistics of each estimator at each of two θ, all with a standard error of 0.01."""
    return {
        ("table", f"estimator={name} theta={theta} statistic={statistic}"): Prediction.normal(
            Quantity(
                {"estimator": name, "theta": theta, "statistic": statistic},
                mean + theta if statistic == "mean" else 1.0,
                0.01,
            )
        )
        for name, mean in means.items()
        for theta in (0, 1)
        for statistic in ("mean", "sd")
    }


def test_a_range_is_too_wide_only_if_it_holds_every_estimator():
    ours = table(A=0.0, B=0.02, C=0.04)
    printed = [Printed(*place, f"{each.value:.3f}") for place, each in ours.items()]
    wide = {
        (r.keys["estimator"], r.keys["statistic"]) for r in compare(printed, ours) if r.too_wide
    }
    assert wide == {("B", "mean"), ("A", "sd"), ("B", "sd"), ("C", "sd")}


def publication_of(ours, **layout):
    printed = [Printed(*place, f"{each.value:.3f}") for place, each in ours.items()]
    return Publication(printed=printed, **layout)


def version_of(ours, **more):
    return Version(predictions=list(ours.values()), **more)


def agreeing_in_controls(publication, version):
    (score,) = rule_on(publication, version).scores
    return {control.name: control.count.agreeing for control in score.controls}


def test_controls_count_values_and_whole_entries_and_own_tables_count_false_alarms():
    """The print alone is enough to find our values, the entries and the neighbouring cells."""
    ours = table(A=0.0, B=0.02, C=0.2)
    own_tables = list(table(A=0.0, B=0.02, C=0.3).values())
    (score,) = rule_on(publication_of(ours), version_of(ours, own_tables=own_tables)).scores
    counts = {control.name: tuple(vars(control.count).values()) for control in score.controls}
    assert counts == {"wrong theta": (6, 12, 0, 6), "wrong estimator": (8, 12, 2, 6)}
    assert (score.count.agreeing, score.count.entries_agreeing) == (12, 6)
    assert score.own_tables.agreeing == 10


def test_the_controls_are_the_neighbours_then_the_impostors_and_then_5_percent_off():
    ours = table(A=0.0, B=0.2)
    off = [replace(each, value=1.05 * each.value, scale=1.05) for each in ours.values()]
    version = Version(
        predictions=[*ours.values(), *off], impostors={"another B": list(table(B=0.5).values())}
    )
    publication = publication_of(ours, neighbours={"n": ("n",), "method": ("estimator",)})
    found = agreeing_in_controls(publication, version)
    assert list(found.items()) == [("method", 4), ("another B", 6), ("5% off", 2)]


def test_an_order_of_the_estimators_keeps_twins_from_standing_in_for_each_other():
    ours = table(A=0.0, B=0.0, C=0.2, D=0.2)
    for order, agreeing in (("", 12), ("ACBD", 8)):
        publication = publication_of(ours, estimator_order=list(order))
        assert agreeing_in_controls(publication, version_of(ours))["wrong estimator"] == agreeing


def test_a_fallback_is_judged_only_where_there_is_no_prediction_and_is_in_no_control():
    fallbacks = list(table(A=0.5, B=0.2).values())
    version = version_of(table(A=0.0), fallbacks=fallbacks, own_tables=fallbacks)
    (score,) = rule_on(publication_of(table(A=0.0, B=0.2)), version).scores
    assert (score.count.agreeing, score.count.of, score.own_tables.of) == (8, 8, 4)
    assert [(control.name, control.count.of) for control in score.controls] == [("wrong theta", 4)]


def test_both_versions_are_scored_on_the_values_that_are_not_set_aside():
    theirs = table(A=0.0)
    first, second, *_ = theirs
    comparison, scores = rule_on(
        publication_of(theirs),
        version_of(table(A=0.5)),
        version_of(theirs, name=RECONSTRUCTED, label="Fitted", caveat="After many tries."),
        misprints={first: "A slip."},
        stand_ins={second: "Other data."},
    )
    assert [row.verdict for row in comparison] == ["misprint", "stand-in", "differs", "agrees"]
    assert [row.reconstructed_verdict for row in comparison[2:]] == ["agrees", "agrees"]
    assert [(s.version, s.label, s.caveat, s.count.agreeing, s.count.of) for s in scores] == [
        ("defined", "", "", 1, 2),
        ("reconstructed", "Fitted", "After many tries.", 2, 2),
    ]


def test_a_value_that_is_printed_twice_has_the_same_neighbour_in_both_places():
    ours = table(A=0.0, B=0.1)
    _, cell = place = next(iter(ours))
    wrong = with_wrong(ours | {("text", cell): ours[place]}, "estimator")
    assert wrong["text", cell]["estimator"] == wrong[place]["estimator"] == "B"
    assert len(wrong) == 9


def test_a_control_never_gives_a_value_its_own_prediction():
    assert with_wrong(table(A=0.0), "estimator") == {}
    ours = table(A=0.0, B=0.1, C=0.2)
    wrong = with_wrong(ours, "estimator")
    assert {ours[place]["estimator"] + wrong[place]["estimator"] for place in ours} == {
        "AB",
        "BC",
        "CA",
    }
