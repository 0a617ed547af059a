"""Write the HTML report from the rendered artefacts and the verdicts."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.reporting.page import Section, render_report


def run(
    inputs: list[Path], outputs: list[Path], studies: list[Any], provenance: dict[str, Any]
) -> None:
    results = outputs[0].parent
    sections = [
        Section(
            study["name"],
            study["settings"],
            import_module(study["module"]).catalogue(study["settings"]),
            results / study["name"],
        )
        for study in studies
    ]
    outputs[0].write_text(render_report(sections, results, provenance), encoding="utf-8")
