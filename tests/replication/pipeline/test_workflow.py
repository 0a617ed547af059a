"""What the rules are told, by a stand-in for Snakemake's ``workflow`` object."""

import logging
import pickle
import re
import shlex
import sys
import threading
from functools import reduce
from pathlib import Path
from types import SimpleNamespace as Stub

import pytest
from replication.pipeline.toy import VERSIONS, WORLD
from snakemake.io import is_flagged

from shortseries import InputError
from shortseries.replication.pipeline import workflow
from shortseries.status import Status

PART = {"study": "own", "group": "normal", "part": "0"}
JOBS = {
    "simulate": PART,
    "estimate": PART,
    "aggregate": {"study": "own", "group": "normal"},
    "table": {"study": "own", "name": "table"},
}
TABLE, ESTIMATES = "results/own/table.csv", "results/own/estimates/normal.0.zip"
CONDA = {"deployment_settings.deployment_method": [Stub(name="CONDA")]}
STORAGE = {"storage_settings.default_storage_provider": "fs"}


@pytest.fixture
def logger(monkeypatch):
    found = Stub(told=[], filters=[])

    def info(text, extra):
        if extra["for_terminal"]:
            found.told.append(text)

    monkeypatch.setattr(workflow, "logger", Stub(info=info, addFilter=found.filters.append))
    return found


@pytest.fixture
def servers(monkeypatch):
    started = []
    monkeypatch.setattr(workflow, "fork_server", Stub(start=lambda *words: started.append(words)))
    return started


@pytest.fixture
def pipeline(toy, monkeypatch, logger, servers):
    monkeypatch.setattr(workflow, "load_config", lambda config: config)
    monkeypatch.setattr(workflow, "installed_versions", lambda: toy.versions)
    monkeypatch.setattr(workflow, "pinned_versions", lambda: VERSIONS | {"numpy": "pinned"})

    def make(changes=None):
        snakemake = Stub(
            main_snakefile="Snakefile",
            workdir_init=".",
            is_main_process=True,
            local_exec=True,
            dryrun=False,
            rerun_triggers=[Stub(name="CODE"), Stub(name="MTIME")],
            rules=[
                Stub(name="check", has_wildcards=lambda: False),
                Stub(name="judge", has_wildcards=lambda: True),
            ],
            dag=Stub(needrun_jobs=list),
            scheduler=Stub(resources={"_cores": 8}),
            modifier=Stub(path_modifier=Stub(replace_prefix=str), is_main_snakefile=lambda: True),
            config_settings=Stub(configfiles=[], config={}),
            dag_settings=Stub(forceall=False, forcerun=[], forcetargets=False, targets=[]),
            deployment_settings=Stub(deployment_method=[]),
            execution_settings=Stub(no_hooks=False),
            storage_settings=Stub(default_storage_provider=None),
        )
        for name, value in (changes or {}).items():
            *owners, last = name.split(".")
            setattr(reduce(getattr, owners, snakemake), last, value)
        return workflow.Pipeline(snakemake, toy.config)

    return make


def task_files(pipeline):
    return {stage: pipeline.task(stage)(wildcards) for stage, wildcards in JOBS.items()}


def stale(pipeline):
    """The stages whose task Snakemake will take as newer than their results."""
    return [name for name, file in task_files(pipeline).items() if not is_flagged(file, "ancient")]


def test_a_task_file_holds_the_job_and_is_renamed_only_by_a_change(toy, pipeline, logger):
    files = task_files(pipeline())
    task = pickle.loads(Path(files["table"]).read_bytes())
    assert task.planned == toy.plan().task("own/table_table").planned
    times = [Path(file).stat().st_ino for file in files.values()]
    assert task_files(pipeline()) == files
    assert [Path(file).stat().st_ino for file in files.values()] == times
    toy.own["scale"] = 2
    renamed = [name for name, file in task_files(pipeline()).items() if file != files[name]]
    assert renamed == ["aggregate", "table"]
    assert stale(pipeline()) == list(JOBS) and logger.told == []


