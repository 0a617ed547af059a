"""What a user's generator and estimators are given, their seeds above all, and how they answer."""

import numpy as np
import pytest
from numpy.testing import assert_equal
from replication.studies.in_process import cells_of, custom, drawn

from shortseries.exceptions import InputError
from shortseries.montecarlo.blocks import Streams
from shortseries.replication.pipeline.batches import fittings
from shortseries.replication.pipeline.stages.fitting import fit
from shortseries.replication.studies.custom import own_functions
from shortseries.replication.studies.custom.own_functions import read_answer
from shortseries.status import Status

MINE = """
import itertools
import numpy as np

CALLS = itertools.count()

def noise(n, phi, rng):
    return rng.random(n)

def counts(n, phi):
    return np.full(n, next(CALLS))

def shaped(shape, phi=None, scale=None):
    return np.full(eval(shape), phi or scale)

def guess(y, rng):
    return rng.random()

def echo(y):
    if y[0] < 0:
        raise ValueError("negative")
    names = ("estimate", "se", "lower", "upper", "coefficient_lower", "coefficient_upper")
    return {name: None if np.isnan(value) else value for name, value in zip(names, y)}

def tells(y, exog=None, errors=None, diff=None, seasonal_diff=None, order=None):
    raise ValueError(y.shape, np.shape(exog), errors, diff, seasonal_diff, order)
"""
PANEL = {"model": "panel", "length": 3}
VMA = {
    "model": "vma",
    "grid": {"scale": [1]},
    "ma": [np.eye(2).tolist()] * 3,
    "sigma": [[1, 0], [0, 1]],
}


@pytest.fixture
def cells(tmp_path, new_job):
    (tmp_path / "mine.py").write_text(MINE)
    return lambda **settings: cells_of(
        custom(tmp_path, **{"estimators": ["mine:guess"]} | settings)
    )


def run(cell, seed=1, first=0):
    """Return each replication's first value and estimate, as a job of the workflow gets them."""
    (fitting,) = fittings(cell, Streams(seed, "own", cell.key), "group", 1.0)
    rows = []
    for batch in fitting.batches:
        data = batch.draw()
        rows += zip(data[first:, 0], fit(None, batch, data, first)["guess"][:, 0], strict=True)
    return rows


def test_every_replication_has_seeds_of_its_own_whatever_the_job_and_the_batches(cells, new_job):
    generated = {"generator": "mine:noise", "grid": {"phi": [0, 1]}, "sizes": [3]}
    one, other = cells(replications=60, **generated)
    first = run(one)
    assert len(set(np.ravel([first, run(other), run(one, seed=2)]))) == 3 * 60 * 2
    new_job()
    # A user's batches hold 50, and a batch that was cut short starts again at its next row.
    assert run(one, first=4) == first[4:50] + first[54:]
    new_job()
    assert run(cells(replications=53, **generated)[0]) == first[:53]


def test_the_generator_is_called_only_for_the_samples_that_are_not_among_the_latest(
    cells, monkeypatch
):
    monkeypatch.setattr(own_functions, "_KEPT_SAMPLES", 3)
    (cell,) = cells(generator="mine:counts", grid={"phi": [0]})
    assert [list(drawn(cell, count)[:, 0]) for count in (2, 4, 4)] == [
        [0, 1],
        [0, 1, 2, 3],
        [4, 1, 2, 3],
    ]


@pytest.mark.parametrize(
    ("settings", "name", "shape"),
    [({}, "phi", (20,)), (PANEL, "phi", (20, 3)), (VMA, "scale", (20, 2))],
)
def test_a_generator_gets_the_grids_arguments_and_must_return_the_models_shape(
    cells, settings, name, shape
):
    grid = {name: [0.5], "shape": [str(shape), "(4,)"]}
    right, wrong = cells(**settings | {"generator": "mine:shaped", "grid": grid})
    assert_equal(drawn(right, 2), np.full((2, *shape), 0.5))
    with pytest.raises(
        InputError, match=rf"shaped returned the shape \(4,\), .* n = 20, {name} = 0.5"
    ):
        drawn(wrong, 1)


@pytest.mark.parametrize(
    ("settings", "given"),
    [
        ({"intervals": {"forecast": 2}}, "(20,), (20, 1), 'ar1', 0, 0, None"),
        (
            {"intervals": {}, "designs": {"d": {"trend": "ct", "errors": "ma1"}}},
            "(20,), (20, 2), 'ma1', 0, 0, None",
        ),
        (
            {
                "grid": {"arma": [{"ma": [0.5], "diff": 1, "seasonal_diff": 4}]},
                "designs": {"d": {"trend": "n"}},
            },
            "(20,), (20, 0), 'arma(0,1)', 1, 4, None",
        ),
        (PANEL, "(20, 3), (), None, None, None, None"),
        (VMA, "(20, 2), (), None, None, None, 3"),
    ],
)
def test_an_estimator_gets_the_fitted_values_and_what_it_asks_for_by_name(cells, settings, given):
    (cell,) = cells(estimators=["mine:tells"], **settings)
    found = cell.users[0].fit(drawn(cell, 1), [0], lambda: None)
    assert list(found["tells.remark"]) == [f"raised ValueError: ({given})"]


