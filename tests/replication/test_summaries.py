from dataclasses import replace

import pytest

from shortseries.replication.summaries import (
    Quantity,
    Summary,
    Tally,
    add_up,
    cell_name,
    frame,
    groups_of,
    where,
)
from shortseries.status import Status

ROWS = [Quantity({"n": n, "x": x}, n + x) for n in (60, 30) for x in (0, 0.5)]


@pytest.mark.parametrize(("mcse", "bar"), [(0.5, (8.5, 11.5)), (None, (10, 10))])
def test_a_bar_has_so_many_errors_each_way_and_none_for_an_exact_number(mcse, bar):
    quantity = Quantity({}, 10, mcse).with_bar(3)
    assert (quantity.lower, quantity.upper) == bar


def test_labelling_makes_a_copy():
    assert ROWS[1].labelled(n=5, a="b").labels == {"n": 5, "x": 0.5, "a": "b"}
    assert (ROWS[1]["n"], ROWS[1].x) == (60, 0.5)


def test_a_flat_row_has_the_numbers_that_exist_even_if_zero():
    quantity = Quantity({"n": 30}, 0.0, 0.0, replications=9)
    assert quantity.flat() == {"n": 30, "value": 0, "mcse": 0, "replications": 9}
    assert Quantity.from_flat(quantity.flat()) == quantity


@pytest.mark.parametrize(
    ("wanted", "values"),
    [
        ({"n": 30}, [30, 30.5]),
        ({"n": (30, 60), "x": 0}, [60, 30]),
        ({"n": 45}, []),
        ({"absent": 0}, []),
    ],
)
def test_where_keeps_the_quantities_with_every_wanted_label(wanted, values):
    assert [row.value for row in where(ROWS, **wanted)] == values


@pytest.mark.parametrize(("options", "sizes"), [({}, [60, 30]), ({"sort": True}, [30, 60])])
def test_groups_come_in_their_own_order_unless_sorted(options, sizes):
    groups = groups_of(frame(ROWS), ["n"], **options)
    assert [(labels, list(rows["value"])) for labels, rows in groups] == [
        ({"n": n}, [n, n + 0.5]) for n in sizes
    ]


def test_a_cells_name_has_its_keys_in_order_and_no_needless_digits():
    labels = {"theta": 1.0, "n": 1_000_000, "other": 2, "design": "X3"}
    assert cell_name(labels, ["design", "n", "theta"]) == "design=X3 n=1000000 theta=1"


@pytest.mark.parametrize(
    ("statuses", "remarks", "complaint"),
    [
        ({}, {}, "f failed in 0 of 0 fits."),
        ({"ok": 999, "boundary": 1, "degenerate": 2}, {}, "f failed in 2 of 1,002 fits."),
        ({"failed": 1}, {"hung": 1}, "EVERY FIT FAILED for f, all 1 of them: it hung (1×)."),
        (
            {"not_converged": 20},
            {"a": 1, "b": 5, "c": 2, "d": 4, "e": 3},
            "f failed in 0 of 20 fits: it b (5×); it d (4×); it e (3×); other reasons (3×).",
        ),
    ],
)
def test_a_complaint_has_the_failures_and_the_three_commonest_remarks(statuses, remarks, complaint):
    assert Tally("f", statuses, remarks).complaint() == complaint


def test_tallies_add_up_by_estimator_and_leave_their_parts_alone():
    first = Tally("f", {"ok": 1}, {"a": 2})
    assert add_up([first, Tally("g", {"ok": 3}), Tally("f", {"ok": 4, "failed": 5}, {"a": 6})]) == [
        Tally("f", {"ok": 5, "failed": 5}, {"a": 8}),
        Tally("g", {"ok": 3}),
    ]
    assert first == Tally("f", {"ok": 1}, {"a": 2})


def test_several_files_are_read_as_one_summary(tmp_path):
    tally = Tally("f", dict.fromkeys(Status, 1), {"θ": 1})
    rows = [replace(row, mcse=1 / 3) for row in ROWS]
    Summary(rows[:1], [tally]).write(tmp_path / "a")
    Summary(rows[1:], [tally]).write(tmp_path / "b")
    doubled = Tally("f", dict.fromkeys(Status, 2), {"θ": 2})
    assert Summary.read([tmp_path / "a", tmp_path / "b"]) == Summary(rows, [doubled])
