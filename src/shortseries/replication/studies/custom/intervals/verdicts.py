"""Whose intervals cover, and what that costs."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from shortseries.replication.studies.custom.artefacts import PROCESSES, SYMBOLS
from shortseries.replication.summaries import Quantity, frame, groups_of, label
from shortseries.replication.verdicts.records import Verdicts

if TYPE_CHECKING:
    import pandas as pd

_CELL = ["process", "design", "n", "parameter", "target"]
# A rival counts against a method only where its own interval is about right.
_ABOUT_RIGHT = 0.93


def _overall(table: "pd.DataFrame") -> Iterator[Quantity]:
    """Average over cells. Their errors add in squares, but those of one cell's targets do not."""
    keys = ["process", "design", "estimator", "kind", "statistic"]
    for labels, rows in groups_of(table, keys):
        cells = rows.groupby(["n", "parameter"])[["value", "mcse"]].mean()
        yield Quantity(labels, cells["value"].mean(), math.hypot(*cells["mcse"]) / len(cells))
        if labels["statistic"] == "coverage":
            worst = rows.sort_values("value", kind="stable").iloc[0]
            yield Quantity(labels | {"statistic": "worst"}, worst["value"], worst["mcse"])


def _in_words(process: str, design: str, n: int, parameter: float, target: str) -> str:
    errors = "wandering" if process == "walk" else PROCESSES[process]
    truth = f"{errors} errors, {SYMBOLS[process]} = {label(parameter).replace('-', '−')}"
    return f"{target} in the design {design}, with n = {n} and {truth}"


def _by_estimator(table: "pd.DataFrame", kind: str, statistic: str) -> "pd.DataFrame":
    chosen = table[(table["kind"] == kind) & (table["statistic"] == statistic)]
    wide = chosen.pivot(index=_CELL, columns="estimator", values="value")
    return wide.reindex(columns=chosen["estimator"].unique()).dropna(axis=1, how="all")


def _worst(coverage: "pd.DataFrame") -> str:
    return ", ".join(f"{share:.0%} for {name}" for name, share in coverage.min().items())


def _losses(table: "pd.DataFrame", name: str) -> Iterator[str]:
    coverage, width, power = (
        _by_estimator(table, "coefficient", s) for s in ("coverage", "width", "power")
    )
    if name not in coverage:
        return
    sound = coverage.drop(columns=name) >= _ABOUT_RIGHT
    if sound.any(axis=None):
        ratios = (1 / width[sound.columns][sound]).mul(width[name], axis=0).stack().dropna()
        *cell, rival = cast(tuple[Any, ...], ratios.idxmax())
        yield (
            f"At most, the interval of {name} is {ratios.max():.1f} times as wide as "
            f"that of {rival}, which covers there too: for {_in_words(*cell)}. Its power there is "
            f"{power.loc[tuple(cell), name]:.0%} against {power.loc[tuple(cell), rival]:.0%}."
        )
    where = _in_words(*cast(tuple[Any, ...], coverage[name].idxmin()))
    yield f"The lowest coverage of {name} is {coverage[name].min():.0%}, for {where}."


def judge(
    rows: list[Quantity], *, meanings: dict[str, str], careful: list[str], strained: list[str]
) -> Verdicts:
    """Say whose intervals cover. The ``strained`` designs have a wrong model or are not normal."""
    table = frame(rows)
    is_strained = table["design"].isin(strained)
    usual = table if is_strained.all() else table[~is_strained]
    worst = {kind: _by_estimator(usual, kind, "coverage") for kind in table["kind"].unique()}
    findings = [
        f"The worst coverage of a {kind} is {_worst(found)}."
        for kind, found in worst.items()
        if found.size
    ]
    stationary = _by_estimator(usual[usual["process"] != "walk"], "coefficient", "coverage")
    if stationary.size and (usual["process"] == "walk").any():
        findings.append(
            f"If the errors do not wander, that of a coefficient is {_worst(stationary)}."
        )
    if not is_strained.all():
        for design in strained:
            found = _by_estimator(table[table["design"] == design], "coefficient", "coverage")
            if found.size:
                findings.append(
                    f"In the design {design}, that of a coefficient is {_worst(found)}."
                )
    findings += [text for name in careful for text in _losses(table, name)]
    kind, found = next(iter(worst.items()))
    if not found.size:
        conclusion = "No estimator gave any interval."
        return Verdicts(conclusion=conclusion, quantities=list(_overall(table)), findings=[])
    lowest = found.min().sort_values(kind="stable")
    widths = _by_estimator(usual, kind, "width").mean()
    best = lowest.index[-1]
    poorest = lowest.index[0]
    conclusion = (
        f"With the method {best} ({meanings[best]}), the 95% interval for a {kind} holds the "
        f"truth at least {lowest[best]:.0%} of the time in the cases tried."
    )
    if len(lowest) > 1:
        conclusion += f" With {poorest} ({meanings[poorest]}) it can be {lowest[poorest]:.0%}."
    conclusion += (
        f" The first is on average {widths[best]:.1f} times as wide as if the errors' covariance "
        "were known."
    )
    if strained and not is_strained.all():
        least = _by_estimator(table, kind, "coverage")[best].min()
        conclusion += f" Under a wrong model of the errors, its coverage can fall to {least:.0%}."
    return Verdicts(conclusion=conclusion, quantities=list(_overall(table)), findings=findings)
