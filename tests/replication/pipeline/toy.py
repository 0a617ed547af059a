"""Two tiny studies of a sample mean, and a project that runs their jobs in this process."""

from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from shortseries.replication.artefacts import Figure, Table
from shortseries.replication.pipeline import dependencies, plan, reference
from shortseries.replication.pipeline.invocation import Invocation
from shortseries.replication.pipeline.job import Job
from shortseries.replication.pipeline.packages import Packages
from shortseries.replication.pipeline.receipts import receipt_of
from shortseries.replication.pipeline.stages import fitting, publishing
from shortseries.replication.studies import worker
from shortseries.replication.studies.contract import Cell, Study
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.records import Erratum, Verdicts
from shortseries.status import Status

VERSIONS = dict.fromkeys(dependencies.LIBRARIES, "1.0")
# What the steps do and meet, which no plan knows of. Each project starts it afresh.
WORLD = SimpleNamespace()
CODE = (
    *("cli/fit.py", "display/palette.py", "models/gls/criteria.py", "models/vma/linear.py"),
    *("montecarlo/blocks.py", "replication/verdicts/judge.py"),
    *(f"replication/studies/paper/{name}.py" for name in ("simulation", "summary")),
    "replication/studies/custom/simulation.py",
)


def draw(rng, count, *, n, first=0):
    return rng.standard_normal((count, n))[first:]


def estimate(x, shift=None):
    WORLD.fitted["mean"] += len(x)
    means = x.mean(axis=1) + WORLD.bias + (float(shift.read_text()) if shift else 0)
    return {"mean": means, "mean.status": np.full(len(x), WORLD.status.code)}


def summarise(outcomes, *, n, scale=1):
    scale *= WORLD.weight
    for name in (name for name in outcomes if "." not in name):
        labels = {"n": n, "estimator": name, "panel": "all", "series": name, "x": n}
        labels["statistic"] = "average"
        yield Quantity(labels, scale * float(np.nanmean(outcomes[name])), 0.5)


def predict(outcomes):
    yield Quantity({}, len(outcomes["mean"]))


def exact():
    yield Quantity({"n": 0, "estimator": "theory"}, 0.0)


def judge(rows, predictions=()):
    groups = " ".join(row["group"] for row in rows)
    erratum = Erratum("Table 1", "1", "2", f"{len(rows)} rows", "misprint")
    predicted = [f"{row.value} of {row.replications}" for row in predictions]
    return Verdicts(conclusion=groups, findings=predicted, errata=[erratum])


def fetch(path):
    path.write_text(WORLD.download)


def function(name):
    path = Path("mine", f"{name}.py").resolve()
    files = [path, *path.parent.glob("*.csv")]
    return Function(f"own.{name}", name, path.name, False, path, {p.name: p for p in files})


@dataclass(frozen=True)
class User:
    """Answers with a sample's first value."""

    function: Function
    seconds: float | None = None
    name: str = "first"

    def fit(self, samples, entropies, tick):
        WORLD.fitted[self.name] += len(samples)
        WORLD.entropies += entropies
        for _ in samples:
            tick()
        return {
            self.name: WORLD.answer(samples[:, 0]),
            f"{self.name}.status": np.zeros(len(samples), int),
            f"{self.name}.remark": np.full(len(samples), WORLD.remark),
        }


def cell(n=2, scale=1, **changes):
    usual = {
        "key": {"n": n},
        "replications": 6,
        "largest_block": 4,
        "numbers": n,
        "outputs": 1,
        "seconds": 1e-6,
        "truth": {"mu": 0.0},
        "draw": partial(draw, n=n),
        "estimate": estimate,
        "summarise": partial(summarise, n=n, scale=scale),
    }
    return Cell(**usual | changes)


def study(sizes, title="A toy", extras=(), **changes):
    optional = {
        "user": {"users": (User(function("first")),)},
        "generator": {"generator": function("generate")},
        "measure": {"measures": (function("measure"),)},
        "predict": {"predict": predict},
        "download": {"downloads": {"shift": "shift"}},
    }
    for extra in extras:
        changes |= optional.get(extra, {})
    shown = {"title": "Means", "caption": "", "sources": ("normal",)}
    keys = {"keys": ("n", "estimator"), "down": ("n",), "across": ("estimator",)}
    artefacts = {"table": Table(select=partial(where), **shown, **keys)}
    if "figure" in extras:
        artefacts["curve"] = Figure(select=partial(where, n=2), panels={}, **shown)
    return Study(
        title=title,
        groups={"normal": [cell(n, **changes) for n in sizes]},
        artefacts=artefacts,
        judge=judge,
        facts={},
        exact=exact if "exact" in extras else None,
        downloads={"shift": fetch} if "download" in extras else {},
        unused=("models/vma/",),
    )


