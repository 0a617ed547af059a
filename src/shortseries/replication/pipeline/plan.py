"""Every job of a run: the stage that it calls, its settings, its files and its dependencies."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

from shortseries import __version__
from shortseries.locations import REFERENCE
from shortseries.montecarlo.blocks import Streams
from shortseries.replication.artefacts import Figure, Table
from shortseries.replication.pipeline import dependencies
from shortseries.replication.pipeline.batches import (
    Fitting,
    fittings,
    replications_of,
    split_into_parts,
)
from shortseries.replication.pipeline.config import describe_studies, reference_folder
from shortseries.replication.pipeline.dependencies import (
    FIGURES,
    FITS,
    LISTS,
    REPORT,
    SUMMARIES,
    TABLES,
    Inventory,
)
from shortseries.replication.pipeline.invocation import Invocation
from shortseries.replication.pipeline.job import Task
from shortseries.replication.pipeline.receipts import Receipt, Sources, digest
from shortseries.replication.pipeline.reference import FINDINGS, Tree, locked_in, references_for
from shortseries.replication.pipeline.stages import (
    checking,
    fitting,
    publishing,
    rendering,
    summarising,
)
from shortseries.replication.pipeline.stages.recomputing import Sample
from shortseries.replication.pipeline.stages.summarising import Reduction
from shortseries.replication.replications import ListedCell
from shortseries.replication.report.contents import (
    Chapter,
    Provenance,
    Step,
    code_of,
    commit,
    steps_behind,
)
from shortseries.replication.studies.contract import Cell, Run, Study
from shortseries.replication.studies.papers import PAPERS
from shortseries.replication.studies.user_functions import Function

_SHOWN_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "jinja2", "snakemake")
_PAGES = ["report.html", "code.html", "studies.html"]
_COLLECTED = [f"{name}.csv" for name in publishing.COLLECTED]
_PAPERS = [paper.name for paper in PAPERS]


def job_name(stage: str, study: str = "", what: str = "") -> str:
    """Name a job, its log and its receipt, as in ``peiris/estimate_table1.0``."""
    name = f"{stage}_{what}" if what else stage
    return f"{study}/{name}" if study else name


def _folder_of(study: str) -> str:
    return study if study in _PAPERS else "custom"


def _summaries(study: str, sources: list[str] | tuple[str, ...]) -> list[str]:
    return [f"{study}/summaries/{source}.json" for source in sources]


def _measures_of(cells: list[Cell]) -> tuple[Function, ...]:
    return tuple(dict.fromkeys(function for cell in cells for function in cell.measures))


class _Job(NamedTuple):
    """A job, with its own dependencies. Its ``Task`` adds those of all the jobs before it."""

    call: Callable[..., None]
    inputs: list[str]
    outputs: list[str]
    sources: Sources
    functions: tuple[Function, ...] = ()


class Plan:
    """The studies of a validated config, and their jobs. Files are named within ``results/``."""

    def __init__(self, config: Tree, invocation: Invocation | None = None) -> None:
        self.config = config
        self.invocation = invocation or Invocation()
        self.studies = describe_studies(config, Run(config["precision"], self.invocation.folders))
        self.chosen: list[str] = config["only"] or list(self.studies)
        self.jobs: dict[str, _Job] = {}
        self.work: dict[str, list[Fitting]] = {}
        self.predicting: dict[str, list[Reduction]] = {}
        self._measuring: dict[str, list[Reduction]] = {}
        self.task = cache(self._task)
        self._cache = Path(self.invocation.results, ".cache")
        self._inventory = Inventory(self.invocation.versions, self._cache)
        self._sources = cache(self._inventory.of_job)
        self._fit_sources = cache(self._declared_for_fits)
        self._by_digest: dict[str, Sources] = {}
        for name, study in self.studies.items():
            self._add_study(name, study)
        self._reference_folders = {
            study: REFERENCE if study in _PAPERS else reference_folder(study, self.invocation)
            for study in self.chosen
        }
        self._add_publishing()
        self._add_checking()

    @cached_property
    def makers(self) -> dict[str, str]:
        """The job that makes each result that gets a receipt."""
        jobs = ((name, job) for name, job in self.jobs.items() if "/simulate_" not in name)
        return {path: name for name, job in jobs for path in job.outputs}

    def _task(self, name: str) -> Task:
        job = self.jobs[name]
        inputs = {path: self.makers.get(path, "") for path in job.inputs}
        earlier = [self.task(maker) for maker in dict.fromkeys(inputs.values()) if maker]
        sources = dict(job.sources)
        for task in earlier:
            sources |= task.planned.sources
        settings = digest([job.call, *(task.planned.settings for task in earlier)])
        planned = Receipt(
            Step.of(job.call).function, digest([settings, sources]), settings, sources
        )
        makers = {task.name: task.planned.fingerprint for task in earlier}
        packages = {k: v for k, v in self._inventory.packages.items() if k in job.sources}
        return Task(
            name=name,
            call=job.call,
            inputs=inputs,
            makers=makers,
            outputs=job.outputs,
            planned=planned,
            functions=job.functions,
            packages=packages,
            cache=self._cache,
        )

    def _declared_for_fits(
        self, study: str, steps: tuple[Step, ...], functions: tuple[Function, ...], is_users: bool
    ) -> str:
        """Return the digest of what some fits depend on. The files of their steps always count."""
        unused = dependencies.SOLVERS if is_users else self.studies[study].unused
        sources = self._sources(FITS, _folder_of(study), unused) | self._files_of(steps)
        sources |= self._inventory.of_functions(functions)
        key = digest(sources)
        self._by_digest[key] = sources
        return key

    def _files_of(self, steps: tuple[Step, ...]) -> Sources:
        return {step.file: self._inventory.files.get(step.file, "") for step in steps}

    def files(self, *studies: str) -> list[str]:
        """List every table and figure of these studies, in every format."""
        return [
            f"{study}/{name}.{extension}"
            for study in studies
            for name, artefact in self.studies[study].artefacts.items()
            for extension in artefact.extensions
        ]

    def _add_study(self, name: str, study: Study) -> None:
        jobs, folder = self.jobs, _folder_of(name)
        sources = self._sources(SUMMARIES, folder)
        for what, fetch in study.downloads.items():
            download = partial(fitting.download, fetch=fetch)
            jobs[job_name("download", name, what)] = _Job(
                download, [], [f"downloads/{what}.csv"], self._files_of((Step.of(fetch),))
            )
        self.predicting[name], listed, estimates, predicted_from = [], [], [], []
        for group, cells in study.groups.items():
            reductions, own = self._add_group(name, group, cells)
            estimates += own
            for cell, reduction in zip(cells, reductions, strict=True):
                listed.append(ListedCell(group, cell.key, cell.truth, reduction.batches))
                if cell.predict:
                    self.predicting[name].append(replace(reduction, step=cell.predict))
            if any(cell.predict for cell in cells):
                predicted_from += own
        export = partial(rendering.list_replications, cells=listed)
        table = [f"{name}/replications.csv.gz"]
        jobs[job_name("list_replications", name)] = _Job(
            export, estimates, table, self._sources(LISTS, folder)
        )
        evidence = list(study.groups)
        if study.exact:
            exact = partial(summarising.compute_exactly, compute=study.exact)
            jobs[job_name("exact", name)] = _Job(exact, [], _summaries(name, ["exact"]), sources)
            evidence.append("exact")
        judge = partial(summarising.judge, verdicts=study.judge, predicting=self.predicting[name])
        inputs = _summaries(name, evidence) + predicted_from
        cells = [cell for cells in study.groups.values() for cell in cells if cell.predict]
        measures = _measures_of(cells)
        sources = sources | self._inventory.of_functions(measures)
        verdicts = _summaries(name, ["verdicts"])
        jobs[job_name("judge", name)] = _Job(judge, inputs, verdicts, sources, measures)
        for what, artefact in study.artefacts.items():
            outputs = [f"{name}/{what}.{extension}" for extension in artefact.extensions]
            if isinstance(artefact, Table):
                render = partial(rendering.render_table, table=artefact)
                sources = self._sources(TABLES, folder)
            else:
                assert isinstance(artefact, Figure)
                render = partial(rendering.render_figure, figure=artefact)
                sources = self._sources(FIGURES, folder)
                outputs.append(f"narrow/{name}/{what}.svg")
            inputs = _summaries(name, artefact.sources)
            jobs[job_name(artefact.kind, name, what)] = _Job(render, inputs, outputs, sources)

    def _add_part(self, study: str, what: str, part: list[Fitting]) -> str:
        """Add the jobs that simulate and fit a part of a group, and return its estimates."""
        draws, estimates = f"{study}/draws/{what}.npz", f"{study}/estimates/{what}.zip"
        downloads = sorted({path for each in part for path in each.downloads.values()})
        functions = tuple(dict.fromkeys(function for each in part for function in each.functions))
        sources: Sources = {}
        for each in part:
            sources |= self._by_digest[each.sources]
        simulation, estimation = (job_name(s, study, what) for s in ("simulate", "estimate"))
        inputs = downloads
        # A user's generator waits for the job that fits, which has a receipt.
        if ours := [each for each in part if not each.generator]:
            simulate = partial(fitting.simulate, work=ours)
            self.jobs[simulation] = _Job(simulate, downloads, [draws], sources)
            inputs = [draws, *downloads]
        estimate = partial(fitting.estimate, work=part)
        self.jobs[estimation] = _Job(estimate, inputs, [estimates], sources, functions)
        self.work[estimation] = part
        return estimates

    def _add_group(
        self, study: str, group: str, cells: list[Cell]
    ) -> tuple[list[Reduction], list[str]]:
        """Add a group's jobs. Return each cell's reduction, and the files of their estimates."""
        precision = self.config["precision"]
        work: list[Fitting] = []
        reductions = []
        for cell in cells:
            streams = Streams(self.config["seed"], study, cell.stream or cell.key)
            own = list(fittings(cell, streams, group, precision))
            batches = {batch.name: batch.span.size for each in own for batch in each.batches}
            reductions.append(Reduction(cell.summarise, replications_of(cell, precision), batches))
            for each in own:
                steps = tuple(Step.of(step) for step in (each.draw, each.estimate) if step)
                found = self._fit_sources(study, steps, each.functions, bool(each.user))
                work.append(replace(each, sources=found))
        parts = enumerate(split_into_parts(work))
        estimates = [self._add_part(study, f"{group}.{number}", part) for number, part in parts]
        aggregate = partial(summarising.aggregate, study=study, group=group, cells=reductions)
        measures = _measures_of(cells)
        sources = self._sources(SUMMARIES, _folder_of(study)) | self._inventory.of_functions(
            measures
        )
        self.jobs[job_name("aggregate", study, group)] = _Job(
            aggregate, estimates, _summaries(study, [group]), sources, measures
        )
        if measures:
            self._measuring[job_name("aggregate", study, group)] = reductions
        return reductions, estimates

    def _add_publishing(self) -> None:
        sources = self._sources(REPORT)
        judged = [name for name in self.chosen if name in _PAPERS or self.studies[name].has_print]
        # Every study has findings, but the verdicts on a print need not wait for those without one.
        for job, studies, outputs in (
            ("collect_verdicts", judged, [name for name in _COLLECTED if name != FINDINGS]),
            ("collect_findings", self.chosen, [FINDINGS]),
        ):
            verdicts = [f"{name}/summaries/verdicts.json" for name in studies]
            collect = publishing.collect_verdicts
            self.jobs[job] = _Job(collect, verdicts, outputs, self._sources(LISTS))
        shown = {name: self.invocation.versions[name] for name in _SHOWN_LIBRARIES}
        provenance = Provenance(commit(), self.config, {"shortseries": __version__, **shown})
        chapters, material = [], []
        for name in self.chosen:
            study = self.studies[name]
            commands = {a: self.invocation.command(f"{name}/{a}.csv") for a in study.artefacts}
            chapter = Chapter(
                name=name,
                title=study.title,
                is_paper=name in _PAPERS,
                is_ours=self._reference_folders[name] == REFERENCE,
                has_print=name in judged,
                code=code_of(study),
                facts=study.facts,
                artefacts=study.artefacts,
                commands=commands,
                steps={what: steps_behind(a, study) for what, a in study.artefacts.items()},
                settings=(self.config if name in _PAPERS else self.config["studies"])[name],
            )
            chapters.append(chapter)
            summaries = [source for each in study.artefacts.values() for source in each.sources]
            material += _summaries(name, sorted({"verdicts", *summaries}))
            figures = (what for what, each in study.artefacts.items() if isinstance(each, Figure))
            material += [f"narrow/{name}/{what}.svg" for what in figures]
        published = [*self.files(*self.chosen), *_COLLECTED]
        report = partial(publishing.render_report, chapters=chapters, provenance=provenance)
        self.jobs["render_report"] = _Job(report, published + material, _PAGES, sources)
        manifest = partial(publishing.write_manifest, provenance=provenance)
        self.jobs["write_manifest"] = _Job(manifest, published + _PAGES, ["manifest.json"], sources)

    def _add_checking(self) -> None:
        sources = self._sources(REPORT)
        numbers = [path for path in self.files(*self.chosen) if path.endswith(".csv")] + _COLLECTED
        work = {
            self.jobs[job].outputs[0]: part
            for job, part in self.work.items()
            if job.partition("/")[0] in self.chosen
        }
        downloads = {path for part in work.values() for f in part for path in f.downloads.values()}
        summaries = {
            self.jobs[job].outputs[0]: cells
            for job, cells in self._measuring.items()
            if job.partition("/")[0] in self.chosen
        }
        folders, is_every_study = self._reference_folders, not self.config["only"]
        locked = references_for(locked_in(folders), is_every_study)
        # Nothing is built for a check that the config already rules out.
        is_futile = any(reference.difference(self.config) for reference in locked)
        inputs = [] if is_futile else [*numbers, *work, *summaries, *sorted(downloads)]
        check = partial(
            checking.check,
            config=self.config,
            studies=self.chosen,
            references=locked,
            numbers=numbers,
            sample=Sample(work, summaries),
        )
        self.jobs["check"] = _Job(check, inputs, [], sources)
        references = references_for(folders, is_every_study)
        update = partial(checking.update_reference, config=self.config, references=references)
        self.jobs["update_reference"] = _Job(update, numbers, [], sources)
