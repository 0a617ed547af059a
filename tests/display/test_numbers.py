import html
import re
from math import inf, nan

import pandas as pd
import pytest

from shortseries.display.numbers import (
    interval_text,
    pvalue_cell,
    pvalue_text,
    rounded,
    table_html,
    table_text,
)


@pytest.mark.parametrize(
    ("arguments", "cell", "text"),
    [
        ([0.0456], "0.046", "p = 0.046"),
        ([0.5], "0.50", "p = 0.50"),
        ([1.0], "1.0", "p = 1.0"),
        ([0.001], "0.0010", "p = 0.0010"),
        ([0.00099], "<0.001", "p < 0.001"),
        ([0.0], "<0.001", "p < 0.001"),
        ([0.2, 0.2], "0.20", "p = 0.20"),
        ([0.21, 0.2], ">0.2", "p > 0.2"),
        ([nan], "-", "p = -"),
    ],
)
def test_a_pvalue_has_two_digits_and_is_never_zero(arguments, cell, text):
    assert (pvalue_cell(*arguments), pvalue_text(*arguments)) == (cell, text)


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((5.4321, 3.21, 7.68), "5.4 3.2 7.7"),
        ((5.4321, 5.2, 70), "5.43 5.20 70.00"),
        ((-5.4321, -70, -5.2), "-5.43 -70.00 -5.20"),
        ((54321, 43210, 65432), "54,000 43,000 65,000"),
        ((123.4, 100, 150), "123 100 150"),
        # A limit is never rounded to 0 unless that would take over three more digits.
        ((2, 0.04, 4), "2.00 0.04 4.00"),
        ((-2, -4, -0.0004), "-2.0000 -4.0000 -0.0004"),
        ((2, -0.00004, 4), "2.0000 0.0000 4.0000"),
        ((2, 0, 4), "2.0 0.0 4.0"),
        ((-0.01, -2, 2), "0.0 -2.0 2.0"),
        # A limit that is at the estimate, infinite or unknown says nothing of the digits.
        ((1, 1, 1.25), "1.00 1.00 1.25"),
        ((1.234, -inf, 1.5), "1.23 -inf 1.50"),
        ((1.234, -inf, inf), "1.2 -inf inf"),
        ((1.234, nan, nan), "1.2 - -"),
        ((2.34e-9, 1.2e-9, 3.5e-9), "2.3e-09 1.2e-09 3.5e-09"),
        ((2.34e-9, 0, 3.5e-9), "2.3e-09 0 3.5e-09"),
        ((1e-10, -2e-9, 2e-9), "1e-10 -2.0e-09 2.0e-09"),
        ((1e-6, 0, 2e-6), "0.0000010 0.0000000 0.0000020"),
        ((1e-6, 0, 1.5e-6), "0.00000100 0 0.00000150"),
        ((1e12, 9e11, 2e12), "1.00e+12 900,000,000,000 2.00e+12"),
        ((1e-9, 1e-9, 1e-9 + 2.1e-25), " ".join(["1.000000000000000e-09"] * 3)),
    ],
)
def test_an_estimate_has_two_digits_of_the_distance_to_its_nearer_limit(values, text):
    assert rounded(*values) == text.split()


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (1.2345, 6.789, "[1.23, 6.79]"),
        (1.2344, 1.2789, "[1.234, 1.279]"),
        (1.23456, 1.24501, "[1.235, 1.245]"),
        (1.23456, 1.24401, "[1.2346, 1.2440]"),
        (-9.9, 9.9, "[-9.90, 9.90]"),
        (-10, 9.9, "[-10, 10]"),
        (12.34, 15.67, "[12.3, 15.7]"),
        (1234.4, 5678.9, "[1234, 5679]"),
        (-0.001, 0.8, "[0.00, 0.80]"),
        (0.2, 0.9996, "[0.2000, 0.9996]"),
        (-0.9996, 0.2, "[-0.9996, 0.2000]"),
        (-1, 1, "[-1.00, 1.00]"),
        (1.6, 12.34, "[2, 12]"),
        (2.5, 2.5, "[2.500000, 2.500000]"),
        (0, 0, "[0.00, 0.00]"),
        (1.234e-5, 1e-4, "[1.23e-05, 1.00e-04]"),
        (1.234e-5, 2e-4, "[0.00001, 0.00020]"),
        (-1e9, 1e9, "[-1.00e+09, 1.00e+09]"),
        (1.2345e10, 1.2367e10, "[1.2345e+10, 1.2367e+10]"),
        (nan, 1, "[-, -]"),
        (0, inf, "[-, -]"),
    ],
)
def test_an_interval_has_two_digits_of_its_width_and_never_rounds_to_one(lower, upper, text):
    assert interval_text(lower, upper) == text


def test_a_table_has_six_digits_dashes_for_gaps_and_pvalues_that_are_never_zero():
    table = pd.DataFrame({"a": [1 / 3, nan], "pvalue": [1e-9, 1 / 3], "p": ["<b>", "0.5"]})
    cells = ["0.333333", "<0.001", "<b>", "-", "0.33", "0.5"]
    rows = [line.split()[1:] for line in table_text(table).splitlines()[1:]]
    assert rows == [cells[:3], cells[3:]]
    page = table_html(table, "grid")
    assert re.findall("<td>(.*)</td>", page) == list(map(html.escape, cells))
    assert "grid" in page and "border" not in page
