import hashlib
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pytest

from shortseries.replication.pipeline.receipts import Receipt, digest, file_hash, receipt_of

SOURCES = {"a.py": "1", "library:numpy": "2.0", "own.f:mine.py": "3"}
RECEIPT = Receipt("estimate", "print", "settings", SOURCES, {"in": "4"}, {"out": "5"})


@dataclass
class Settings:
    size: int
    cost: float = field(default=0, compare=False)


@pytest.mark.parametrize("size", [0, 10, 200_000])
def test_a_files_hash_is_its_sha256(tmp_path, size):
    (path := tmp_path / "file").write_bytes(b"x" * size)
    assert file_hash(path) == hashlib.sha256(b"x" * size).hexdigest()
    assert [file_hash(p) for p in (tmp_path, tmp_path / "none", path / "under")] == [None] * 3


def test_a_digest_tells_calls_apart_by_all_that_can_change_a_result():
    calls = [min, max, partial(max, 1), partial(max, 2), partial(min, 1), partial(max, key=abs)]
    values = [*calls, Settings(1), Settings(2), Settings, Path("a"), Path("b")]
    assert len(set(map(digest, values))) == len(values)
    assert digest(Settings(1, cost=5)) == digest(Settings(1))


@pytest.mark.parametrize("value", [lambda: None, object(), {1}])
def test_what_has_no_lasting_name_has_no_digest(value):
    with pytest.raises(TypeError, match="cannot go to a job"):
        digest(value)


@pytest.mark.parametrize(
    ("fingerprint", "changes", "objection"),
    [
        ("print", {}, None),
        ("other", {}, "its settings or its list of files have changed"),
        ("other", {"new.py": "9"}, "its settings or its list of files have changed"),
        ("other", {"a.py": "9"}, "a.py has changed"),
        ("other", {"own.f:mine.py": "9"}, "mine.py has changed"),
        ("other", {"library:numpy": "2.1"}, "numpy has changed from 2.0 to 2.1"),
    ],
)
def test_a_receipt_says_why_it_is_not_that_of_a_job(fingerprint, changes, objection):
    assert RECEIPT.objection(fingerprint, SOURCES | changes) == objection


def test_a_receipt_survives_its_file(tmp_path):
    (receipt := replace(RECEIPT, doubt="θ")).write(tmp_path / "receipt")
    assert Receipt.read(tmp_path / "receipt") == receipt


@pytest.mark.parametrize("content", [None, "", '{"rule": "a', "[]", '{"rule": "a"}'])
def test_a_missing_or_damaged_receipt_fits_no_job(tmp_path, content):
    if content is not None:
        (tmp_path / "receipt").write_text(content)
    assert Receipt.read(tmp_path / "receipt").objection("a", {}) == "no receipt says what made it"


def test_a_receipt_lies_where_the_rules_expect_it():
    assert receipt_of("peiris/judge") == "receipts/peiris/judge.json"
    assert receipt_of("render_report") == "receipts/all/render_report.json"