NAN = np.nan
# Each row is an answer: the estimate, its s.e., its limits, and those of the constant.
ANSWERS = np.array(
    [[0.4, 0.1, 0.2, 0.6, 1, 2], [0.9, 0.2, 0.7, 1, -1, 0.5], [0.3, *[NAN] * 5], [-1] * 6]
)


def test_an_estimators_answers_are_stored_with_their_coverage_and_its_failures_counted(cells):
    (cell,) = cells(estimators=["mine:echo"], sizes=[6])
    ticks = []
    found = cell.users[0].fit(ANSWERS, [1, 2, 3, 4], lambda: ticks.append(1))
    stored = np.hstack([found[f"echo{part}"] for part in ("", " se", " lower", " upper")])
    assert_equal(stored, [*ANSWERS[:3, :4], [NAN] * 4])
    assert_equal(found["echo coverage"], [1, 0, NAN, NAN])
    assert_equal(found["echo coefficient_coverage"], [0, 1, NAN, NAN])
    assert [list(Status)[code] for code in found["echo.status"]] == ["ok"] * 3 + ["failed"]
    assert (list(found["echo.remark"]), len(ticks)) == (
        ["", "", "", "raised ValueError: negative"],
        4,
    )


def test_in_a_study_of_intervals_an_estimator_gives_limits_for_coefficients_alone(cells):
    (cell,) = cells(estimators=["mine:echo"], sizes=[6], intervals={"forecast": 2})
    found = cell.users[0].fit(np.hstack([ANSWERS[:2], np.ones((2, 2))]), [1, 2], lambda: None)
    assert_equal(found["echo lower"], [[1, NAN, NAN], [-1, NAN, NAN]])
    assert_equal(found["echo upper"], [[2, NAN, NAN], [0.5, NAN, NAN]])
    assert found["echo"].shape == (2, 3)


@pytest.mark.parametrize(("settings", "coefficients"), [(PANEL, 1), (VMA, 0)])
def test_a_panel_has_a_mean_and_a_vector_model_no_coefficient(cells, settings, coefficients):
    (cell,) = cells(**settings)
    assert cell.users[0]._offer[1] == coefficients


def test_a_new_estimate_of_the_cost_does_not_make_another_estimator(cells):
    assert cells()[0].users == cells(seconds_per_fit=5)[0].users


PAIR = {"estimate": [1, 2]}


@pytest.mark.parametrize(
    ("returned", "fields", "remark"),
    [
        ((1, 2), PAIR, ""),
        (np.array([[1.0], [2.0]]), PAIR, ""),
        (
            PAIR | {"se": None, "coefficient_lower": 0.5, "coefficient_upper": 1},
            PAIR | {"coefficient_lower": [0.5], "coefficient_upper": [1]},
            "",
        ),
        (
            PAIR | {"lower": [0, 1]},
            PAIR | {"lower": [0, 1]},
            "returned only one of lower and upper",
        ),
        (PAIR | {"sd": 1}, PAIR, "returned the unknown key 'sd'; use estimate, se,"),
        ({"theta": 1}, {}, "returned the unknown key 'theta'"),
        ({"se": [1, 2]}, {}, "returned no estimate"),
        (None, {}, "returned None"),
        (1.0, {}, "returned the shape () for estimate, not 2 number(s)"),
        ("text", {}, "returned a str for estimate, not real numbers"),
        (np.array([1j, 2]), {}, "returned a ndarray for estimate, not real numbers"),
        (
            np.ma.array([1.0, 2], mask=[0, 1]),
            {"estimate": [1, NAN]},
            "returned an estimate that is NaN",
        ),
    ],
)
def test_an_answer_is_read_as_far_as_it_can_be_and_its_fault_is_remarked_on(
    returned, fields, remark
):
    answer = read_answer(returned, parameters=2, coefficients=1)
    assert_equal(answer.fields, fields)
    assert answer.remark.startswith(remark) and bool(answer.remark) == bool(remark)


@pytest.mark.parametrize(
    ("text", "remark"), [("a\n\t b\0", "a b"), ("x" * 160, "x" * 160), ("x" * 161, "x" * 159 + "…")]
)
def test_a_remark_is_one_printable_line_of_at_most_160_characters(text, remark):
    assert own_functions.no_answer(text).remark == remark
