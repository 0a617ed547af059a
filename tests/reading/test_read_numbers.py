import pytest

from shortseries.estimators.errors import InputError
from shortseries.reading import read_numbers


def test_reads_numbers_and_names_a_bad_cell(tmp_path):
    path = tmp_path / "x.csv"
    path.write_text("a,b\n1.5,2\nNA,oops\n", encoding="utf-8-sig")
    assert read_numbers(path, ["a"])["a"].fillna(-1).tolist() == [1.5, -1]
    with pytest.raises(InputError, match="row 3, column 'b'"):
        read_numbers(path)
