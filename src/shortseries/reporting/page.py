"""The report: one HTML file that holds its own images, data and mathematics."""

from base64 import b64encode
from collections import Counter
from dataclasses import replace
from pathlib import Path

import yaml
from latex2mathml.converter import convert
from markupsafe import Markup

from shortseries.reporting.artefacts import Table
from shortseries.reporting.claims import CLAIM_VERDICTS, LENIENT, STRICT
from shortseries.reporting.comparison import CHANCE_OF_MISS, out_of
from shortseries.reporting.contents import Chapter, Provenance
from shortseries.reporting.errata import KINDS
from shortseries.reporting.layout import Layout, lay_out
from shortseries.reporting.reach import THRESHOLD
from shortseries.reporting.summaries import Quantity, Summary, Tally, add_up, where
from shortseries.reporting.templating import render
from shortseries.reporting.verdicts import Compared, Verdicts

_MEDIA = {".csv": "text/csv", ".svg": "image/svg+xml"}


class Section:
    """One study with its results, as the templates see it."""

    def __init__(self, chapter: Chapter, results: Path) -> None:
        self.name, self.title, self.facts = chapter.name, chapter.title, chapter.facts
        self.is_paper, self.artefacts = chapter.is_paper, chapter.artefacts
        self.commands = chapter.commands
        self.folder = results / self.name
        self.template = f"studies/{self.name}.html" if self.is_paper else "own_study.html"
        self.verdicts = Verdicts.read(self._summary("verdicts"))
        self.numbers = Counter(row.verdict for row in self.verdicts.comparison)
        self.rebuilt = Counter(row.reconstructed_verdict for row in self.verdicts.comparison)
        self.claims = Counter(row.verdict for row in self.verdicts.claims)
        self.errata = Counter(row.kind for row in self.verdicts.errata)
        self.false_alarms = where(self.verdicts.quantities, check="false alarm rate")
        self.counted = self.numbers["agrees"] + self.numbers["differs"]
        self._quantities: dict[str, list[Quantity]] = {}
        self.tallies = Summary.read([self._summary("verdicts")]).tallies
        everyone = add_up(Tally("", tally.statuses) for tally in self.tallies)
        self.total = everyone[0] if everyone else Tally("", {})

    def _summary(self, source: str) -> Path:
        return self.folder / "summaries" / f"{source}.json"

    def layout(self, table: Table) -> Layout:
        for source in set(table.sources) - set(self._quantities):
            self._quantities[source] = Summary.read([self._summary(source)]).quantities
        quantities = [row for source in table.sources for row in self._quantities[source]]
        return lay_out(table, table.select(quantities))

    def printed(self, name: str, table: Table) -> dict[str, Compared]:
        """The comparison of each of a table's printed cells."""
        rows = [
            row for row in self.verdicts.comparison if row.artefact == (table.reconstructs or name)
        ]
        if table.reconstructs:
            rows = [
                replace(row, z=row.reconstructed_z or 0.0, verdict=row.reconstructed_verdict)
                for row in rows
            ]
        return {row.cell: row for row in rows}


def _embed(path: Path) -> str:
    return f"data:{_MEDIA[path.suffix]};base64,{b64encode(path.read_bytes()).decode()}"


def _typeset(formula: str, display: str = "inline") -> Markup:
    """Only the templates' own formulae come here, never a user's text."""
    return Markup(convert(formula, display=display))


def render_report(chapters: list[Chapter], results: Path, provenance: Provenance) -> str:
    return render(
        "report.html",
        {"embed": _embed, "math": _typeset},
        sections=[Section(chapter, results) for chapter in chapters],
        results=results,
        provenance=provenance,
        config_text=yaml.safe_dump(
            provenance.config, sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
        out_of=out_of,
        threshold=THRESHOLD,
        chance=CHANCE_OF_MISS,
        standard_errors=(LENIENT, STRICT),
        erratum_kinds=KINDS,
        claim_verdicts=CLAIM_VERDICTS,
    )
