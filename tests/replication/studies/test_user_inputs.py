"""The files and matrices that a config gives."""

import pytest

from shortseries.exceptions import InputError
from shortseries.replication.studies.user_inputs import (
    check_vma,
    locate,
    matrix_terms,
    regressor_file,
)

IDENTITY = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("coefficients", "sigma", "message"),
    [
        ([IDENTITY, [[1, 0]]], IDENTITY, "ma: every matrix must be 2 by 2"),
        ([[[1, 0], [1]]], IDENTITY, "ma: every matrix must be 2 by 2"),
        ([IDENTITY], [[1, 0], [0]], "sigma: every matrix"),
        ([IDENTITY], [[1, 0.1], [0, 1]], "sigma: must be symmetric"),
        ([IDENTITY], [[1, 0], [0, 0]], "sigma: .* positive definite"),
    ],
)
def test_a_vector_model_needs_square_matrices_and_a_covariance(coefficients, sigma, message):
    check_vma("own.", "ma", [IDENTITY], [[0.1, 0], [0, 0.1]])
    with pytest.raises(InputError, match=f"^own.{message}"):
        check_vma("own.", "ma", coefficients, sigma)


def test_a_coefficient_is_named_by_lag_row_and_column():
    terms = matrix_terms("ma", [[[1, 2]], [[3], [4]]])
    assert terms == {"ma.L1.1.1": 1, "ma.L1.1.2": 2, "ma.L2.1.1": 3, "ma.L2.2.1": 4}


TABLE = "one,time,x,tiny,gap\n1,1,3,1e-20,1\n1,2,1,0,2\n1,3,4,0,\n1,4,1,0,\n1,5,9,2e-20,7\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "x.csv").write_text(TABLE)

    def file(columns, trend, sizes):
        source = {"file": "x.csv", "columns": columns.split()}
        return regressor_file("key", source, trend, sizes, [tmp_path])

    return file


@pytest.mark.parametrize(
    ("columns", "trend", "expected"),
    [
        ("one x", "n", [[1, 3], [1, 1], [1, 4]]),
        ("one time x", "c", [[1, 3], [2, 1], [3, 4]]),
        ("one tiny", "ct", [[1e-20], [0], [0]]),
    ],
)
def test_the_first_rows_are_read_less_a_constant_that_the_trend_has(file, columns, trend, expected):
    assert file(columns, trend, [3, 5]).read(trend, 3).tolist() == expected


@pytest.mark.parametrize(
    ("columns", "trend", "size", "message"),
    [
        ("x", "c", 6, "has 5 rows, but the design needs 6"),
        ("x gap", "c", 5, "data row 3, column gap: no number"),
        ("x time", "ct", 5, "column time: collinear"),
        ("one", "c", 5, "no regressor that varies"),
    ],
)
def test_regressors_that_cannot_be_used_are_refused(file, columns, trend, size, message):
    with pytest.raises(InputError, match=f"^key: x.csv.*{message}"):
        file(columns, trend, [size])


def test_a_file_is_known_by_its_numbers_and_must_not_change_during_a_run(file, tmp_path):
    found = file("x", "c", [5])
    (tmp_path / "y.csv").write_text(TABLE.replace("gap", "hole"))
    assert found == regressor_file("key", {"file": "y.csv", "columns": ["x"]}, "c", [], [tmp_path])
    (tmp_path / "x.csv").write_text(TABLE.replace(",9,", ",8,"))
    with pytest.raises(InputError, match="has changed"):
        found.read("c", 3)


def test_a_name_is_found_in_the_first_folder_that_has_such_a_file(tmp_path):
    folders = first, second = tmp_path / "first", tmp_path / "second"
    (first / "x").mkdir(parents=True)
    second.mkdir()
    (second / "x").touch()
    assert (locate("x", folders), locate("x", folders, or_folder=True)) == (
        second / "x",
        first / "x",
    )
    with pytest.raises(InputError, match=r"y is not in .*first or .*second"):
        locate("y", folders, or_folder=True)
