"""Measure how many one-line bugs the tests notice.

``make mutants SEED=1`` draws a random sample from Cosmic Ray's mutations of the statistical code.
Each is made in a copy of the project, and meets the tests that run its line. The survivors are
printed, for a person to read: some change nothing, such as a block size that is one larger.
"""

import argparse
import multiprocessing
import os
import random
import shutil
import signal
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator
from coverage import Coverage, CoverageData

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("src", "shortseries")
MUTATED = (
    *("models/**/*.py", "advisor/*.py", "montecarlo/*.py", "replication/verdicts/*.py"),
    *("regression.py", "panel.py", "vma.py", "iid.py", "results.py", "gls_results.py"),
    *(
        "cautions.py",
        "interruption.py",
        *(f"interrupted/{name}.py" for name in ("checks", "model", "outcome", "season")),
    ),
)
TESTS = (
    *("tests/models", "tests/advisor", "tests/montecarlo", "tests/replication/verdicts"),
    *("tests/replication/studies", "tests/data/test_labels.py", "tests/data/test_formulas.py"),
    *("tests/test_regression.py", "tests/test_panel.py", "tests/test_vma.py", "tests/test_iid.py"),
    *(
        "tests/test_results.py",
        "tests/test_covariances.py",
        "tests/test_cautions.py",
        "tests/interrupted",
    ),
)
# These are the slips that a person makes. Cosmic Ray's others, such as << for +, only crash, and
# would flatter the tests.
ARITHMETIC = ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul", "FloorDiv_Mul", "BitAnd_BitOr")
COMPARISONS = ("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt", "Lt_Gt", "Gt_Lt", "Eq_NotEq", "NotEq_Eq")
OPERATORS = (
    *(f"ReplaceBinaryOperator_{change}" for change in ARITHMETIC),
    *(f"ReplaceComparisonOperator_{change}" for change in COMPARISONS),
    *(f"ReplaceUnaryOperator_Delete_{sign}" for sign in ("USub", "Invert", "Not")),
    *("ReplaceAndWithOr", "ReplaceOrWithAnd", "ReplaceTrueWithFalse", "ReplaceFalseWithTrue"),
    *("NumberReplacer", "AddNot"),
)
# Each mutant's process is forked from one that has these loaded.
LIBRARIES = ["__main__", "matplotlib.pyplot", "numba", "scipy.signal", "statsmodels.api"]
NOT_COPIED = shutil.ignore_patterns(".[a-z]*", "results", "docs", "site")
PROCESSES = multiprocessing.get_context("forkserver")


class Mutant(NamedTuple):
    path: Path
    line: int
    operator: str
    occurrence: int

    def source(self, project: Path) -> str:
        original = (project / self.path).read_text()
        return mutate_code(original, get_operator(f"core/{self.operator}")(), self.occurrence)


def all_mutants(project: Path) -> Iterator[Mutant]:
    for path in sorted(p for pattern in MUTATED for p in (project / PACKAGE).glob(pattern)):
        nodes = list(ast_nodes(get_ast(path.read_text())))
        for name in OPERATORS:
            operator = get_operator(f"core/{name}")()
            starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
            for occurrence, (line, _) in enumerate(starts):
                yield Mutant(path.relative_to(project), line, name, occurrence)


class Recorder:
    """A pytest plugin that notes which lines each test runs, and how long it takes."""

    def __init__(self, coverage: Coverage) -> None:
        self.coverage = coverage

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        self.coverage.switch_context(item.nodeid)
        return (yield)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        with Path("seconds").open("a") as file:
            print(report.duration, report.nodeid, file=file)


class Selector:
    """A pytest plugin that runs only the given tests, in their order."""

    def __init__(self, tests: list[str]) -> None:
        self.tests = tests

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]


def record(project: Path) -> None:
    os.chdir(project)
    coverage = Coverage(data_file="lines", include=[f"{PACKAGE}/*"])
    with coverage.collect():
        status = pytest.main(["--quiet", *TESTS], plugins=[Recorder(coverage)])
    coverage.save()
    sys.exit(status)


def run_tests(project: Path, tests: list[str], seconds: float) -> None:
    os.chdir(project)
    # A test may start another Python.
    os.environ["PYTHONPATH"] = str(project / "src")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # A mutant that loops for ever is caught too.
    signal.alarm(round(120 + 3 * seconds))
    files = {test.partition("::")[0] for test in tests}
    options = ["--exitfirst", "--tb=no", "-p", "no:faulthandler"]
    sys.exit(pytest.main([*options, *sorted(files)], plugins=[Selector(tests)]))


def succeeds(function: Callable[[], None]) -> bool:
    process = PROCESSES.Process(target=function)
    process.start()
    process.join()
    return process.exitcode == 0


def read_seconds(project: Path) -> dict[str, float]:
    seconds: dict[str, float] = defaultdict(float)
    for row in (project / "seconds").read_text().splitlines():
        duration, test = row.split(" ", 1)
        seconds[test] += float(duration)
    return seconds


def tests_of(mutant: Mutant, project: Path, seconds: dict[str, float]) -> list[str]:
    """List the tests that run a mutant's line, with those first that cost least and vary most."""
    lines = CoverageData(project / "lines")
    lines.read()
    path = project / mutant.path
    # Coverage does not see into compiled code, and a constant is set before any test runs.
    is_compiled = path.name.startswith("compiled_")
    files = path.parent.glob("*.py") if is_compiled else [path]
    by_line = [lines.contexts_by_lineno(str(file)) for file in files]
    nearby = {test for file in by_line for tests in file.values() for test in tests}
    own = set() if is_compiled else set(by_line[0].get(mutant.line, [])) - {""}
    is_indented = path.read_text().splitlines()[mutant.line - 1].startswith(" ")
    chosen = own if own and is_indented else nearby
    cases: Counter[str] = Counter()
    cost = {}
    for test in sorted(chosen & seconds.keys(), key=seconds.__getitem__):
        function = test.partition("[")[0]
        cases[function] += 1
        cost[test] = seconds[test] * cases[function]
    return sorted(cost, key=cost.__getitem__)


def is_caught(mutant: Mutant, project: Path, seconds: dict[str, float]) -> bool:
    tests, source = tests_of(mutant, project, seconds), mutant.source(project)
    with TemporaryDirectory() as folder:
        copy = shutil.copytree(project, Path(folder, "project"))
        (copy / mutant.path).write_text(source)
        expected = sum(seconds[test] for test in tests)
        caught = bool(tests) and not succeeds(partial(run_tests, copy, tests, expected))
    if not caught:
        before = (project / mutant.path).read_text().splitlines()[mutant.line - 1]
        after = source.splitlines()[mutant.line - 1]
        place = f"{mutant.path.relative_to(PACKAGE)}:{mutant.line}"
        print(f"{place}\n  - {before.strip()}\n  + {after.strip()}", flush=True)
    return caught


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--size", type=int, default=200)
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    PROCESSES.set_forkserver_preload(LIBRARIES)
    with TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        project = shutil.copytree(ROOT, Path(folder, "project").resolve(), ignore=NOT_COPIED)
        passed = pool.submit(succeeds, partial(record, project))
        mutants = list(all_mutants(project))
        if not passed.result():
            sys.exit("The tests fail without a mutation.")
        sample = random.Random(arguments.seed).sample(mutants, arguments.size)
        judge = partial(is_caught, project=project, seconds=read_seconds(project))
        caught = sum(pool.map(judge, sample))
    print(f"The tests caught {caught} of {len(sample)} mutants, drawn from {len(mutants):,}.")


if __name__ == "__main__":
    main()
