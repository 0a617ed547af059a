"""What the report is told of a study, and what it shows."""

import subprocess
from base64 import b64encode
from dataclasses import replace

import pytest
from replication.studies.in_process import assert_says, custom, paper, predicted

from shortseries.replication.report import contents
from shortseries.replication.report.contents import Chapter, Provenance, Step, steps_behind
from shortseries.replication.report.page import Section, _own_page, render_code, render_report
from shortseries.replication.summaries import Quantity, Summary, Tally
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.judge import RECONSTRUCTED, Publication, Version, rule_on
from shortseries.replication.verdicts.records import Verdicts
from shortseries.status import Status

STUDY = custom()
PROVENANCE = Provenance("abc123", {"seed": 7, "precision": 1}, {})
CELL = {"process": "ar1", "design": "constant", "n": 20, "parameter": 0.5, "estimator": "mle"}


def chapter_of(name, study, is_paper=False):
    artefacts = {key: study.artefacts[key] for key in ("overall", "rmse_ar1") if not is_paper}
    return Chapter(
        name=name,
        title=study.title,
        is_paper=is_paper,
        is_ours=is_paper,
        has_print=is_paper,
        code={},
        facts=study.facts,
        artefacts=artefacts,
        commands=dict.fromkeys(artefacts, "snakemake"),
        steps={key: steps_behind(each, study) for key, each in artefacts.items()},
        settings={"title": "θ", "sizes": [20]},
    )


def tally(name, **counts):
    return Tally(name, dict.fromkeys(Status, 0) | counts)


@pytest.fixture
def results(tmp_path):
    for name in (
        "own/overall.csv",
        "own/rmse_ar1.csv",
        "own/rmse_ar1.svg",
        "narrow/own/rmse_ar1.svg",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(name)
    folder = tmp_path / "own" / "summaries"
    folder.mkdir()
    rows = [Quantity(CELL | {"statistic": "rmse"}, 0.25, 0.01)]
    Summary(rows).write(folder / "ar1.json")
    verdicts = Verdicts(conclusion="So <it> is.", findings=["One finding."], quantities=rows)
    verdicts.write(folder / "verdicts.json", [tally("mle", ok=900, failed=2), tally("b", ok=300)])
    return tmp_path


def test_the_report_holds_a_studys_words_numbers_images_and_settings(results):
    assert_says(
        render_report([chapter_of("own", STUDY)], results, PROVENANCE)[0],
        "So &lt;it&gt; is.",
        "2 of their 1,202 fits failed.",
        '<span class="r">0.250</span><span class="e">0.0100</span>',
        "mle is 0.25 (at 0.5 in the panel",
        "data:image/svg+xml;base64," + b64encode(b"own/rmse_ar1.svg").decode(),
        "  own:\n    title: θ\n    sizes: [20]\n",
    )


def test_a_reconstructed_table_or_score_shows_the_reconstructions_verdicts(results):
    printed = [
        Printed(table, f"n={n}", "1.000") for table, n in (("one", 1), ("one", 2), ("two", 3))
    ]
    defined, rebuilt = ([predicted({"n": n}, value) for n in (1, 2, 3)] for value in (2, 1))
    comparison, scores = rule_on(
        Publication(printed=printed),
        Version(predictions=defined),
        Version(predictions=rebuilt, name=RECONSTRUCTED),
        misprints={printed[1].place: "A slip."},
    )
    verdicts = Verdicts(conclusion="", findings=[], comparison=comparison, scores=scores)
    verdicts.write(results / "own" / "summaries" / "verdicts.json", [])
    section, table = (
        Section(chapter_of("own", STUDY, is_paper=True), results),
        STUDY.artefacts["overall"],
    )
    assert (section.template, section.total.fits) == ("studies/own.html", 0)
    assert section.numbers == {"differs": 2, "misprint": 1}
    for shown, verdict in (
        (section.printed("one", table), "differs"),
        (section.printed("again", replace(table, reconstructs="one")), "agrees"),
    ):
        assert {cell: row.verdict for cell, row in shown.items()} == {
            "n=1": verdict,
            "n=2": "misprint",
        }
    counted = [[row.verdict for row in section.counted(score)] for score in scores]
    assert counted == [["differs"] * 2, ["agrees"] * 2]


def test_the_steps_behind_an_artefact_are_listed_once_in_their_order():
    study = paper("mcleod_quenneville")
    steps = steps_behind(study.artefacts["figure10"], study)
    names = ["compute", "draw", "estimate", "summarise", "mle_and_mele", "log_distance"]
    assert [step.function for step in steps] == names
    judging = Step("replication/studies/mcleod_quenneville/verdicts.py", "judge")
    assert steps_behind(study.artefacts["agreement"], study) == [judging]


def test_the_page_of_code_has_an_anchor_at_each_step():
    chapter = chapter_of("own", STUDY)
    page = render_code([chapter], PROVENANCE)
    steps = [step for own in chapter.steps.values() for step in own]
    assert len(steps) == 4
    assert_says(page, *(f'<b id="{s.file}:{s.function}">def {s.function}(' for s in steps))


def test_the_commit_is_gits_own_where_there_is_one(monkeypatch, tmp_path):
    def git(*arguments):
        user = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
        return subprocess.check_output(["git", *user, *arguments], cwd=tmp_path, text=True)

    monkeypatch.setattr(contents, "ROOT", tmp_path)
    assert contents.commit() == "not built from a git checkout"
    git("init", "--quiet")
    assert contents.commit() == "unknown"
    git("commit", "--allow-empty", "--message", "First")
    assert contents.commit() == git("rev-parse", "HEAD")[:12]


def test_only_our_own_studies_leave_the_report_and_only_beside_a_paper():
    theirs, a_paper = chapter_of("theirs", STUDY), chapter_of("paper", STUDY, is_paper=True)
    ours = replace(theirs, name="ours", is_ours=True)
    assert (_own_page([a_paper, ours, theirs]), _own_page([ours, theirs])) == (["ours"], [])
