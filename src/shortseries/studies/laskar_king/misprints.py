"""Places where the printed tables contradict each other."""

import math
from collections import defaultdict
from itertools import combinations

from shortseries.montecarlo.shape import loss_of
from shortseries.reporting.comparison import Place, Printed, z_score
from shortseries.reporting.summaries import Quantity
from shortseries.studies.laskar_king.design import MOMENTS

# One printed unit in the loss and in each of its terms, which allows for truncation.
_SLACK = 0.001 * (1 + 1 + 1 / 3 + 1 / 9 + 1 / 27)
Entry = dict[str, Printed]


def _against_loss(entry: Entry) -> dict[Place, str]:
    bias, spread, skewness, kurtosis = (entry[name].value for name in MOMENTS)
    loss, implied = entry["loss"], loss_of(bias, spread, skewness, kurtosis)
    if kurtosis < 1 + skewness:
        excess = 27 * (loss.value - loss_of(bias, spread, skewness, 3))
        return {
            entry["kurtosis"].place: (
                f"Likely about {3 - excess:.1f}: kurtosis cannot be under 1 + β₁, and "
                "the printed loss "
                f"implies {3 - excess:.2f} or {3 + excess:.2f}."
            )
        }
    if abs(loss.value - implied) > _SLACK:
        return {
            loss.place: (
                f"Likely {implied:.3f}: the printed moments give this loss, so either the loss "
                "or one of them is in error."
            )
        }
    return {}


def _repeats(
    entries: list[Entry], ours: dict[Place, Quantity], stand_ins: list[str]
) -> dict[Place, str]:
    """Of two designs with identical moments, the original is the one that we come nearest to."""

    def distance(entry: Entry) -> tuple[bool, float]:
        scores = [z_score(entry[name], ours[entry[name].place], None) for name in MOMENTS]
        return entry["bias"].keys["design"] in stand_ins, math.hypot(*scores)

    same = defaultdict(list)
    for entry in (entry for entry in entries if entry["bias"].place in ours):
        keys = entry["bias"].keys
        same[keys["estimator"], keys["theta"], *(entry[m].text for m in MOMENTS)].append(entry)
    found = {}
    for pair in (pair for group in same.values() for pair in combinations(group, 2)):
        original, copy = sorted(pair, key=distance)
        design = original["bias"].keys["design"]
        for printed in copy.values():
            found[printed.place] = (
                f"Likely a copy, with the true value unknown: all four moments repeat {design}'s."
            )
    return found


def find_misprints(
    printed: list[Printed], ours: dict[Place, Quantity], stand_ins: list[str]
) -> dict[Place, str]:
    entries: dict[str, Entry] = defaultdict(dict)
    for value in printed:
        entries[value.cell.rpartition(" ")[0]][value.keys["statistic"]] = value
    found = _repeats(list(entries.values()), ours, stand_ins)
    for entry in entries.values():
        found |= _against_loss(entry)
    return found