@pytest.mark.parametrize(
    ("edited", "expected", "reason"),
    [
        ("package/cli/fit.py", [], None),
        (TABLE, ["table"], f"{TABLE} was edited"),
        (ESTIMATES, ["simulate", "estimate"], f"{ESTIMATES} was edited"),
        ("results/receipts/own/table_table.json", ["table"], "no receipt says what made it"),
        ("package/display/palette.py", ["table"], "display/palette.py has changed"),
        ("package/montecarlo/blocks.py", list(JOBS), "montecarlo/blocks.py has changed"),
    ],
)
def test_a_result_is_stale_just_if_its_receipt_fails_and_the_run_says_why_once(
    toy, pipeline, logger, edited, expected, reason
):
    toy.build("own/table_table")
    toy.edit(edited)
    assert stale(pipeline()) == expected
    result = ESTIMATES if "estimate" in expected else TABLE
    assert logger.told == ([f"{result} is out of date: {reason}."] if reason else [])


def test_a_failed_receipt_renews_the_task_file_on_every_run(toy, pipeline):
    toy.build("own/table_table")
    toy.edit(TABLE)
    contents = [Path(task_files(pipeline())["table"]).read_bytes() for _ in range(2)]
    # A job's own Snakemake leaves the file as the main one wrote it.
    contents.append(Path(task_files(pipeline({"is_main_process": False}))["table"]).read_bytes())
    assert contents[0] != contents[1] == contents[2]


def test_a_deleted_result_is_left_to_snakemake_unless_its_receipt_is_old_too(toy, pipeline, logger):
    toy.build("own/table_table")
    Path(ESTIMATES).unlink()
    assert stale(pipeline()) == [] == logger.told
    toy.config["seed"] = 2
    assert stale(pipeline()) == list(JOBS)
    assert logger.told[0].startswith(f"{ESTIMATES} is out of date: its settings")


def test_a_result_is_stale_once_its_input_is_made_again_with_other_numbers(toy, pipeline, logger):
    toy.build("own/table_table")
    WORLD.bias = 1
    toy.build("own/aggregate_normal")
    assert stale(pipeline()) == ["table"]
    assert logger.told == [f"{TABLE} is out of date: its inputs have changed."]


def test_a_result_in_doubt_is_always_stale(toy, pipeline, logger):
    toy.own["extras"], WORLD.doubt = ["user"], "it read a stray file"
    toy.build("own/table_table")
    assert stale(pipeline()) == ["simulate", "estimate"]
    assert logger.told == [f"{ESTIMATES} is out of date: it read a stray file."]


def test_a_run_gives_three_reasons_at_most(toy, pipeline, logger):
    toy.build("own/table_table", "own/judge")
    for name in ("own/summaries/normal.json", "own/summaries/verdicts.json"):
        toy.edit(f"results/{name}")
    toy.edit(TABLE)
    toy.edit(ESTIMATES)
    run = pipeline()
    assert stale(run) == list(JOBS)
    assert not is_flagged(run.task("judge")({"study": "own"}), "ancient")
    assert len(logger.told) == 3


def test_a_large_result_is_hashed_once_until_it_is_edited(toy, pipeline, monkeypatch):
    toy.build("own/table_table")
    hashed, file_hash = [], workflow.file_hash
    monkeypatch.setattr(workflow, "file_hash", lambda p: hashed.append(str(p)) or file_hash(p))
    monkeypatch.setattr(workflow, "_LARGE_FILE", Path(ESTIMATES).stat().st_size)
    assert stale(pipeline()) == stale(pipeline()) == []
    assert (hashed.count(ESTIMATES), hashed.count(TABLE)) == (1, 2)
    (note,) = Path(".snakemake/shortseries/hashes").iterdir()
    note.write_text("")
    assert stale(pipeline()) == []
    toy.edit(ESTIMATES)
    assert stale(pipeline()) == ["simulate", "estimate"]


@pytest.mark.parametrize("changes", [{"is_main_process": False}, STORAGE])
def test_no_receipt_is_judged_by_a_jobs_own_snakemake_or_in_remote_storage(
    toy, pipeline, logger, changes
):
    toy.build("own/table_table")
    toy.edit(TABLE)
    run = pipeline(changes)
    assert stale(run) == list(JOBS) and logger.told == []
    file = task_files(run)["table"]
    assert Path(file).is_file() and is_flagged(file, "local") == (changes is not STORAGE)


def test_under_conda_the_jobs_have_its_python_and_its_libraries(pipeline):
    for changes, python, numpy in (({}, sys.executable, "1.0"), (CONDA, "python", "pinned")):
        run = pipeline(changes)
        words = shlex.split(run.launcher({}, None))
        assert words[0] == python and Path(words[-1]).is_file()
        task = pickle.loads(Path(task_files(run)["estimate"]).read_bytes())
        assert task.planned.sources["library:numpy"] == numpy


