"""The one judge of printed numbers: a verdict on each, joint tests, and negative controls.

A study supplies a ``Publication``, which needs no more than the printed values, and a ``Version``
of its own numbers. ``rule_on`` does the rest.

A score means little unless a wrong answer would score less. So the same print is also compared
with our values for other cells, and with estimates that are 5% off.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shortseries.replication.artefacts import Artefact
from shortseries.replication.summaries import Quantity, Row
from shortseries.replication.verdicts.comparison import (
    Place,
    Printed,
    agrees,
    by_labels,
    by_place,
    compare,
    counted,
)
from shortseries.replication.verdicts.joint import ALL_SHARE, Sharing, joint_tests
from shortseries.replication.verdicts.predictions import SCALES, Prediction
from shortseries.replication.verdicts.records import Compared, Control, Count, JointTest, Score

DEFINED = "defined"
RECONSTRUCTED = "reconstructed"
_FIVE_PERCENT_OFF = "5% off"
Predictions = Mapping[Place, Prediction]


@dataclass(frozen=True, kw_only=True)
class Version:
    """Our numbers, with the estimators as defined or as reconstructed.

    predictions: of the simulated values, from the large run, at any of the ``SCALES``.
    fallbacks: of values that the large run does not have. They take no part in the controls.
    own_tables: our tables, if they have the paper's replications. Their draws are not those of the
        predictions, so they can be passed off as print to count false alarms.
    impostors: by the name of a further control, wrong predictions to put in the place of ours.
    name: ``DEFINED`` or ``RECONSTRUCTED``.
    label, caveat: what the report calls the version, and says beside its score.
    """

    predictions: Sequence[Prediction]
    fallbacks: Sequence[Prediction] = ()
    own_tables: Sequence[Quantity] = ()
    impostors: Mapping[str, Sequence[Prediction]] = field(default_factory=dict)
    name: str = DEFINED
    label: str = ""
    caveat: str = ""

    def at_scale(self, scale: float) -> list[Prediction]:
        return [each for each in self.predictions if each.scale == scale]


def _cell_without_statistic(value: Printed) -> Hashable:
    return tuple(label for key, label in value.keys.items() if key != "statistic")


@dataclass(frozen=True, kw_only=True)
class Publication:
    """A paper's printed values, and how they are laid out.

    tables: by name, the table of ours in which each of the paper's is found. With none, a value is
        found by the labels of its cell alone.
    neighbours: by the name of a control, the labels that it gets wrong. By default there is a
        control for each label of the cells, other than the statistic.
    estimator_order: who stands in for whom in a control, if not the next one in the print.
    entry: names the entry of a value, which is one estimator's statistics in one cell.
    sharings: the ways in which the paper's cells may have shared their draws.
    """

    printed: list[Printed]
    tables: Mapping[str, Artefact] | None = None
    neighbours: Mapping[str, tuple[str, ...]] | None = None
    estimator_order: Sequence[str] = ()
    entry: Callable[[Printed], Hashable] = _cell_without_statistic
    sharings: Sequence[Sharing] = ALL_SHARE

    def place(self, rows: Sequence[Row]) -> dict[Place, Row]:
        """Find the row of ours that each printed value stands for, where there is one."""
        if self.tables is None:
            return by_labels(self.printed, rows)
        return by_place(self.printed, self.tables, rows)

    def predictions(self, version: Version) -> Predictions:
        """Return what each printed value is judged against."""
        return self.place(version.fallbacks) | self.place(version.at_scale(1.0))

    def count(self, printed: list[Printed], against: Predictions) -> Count:
        """Count the values that agree, and the whole entries."""
        entries: dict[Hashable, list[bool]] = defaultdict(list)
        for value in printed:
            if value.place in against:
                entries[self.entry(value)].append(agrees(value, against[value.place]))
        return Count(
            agreeing=sum(map(sum, entries.values())),
            of=sum(map(len, entries.values())),
            entries_agreeing=sum(map(all, entries.values())),
            entries_of=len(entries),
        )

    def joint_tests(self, printed: list[Printed], version: Version) -> list[JointTest]:
        """Test the columns of these values, as far as the version predicts them."""
        ours = self.predictions(version)
        predicted = [value for value in printed if value.place in ours]
        return list(joint_tests(predicted, ours, version.name, self.sharings))


def with_wrong(ours: Predictions, *labels: str) -> Predictions:
    """Give each place the prediction of the next one that differs from it only in these labels."""
    # A paper can print a value twice, so its places are gathered by those labels.
    alike: dict[Hashable, dict[Hashable, list[Place]]] = defaultdict(lambda: defaultdict(list))
    for place, prediction in ours.items():
        if all(label in prediction.labels for label in labels):
            others = ((key, value) for key, value in prediction.labels.items() if key not in labels)
            own = tuple(prediction[label] for label in labels)
            alike[frozenset(others)][own].append(place)
    wrong: dict[Place, Prediction] = {}
    for neighbours in alike.values():
        ring = list(neighbours.values())
        if len(ring) > 1:
            for places, following in zip(ring, ring[1:] + ring[:1], strict=True):
                wrong |= dict.fromkeys(places, ours[following[0]])
    return wrong


def _controls(publication: Publication, version: Version) -> dict[str, Predictions]:
    """Return, by name, predictions of the printed values that are wrong on purpose."""
    ours = publication.place(version.at_scale(1.0))
    if order := publication.estimator_order:
        places = sorted(ours, key=lambda place: order.index(str(ours[place]["estimator"])))
        ours = {place: ours[place] for place in places}
    neighbours = publication.neighbours
    if neighbours is None:
        keys = (key for value in publication.printed for key in value.keys)
        neighbours = {f"wrong {key}": (key,) for key in keys if key != "statistic"}
    controls = {name: with_wrong(ours, *labels) for name, labels in neighbours.items()}
    for name, impostors in version.impostors.items():
        controls[name] = ours | publication.place(impostors)
    controls[_FIVE_PERCENT_OFF] = publication.place(version.at_scale(SCALES[1]))
    return controls


def _score(publication: Publication, version: Version, printed: list[Printed]) -> Score:
    """Score the ``printed`` values, which are those that count."""
    own_tables = publication.place(version.own_tables)
    passed_off = [
        value.showing(own_tables[value.place].value)
        for value in printed
        if value.place in own_tables
    ]
    controls = [
        Control(name, publication.count(printed, wrong))
        for name, wrong in _controls(publication, version).items()
    ]
    return Score(
        version=version.name,
        label=version.label,
        caveat=version.caveat,
        count=publication.count(printed, publication.predictions(version)),
        own_tables=publication.count(passed_off, publication.place(version.at_scale(1.0))),
        controls=[control for control in controls if control.count.of],
        joint=publication.joint_tests(printed, version),
    )


class Ruling(NamedTuple):
    """A verdict on each printed value that we predict, and a score for each version."""

    comparison: list[Compared]
    scores: list[Score]


def rule_on(
    publication: Publication,
    defined: Version,
    reconstructed: Version | None = None,
    *,
    misprints: Mapping[Place, str] | None = None,
    stand_ins: Mapping[Place, str] | None = None,
) -> Ruling:
    """Judge a print. ``misprints`` and ``stand_ins`` give the reasons for not counting some."""

    def compared(version: Version) -> list[Compared]:
        ours = publication.predictions(version)
        return compare(publication.printed, ours, misprints=misprints, stand_ins=stand_ins)

    comparison, versions = compared(defined), [defined]
    if reconstructed:
        comparison = list(map(Compared.with_reconstruction, comparison, compared(reconstructed)))
        versions.append(reconstructed)
    scores = [_score(publication, version, counted(comparison)) for version in versions]
    return Ruling(comparison, scores)
