"""Every job of a run: the stage that it calls, the settings that it is given, and its files."""

import json
import subprocess
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from shortseries import __version__
from shortseries.locations import IN_CHECKOUT, ROOT
from shortseries.montecarlo.blocks import Streams
from shortseries.replication.artefacts import Figure, Table
from shortseries.replication.pipeline.calls import digest, encode
from shortseries.replication.pipeline.config import describe_studies
from shortseries.replication.pipeline.invocation import Invocation
from shortseries.replication.pipeline.reference import Lock, Tree
from shortseries.replication.pipeline.stages import (
    checking,
    fitting,
    publishing,
    rendering,
    summarising,
)
from shortseries.replication.pipeline.stored_fits import (
    Fitting,
    fittings,
    replications_of,
    split_into_parts,
)
from shortseries.replication.pipeline.tasks import Agenda, Task, job_name
from shortseries.replication.report.contents import Chapter, Provenance, Step
from shortseries.replication.studies.contract import Cell, Run, Study
from shortseries.replication.studies.papers import PAPERS

_SHOWN_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "jinja2", "snakemake")
_PAGES = ["report.html", "code.html"]
_COLLECTED = [f"{name}.csv" for name in publishing.COLLECTED]


def _commit() -> str:
    if not (IN_CHECKOUT and (ROOT / ".git").exists()):
        return "not built from a git checkout"
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=12"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def _summaries(study: str, sources: list[str] | tuple[str, ...]) -> list[str]:
    return [f"{study}/summaries/{source}.json" for source in sources]


def _steps(study: Study, sources: tuple[str, ...]) -> list[Step]:
    """List the functions that compute these sources, in the order in which they run."""
    calls: list[Callable[..., object] | None] = []
    for source in sources:
        for cell in study.groups.get(source, []):
            calls += [cell.draw, cell.estimate, cell.summarise]
        calls.append({"exact": study.exact, "verdicts": study.judge}.get(source))
    functions = (call.func if isinstance(call, partial) else call for call in calls if call)
    return [
        Step("/".join(function.__module__.split(".")[1:]) + ".py", function.__name__)
        for function in dict.fromkeys(functions)
    ]


