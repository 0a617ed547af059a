"""A table's printed layout, from its long rows."""

from dataclasses import replace

import pytest

from shortseries.replication.artefacts import Table
from shortseries.replication.report.printed_table import fit_to_page, lay_out, number
from shortseries.replication.summaries import Quantity

TABLE = Table(
    title="Table 1",
    caption="",
    sources=(),
    select=list,
    keys=("n", "method"),
    down=("n",),
    across=("method",),
)


def quantities(*rows):
    return [Quantity({"n": n, "method": method}, value) for n, method, value in rows]


def test_lines_and_columns_keep_their_first_order_and_a_missing_cell_is_blank():
    layout = lay_out(TABLE, quantities((60, "reml", 1.0), (30, "mle", 2.0), (30, "reml", 3.0)))
    assert layout.header == [[("reml", 1), ("mle", 1)]]
    shown = [(line.labels, [e and e.value for e in line.entries]) for line in layout.lines]
    assert shown == [(["60"], [1.0, None]), (["30"], [3.0, 2.0])]


def test_a_second_quantity_for_a_cell_is_not_dropped():
    with pytest.raises(ValueError, match="Table 1 has two quantities for one cell"):
        lay_out(TABLE, quantities((30, "mle", 1.0), (30, "mle", 2.0)))


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((-0.25,), "−0.250"),
        ((-0.04, 1), "0.0"),
        ((2, 0, "+"), "+2"),
        ((None,), "–"),
        ((float("nan"),), "–"),
    ],
)
def test_a_number_has_a_true_minus_sign_and_a_missing_one_a_dash(arguments, text):
    assert number(*arguments) == text


def laid_out(stubs=("a",), columns=("a",), value=1.0, **options):
    """Lay out a table with a label for each word of a stub, and of a column."""
    down = tuple(f"down{i}" for i, _ in enumerate(stubs[0].split()))
    across = tuple(f"across{i}" for i, _ in enumerate(columns[0].split()))
    rows = [
        Quantity(dict(zip(down + across, f"{stub} {column}".split(), strict=True)), value)
        for stub in stubs
        for column in columns
    ]
    options = {"labels": dict.fromkeys(down, "")} | options
    return lay_out(replace(TABLE, keys=down + across, down=down, across=across, **options), rows)


def test_a_heading_spans_its_columns_and_labels_and_decimals_are_the_tables():
    layout = laid_out(
        ["-1"],
        ["a x", "a y", "b y"],
        labels={"a": "A", "down0": "θ"},
        decimals=lambda row: 1 + (row["across1"] == "y"),
    )
    assert layout.header == [[("A", 2), ("b", 1)], [("x", 1), ("y", 1), ("y", 1)]]
    (line,) = layout.lines
    assert (layout.corner, line.labels, [e.decimals for e in line.entries]) == (
        ["θ"],
        ["−1"],
        [1, 2, 2],
    )
    assert line.entries[0].name == "down0=-1 across0=a across1=x"


@pytest.mark.parametrize(
    ("stubs", "labels", "ruled"),
    [
        ("ax1 ax2 ay2 by2 by3", "ax1 2 y2 by2 3", "ax1 y2 by2"),
        ("ax1 ay1 by1 by2", "ax1 y1 by1 2", ""),
    ],
)
def test_a_label_is_not_repeated_and_sections_are_ruled_unless_most_lines_would_be(
    stubs, labels, ruled
):
    lines = laid_out([" ".join(stub) for stub in stubs.split()]).lines
    assert {len(line.labels) for line in lines} == {3}
    assert ["".join(line.labels) for line in lines] == labels.split()
    assert ["".join(line.labels) for line in lines if line.ruled] == ruled.split()


@pytest.mark.parametrize(
    ("stub", "size"),
    [
        # The stub and one digit share 338 of the 345 points, and a digit is half an em.
        *(("0" * count, "small") for count in (1, 72)),
        *(("0" * count, "footnotesize") for count in (73, 78)),
        ("0" * 79, "scriptsize"),
        # In Computer Modern an i has 0.28 em, an r 0.4, an n 0.56 and an m 0.84.
        *(
            (letter * count, "small")
            for letter, count in (("i", 128), ("r", 90), ("n", 64), ("m", 42))
        ),
        *(
            (letter * count, "footnotesize")
            for letter, count in (("i", 129), ("r", 91), ("n", 65), ("M", 43))
        ),
    ],
)
def test_a_table_takes_the_largest_type_in_which_it_fits(stub, size):
    pages = fit_to_page(laid_out([stub], ["1"], decimals=0))
    assert (pages.size, len(pages.parts)) == (size, 1)


@pytest.mark.parametrize(
    ("groups", "size", "headings"),
    [
        # A column of 1.000 takes 25.2 points in the smallest type, so that 13 fit.
        ([6, 7], "scriptsize", [[("0", 6), ("1", 7)]]),
        ([5, 5, 4], "small", [[("0", 5), ("1", 5)], [("2", 4)]]),
        ([13, 12], "scriptsize", [[("0", 13)], [("1", 12)]]),
        ([14, 2], "small", [[("0", 8)], [("0", 6), ("1", 2)]]),
    ],
)
def test_a_wide_table_is_cut_between_its_top_headings_if_that_is_enough(groups, size, headings):
    layout = laid_out(columns=[f"{g} {c}" for g, count in enumerate(groups) for c in range(count)])
    pages = fit_to_page(layout)
    assert (pages.size, [part.header[0] for part in pages.parts]) == (size, headings)
    assert [e for part in pages.parts for e in part.lines[0].entries] == layout.lines[0].entries


def test_a_heading_that_is_too_wide_for_any_page_gets_one_of_its_own():
    pages = fit_to_page(laid_out(columns=["a " + "m" * 60, "a b"]))
    assert (pages.size, len(pages.parts)) == ("scriptsize", 2)
