"""Our predictions of the printed tables and matrices, with their negative controls."""

from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.peiris.design import MATRIX_REPLICATIONS, PAPER_SIZES
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.comparison import Printed, by_place
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.versions import (
    DEFINED,
    FIVE_PERCENT_OFF,
    SCALES,
    Version,
    with_wrong,
)


def _entry(value: Printed) -> tuple[str, str]:
    """The four parts of a table give four statistics of the same estimates."""
    table, _, _ = value.artefact.partition("_")
    return table, value.cell


def versions(
    printed: list[Printed],
    artefacts: dict[str, Artefact],
    rows: list[Quantity],
    predictions: list[Prediction],
) -> list[Version]:
    ours, off = (by_place(printed, artefacts, where(predictions, scale=s)) for s in SCALES)
    sizes = {table: k for table, (_, k) in PAPER_SIZES.items()} | {"section3": MATRIX_REPLICATIONS}
    of_paper_size = [row for row in rows if row.replications == sizes.get(str(row["group"]))]
    # The paper did not simulate its theoretical matrices or its null moments.
    stated = by_place(printed, artefacts, where(rows, group="section3"))
    theory = {place: Prediction.normal(row) for place, row in stated.items() if place not in ours}
    controls = {
        "wrong parameters": with_wrong(ours, "phi", "mu", "sigma2"),
        "wrong m": with_wrong(ours, "group", "m"),
        "wrong estimator": with_wrong(ours, "estimator"),
        FIVE_PERCENT_OFF: off,
    }
    return [
        Version(
            name=DEFINED,
            predictions=ours | theory,
            controls=controls,
            own_tables={
                p: row
                for p, row in by_place(printed, artefacts, of_paper_size).items()
                if p in ours
            },
            entry=_entry,
        )
    ]
