import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from shortseries import InputError
from shortseries.replication.csv_files import read_csv
from shortseries.replication.pipeline.receipts import digest, file_hash
from shortseries.replication.pipeline.stages.publishing import COLLECTED, collect_verdicts
from shortseries.replication.report import page
from shortseries.replication.verdicts import records


@pytest.fixture
def published(toy, monkeypatch):
    def report(chapters, folder, provenance):
        return f"{[chapter.name for chapter in chapters]} from {folder} at {provenance.commit}", ""

    monkeypatch.setattr(page, "render_report", report)
    monkeypatch.setattr(page, "render_code", lambda *_: "code")
    toy.build("write_manifest")
    return toy


def test_the_manifest_has_each_artefacts_hash_and_origin(published):
    assert Path("results/report.html").read_text() == "['paper', 'own'] from results at abc123"
    manifest = json.loads(Path("results/manifest.json").read_text())
    assert (manifest["format_version"], manifest["commit"]) == (1, "abc123")
    assert manifest["config"] == published.config and manifest["packages"]["numpy"] == "1.0"
    listed = {row["path"]: row for row in manifest["artefacts"]}
    tables = [f"{s}/table.{e}" for s in ("paper", "own") for e in ("csv", "tex", "html")]
    names = [*tables, *(f"{name}.csv" for name in COLLECTED), "report.html", "code.html"]
    names.append("studies.html")
    assert list(listed) == [f"results/{name}" for name in names]
    assert all(row["sha256"] == file_hash(path) for path, row in listed.items())
    planned, row = published.plan().task("own/table_table").planned, listed["results/own/table.tex"]
    assert (row["rule"], row["config_hash"]) == ("render_table", planned.settings)
    assert row["code_hash"] == digest(planned.sources)


@pytest.mark.parametrize("name", ["render_report", "write_manifest", "update_reference"])
def test_nothing_is_certified_with_other_libraries_than_were_planned(published, name):
    task = published.plan().task(name)
    published.versions["scipy"] = "2.0"
    with pytest.raises(InputError, match=r"planned with scipy 1\.0, but found 2\.0"):
        published.run(task)


def test_each_kind_of_verdict_is_collected_in_its_own_file_under_its_study(tmp_path):
    count = records.Count(1, 2, 3, 4)
    joint = records.JointTest("table1", "mle", "bias", "ours", 0.25, "agrees")
    score = records.Score("ours", "", "", count, count, [records.Control("swap", count)], [joint])
    inputs = {study: tmp_path / study / "summaries/verdicts.json" for study in ("a", "b")}
    for study, path in inputs.items():
        path.parent.mkdir(parents=True)
        claims = [records.Claim(f"{study} holds", *[""] * 7)]
        words = {"conclusion": "So.", "advice": "Do.", "findings": ["One."], "warnings": ["Few."]}
        standings = [records.Standing("AR", "mle", ["0", "1"], [])]
        records.Verdicts(**words, scores=[score], claims=claims, standings=standings).write(
            path, []
        )
    outputs = [tmp_path / name for name in COLLECTED]
    collect_verdicts(SimpleNamespace(inputs=inputs, outputs=outputs))
    rows = {path.name: [" ".join(r.values()).strip() for r in read_csv(path)] for path in outputs}
    assert rows == {
        "comparison": [],
        "joint": [f"{study} table1 mle bias ours 0.25 agrees" for study in "ab"],
        "controls": [f"{study} swap ours 1 2 3 4" for study in "ab"],
        "claims": ["a a holds", "b b holds"],
        "errata": [],
        "findings": [
            f"{study} {said}"
            for study in "ab"
            for said in (
                *("conclusion So.", "advice Do.", "finding 1 One.", "warning 1 Few."),
                "standing, AR, mle Wins at 0, 1; loses at no value.",
            )
        ],
    }