def describe_studies(config, run):
    blocks = {"paper": config["paper"], **config["studies"]}
    return {name: study(**block) for name, block in blocks.items()}


class Workers:
    def __getitem__(self, function):
        return WORLD

    doubt = property(lambda _: WORLD.doubt)
    written = property(lambda _: WORLD.written)


class Log:
    def __init__(self):
        self.written, self.warned, self.announced, self.paces = [], [], [], []
        self.write, self.warn = self.written.append, self.warned.append
        self.announce = self.announced.append

    @contextmanager
    def progress(self, describe):
        self.paces.append(describe)
        WORLD.first_progress = describe(3)
        yield


class Project:
    """A working folder with a stand-in for our code, and a reference of its own."""

    def __init__(self, root, monkeypatch):
        self.paper, self.own = {"sizes": [2, 3]}, {"sizes": [2]}
        self.config = {"seed": 1, "precision": 1.0, "only": [], "paper": self.paper}
        self.config["studies"] = {"own": self.own}
        self.versions, self.log = dict(VERSIONS), Log()
        self.root, self.results, self.reference = root, Path("results"), root / "reference"
        self.reference.mkdir()
        self.own_reference = self.reference
        for name in CODE:
            self.edit(f"package/{name}")
        for name in ("reports/templates/table.tex", "mine/first.py", "mine/generate.py"):
            self.edit(name)
        self.edit("mine/measure.py")
        vars(WORLD).update(
            fitted=defaultdict(int), entropies=[], bias=0, status=Status.OK, weight=1
        )
        vars(WORLD).update(remark="", doubt="", download="0", written=set(), answer=np.array)
        monkeypatch.chdir(root)
        # The check sets this variable, and so it has to be put back.
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(root / "numba"))
        for module, name, value in [
            (dependencies, "PACKAGE", root / "package"),
            (dependencies, "ROOT", root),
            (plan, "describe_studies", describe_studies),
            (plan, "_PAPERS", ["paper"]),
            (plan, "commit", lambda: "abc123"),
            (Packages, "of_python", lambda: Packages((root / "site-packages",))),
            (reference, "REFERENCE", self.reference),
            (plan, "REFERENCE", self.reference),
            (plan, "reference_folder", lambda *_: self.own_reference),
            (publishing, "installed_versions", lambda: self.versions),
            (fitting, "workers", Workers()),
            (worker, "workers", Workers()),
        ]:
            monkeypatch.setattr(module, name, value)

    def edit(self, name, text="# edited\n"):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            file.write(text)

    def plan(self):
        return plan.Plan(self.config, Invocation(versions=dict(self.versions)))

    def files(self, task):
        """A job's inputs and outputs, as the rules give them."""
        has_receipt = task.outputs and "/simulate_" not in task.name
        inputs = [*task.inputs, *map(receipt_of, task.makers)]
        outputs = task.outputs + ([receipt_of(task.name)] if has_receipt else [])
        return [[self.results / name for name in names] for names in (inputs, outputs)]

    def job(self, task, loaded=None):
        inputs, outputs = self.files(task)
        for path in outputs:
            path.parent.mkdir(parents=True, exist_ok=True)
        return Job(task, inputs, outputs, self.log, loaded or {})

    def run(self, task):
        job = self.job(task)
        task.call(job)
        job.finish()

    def build(self, *names):
        """Run these jobs and all before them. Return how many fits each estimator made."""
        planned, done = self.plan(), set()
        makers = {path: name for name, job in planned.jobs.items() for path in job.outputs}

        def make(name):
            if name not in done:
                done.add(name)
                for path in planned.jobs[name].inputs:
                    make(makers[path])
                self.run(planned.task(name))

        WORLD.fitted.clear()
        for name in names:
            make(name)
        return dict(WORLD.fitted)

    def cached(self, study):
        return list(self.results.glob(f".cache/{study}/*/*.batch"))