class Plan:
    """The studies of a validated config, and their jobs. Files are named within ``results/``."""

    def __init__(self, config: Tree, invocation: Invocation | None = None) -> None:
        self.config = config
        self.invocation = invocation or Invocation()
        run = Run(config["precision"], self.invocation.folders, Path(self.invocation.results))
        self.studies = describe_studies(config, run)
        self.chosen: list[str] = config["only"] or list(self.studies)
        self.tasks: dict[str, Task] = {}
        self.work: dict[str, list[Fitting]] = {}
        self.predicting: dict[str, list[summarising.Reduction]] = {}
        self._anchors: dict[str, str] = {}
        for name, study in self.studies.items():
            self._add_study(name, study)
        self._add_publishing()
        self._add_checking()

    @property
    def agenda(self) -> Agenda:
        return Agenda(self.invocation.results, self._anchors, self.invocation.versions, self.tasks)

    def files(self, *studies: str) -> list[str]:
        """List every table and figure of these studies, in every format."""
        return [
            f"{study}/{name}.{extension}"
            for study in studies
            for name, artefact in self.studies[study].artefacts.items()
            for extension in artefact.extensions
        ]

    def _add(
        self, name: str, call: Callable[..., None], inputs: list[str], outputs: list[str]
    ) -> None:
        rule = (call.func if isinstance(call, partial) else call).__name__
        self.tasks[name] = Task(
            rule, digest(call), inputs, outputs, rule == "simulate", json.dumps(encode(call))
        )

    def _add_study(self, name: str, study: Study) -> None:
        for what, fetch in study.downloads.items():
            download = partial(fitting.download, fetch=fetch)
            self._add(job_name("download", name, what), download, [], [f"downloads/{what}.csv"])
        self.predicting[name], indexes = [], []
        for group, cells in study.groups.items():
            own = self._add_group(name, group, cells)
            indexes += own if any(cell.predict for cell in cells) else []
        evidence = list(study.groups)
        if study.exact:
            exact = partial(summarising.compute_exactly, compute=study.exact)
            self._add(job_name("exact", name), exact, [], _summaries(name, ["exact"]))
            evidence.append("exact")
        judge = partial(summarising.judge, verdicts=study.judge, predicting=self.predicting[name])
        self._add(
            job_name("judge", name),
            judge,
            _summaries(name, evidence) + indexes,
            _summaries(name, ["verdicts"]),
        )
        for what, artefact in study.artefacts.items():
            outputs = [f"{name}/{what}.{extension}" for extension in artefact.extensions]
            if isinstance(artefact, Table):
                render = partial(rendering.render_table, table=artefact)
            else:
                assert isinstance(artefact, Figure)
                render = partial(rendering.render_figure, figure=artefact)
                outputs.append(f"narrow/{name}/{what}.svg")
            sources = _summaries(name, artefact.sources)
            self._add(job_name(artefact.kind, name, what), render, sources, outputs)

    def _add_group(self, study: str, group: str, cells: list[Cell]) -> list[str]:
        """Add the jobs of one group of cells, and return the files that list its estimates."""
        precision = self.config["precision"]
        work: list[Fitting] = []
        reductions = []
        for cell in cells:
            streams = Streams(self.config["seed"], study, cell.stream or cell.key)
            own = list(fittings(cell, streams, f"{study}/estimates/{group}", precision))
            batches = {batch.path: batch.span.size for each in own for batch in each.batches}
            replications = replications_of(cell, precision)
            reductions.append(summarising.Reduction(cell.summarise, replications, batches))
            if cell.predict:
                self.predicting[study].append(replace(reductions[-1], step=cell.predict))
            self._anchors |= {f"{study}.{user.name}": str(user.folder) for user in cell.users}
            work += own
        indexes = []
        for number, part in enumerate(split_into_parts(work)):
            what = f"{group}.{number}"
            simulation, estimation = (job_name(s, study, what) for s in ("simulate", "estimate"))
            simulate = partial(fitting.simulate, work=part, estimation=estimation)
            estimate = partial(fitting.estimate, work=part, simulation=simulation)
            downloads = sorted({path for each in part for path in each.downloads})
            indexes.append(f"{study}/estimates/{what}.json")
            self._add(simulation, simulate, [], [f"{study}/draws/{what}.npz"])
            self._add(estimation, estimate, downloads, indexes[-1:])
            self.work[simulation] = self.work[estimation] = part
        aggregate = partial(summarising.aggregate, study=study, group=group, cells=reductions)
        self._add(
            job_name("aggregate", study, group), aggregate, indexes, _summaries(study, [group])
        )
        return indexes

    def _add_publishing(self) -> None:
        papers = [paper.name for paper in PAPERS]
        verdicts = [f"{name}/summaries/verdicts.json" for name in self.chosen if name in papers]
        self._add("collect_verdicts", publishing.collect_verdicts, verdicts, _COLLECTED)
        shown = {name: self.invocation.versions[name] for name in _SHOWN_LIBRARIES}
        provenance = Provenance(_commit(), self.config, {"shortseries": __version__, **shown})
        chapters, material = [], []
        for name in self.chosen:
            study = self.studies[name]
            commands = {a: self.invocation.command(f"{name}/{a}.csv") for a in study.artefacts}
            chapter = Chapter(
                name=name,
                title=study.title,
                is_paper=name in papers,
                facts=study.facts,
                artefacts=study.artefacts,
                commands=commands,
                steps={what: _steps(study, a.sources) for what, a in study.artefacts.items()},
                settings=(self.config if name in papers else self.config["studies"])[name],
            )
            chapters.append(chapter)
            sources = [source for each in study.artefacts.values() for source in each.sources]
            material += _summaries(name, sorted({"verdicts", *sources}))
            figures = (what for what, each in study.artefacts.items() if isinstance(each, Figure))
            material += [f"narrow/{name}/{what}.svg" for what in figures]
        published = [*self.files(*self.chosen), *_COLLECTED]
        report = partial(publishing.render_report, chapters=chapters, provenance=provenance)
        self._add("render_report", report, published + material, _PAGES)
        manifest = partial(publishing.write_manifest, provenance=provenance)
        self._add("write_manifest", manifest, published + _PAGES, ["manifest.json"])

    def _add_checking(self) -> None:
        numbers = [path for path in self.files(*self.chosen) if path.endswith(".csv")] + _COLLECTED
        check = partial(checking.check, config=self.config, studies=self.chosen)
        update = partial(checking.update_reference, config=self.config, studies=self.chosen)
        # Nothing is built for a check that the config already rules out.
        self._add(
            "check", check, [] if Lock().difference(self.config, self.chosen) else numbers, []
        )
        self._add("update_reference", update, numbers, [])
