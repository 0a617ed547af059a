"""Our predictions of Tables 1-4, as defined and reconstructed, with their negative controls."""

from collections.abc import Mapping

from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.laskar_king.design import ESTIMATORS, PAPER_REPLICATIONS, REML
from shortseries.replication.summaries import Quantity, Row, where
from shortseries.replication.verdicts.comparison import Place, Printed, by_place
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.versions import (
    DEFINED,
    FIVE_PERCENT_OFF,
    RECONSTRUCTED,
    SCALES,
    Predictions,
    Version,
    with_wrong,
)

# In this order each estimator is followed by one of another family, and not by its near twin.
_BY_TURNS = ("ML1", "CML1", "AML1", "ML2", "CML2", "AML2", "MLE")
# The paper does not say whether all its cells share their draws, those of one n, or none.
SHARINGS = ((), ("n",), ("design", "n", "theta"))


def placed(
    printed: list[Printed], artefacts: dict[str, Artefact], chosen: list[Row]
) -> dict[Place, Row]:
    """Any variant takes the place of our rule in Tables 1-4, so that all are judged alike."""
    return by_place(printed, artefacts, [each.labelled(variant="rule") for each in chosen])


def _entry(value: Printed) -> tuple[str, ...]:
    return tuple(value.keys[key] for key in ("design", "n", "theta", "estimator"))


def versions(
    printed: list[Printed],
    artefacts: dict[str, Artefact],
    rows: list[Quantity],
    predictions: list[Prediction],
) -> list[Version]:
    def chosen_from_tables(variant: str) -> Mapping[Place, Quantity]:
        tables = [row for row in where(rows, variant=variant) if row["group"] != "large"]
        return placed(
            printed, artefacts, [r for r in tables if r.replications == PAPER_REPLICATIONS]
        )

    def chosen(variant: str, scale: float = 1.0) -> Predictions:
        large = where(predictions, run="large", variant=variant, scale=scale)
        return placed(printed, artefacts, large)

    message_lengths = [name for name in ESTIMATORS if name != "MLE"]
    reml = where(predictions, estimator=REML)
    as_reml = [each.labelled(estimator=name) for each in reml for name in message_lengths]
    found = []
    for name, variant in ((DEFINED, "rule"), (RECONSTRUCTED, "reconstructed")):
        ours = chosen(variant)
        by_turns = sorted(ours.items(), key=lambda item: _BY_TURNS.index(str(item[1]["estimator"])))
        controls = {
            "wrong theta": with_wrong(ours, "theta"),
            "wrong design": with_wrong(ours, "design"),
            "wrong n": with_wrong(ours, "n"),
            "wrong estimator": with_wrong(dict(by_turns), "estimator"),
            "REML for the message lengths": {**ours, **placed(printed, artefacts, as_reml)},
            FIVE_PERCENT_OFF: chosen(variant, SCALES[1]),
        }
        found.append(
            Version(
                name=name,
                predictions=ours,
                controls=controls,
                own_tables=chosen_from_tables(variant),
                entry=_entry,
                sharings=SHARINGS,
            )
        )
    return found
