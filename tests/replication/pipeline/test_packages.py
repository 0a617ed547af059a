"""A change in installed code counts, whatever its version, and the machine does not."""

import shutil

import pytest

from shortseries.replication.pipeline.packages import Packages

RECORD = ["lib/a.py,sha256=one,3", "lib/b.py,,"]


def install(folder, record=RECORD, b="1", built="Monday", version="1.0"):
    for name, text in {
        f"lib-{version}.dist-info/RECORD": "\n".join(record),
        "lib/b.py": b,
        "rpackage/DESCRIPTION": f"Built: {built}",
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return Packages((folder,)).digest()


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        ({"record": ["lib/a.py,sha256=two,3", RECORD[1]]}, True),
        ({"b": "2"}, True),
        ({"built": "Tuesday"}, True),
        ({"version": "1.1"}, True),
        ({"record": RECORD[::-1]}, False),
        ({"record": [*RECORD, "../../bin/lib,sha256=x,1", "lib/__pycache__/a.pyc,,"]}, False),
        ({"record": [*RECORD, "lib-1.0.dist-info/direct_url.json,sha256=x,1"]}, False),
    ],
)
def test_what_counts(tmp_path, change, counts):
    assert (install(tmp_path / "here") != install(tmp_path / "there", **change)) == counts


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_is_asked_where_its_packages_are(tmp_path, monkeypatch):
    monkeypatch.setenv("R_LIBS", str(tmp_path))
    folders = Packages.of_r().folders
    assert folders[0] == tmp_path and any((folder / "base").is_dir() for folder in folders)


def test_without_r_it_has_none(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert Packages.of_r().folders == ()