@pytest.mark.parametrize(
    ("changes", "fitted"),
    [
        ({}, 6),
        ({"dag_settings.forcerun": ["render_table"]}, 6),
        ({"dag_settings.targets": [ESTIMATES]}, 6),
        ({"dag_settings.forceall": True}, 12),
        ({"dag_settings.forcerun": ["estimate"]}, 12),
        ({"dag_settings.targets": [ESTIMATES], "dag_settings.forcetargets": True}, 12),
    ],
)
def test_a_higher_precision_takes_back_the_stored_fits_unless_new_ones_are_forced(
    toy, pipeline, changes, fitted
):
    toy.build("own/table_table")
    toy.config["precision"] = 2
    run = pipeline(changes)
    task_files(run)
    run.start()
    assert toy.build("own/table_table") == {"mean": fitted}


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({}, False),
        ({"dryrun": True}, True),
        ({"execution_settings": None}, True),
        ({"is_main_process": False}, True),
    ],
)
def test_a_forced_run_empties_the_cache_only_if_it_will_really_run(toy, pipeline, changes, kept):
    toy.build("own/estimate_normal.0")
    run = pipeline(changes | {"dag_settings.forceall": True})
    task_files(run)
    run.start()
    assert bool(toy.cached("own")) == kept


@pytest.mark.parametrize(
    ("changes", "is_locked", "kept"),
    [
        ({}, False, True),
        ({"execution_settings.no_hooks": True}, True, True),
        ({"execution_settings.no_hooks": True}, False, False),
        ({"modifier.is_main_snakefile": lambda: False}, False, False),
    ],
)
def test_a_forced_run_deletes_nothing_while_the_lock_could_refuse_it(
    toy, pipeline, changes, is_locked, kept
):
    toy.build("own/estimate_normal.0")
    if is_locked:
        toy.edit(".snakemake/locks/0.output.lock")
    task_files(pipeline(changes | {"dag_settings.forceall": True}))
    assert bool(toy.cached("own")) == kept


def test_only_archives_that_will_be_replaced_or_deleted_are_copied_to_the_cache(toy, pipeline):
    toy.own |= {"sizes": [2, 3], "seconds": 1}
    toy.build("own/table_table")
    toy.own["scale"] = 2
    task_files(run := pipeline())
    run.start()
    assert toy.cached("own") == []
    toy.own |= {"seconds": 1e-6}
    task_files(run := pipeline())
    run.start()
    assert toy.build("own/table_table") == {}


def test_a_rule_gets_its_results_and_then_their_receipts(pipeline):
    run = pipeline()
    assert run.inputs("aggregate")(JOBS["aggregate"]) == [
        ESTIMATES,
        "results/receipts/own/estimate_normal.0.json",
    ]
    assert run.files("own") == [f"results/own/table.{each}" for each in ("csv", "tex", "html")]
    assert {TABLE, "results/report.html"} < set(run.published)
    assert run.artefact(JOBS["table"]).title == "Means"


def test_longer_jobs_go_first_within_their_rules_step_of_priority(toy, pipeline):
    toy.paper["seconds"], toy.own["seconds"] = 0.25, 1 / 6
    toy.paper["extras"] = ["user"]
    run, longer = pipeline(), PART | {"study": "paper"}
    priority = run.longest_first(above=2)
    assert priority(PART) == pytest.approx(2.5) and priority(PART) < priority(longer) < 3
    assert (run.cells(PART), run.cells(longer), run.minutes(PART)) == (1, 2, 6)


@pytest.mark.parametrize(
    ("kind", "path", "matches"),
    [
        ("table", "results/own/table", True),
        ("table", "results/logs/paper/table_table", True),
        ("table", "results/paper/curve", False),
        ("figure", "results/paper/curve", True),
        ("figure", "results/own/curve", False),
        ("figure", "results/own/", False),
    ],
)
def test_a_rule_matches_only_the_names_of_its_kind_in_that_study(
    toy, pipeline, kind, path, matches
):
    toy.paper["extras"] = ["figure"]
    assert bool(re.search(f"(?:{pipeline().names(kind)})$", path)) == matches


