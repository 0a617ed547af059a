"""How a cell's replications are split into batches, and batches are packed into jobs."""

from dataclasses import replace

import numpy as np
import pytest
from replication.pipeline.toy import User, cell, function

from shortseries.montecarlo.blocks import Streams
from shortseries.replication.pipeline.batches import (
    batches_of,
    fittings,
    minutes_for,
    replications_of,
    split_into_parts,
)

STREAMS = Streams(1, "toy", {})


def work_of(precision=1, **changes):
    return list(fittings(cell(**changes), STREAMS, "group", precision))


def users(*costs):
    return tuple(User(function(f"f{i}"), cost, f"f{i}") for i, cost in enumerate(costs))


def ends(fitting):
    return [(span.block, span.start, span.stop) for span in fitting.spans]


def sizes(parts):
    return [sum(fitting.size for fitting in part) for part in parts]


@pytest.mark.parametrize(("fixed", "expected"), [(False, 15), (True, 6)])
def test_the_precision_scales_the_replications_unless_they_are_fixed(fixed, expected):
    assert replications_of(cell(fixed=fixed), 2.5) == expected
    assert [fitting.size for fitting in work_of(2.5, fixed=fixed)] == [expected]


def test_a_higher_precision_keeps_the_batches_and_adds_others():
    (once,), (twice,) = work_of(1), work_of(2)
    assert ends(once) == [(0, 0, 4), (1, 0, 2)]
    assert ends(twice) == [*ends(once), (1, 2, 4), (2, 0, 4)]
    assert [b.call for b in twice.batches[:2]] == [b.call for b in once.batches]
    assert len({batch.name for batch in twice.batches}) == 4


def test_a_users_batches_are_short_and_keep_their_names_as_they_grow():
    shared = {"estimate": None, "users": users(None), "replications": 60, "largest_block": 1000}
    (once,), (twice,) = work_of(1, **shared), work_of(2, **shared)
    assert ends(twice) == [(0, 0, 50), (0, 50, 100), (0, 100, 120)]
    assert [b.call for b in twice.batches[:2]] == [b.call for b in once.batches]
    # Our own are fitted together, so one that is cut short is another batch.
    assert work_of(0.5)[0].batches[0].name != work_of(1)[0].batches[0].name


@pytest.mark.parametrize(
    ("change", "is_same"),
    [({"seconds": 9}, True), ({"numbers": 9}, True), ({"sources": "other"}, False)],
)
def test_a_batch_is_the_same_whatever_its_cost_but_not_with_other_code(change, is_same):
    (fitting,) = work_of()
    batch, other = fitting.batches[0], replace(fitting, **change).batches[0]
    assert (batch.call == other.call, batch.draws_name == other.draws_name) == (is_same, is_same)


@pytest.mark.parametrize("generator", [None, function("generate")])
def test_the_batches_of_a_block_share_out_its_draws(generator):
    (fitting,) = work_of(2, generator=generator)
    blocks = [STREAMS.block(index).standard_normal((4, 2)) for index in range(3)]
    np.testing.assert_array_equal(np.vstack([b.draw() for b in fitting.batches]), np.vstack(blocks))


def test_a_fitting_names_the_users_functions_that_draw_and_fit_it():
    ours, theirs = work_of(generator=function("generate"), users=users(None))
    assert [each.name for each in ours.functions] == ["generate"]
    assert [each.name for each in theirs.functions] == ["generate", "f0"]


def test_batches_come_cell_by_cell_and_users_take_turns():
    work = work_of(n=3, users=users(1, 1)) + work_of(n=2)
    order = [
        (b.fitting.key["n"], b.fitting.user and b.fitting.user.name, b.span.block)
        for b in batches_of(work)
    ]
    assert order == [
        *[(3, None, 0), (3, None, 1), (3, "f0", 0), (3, "f1", 0), (3, "f0", 1), (3, "f1", 1)],
        *[(2, None, 0), (2, None, 1)],
    ]


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ({"seconds": 0.1}, [24]),
        ({"seconds": 1.25}, [8, 8, 8]),
        ({"seconds": 1.3}, [4] * 6),
        ({"seconds": 100}, [4] * 6),
        ({"numbers": 50_000_000 // 8}, [8, 8, 8]),
    ],
)
def test_a_job_holds_whole_batches_up_to_ten_seconds_or_fifty_million_numbers(cost, expected):
    (fitting,) = work_of(replications=24)
    parts = split_into_parts([replace(fitting, **cost)])
    assert sizes(parts) == expected
    assert [span for (each,) in parts for span in each.spans] == list(fitting.spans)


def test_cells_share_a_job_and_each_keeps_its_own_fitting():
    work = work_of(n=2) + work_of(n=3, users=users(0.1))
    assert split_into_parts(work) == [work]


@pytest.mark.parametrize(
    ("fits", "stated", "longest"),
    [
        (4000, None, 1000),
        (32_000, None, 2000),
        (48_000, None, 3000),
        (100_000, None, 4000),
        (32_000, 0.01, 1000),
    ],
)
def test_past_sixteen_jobs_a_guessed_cost_makes_them_up_to_four_times_longer(fits, stated, longest):
    work = work_of(estimate=None, users=users(stated), replications=fits, largest_block=10_000)
    found = sizes(split_into_parts(work))
    # Rounding can leave the last batch of 50 to the next job.
    assert sum(found) == fits and longest - 50 <= max(found) <= longest


@pytest.mark.parametrize(
    ("changes", "minutes"),
    [
        ({"seconds": 1e-6}, 5 + 1),
        ({"seconds": 2}, 5 + 3 * 20),
        ({"seconds": 2, "users": users(0.5)}, 5 + 3 * 25),
        ({"seconds": 2, "users": users(None)}, 5 + 3 * 30),
    ],
)
def test_a_time_limit_is_thrice_the_cost_and_five_minutes_and_allows_a_user_a_second(
    changes, minutes
):
    assert minutes_for(work_of(replications=600, **changes)) == minutes
