from math import inf, nan

from shortseries.replication.csv_files import read_csv, write_csv


def test_a_file_has_full_precision_empty_gaps_and_the_same_bytes_everywhere(tmp_path):
    rows = [{"b": 1 / 3, "a": "θ, φ", "unlisted": 1}, {"a": nan}, {"a": 0.0, "b": inf}]
    write_csv(path := tmp_path / "a.csv", ["a", "b"], rows)
    assert path.read_bytes() == 'a,b\n"θ, φ",0.3333333333333333\n,\n0.0,inf\n'.encode()
    assert read_csv(path)[:2] == [{"a": "θ, φ", "b": str(1 / 3)}, {"a": "", "b": ""}]
