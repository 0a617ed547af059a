import numpy as np
import pytest
from data.samples import N, Y, estimates, output, series_fit

from benchmarks.false_totals import CLEAN, clean_files_harmed, totals_found

TOTALLED = "y\n" + "\n".join(map(str, [*Y, Y.sum().round(2)]))


@pytest.mark.parametrize("files", [10, pytest.param(80, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", CLEAN)
def test_clean_files_keep_their_rows(kind, files):
    assert clean_files_harmed(kind, files, np.random.default_rng(1)) == 0


@pytest.mark.parametrize("kind", ["one column, mean 5", "one column of counts"])
def test_totals_without_label_or_time_are_found(kind):
    assert totals_found(kind, 50, np.random.default_rng(1)) >= 45


@pytest.mark.parametrize(
    "text",
    [
        "y\n1\n" + "\n".join(str(2**i) for i in range(11)),
        "year,y\n" + "\n".join(f"{2000 + i},{v}" for i, v in enumerate([*Y[:11], Y[:11].sum()])),
        "y,rating\n"
        + "\n".join(f"{v},{'good' if v > 1 else 'poor'}" for v in Y[:10])
        + "\n1,average" * 2,
    ],
    ids=["doubling", "a dated sum", "a category called average"],
)
def test_data_that_looks_like_a_summary_stays(text):
    assert estimates("fit", text, "--y y")[0] == 12


def test_a_ragged_last_year_is_data_as_far_as_its_columns_are_known():
    rows = [f"{2001 + i} {Y[i]} {Y[i + 1]} {Y[i + 2]} {2001 + i}" for i in range(15)]
    text = "\n".join(["Year Jan Feb Mar Year", *rows, f"2016 {Y[15]} ******** 2016"])
    assert estimates("fit", text, "--y Jan --trend ct") == series_fit(Y[:16])
    assert estimates("fit", text, "--y Mar")[0] == 15


def test_the_note_says_how_to_keep_a_row_that_was_left_out():
    assert any("--keep-rows" in note for note in output("fit", TOTALLED)["notes"])
    assert [estimates("fit", TOTALLED, option)[0] for option in ("", "--keep-rows")] == [N, N + 1]
