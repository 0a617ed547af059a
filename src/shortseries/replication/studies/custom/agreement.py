"""The verdicts on a user's paper, from the judge that our own four get."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from shortseries.montecarlo.resampling import affordable
from shortseries.replication.artefacts import Table
from shortseries.replication.studies.custom.design import PublishedSettings
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed, scatter
from shortseries.replication.verdicts.judge import Publication, Version, rule_on
from shortseries.replication.verdicts.predictions import LEVEL, Prediction
from shortseries.replication.verdicts.records import Compared, Score, Verdicts
from shortseries.replication.verdicts.run_size import (
    ADVISED_MULTIPLE,
    LEAST_MULTIPLE,
    Gap,
    suggested_replications,
    widening,
)

_NAMED = 8
_CONTROLS = {"parameter": "wrong true value"}


@dataclass(frozen=True)
class OwnPaper:
    """A paper that a config names. ``notes`` and ``doubts`` come from reading its file.

    ``varying`` has the labels that differ among its values, each with the name that a user knows.
    """

    settings: PublishedSettings
    printed: list[Printed]
    tables: dict[str, Table]
    varying: dict[str, str]
    notes: list[str]
    doubts: list[str]

    def publication(self) -> Publication:
        cell = tuple(key for key in self.printed[0].keys if key not in ("estimator", "target"))
        return Publication(
            printed=self.printed,
            tables=self.tables,
            neighbours={_CONTROLS.get(key, f"wrong {key}"): (key,) for key in self.varying},
            sharings=[cell, (), ("n",)] if self.settings.get("shared_draws") else [cell],
        )

    def in_words(self, value: Printed | Compared) -> str:
        labels = (f"{name} = {value.keys[key]}" for key, name in self.varying.items())
        return ", ".join([value.artefact, *labels])


def _some(texts: Sequence[str]) -> str:
    more = f"; and {len(texts) - _NAMED} more" if len(texts) > _NAMED else ""
    return "; ".join(texts[:_NAMED]) + more


def _differing(paper: OwnPaper, comparison: list[Compared]) -> list[str]:
    rows = sorted((row for row in comparison if row.verdict == "differs"), key=lambda r: -abs(r.z))
    texts = []
    for row in rows:
        digits = Printed(row.artefact, row.cell, row.published).decimals + 1
        accepted = f"{row.lower:z.{digits}f} to {row.upper:z.{digits}f}"
        numbers = f"printed as {row.published}, where {accepted} would agree".replace("-", "−")
        texts.append(f"{paper.in_words(row)} ({numbers})")
    chance = f"By chance alone, about 1 value in {round(1 / LEVEL, -3):,.0f} differs."
    return [f"These differ: {_some(texts)}. {chance}"] if rows else []


def _rejected(paper: OwnPaper, score: Score) -> list[str]:
    if not score.rejected or paper.settings.get("shared_draws"):
        return []
    return [
        "The joint test takes the paper's cells to have draws of their own. If the paper used the "
        "same random numbers in each, set published.shared_draws before you trust a rejection."
    ]


def _too_small(ours: int, theirs: int) -> list[str]:
    if ours >= LEAST_MULTIPLE * theirs:
        return []
    return [
        f"This run is too small to judge by. It has {ours:,} replications against the paper's "
        f"{theirs:,}, so its ranges are {widening(ours, theirs):.1f} times as wide as they need "
        f"be, and a wrong value can agree. Use {ADVISED_MULTIPLE * theirs:,} replications."
    ]


def _suggestion(judged: list[tuple[Printed, Prediction]], ours: int, theirs: int) -> list[str]:
    used, size = affordable(ours, theirs)
    gaps = [Gap.of(value, prediction, used, size) for value, prediction in judged]
    # The measures of one estimator in one cell are from the same fits, and so count once.
    suggested = suggested_replications(gaps, ours, len({value.cell for value, _ in judged}))
    return [suggested.in_words(theirs)] if suggested else []


def _conclusion(score: Score) -> str:
    if not score.count.of:
        return "No printed value could be judged."
    text = f"{score.count.agreeing} of {score.count.of} printed values agree with ours"
    if score.joint:
        text += f", and the joint test rejects {len(score.rejected) or 'none'} of their "
        text += f"{len(score.joint)} column{'s' if score.joint[1:] else ''}"
    return f"{text}."


def judge(
    rows: list[Quantity],
    *,
    predictions: list[Prediction],
    paper: OwnPaper,
    replications: int,
    rank: Callable[[list[Quantity]], Verdicts],
) -> Verdicts:
    """Judge the print against our run of so many ``replications``. ``rank`` ranks the methods."""
    theirs, publication = paper.settings["replications"], paper.publication()
    assumed = f"The paper's number of replications is assumed to be {theirs:,}."
    caveat = assumed if paper.settings.get("assumed") else ""
    version = Version(predictions=predictions, caveat=caveat)
    comparison, (score,) = rule_on(publication, version)
    in_tables = publication.place(rows)
    comparison = [
        replace(row, mcse=in_tables[row.artefact, row.cell].mcse, note=caveat) for row in comparison
    ]
    ours = publication.predictions(version)
    judged = [(value, ours[value.place]) for value in paper.printed if value.place in ours]
    warnings = [*paper.doubts, *_too_small(replications, theirs)]
    if left := [paper.in_words(value) for value in paper.printed if value.place not in ours]:
        warnings.append(
            f"{len(left)} printed value(s) were not judged, because our run gave no number for "
            f"them: {_some(left)}."
        )
    ranking = rank(rows)
    measures = dict.fromkeys(value.artefact for value in paper.printed)
    plotted = [
        point
        for name in measures
        for point in scatter(name, [row for row in comparison if row.artefact == name])
    ]
    conclusion = _conclusion(score)
    return replace(
        ranking,
        conclusion=conclusion,
        findings=[
            conclusion,
            *_differing(paper, comparison),
            *_rejected(paper, score),
            *_suggestion(judged, replications, theirs),
            *paper.notes,
        ],
        warnings=warnings,
        quantities=ranking.quantities + plotted,
        comparison=comparison,
        scores=[score],
        # The grid's first key is a target for the estimates only if the paper measures them by it.
        standings=ranking.standings if "rmse" in measures else [],
    )
