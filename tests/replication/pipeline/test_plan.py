"""Which jobs a run has, what each reads, and what gives each a new fingerprint."""

import pytest

from shortseries.replication.pipeline import dependencies

FIT, OWN_FIT = "paper/estimate_normal.0", "own/estimate_normal.0"
PAPER = [FIT, "paper/aggregate_normal", "paper/table_table", "paper/figure_curve"]
OWN = [OWN_FIT, "own/aggregate_normal", "own/table_table"]
REPORT = ["render_report"]
WATCHED = PAPER + OWN + REPORT
AFTER_FITS = PAPER[1:] + OWN[1:] + REPORT


def changed_by(toy, change):
    toy.paper["extras"] = ["figure"]
    before = toy.plan()
    was = {name: before.task(name).planned.fingerprint for name in WATCHED}
    change()
    after = toy.plan()
    return [name for name in WATCHED if after.task(name).planned.fingerprint != was[name]]


@pytest.mark.parametrize(
    ("file", "stale"),
    [
        ("package/cli/fit.py", []),
        ("package/new.py", WATCHED),
        ("package/models/gls/criteria.py", WATCHED),
        ("package/models/vma/linear.py", AFTER_FITS),
        ("package/replication/verdicts/judge.py", AFTER_FITS),
        ("package/replication/studies/contract.py", WATCHED),
        ("package/replication/studies/paper/simulation.py", PAPER + REPORT),
        ("package/replication/studies/paper/summary.py", PAPER[1:] + REPORT),
        ("package/replication/studies/custom/simulation.py", OWN + REPORT),
        ("package/display/palette.py", PAPER[2:] + OWN[2:] + REPORT),
        ("reports/templates/table.tex", ["paper/table_table", "own/table_table", *REPORT]),
        ("reports/templates/studies/paper.html", REPORT),
    ],
)
def test_an_edit_makes_stale_just_what_is_declared_to_depend_on_it(toy, file, stale):
    assert changed_by(toy, lambda: toy.edit(file)) == stale


@pytest.mark.parametrize(
    ("where", "change", "stale"),
    [
        ("config", {"seed": 2}, WATCHED),
        ("config", {"precision": 2}, WATCHED),
        ("paper", {"title": "Another"}, REPORT),
        ("paper", {"seconds": 1e-5}, REPORT),
        ("paper", {"scale": 2}, PAPER[1:] + REPORT),
        ("own", {"sizes": [2, 4]}, OWN + REPORT),
        ("versions", {"numpy": "2"}, WATCHED),
        ("versions", {"matplotlib": "2"}, ["paper/figure_curve", *REPORT]),
        ("versions", {"jinja2": "2"}, ["paper/table_table", "own/table_table", *REPORT]),
    ],
)
def test_a_setting_or_a_library_makes_stale_just_what_uses_it(toy, where, change, stale):
    assert changed_by(toy, lambda: getattr(toy, where).update(change)) == stale


@pytest.mark.parametrize(
    ("extra", "file", "stale"),
    [("user", "first", OWN), ("generator", "generate", OWN), ("measure", "measure", OWN[1:])],
)
def test_an_edit_to_a_users_function_counts_from_the_job_that_runs_it(toy, extra, file, stale):
    toy.own["extras"] = [extra]
    assert changed_by(toy, lambda: toy.edit(f"mine/{file}.py")) == stale + REPORT
    assert [function.name for function in toy.plan().task(stale[0]).functions] == [file]


def test_other_installed_packages_count_only_for_a_users_function(toy, monkeypatch):
    toy.own["extras"] = ["user"]
    stale = changed_by(toy, lambda: toy.edit("site-packages/new-1.dist-info/RECORD"))
    assert stale == OWN + REPORT


@pytest.mark.parametrize("imports_us", [True, False])
def test_a_users_fits_depend_on_our_solvers_only_if_the_function_uses_us(toy, imports_us):
    toy.own |= {"extras": ["user"], "estimate": None}
    toy.edit("mine/first.py", "import shortseries\n" if imports_us else "import numpy\n")
    assert (OWN_FIT in changed_by(toy, lambda: toy.edit("package/models/gls/criteria.py"))) == (
        imports_us
    )
    assert changed_by(toy, lambda: toy.edit("package/cli/fit.py")) == []


def test_our_files_leave_out_the_reference_and_what_editors_and_python_leave_behind(toy):
    before = dependencies.our_paths()
    for name in (".a.py.swp", "a.py~", "__pycache__/a.pyc", ".hidden/a.py", "_bundle/a.py"):
        toy.edit(f"package/{name}")
    toy.edit("reports/reference/claims.csv")
    assert dependencies.our_paths() == before
    toy.edit("package/__init__.py")
    toy.edit("reports/published/paper.csv")
    assert dependencies.our_paths().keys() - before == {
        "__init__.py",
        "reports/published/paper.csv",
    }


def test_each_job_reads_what_the_one_before_it_wrote(toy):
    toy.paper["extras"] = ["download", "exact", "predict", "figure"]
    plan = toy.plan()
    draws, estimates = "paper/draws/normal.0.npz", "paper/estimates/normal.0.zip"
    summary, exact = "paper/summaries/normal.json", "paper/summaries/exact.json"
    assert {n: job.inputs for n, job in plan.jobs.items() if n.startswith("paper/")} == {
        "paper/download_shift": [],
        "paper/simulate_normal.0": ["downloads/shift.csv"],
        FIT: [draws, "downloads/shift.csv"],
        "paper/aggregate_normal": [estimates],
        "paper/list_replications": [estimates],
        "paper/exact": [],
        "paper/judge": [summary, exact, estimates],
        "paper/table_table": [summary],
        "paper/figure_curve": [summary],
    }
    assert plan.task(FIT).inputs == {draws: "", "downloads/shift.csv": "paper/download_shift"}
    assert plan.jobs["own/judge"].inputs == ["own/summaries/normal.json"]
    assert "narrow/paper/curve.svg" in plan.task("render_report").inputs


def test_a_users_generator_runs_in_the_job_that_fits(toy):
    toy.own["extras"] = ["generator"]
    plan = toy.plan()
    assert "own/simulate_normal.0" not in plan.jobs and plan.jobs[OWN_FIT].inputs == []


@pytest.mark.parametrize("stream", [None, {"shared": 1}])
def test_cells_share_their_draws_just_if_they_name_one_stream(toy, stream):
    toy.paper["stream"] = toy.own["stream"] = stream
    work = toy.plan().work
    two, three, other_study = (fitting.streams for fitting in work[FIT] + work[OWN_FIT])
    assert (two == three) == bool(stream) and two != other_study


@pytest.mark.parametrize("only", [[], ["paper"], ["own"]])
def test_the_report_has_the_chosen_studies_and_the_verdicts_only_the_papers(toy, only):
    toy.config["only"] = only
    plan, chosen = toy.plan(), only or ["paper", "own"]
    chapters = plan.jobs["render_report"].call.keywords["chapters"]
    assert [(c.name, c.is_paper, c.settings) for c in chapters] == [
        (name, name == "paper", getattr(toy, name)) for name in chosen
    ]
    tables = [name for name in plan.jobs["write_manifest"].inputs if name.endswith("table.tex")]
    assert tables == [f"{name}/table.tex" for name in chosen]
    assert len(plan.jobs["collect_verdicts"].inputs) == ("paper" in chosen)
    assert len(plan.jobs["collect_findings"].inputs) == len(chosen)
    assert list(plan.jobs["check"].call.keywords["sample"].work) == [
        f"{name}/estimates/normal.0.zip" for name in chosen
    ]
