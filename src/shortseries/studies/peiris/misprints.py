"""Places where the printed tables contradict each other."""

from collections import defaultdict

from shortseries.reporting.comparison import Place, Printed

_UNIT = 1e-4
# Two or three values, each rounded to the last digit.
_SLACK = 1.5 * _UNIT


def _contradictions(
    mean: Printed, variance: Printed, bias: Printed, mse: Printed
) -> dict[Place, str]:
    truth = float(mean.keys[mean.keys["parameter"]])
    found, likely_bias = {}, bias.value
    if abs(mean.value - truth - bias.value) > _SLACK:
        # A bias is derived from its mean, so the mean is blamed only if it is malformed.
        if mean.unit != bias.unit and mean.unit > _UNIT:
            found[mean.place] = f"Likely {truth + bias.value:.4f}: the printed bias implies it."
        else:
            likely_bias = mean.value - truth
            found[bias.place] = f"Likely {likely_bias:.4f}: the printed mean implies it."
    if abs(mse.value - (implied := variance.value + likely_bias**2)) > _SLACK:
        found[mse.place] = f"Likely {implied:.4f}: the printed variance and bias imply it."
    return found


def find_misprints(printed: list[Printed]) -> dict[Place, str]:
    entries = defaultdict(list)
    for value in sorted(printed, key=lambda value: value.artefact):
        if value.artefact.startswith("table"):
            entries[value.artefact.partition("_")[0], value.cell].append(value)
    return {k: v for entry in entries.values() for k, v in _contradictions(*entry).items()}
