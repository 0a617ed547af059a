"""Where each method wins and loses."""

from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

from shortseries.replication.studies.custom.artefacts import PROCESSES, SYMBOLS
from shortseries.replication.studies.custom.measures import error_of_average
from shortseries.replication.summaries import Quantity, frame, groups_of, label
from shortseries.replication.verdicts.records import Standing, Verdicts

if TYPE_CHECKING:
    import pandas as pd

_NEAR = 1.01


def _overall(table: "pd.DataFrame", share_draws: bool) -> Iterator[Quantity]:
    """Average each measure over the cells."""
    keys = ["process", "estimator", "statistic"]
    for labels, cells in groups_of(table, keys):
        known = cells.dropna(subset="value") if cells["value"].notna().any() else cells
        error = error_of_average(known["mcse"], share_draws)
        yield Quantity(labels, fmean(known["value"]), error)


def _averages(table: "pd.DataFrame", statistic: str, *keys: str) -> "pd.Series":
    chosen = table[table["statistic"] == statistic]
    return chosen.groupby([*keys, "estimator"], sort=False)["value"].mean().dropna()


def _headline(process: str, table: "pd.DataFrame") -> Iterator[str]:
    errors = _averages(table, "rmse").sort_values(kind="stable")
    shares = _averages(table, "coverage")
    if len(errors):
        best, worst = (f"{errors.index[end]} ({errors.iloc[end]:.3f})" for end in (0, -1))
        sentence = (
            f"{PROCESSES[process]}: the mean RMSE is lowest for {best} and highest for {worst}."
        )
        if len(shares):
            sentence += (
                f" The 95% intervals cover {shares.min():.1%} to {shares.max():.1%} on average."
            )
        yield sentence


def _standings(process: str, table: "pd.DataFrame") -> Iterator[Standing]:
    """Find the true values at which each method is within 1% of the best or the worst RMSE."""
    errors = _averages(table, "rmse", "parameter").unstack().sort_index()
    errors = errors.reindex(columns=table["estimator"].unique())
    wins = errors.le(_NEAR * errors.min(axis=1), axis=0)
    losses = (_NEAR * errors).ge(errors.max(axis=1), axis=0) & ~wins
    for name in errors.columns:
        at = ([label(value) for value in errors.index[found[name]]] for found in (wins, losses))
        yield Standing(f"{PROCESSES[process]}, {SYMBOLS[process]}", name, *at)


def _conclusion(table: "pd.DataFrame", meanings: dict[str, str]) -> str:
    def named(estimator: str) -> str:
        return f"{estimator} ({meanings[estimator]})"

    errors = _averages(table, "rmse").sort_values(kind="stable")
    if not len(errors):
        return "No estimator gave any estimate."
    text = f"On average, {named(errors.index[0])} has the smallest root mean squared error: "
    text += f"{errors.iloc[0]:.3f}"
    others = [name for name in table["estimator"].unique() if name in errors.index[1:]]
    return text + (f", against {errors[others[0]]:.3f} for {named(others[0])}." if others else ".")


def judge(rows: list[Quantity], *, meanings: dict[str, str], share_draws: bool = False) -> Verdicts:
    """Say where each method wins and loses. ``meanings`` says what each one is."""
    table = frame(rows)
    processes = [(str(labels["process"]), own) for labels, own in groups_of(table, ["process"])]
    return Verdicts(
        conclusion=_conclusion(table, meanings),
        quantities=list(_overall(table, share_draws)),
        findings=[text for item in processes for text in _headline(*item)],
        standings=[row for item in processes for row in _standings(*item)],
    )
