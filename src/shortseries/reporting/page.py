"""The report: one HTML file that holds its own images, data and mathematics."""

import json
from base64 import b64encode
from collections import Counter
from pathlib import Path
from typing import Any

import yaml
from latex2mathml.converter import convert
from markupsafe import Markup

from shortseries.estimators.status import Status
from shortseries.locations import TEMPLATES
from shortseries.reporting.artefacts import Artefact, Table
from shortseries.reporting.claims import CLAIM_VERDICTS
from shortseries.reporting.comparison import CHANCE_OF_MISS, THRESHOLD, VERDICTS
from shortseries.reporting.layout import Layout, lay_out
from shortseries.reporting.rows import Row, read_summaries, where
from shortseries.reporting.templating import render

_MEDIA = {".csv": "text/csv", ".svg": "image/svg+xml"}


class Section:
    """One study, as the templates see it."""

    def __init__(
        self, name: str, settings: dict[str, Any], artefacts: dict[str, Artefact], folder: Path
    ) -> None:
        self.name, self.settings, self.artefacts, self.folder = name, settings, artefacts, folder
        self.is_paper = (TEMPLATES / "studies" / f"{name}.html").is_file()
        self.template = f"studies/{name}.html" if self.is_paper else "own_study.html"
        self.verdicts = json.loads((folder / "summaries" / "verdicts.json").read_bytes())
        self.numbers = Counter(row["verdict"] for row in self.verdicts["comparison"])
        self.claims = Counter(row["verdict"] for row in self.verdicts["claims"])
        self.counted = self.numbers["agrees"] + self.numbers["differs"]
        self.statuses: dict[str, Counter[str]] = {}
        for row in self.verdicts["statuses"]:
            counts = self.statuses.setdefault(row["estimator"], Counter())
            counts.update({status: row[status] for status in Status})
            counts["without_estimate"] += sum(row[s] for s in Status if not s.has_estimate)
            counts["fits"] += sum(row[status] for status in Status)
        self.totals: Counter[str] = sum(self.statuses.values(), Counter())

    def layout(self, table: Table) -> Layout:
        paths = [self.folder / "summaries" / f"{source}.json" for source in table.sources]
        return lay_out(table, table.select(read_summaries(paths)))

    def printed(self, name: str) -> dict[str, Row]:
        return {row["cell"]: row for row in where(self.verdicts["comparison"], artefact=name)}


def _embed(path: Path) -> str:
    return f"data:{_MEDIA[path.suffix]};base64,{b64encode(path.read_bytes()).decode()}"


def _typeset(formula: str, display: str = "inline") -> Markup:
    """Only the templates' own formulae come here, never a user's text."""
    return Markup(convert(formula, display=display))


def render_report(sections: list[Section], results: Path, provenance: dict[str, Any]) -> str:
    return render(
        "report.html",
        {"embed": _embed, "math": _typeset},
        sections=sections,
        results=results,
        provenance=provenance,
        config_text=yaml.safe_dump(provenance["config"], sort_keys=False, default_flow_style=None),
        threshold=THRESHOLD,
        chance=CHANCE_OF_MISS,
        number_verdicts=VERDICTS,
        claim_verdicts=CLAIM_VERDICTS,
    )
