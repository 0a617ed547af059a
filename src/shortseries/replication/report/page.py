"""The report, which holds its own images, data and mathematics, and the page of its code."""

import math
import re
from base64 import b64encode
from collections import Counter
from functools import partial
from pathlib import Path

import yaml
from latex2mathml.converter import convert
from markupsafe import Markup

from shortseries.display.templating import render
from shortseries.locations import PACKAGE
from shortseries.replication.artefacts import Artefact, Figure, Table
from shortseries.replication.report.contents import Chapter, Provenance
from shortseries.replication.report.descriptions import describe
from shortseries.replication.report.printed_table import PrintedTable, lay_out, number
from shortseries.replication.summaries import Quantity, Summary, Tally, add_up
from shortseries.replication.verdicts.claims import CLAIM_VERDICTS, LENIENT, STRICT
from shortseries.replication.verdicts.comparison import out_of
from shortseries.replication.verdicts.errata import KINDS, table_name
from shortseries.replication.verdicts.judge import RECONSTRUCTED
from shortseries.replication.verdicts.predictions import LEVEL, THRESHOLD
from shortseries.replication.verdicts.records import Compared, Score, Verdicts

_MEDIA = {".csv": "text/csv", ".svg": "image/svg+xml"}


class Section:
    """One study with its results, as the templates see it."""

    def __init__(self, chapter: Chapter, results: Path) -> None:
        self.name = chapter.name
        self.title = chapter.title
        self.facts = chapter.facts
        self.is_paper = chapter.is_paper
        self.has_print = chapter.has_print
        self.commands = chapter.commands
        self.steps = chapter.steps
        self.settings = chapter.settings
        self.folder = results / self.name
        self.template = f"studies/{self.name}.html" if self.is_paper else "own_study.html"
        self.verdicts = Verdicts.read(self._summary("verdicts"))
        self.numbers = Counter(row.verdict for row in self.verdicts.comparison)
        self.claims = Counter(row.verdict for row in self.verdicts.claims)
        self.errata = Counter(row.kind for row in self.verdicts.errata)
        self._quantities: dict[str, list[Quantity]] = {}
        self.artefacts = {
            name: a for name, a in chapter.artefacts.items() if self.is_paper or self._shown(a)
        }
        self.tallies = Summary.read([self._summary("verdicts")]).tallies
        everyone = add_up(Tally("", tally.statuses) for tally in self.tallies)
        self.total = everyone[0] if everyone else Tally("", {})

    def _summary(self, source: str) -> Path:
        return self.folder / "summaries" / f"{source}.json"

    def _selected(self, artefact: Artefact) -> list[Quantity]:
        for source in set(artefact.sources) - set(self._quantities):
            self._quantities[source] = Summary.read([self._summary(source)]).quantities
        return artefact.select([q for source in artefact.sources for q in self._quantities[source]])

    def _shown(self, artefact: Artefact) -> list[Quantity]:
        """Leave out each measure that has no number at all, such as coverage without intervals."""
        rows = self._selected(artefact)
        known = {row.labels.get("statistic") for row in rows if not math.isnan(row.value)}
        return [row for row in rows if self.is_paper or row.labels.get("statistic") in known]

    def layout(self, table: Table) -> PrintedTable:
        return lay_out(table, self._shown(table))

    def description(self, figure: Figure) -> str:
        return describe(figure, self._selected(figure))

    def printed(self, name: str, table: Table) -> dict[str, Compared]:
        """Return the comparison of each of a table's printed cells."""
        return {
            row.cell: row.as_reconstructed() if table.reconstructs else row
            for row in self.verdicts.comparison
            if row.artefact == (table.reconstructs or name)
        }

    def counted(self, score: Score) -> list[Compared]:
        """Return the comparisons behind a score."""
        rows = (row for row in self.verdicts.comparison if row.counts)
        return [row.as_reconstructed() if score.version == RECONSTRUCTED else row for row in rows]


def _embed(path: Path) -> str:
    return f"data:{_MEDIA[path.suffix]};base64,{b64encode(path.read_bytes()).decode()}"


def _typeset(formula: str, display: str = "inline") -> Markup:
    """Turn LaTeX into MathML. Only the templates' own formulae come here, never a user's text."""
    return Markup(convert(formula, display=display))


def _as_yaml(settings: object) -> str:
    return yaml.safe_dump(settings, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _own_page(chapters: list[Chapter]) -> list[str]:
    """Name the studies that would distract from an article on the papers: our own."""
    has_papers = any(chapter.is_paper for chapter in chapters)
    return [c.name for c in chapters if has_papers and c.is_ours and not c.has_print]


def render_report(
    chapters: list[Chapter], results: Path, provenance: Provenance
) -> tuple[str, str]:
    """Render the report, and the page of our own studies."""
    apart = _own_page(chapters)
    sections = [Section(chapter, results) for chapter in chapters]
    report = [section for section in sections if section.name not in apart]
    studies = [section for section in sections if section.name in apart]
    page = partial(
        render,
        filters={
            "number": number,
            "embed": _embed,
            "math": _typeset,
            "yaml": _as_yaml,
            "table_name": table_name,
        },
        results=results,
        provenance=provenance,
        threshold=THRESHOLD,
        level=LEVEL,
        standard_errors=(LENIENT, STRICT),
        erratum_kinds=KINDS,
        claim_verdicts=CLAIM_VERDICTS,
        out_of=out_of,
    )
    return (
        page("report.html", sections=report, elsewhere=studies),
        page("studies.html", sections=studies),
    )


def _with_function_names(source: str) -> list[tuple[str, str]]:
    """Pair each line of a file with the name of the function that it begins, if any."""
    named = []
    for line in source.splitlines():
        definition = re.match(r"def (\w+)", line)
        named.append((line, definition[1] if definition else ""))
    return named


def render_code(chapters: list[Chapter], provenance: Provenance) -> str:
    """Render the files of the steps that the report links to, as they were in this run."""
    steps = (step for chapter in chapters for own in chapter.steps.values() for step in own)
    theirs = {name: text for chapter in chapters for name, text in chapter.code.items()}
    names = dict.fromkeys(step.file for step in steps if step.file not in theirs)
    ours = {name: (PACKAGE / name).read_text("utf-8") for name in names}
    return render(
        "code.html",
        {"yaml": _as_yaml, "with_function_names": _with_function_names},
        own_studies=[chapter for chapter in chapters if not chapter.is_paper],
        files=ours,
        provenance=provenance,
    )
