"""Measure how many one-line bugs the quick tests notice, folder by folder.

``make mutants SEED=1`` draws a random sample from Cosmic Ray's mutations of each folder. Each is
made in a copy of the project, and meets the tests that run its line. The survivors are printed, for
a person to read: some change nothing, such as a block size that is one larger.
"""

import argparse
import ast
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
from importlib.util import cache_from_source
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator
from coverage import Coverage, CoverageData

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("src", "shortseries")
# A file belongs to the first folder that holds it, and "." takes the public functions.
FOLDERS = (
    *("advisor", "cli", "data", "display", "interrupted", "models", "montecarlo"),
    *(f"replication/{name}" for name in ("pipeline", "report", "studies", "verdicts")),
    *("replication", "."),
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
NOT_COPIED = shutil.ignore_patterns(".[a-z]*", "results", "site", "__pycache__")
PROCESSES = multiprocessing.get_context("forkserver")
# A mutant that the likeliest tests miss for so long counts as a survivor.
LONGEST_SECONDS = 30


class Mutant(NamedTuple):
    path: Path
    line: int
    operator: str
    occurrence: int

    def source(self) -> str:
        original = (ROOT / self.path).read_text()
        return mutate_code(original, get_operator(f"core/{self.operator}")(), self.occurrence)

    @property
    def is_a_slip(self) -> bool:
        """Say whether this still parses, and is more than the * of a signature turned into /."""
        try:
            tree = ast.parse(self.source())
        except SyntaxError:
            return False
        return not any(getattr(node, "posonlyargs", None) for node in ast.walk(tree))

    def __str__(self) -> str:
        before = (ROOT / self.path).read_text().splitlines()[self.line - 1]
        after = self.source().splitlines()[self.line - 1]
        place = f"{self.path.relative_to(PACKAGE)}:{self.line}"
        return f"{place}\n  - {before.strip()}\n  + {after.strip()}"


def folder_of(path: Path) -> str:
    return next(folder for folder in FOLDERS if path.is_relative_to(PACKAGE / folder))


def mutants_of(folder: str) -> Iterator[Mutant]:
    paths = sorted(path.relative_to(ROOT) for path in (ROOT / PACKAGE).rglob("*.py"))
    for path in (path for path in paths if folder_of(path) == folder):
        nodes = list(ast_nodes(get_ast((ROOT / path).read_text())))
        for name in OPERATORS:
            operator = get_operator(f"core/{name}")()
            starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
            for occurrence, (line, _) in enumerate(starts):
                yield Mutant(path, line, name, occurrence)


class Recorder:
    """A pytest plugin that notes which lines each test runs, and how long it takes."""

    def __init__(self, coverage: Coverage) -> None:
        self.coverage = coverage

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        self.coverage.switch_context(item.nodeid)
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(
        self, request: pytest.FixtureRequest
    ) -> Generator[None, object, object]:
        """A shared fixture runs once, but its lines count for every test of the file."""
        if request.scope == "function":
            return (yield)
        test = os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (setup)")
        self.coverage.switch_context(file_of(test))
        try:
            return (yield)
        finally:
            self.coverage.switch_context(test)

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


def file_of(test: str) -> str:
    return test.partition("::")[0]


def enter(project: Path) -> None:
    os.chdir(project)
    # A test may start another Python.
    os.environ["PYTHONPATH"] = str(project / "src")
    sys.dont_write_bytecode = False


def record(project: Path, files: list[str]) -> None:
    enter(project)
    coverage = Coverage(data_file="lines", include=[f"{PACKAGE}/*"])
    with coverage.collect():
        status = pytest.main(["--quiet", "-m", "not slow", *files], plugins=[Recorder(coverage)])
    coverage.save()
    sys.exit(status)


def run_tests(project: Path, tests: list[str]) -> None:
    enter(project)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # A mutant that loops for ever is caught too.
    signal.alarm(6 * LONGEST_SECONDS)
    options = ["--exitfirst", "--tb=no", "-p", "no:faulthandler"]
    for file in dict.fromkeys(map(file_of, tests)):
        if pytest.main([*options, file], plugins=[Selector(tests)]):
            sys.exit(1)


def succeeds(function: Callable[[], None]) -> bool:
    process = PROCESSES.Process(target=function)
    process.start()
    process.join()
    return process.exitcode == 0


class Record:
    """The seconds that each test takes, and the tests that run each line."""

    def __init__(self, projects: list[Path]) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self.lines: dict[Path, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for project in projects:
            for row in (project / "seconds").read_text().splitlines():
                duration, test = row.split(" ", 1)
                self.seconds[test] += float(duration)
            data = CoverageData(project / "lines")
            data.read()
            for file in data.measured_files():
                for line, tests in data.contexts_by_lineno(file).items():
                    self.lines[Path(file).relative_to(project)][line].update(tests)

    def _reaching(self, mutant: Mutant) -> set[str]:
        # Coverage does not see into compiled code, and a constant is set before any test runs.
        is_compiled = mutant.path.name.startswith("compiled_")
        own = self.lines[mutant.path][mutant.line] - {""}
        is_indented = (ROOT / mutant.path).read_text().splitlines()[mutant.line - 1].startswith(" ")
        if own and is_indented and not is_compiled:
            return own
        siblings = [path for path in list(self.lines) if path.parent == mutant.path.parent]
        is_run = any(tests - {""} for tests in list(self.lines[mutant.path].values()))
        files = [mutant.path] if is_run and not is_compiled else siblings
        return {
            test for file in files for tests in list(self.lines[file].values()) for test in tests
        }

    def tests_of(self, mutant: Mutant) -> list[str]:
        """List the tests that run a mutant's line, first those that cost least and vary most."""
        reaching = self._reaching(mutant)
        chosen = [test for test in self.seconds if reaching & {test, file_of(test)}]
        cases: Counter[str] = Counter()
        cost = {}
        for test in sorted(chosen, key=self.seconds.__getitem__):
            function = test.partition("[")[0]
            cases[function] += 1
            cost[test] = self.seconds[test] * cases[function]
        tests, spent = [], 0.0
        for test in sorted(cost, key=cost.__getitem__):
            if spent < LONGEST_SECONDS:
                tests.append(test)
                spent += self.seconds[test]
        return tests


def is_caught(mutant: Mutant, idle: SimpleQueue[Path], record: Record) -> bool:
    tests, project = record.tests_of(mutant), idle.get()

    def write(source: str) -> None:
        (project / mutant.path).write_text(source)
        Path(cache_from_source(project / mutant.path)).unlink(missing_ok=True)

    write(mutant.source())
    caught = bool(tests) and not succeeds(partial(run_tests, project, tests))
    write((ROOT / mutant.path).read_text())
    idle.put(project)
    if not caught:
        print(mutant, flush=True)
    return caught


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--size", type=int, default=40, help="mutants for each folder")
    parser.add_argument("--folders", nargs="+", choices=FOLDERS, default=FOLDERS)
    parser.add_argument("--tests", nargs="+", type=Path, default=[Path("tests")])
    parser.add_argument("--cores", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    PROCESSES.set_forkserver_preload(LIBRARIES)
    found = (path.rglob("test_*.py") if path.is_dir() else [path] for path in arguments.tests)
    files = sorted(str(file) for paths in found for file in paths)
    cores = min(arguments.cores, len(files))
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(cores) as pool:
        projects = [Path(scratch, str(core)).resolve() for core in range(cores)]
        idle: SimpleQueue[Path] = SimpleQueue()
        for project in projects:
            idle.put(shutil.copytree(ROOT, project, ignore=NOT_COPIED))
        shares = [partial(record, projects[core], files[core::cores]) for core in range(cores)]
        if not all(pool.map(succeeds, shares)):
            sys.exit("The tests fail without a mutation.")
        judge = partial(is_caught, idle=idle, record=Record(projects))
        for folder in arguments.folders:
            mutants = list(mutants_of(folder))
            random.Random(arguments.seed).shuffle(mutants)
            sample = list(islice((each for each in mutants if each.is_a_slip), arguments.size))
            caught = sum(pool.map(judge, sample))
            print(f"{folder}: {caught} of {len(sample)} caught, from {len(mutants):,}.", flush=True)


if __name__ == "__main__":
    main()
