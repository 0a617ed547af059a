"""Our predictions of Tables 1 and 2, with their negative controls."""

from collections.abc import Mapping

from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.flores_serrano.design import PADDED, PAPER_REPLICATIONS
from shortseries.replication.summaries import Quantity, Row, where
from shortseries.replication.verdicts.comparison import Place, Printed, by_place
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.versions import (
    DEFINED,
    FIVE_PERCENT_OFF,
    SCALES,
    Predictions,
    Version,
    with_wrong,
)


def table_of(value: Printed) -> str:
    """The values that the text quotes are from Table 1."""
    return "table1" if value.artefact == "text" else value.artefact


def _entry(value: Printed) -> tuple[str, ...]:
    return table_of(value), *(value.keys[key] for key in ("estimator", "lag", "row", "column"))


def padded(
    printed: list[Printed], artefacts: dict[str, Artefact], predictions: list[Prediction]
) -> Predictions:
    """The diagnosis, in the places of GHR and DR."""
    renamed = [
        each.labelled(estimator=label)
        for label, name in PADDED.items()
        for each in where(predictions, estimator=name, scale=1.0)
    ]
    return by_place(printed, artefacts, renamed)


def versions(
    printed: list[Printed],
    artefacts: dict[str, Artefact],
    rows: list[Quantity],
    predictions: list[Prediction],
) -> list[Version]:
    def with_text(ours: Mapping[Place, Row]) -> dict[Place, Row]:
        places = {value.place: (table_of(value), value.cell) for value in printed}
        return {place: ours[source] for place, source in places.items() if source in ours}

    ours, off = (by_place(printed, artefacts, where(predictions, scale=s)) for s in SCALES)
    of_paper_size = [row for row in rows if row.replications == PAPER_REPLICATIONS]
    controls = {
        "wrong coefficient": with_wrong(ours, "lag", "row", "column"),
        "wrong design": with_wrong(ours, "group", "model"),
        "wrong estimator": with_wrong(ours, "estimator"),
        FIVE_PERCENT_OFF: off,
    }
    return [
        Version(
            name=DEFINED,
            predictions=with_text(ours),
            controls={name: with_text(wrong) for name, wrong in controls.items()},
            own_tables=with_text(by_place(printed, artefacts, of_paper_size)),
            entry=_entry,
        )
    ]
