"""How a config is read, merged and refused, on a made-up schema and made-up papers."""

import json

import pytest
from replication.pipeline.toy import study

from shortseries import InputError
from shortseries.replication.pipeline import config
from shortseries.replication.pipeline.config import describe_studies, load_config, read_yaml
from shortseries.replication.studies.contract import Paper, Run

CLOSED = {"type": "object", "additionalProperties": False}
KEYS = {
    "count": {"type": "integer"},
    "size": {"type": "number"},
    "flag": {"type": "boolean"},
    "name": {"type": "string"},
    "either": {"type": ["integer", "string"]},
    "sizes": {"type": "array", "items": {"type": "integer"}},
    "costs": {"type": "object", "additionalProperties": {"type": "number"}},
    "block": CLOSED | {"properties": {"low": {"type": "number"}, "high": {"type": "number"}}},
}
DEFAULTS = {"sizes": [1, 2], "block": {"low": 0.5, "high": 1.5}}


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    schema = CLOSED | {"properties": KEYS}
    for name, tree in {"workflow/schemas/config.schema": schema, "config/config": DEFAULTS}.items():
        (path := tmp_path / f"{name}.yaml").parent.mkdir(parents=True)
        path.write_text(json.dumps(tree))
    monkeypatch.setattr(config, "ROOT", tmp_path)


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        *(("count", given, 1000) for given in ("1000", "1e3", 1000.0)),
        ("count", "-3", -3),
        ("count", "12345678901234567891", 12345678901234567891),
        *(("size", given, 2.0) for given in (2, "2")),
        ("size", "-0", 0.0),
        ("size", "0.25", 0.25),
        ("flag", "True", True),
        ("flag", "false", False),
        ("flag", False, False),
        ("name", "true", "true"),
        ("name", "7", "7"),
        ("either", "7", 7),
        ("either", "seven", "seven"),
        ("sizes", "30", [30]),
        ("sizes", ["30", 60.0], [30, 60]),
        ("costs", {1: "3"}, {"1": 3.0}),
        ("block", {"high": "2"}, {"low": 0.5, "high": 2.0}),
        *(("block", {"low": null}, {"high": 1.5}) for null in (None, "null")),
    ],
)
def test_a_value_is_merged_over_the_default_and_takes_the_schemas_type(key, given, expected):
    # As text, 2 differs from 2.0, just as it does in a job's digest.
    assert repr(load_config({key: given})) == repr(DEFAULTS | {key: expected})


def test_a_later_config_overrides_an_earlier_one():
    merged = load_config({"count": 1, "size": 1, "costs": 0}, {"count": 2, "costs": {"a": 1}})
    assert merged == DEFAULTS | {"count": 2, "size": 1, "costs": {"a": 1}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": "2.5"}, "count: 2.5 is not of type 'integer'"),
        ({"count": True}, "count: True is not of type 'integer'"),
        ({"flag": "yes"}, "flag: 'yes' is not of type 'boolean'"),
        ({"sizes": [1, "a"]}, "sizes.1: 'a' is not of type 'integer'"),
        ({"block": {"low": "inf"}}, "block.low: inf is not a finite number"),
        ({"sizess": 1}, "sizess: unknown key; did you mean sizes?"),
        ({"block": {"zzz": 1}}, "block.zzz: unknown key; use low, high"),
    ],
)
def test_a_refusal_names_the_key_and_the_fault(changes, message):
    with pytest.raises(InputError) as caught:
        load_config(changes)
    assert str(caught.value) == message


@pytest.mark.parametrize(
    ("content", "expected"),
    [(b"", {}), ("a: θ".encode(), {"a": "θ"}), ("a: θ".encode("utf-16"), {"a": "θ"})],
)
def test_a_config_may_be_empty_or_in_utf_16(tmp_path, content, expected):
    (tmp_path / "mine.yaml").write_bytes(content)
    assert read_yaml(tmp_path / "mine.yaml") == expected


@pytest.mark.parametrize(
    ("content", "fault"), [("a: [", "is not valid YAML"), ("- a", "must hold keys and values")]
)
def test_a_file_that_is_no_config_is_refused_in_one_line(tmp_path, content, fault):
    (tmp_path / "mine.yaml").write_text(content)
    with pytest.raises(InputError, match=rf"mine\.yaml {fault}[^\n]*$"):
        read_yaml(tmp_path / "mine.yaml")


@pytest.fixture
def describe(monkeypatch):
    monkeypatch.setattr(config, "PAPERS", [Paper("paper", lambda block, _: study([2], **block))])

    def described(block, precision=1, **changes):
        settings = {"paper": block, "only": [], "memory_limit_mb": 1000} | changes
        return describe_studies(settings, Run(precision, []))

    return described


@pytest.mark.parametrize(
    ("block", "precision", "megabytes"),
    [
        ({"replications": 1_000_000, "outputs": 5}, 2, 200 + 10 * 48),
        ({"numbers": 1_000_000}, 1, 200 + 400),
    ],
)
def test_a_cell_may_need_all_of_the_memory_limit_and_no_more(describe, block, precision, megabytes):
    assert list(describe(block, precision, memory_limit_mb=megabytes)) == ["paper"]
    with pytest.raises(InputError, match=f"^paper: .* need about {megabytes} MB in one job"):
        describe(block, precision, memory_limit_mb=megabytes - 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"studies": {"paper": {}}}, "studies.paper: this name is taken"),
        ({"studies": {"logs": {}}}, "studies.logs: this name is taken"),
        ({"only": ["paper", "a", "b"]}, "only: there is no study 'a'; use paper"),
    ],
)
def test_a_studys_name_must_be_its_own_and_only_must_name_a_study(describe, changes, message):
    with pytest.raises(InputError, match=message):
        describe({}, **changes)