def explained(logger, exception="MissingRuleException"):
    record = logging.makeLogRecord({"msg": "Snakemake's words", "exception": exception})
    (explain,) = logger.filters
    assert explain(record)
    return record.msg


@pytest.mark.parametrize(
    ("targets", "exception", "start"),
    [
        (["check", f"./{TABLE}"], "MissingRuleException", "Snakemake's words"),
        (["results/own/tabel.csv"], "OSError", "Snakemake's words"),
        (["judge"], "MissingInputException", "Error: there is no target 'judge'"),
        (
            ["check", "results/own/tabel.csv", "zzz"],
            "MissingRuleException",
            f"Error: there is no target 'results/own/tabel.csv'. Did you mean {TABLE}",
        ),
    ],
)
def test_a_mistyped_target_is_explained_and_other_errors_are_left_alone(
    pipeline, logger, targets, exception, start
):
    pipeline({"dag_settings.targets": targets})
    assert explained(logger, exception).startswith(start)


def test_a_stale_result_that_the_triggers_would_keep_is_refused(toy, pipeline, logger):
    toy.build("own/table_table")
    toy.edit(TABLE)
    with pytest.raises(InputError, match=r"was edited\. To rebuild it, add mtime") as caught:
        task_files(pipeline({"rerun_triggers": [Stub(name="CODE")]}))
    assert explained(logger, "InputFunctionException") == f"Error: {caught.value}"


@pytest.mark.parametrize(
    ("changes", "platform", "count"),
    [
        ({}, "linux", 1),
        ({}, "darwin", 0),
        (CONDA, "linux", 0),
        ({"local_exec": False}, "linux", 0),
        ({"is_main_process": False}, "linux", 0),
    ],
)
def test_only_a_local_run_on_linux_starts_the_server(
    pipeline, servers, monkeypatch, changes, platform, count
):
    run = pipeline(changes)
    monkeypatch.setattr(workflow, "sys", Stub(platform=platform))
    run.start()
    assert len(servers) == count


@pytest.mark.parametrize("rule", ["estimate", "render_figure", "judge"])
def test_the_server_loads_only_the_libraries_that_the_run_needs(
    pipeline, servers, monkeypatch, rule
):
    run = pipeline({"dag.needrun_jobs": lambda: [Stub(rule=Stub(name=rule), threads=1)]})
    monkeypatch.setattr(workflow, "sys", Stub(platform="linux"))
    run.start()
    ((_, first, later),) = servers
    assert ("shortseries.regression" in first) == (rule == "estimate")
    assert ("matplotlib.style" in later) == (rule == "render_figure")


@pytest.mark.parametrize(
    ("is_wanted", "exists", "status", "lines"),
    [
        (True, True, Status.OK, 1),
        (True, True, Status.FAILED, 2),
        (False, True, Status.FAILED, 0),
        (True, False, Status.FAILED, 0),
    ],
)
def test_a_run_ends_by_naming_its_report_and_any_estimator_without_results(
    toy, pipeline, logger, monkeypatch, is_wanted, exists, status, lines
):
    WORLD.status = status
    toy.build("own/judge")
    run, timer = pipeline(), threading.Timer(60, print)
    if is_wanted:
        run.task("render_report")({})
    if exists:
        toy.edit("results/report.html")
    monkeypatch.setattr(threading, "enumerate", lambda: [threading.current_thread(), timer])
    run.conclude()
    report = f"The report is {Path('results/report.html').resolve()}"
    assert logger.told == [report, "WARNING: own has no results for mean."][:lines]
    assert timer.finished.is_set()


@pytest.mark.parametrize(
    ("processors", "extras", "threads", "at_once"),
    [(2, [], 1, 2), (16, [], 1, 8), (2, ["user"], 1, 8), (2, [], 4, 8)],
)
def test_our_jobs_do_not_outnumber_the_processors(
    toy, pipeline, monkeypatch, processors, extras, threads, at_once
):
    toy.own["extras"], free = extras, {"_cores": 8}
    jobs = [Stub(rule=Stub(name="estimate"), threads=threads)]
    run = pipeline({"dag.needrun_jobs": lambda: jobs, "scheduler.resources": free})
    task_files(run)
    monkeypatch.setattr(workflow, "sys", Stub(platform="linux"))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(processors), raising=False)
    run.start()
    assert free["_cores"] == at_once
