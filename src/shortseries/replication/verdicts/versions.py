"""One version of our numbers, set against a paper's print and against negative controls.

A score means little unless a wrong answer would score less. So the same print is also compared
with our values for other cells, and with estimates that are 5% off.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Place, Printed, agrees
from shortseries.replication.verdicts.joint import ALL_SHARE, Sharing, joint_tests
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Control, Count, JointTest, Score

DEFINED = "defined"
RECONSTRUCTED = "reconstructed"
FIVE_PERCENT_OFF = "5% off"
# A prediction's label ``scale`` says what its estimates were multiplied by.
SCALES = (1.0, 1.05)
Predictions = Mapping[Place, Prediction]


def with_wrong(ours: Predictions, *labels: str) -> Predictions:
    """Give each place the prediction of the next one that differs from it only in these labels."""
    alike: dict[Hashable, list[Place]] = defaultdict(list)
    for place, prediction in ours.items():
        if all(label in prediction.labels for label in labels):
            others = ((key, value) for key, value in prediction.labels.items() if key not in labels)
            alike[frozenset(others)].append(place)
    return {
        place: ours[following]
        for places in alike.values()
        if len(places) > 1
        for place, following in zip(places, places[1:] + places[:1], strict=True)
    }


@dataclass(frozen=True, kw_only=True)
class Version:
    """Our predictions of the printed values, with the estimators as defined or reconstructed.

    name: ``DEFINED`` or ``RECONSTRUCTED``.
    controls: by name, wrong predictions of the same values.
    own_tables: our tables, if they have the paper's replications. Their draws are not those of the
        predictions, so they can be passed off as print to count false alarms.
    entry: names the entry of a value, which is one estimator's statistics in one cell.
    sharings: the ways in which the paper's cells may have shared their draws.
    """

    name: str
    predictions: Predictions
    controls: dict[str, Predictions]
    own_tables: Mapping[Place, Quantity]
    entry: Callable[[Printed], Hashable]
    sharings: Sequence[Sharing] = ALL_SHARE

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

    def joint_tests(self, printed: list[Printed]) -> list[JointTest]:
        return list(joint_tests(printed, self.predictions, self.name, self.sharings))

    def _controls(self, printed: list[Printed]) -> Iterator[Control]:
        for name, wrong in self.controls.items():
            count = self.count(printed, wrong)
            if count.of:
                yield Control(name, count)

    def score(self, printed: list[Printed], label: str = "", caveat: str = "") -> Score:
        """Score the ``printed`` values, which are those that count."""
        own = [
            v.showing(self.own_tables[v.place].value) for v in printed if v.place in self.own_tables
        ]
        return Score(
            version=self.name,
            label=label,
            caveat=caveat,
            count=self.count(printed, self.predictions),
            own_tables=self.count(own, self.predictions),
            controls=list(self._controls(printed)),
            joint=self.joint_tests(printed),
        )
