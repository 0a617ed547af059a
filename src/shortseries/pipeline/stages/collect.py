"""Gather the papers' verdicts into comparison.csv, claims.csv and errata.csv."""

from pathlib import Path

from shortseries.reporting.rows import read_summaries, write_csv

_COLUMNS = {
    "comparison": ("artefact", "cell", "published", "reproduced", "mcse", "z", "verdict", "note"),
    "claims": ("claim", "evidence", "verdict"),
    "errata": ("where", "printed", "correct", "evidence"),
}


def run(inputs: list[Path], outputs: list[Path]) -> None:
    for output, (part, columns) in zip(outputs, _COLUMNS.items(), strict=True):
        rows = [
            {"study": path.parents[1].name, **row}
            for path in inputs
            for row in read_summaries([path], part)
        ]
        write_csv(output, ("study", *columns), rows)
