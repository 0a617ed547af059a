"""Changes that are easy to miss. Each must lead to a rebuild, or at least to a failed check."""

import pandas as pd
import pytest
from replication.pipeline.checkouts import Checkout, edit_keeping_size_and_time

pytestmark = pytest.mark.slow

TABLE = "results/own/bias.csv"
CRITERIA = "src/shortseries/models/gls/criteria.py"


@pytest.fixture
def project(tmp_path):
    project = Checkout(tmp_path, configs=("study/own.json",))
    for folder in ("study", "data"):
        (tmp_path / folder).mkdir()
    return project


def set_up(project, code="", **more):
    study = {"model": "regression", "sizes": [20], "grid": {"ma1": [0]}, "replications": 10}
    study |= {"estimators": ["mine:f" if code else "mle"]}
    project.write("study/own.json", {"only": ["own"], "studies": {"own": study | more}})
    project.write("study/mine.py", code)


def biases(project, *arguments, **options):
    project.output = project.run(TABLE, *arguments, **options)
    return list(pd.read_csv(project.root / TABLE)["value"].fillna(-1).round(9))


def test_broken_code_is_seen_where_bytecode_is_written_to_another_folder(project):
    set_up(project)
    env = project.options["env"] | {"PYTHONPYCACHEPREFIX": str(project.root / ".bytecode")}
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    before = biases(project, env=env)
    edit_keeping_size_and_time(project.root / CRITERIA, "Criterion(n / 2,", "Criterion(n / 3,")
    assert biases(project, env=env) != before
    assert f"{CRITERIA.removeprefix('src/shortseries/')} has changed" in project.output


def test_a_file_that_a_draw_reads_refits_if_it_is_ours_and_else_fails_the_check(project):
    set_up(project)
    folder = "src/shortseries/replication/studies/custom"
    paths = [project.root / folder / "shift.txt", project.root / "data/shift.txt"]
    for path in paths:
        path.write_text("0")
    shift = " + ".join(f"float(open({str(path)!r}).read())" for path in paths)
    with project.edited(
        f"{folder}/simulation.py", "ma1(rng, count, n, value", f"ma1(rng, count, n, {shift}"
    ):
        project.run("update_reference")
        paths[1].write_text("0.5")
        assert "sample again gave other results in 1 cell(s)" in project.run(
            "check", succeeds=False
        )
        paths[0].write_text("-0.5")
        assert "estimate own ma1.0" in project.planned(TABLE)


def test_a_function_is_tried_again_once_its_missing_module_or_file_is_there(project):
    set_up(project, "def f(y):\n    import helper\n    return float(open('data/w.txt').read())\n")
    assert biases(project) == [-1] and "No module named 'helper'" in project.output
    project.write("study/helper.py", "")
    assert biases(project) == [-1] and "No such file" in project.output
    project.write("data/w.txt", "0.25")
    assert biases(project) == [0.25]
    assert "data/w.txt, which is not among the study's inputs" in project.output
    project.write("data/w.txt", "0.5")
    assert biases(project) == [0.5]


def test_listed_inputs_and_data_beside_a_function_count_and_what_it_writes_does_not(project):
    code = """
import pandas as pd, pyarrow.parquet

def f(y):
    print(".", file=open("study/calls.txt", "a"))
    beside = pyarrow.parquet.read_table("study/w.parquet")["w"][0].as_py()
    return beside + float(open("data/w.txt").read())
"""
    set_up(project, code, inputs=["../data"])
    for beside, listed in ((1.0, 2), (1.0, 3), (2.0, 3)):
        pd.DataFrame({"w": [beside]}).to_parquet(project.root / "study/w.parquet")
        project.write("data/w.txt", str(listed))
        assert biases(project) == [beside + listed]
    assert project.planned(TABLE) == set()


def test_an_edit_to_what_a_cached_numba_function_calls_is_seen(project):
    project.write("study/helper.py", "import numba\n@numba.njit(cache=True)\ndef g(): return 1.0\n")
    code = "import numba\nfrom helper import g\n@numba.njit(cache=True)\ndef h(): return g()\n"
    project.write("study/compiled.py", code)
    set_up(project, "from compiled import h\ndef f(y): return h()\n")
    assert biases(project) == [1]
    edit_keeping_size_and_time(project.root / "study/helper.py", "1.0", "2.0")
    assert biases(project) == [2]


def test_an_edit_to_what_our_compiled_code_calls_is_seen(project):
    vma = {"model": "vma", "grid": {"scale": [1]}, "ma": [[[0.5]]], "sigma": [[1]]}
    set_up(project, **vma, estimators=["eml"], replications=2)
    folder = "src/shortseries/models/vma"
    callee = "import numba\n@numba.njit(cache=True)\ndef start(): return {}\n"
    project.write(f"{folder}/start.py", callee.format(0.0))
    caller = project.read(f"{folder}/compiled_recursions.py").replace("= 0.0", "= start()")
    project.write(f"{folder}/compiled_recursions.py", f"from .start import start\n{caller}")
    before = biases(project)
    project.write(f"{folder}/start.py", callee.format(0.1))
    assert biases(project) != before


@pytest.mark.parametrize("force", [["--forceall"], ["--forcerun", "estimate"]])
def test_a_forced_run_keeps_no_old_fit_whatever_else_has_changed(project, force):
    code = "import os\ndef f(y): return float(os.environ['VALUE'])\n"
    set_up(project, code, sizes=[20, 30])
    assert biases(project, env=project.options["env"] | {"VALUE": "1"}) == [1, 1]
    later = project.options["env"] | {"VALUE": "2"}
    set_up(project, code, sizes=[20, 25])
    assert biases(project, *force, env=later) == [2, 2]
    set_up(project, code, sizes=[20, 30])
    assert biases(project, env=later) == [2, 2]


def test_an_edited_cache_is_not_used_and_no_trigger_hides_a_change(project):
    set_up(project, "def f(y): return 0.5\n")
    project.run("results/own/estimates/ma1.0.zip")
    (cached,) = project.root.glob("results/.cache/own/*/*.batch")
    cached.write_bytes(cached.read_bytes()[:-1])
    (project.root / "results/own/estimates/ma1.0.zip").unlink()
    assert biases(project, "--config", "precision=2") == [0.5]
    refused = project.run(TABLE, "--rerun-triggers", "code", succeeds=False)
    assert "is out of date" in refused and "add mtime to --rerun-triggers" in refused
