"""A table's printed layout, from its long rows."""

import pytest

from shortseries.replication.artefacts import Table
from shortseries.replication.report.printed_table import lay_out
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
