"""A config's study of the intervals for coefficients and forecasts, and not of θ.

Here is all that follows its fits: coverage, width and power in each cell, their tables and figures,
and the verdict on whose intervals cover and what that costs.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from shortseries.arrays import Array, Mask
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.replication.artefacts import Artefact, Figure, Panel, Table
from shortseries.replication.studies.custom.artefacts import LABELS, PROCESSES, SYMBOLS
from shortseries.replication.studies.custom.design import (
    WALKS,
    Design,
    Key,
    labels_of,
    specification_of,
    true_covariance,
)
from shortseries.replication.studies.custom.measures import (
    Average,
    Columns,
    Measured,
    Rows,
    Statistic,
    error_of_average,
    share,
)
from shortseries.replication.summaries import Quantity, frame, groups_of, label, where
from shortseries.replication.verdicts.records import Verdicts

if TYPE_CHECKING:
    import pandas as pd

_IDEAL_WIDTH = 2 * NormalDist().inv_cdf(0.975)
_LABELS = LABELS | {
    "target": "Of",
    "coefficient": "Coefficients",
    "forecast": "Forecasts",
    "worst": "Worst",
    "width": "Width",
    "power": "Power",
}
_WITHOUT_A_MEAN = " A walk has no mean, so a design with only a constant shows its first forecast."
# The labels of one interval, and their values.
_CELL = ["process", "design", "n", "parameter", "target"]
_Cell = tuple[str, str, int, float, str]
# A rival counts against a method only where its own interval is about right.
_ABOUT_RIGHT = 0.93


class Misfit(NamedTuple):
    """For some designs, the ``errors`` that are fitted in place of each process.

    The ``exempt`` methods have a model of their own, and so are not given the wrong one.
    """

    errors: dict[str, dict[str, str]]
    exempt: list[str]

    def designs(self, process: str) -> list[str]:
        return [design for design, fitted in self.errors.items() if process in fitted]

    def exemption(self) -> str:
        names = " and ".join(self.exempt)
        return (
            f" The wrong model is not given to {names}, whose errors never change." if names else ""
        )

    def in_words(self, process: str) -> str:
        """Say what is fitted where, for a caption."""
        wrong = "".join(
            f" In {design}, the errors are fitted as {PROCESSES[self.errors[design][process]]}."
            for design in self.designs(process)
        )
        return wrong and wrong + self.exemption()


def _ideal_errors(key: Key, design: Design) -> Array:
    """Return the standard error of each target, for one who knew Ω and σ²."""
    specification = specification_of(key, design)
    problem = specification.problem
    h = key.get("forecast", 0)
    n = len(problem.x)
    x = problem.x
    differencing = problem.differencing
    if h:
        exog = design.from_file(key["n"] + h)
        future = specification.future_x(h, None if exog is None else exog[-h:])
        x = differencing.apply(np.vstack([problem.levels_x, future]))
    omega = true_covariance(key, n + h)
    precision = np.linalg.inv(omega[:n, :n])
    covariance = np.linalg.inv(x[:n].T @ precision @ x[:n])
    gain = omega[n:, :n] @ precision
    loading = x[n:] - gain @ x[:n]
    ahead = omega[n:, n:] - gain @ omega[:n, n:] + loading @ covariance @ loading.T
    in_levels = differencing.integrate(differencing.integrate(ahead).T)
    return np.sqrt(np.append(np.diag(covariance), np.diag(in_levels)))


def named_truth(*, key: Key, design: Design) -> dict[str, float]:
    """Name the coefficients and the errors of forecast, whose true values are all 0."""
    steps = [f"forecast {step + 1}" for step in range(key.get("forecast", 0))]
    return dict.fromkeys(specification_of(key, design).problem.names + steps, 0.0)


def targets_among(terms: Iterable[str], key: Key) -> list[str]:
    """Name the intervals that are measured. A walk has no mean."""
    return [name for name in terms if not (name == "const" and key["process"] in WALKS)]


def _medians(columns: Columns, rows: Rows) -> Array:
    return np.array([np.median(columns["width"][own]) if len(own) else np.nan for own in rows()])


def _median(widths: Array, kept: Mask) -> Statistic:
    """Measure the median, with an error from the order statistics one binomial s.d. away."""
    spread = 0.5 / np.sqrt(max(len(widths), 1))
    levels = [0.5 - spread, 0.5, 0.5 + spread]
    below, middle, above = np.quantile(widths, levels) if len(widths) else [np.nan] * 3
    return Statistic(middle, lambda: (above - below) / 2, {"width": widths}, kept, _medians)


def measures(
    results: Outcomes,
    scale: float = 1.0,
    is_wanted: Callable[[str, str], bool] = lambda estimator, statistic: True,
    *,
    key: Key,
    design: Design,
    estimators: list[str],
    effect: float,
) -> Iterator[Measured]:
    """Measure coverage, width and power. A coefficient only shifts its interval, so it is added."""
    terms = list(named_truth(key=key, design=design))
    coefficients, errors = len(terms) - key.get("forecast", 0), _ideal_errors(key, design)
    for target, name in product(targets_among(terms, key), estimators):
        column = terms.index(target)
        lower, upper = (
            scale * results[f"{name} {end}"][:, column] / errors[column]
            for end in ("lower", "upper")
        )
        kept = completed(lower, upper)
        widths = (upper[kept] - lower[kept]) / _IDEAL_WIDTH
        found: dict[str, Average | Statistic] = {
            "coverage": share((lower <= 0) & (upper >= 0), kept),
            "width": _median(widths, kept),
        }
        if column < coefficients:
            found["power"] = share((lower + effect > 0) | (upper + effect < 0), kept)
        kind = "coefficient" if column < coefficients else "forecast"
        labels = labels_of(key) | {"target": target, "kind": kind, "estimator": name}
        for statistic, how in found.items():
            if is_wanted(name, statistic):
                yield Measured(labels | {"statistic": statistic}, how)


def _last_target(rows: list[Quantity]) -> list[Quantity]:
    """Pick each design's last coefficient, such as its trend or its change of slope."""
    rows = where(rows, statistic="coverage")
    last = {row["design"]: row["target"] for row in rows[::-1]}
    last |= {row["design"]: row["target"] for row in where(rows, kind="coefficient")}
    return [
        row.labelled(
            panel=f"{row['design']} n={row['n']}", series=row["estimator"], x=row["parameter"]
        ).with_bar(1)
        for row in rows
        if row["target"] == last[row["design"]]
    ]


def catalogue(
    *,
    processes: list[str],
    sizes: dict[str, list[int]],
    effect: float,
    replications: int,
    misfit: Misfit,
) -> dict[str, Artefact]:
    """Describe the tables and figures. ``sizes`` has the lengths of each design."""
    size = f"{replications:,} replications a cell"
    meanings = {
        "coverage": "Share of 95% intervals that hold the true value",
        "width": (
            "Median width, over that of the ideal interval, which knows the errors' covariance"
        ),
        "power": (
            f"Share of intervals that exclude 0 when the coefficient is {effect:g} ideal standard "
            "errors; an interval that covers too seldom gains here"
        ),
    }
    artefacts: dict[str, Artefact] = {
        "overall": Table(
            title="Overall",
            caption=(
                f"Averages over every size, true value and target, with {size}. Coverage is of 95% "
                "intervals. The worst of many "
                "simulated coverages tends to be too low, by up to about "
                f"{2 * math.sqrt(0.0475 / replications):.2f}. "
                "Width is relative to the ideal interval, which knows the errors' covariance."
                + (misfit.exemption() if misfit.errors else "")
            ),
            sources=("verdicts",),
            select=partial(where, statistic=("coverage", "worst", "width", "power")),
            keys=("process", "design", "estimator", "kind", "statistic"),
            down=("process", "design", "estimator"),
            across=("kind", "statistic"),
            labels=_LABELS,
            decimals=2,
        )
    }
    for process in processes:
        artefacts[f"coverage_{process}"] = Figure(
            title=f"Coverage, {PROCESSES[process]}",
            caption=(
                f"{meanings['coverage']} of each design's last coefficient, against the true "
                f"{SYMBOLS[process]}, from {size}. Bars span one standard error each way."
                + (_WITHOUT_A_MEAN if process in WALKS else "")
                + misfit.in_words(process)
            ),
            sources=(process,),
            select=_last_target,
            panels={
                f"{design} n={n}": Panel(
                    f"{design}, n = {n}", SYMBOLS[process], "Coverage", 0.95, "both"
                )
                for design, lengths in sizes.items()
                for n in lengths
            },
            labels={
                name: f"{name} (never given the wrong model)"
                for name in misfit.exempt
                if misfit.designs(process)
            },
            per_row=min(3, max(map(len, sizes.values()))),
        )
    for statistic, meaning in meanings.items():
        artefacts[statistic] = Table(
            title=_LABELS[statistic],
            caption=f"{meaning}. From {size}.",
            sources=tuple(processes),
            select=partial(where, statistic=statistic),
            keys=("process", "design", "n", "parameter", "target", "estimator"),
            down=("process", "design", "n", "parameter", "target"),
            across=("estimator",),
            labels=_LABELS,
            aside=True,
        )
    return artefacts


def _overall(table: "pd.DataFrame", share_draws: bool) -> Iterator[Quantity]:
    """Average over cells. Their errors add in squares, but those of one cell's targets do not."""
    keys = ["process", "design", "estimator", "kind", "statistic"]
    for labels, rows in groups_of(table, keys):
        cells = rows.groupby(["n", "parameter"])[["value", "mcse"]].mean()
        yield Quantity(labels, cells["value"].mean(), error_of_average(cells["mcse"], share_draws))
        if labels["statistic"] == "coverage":
            worst = rows.sort_values("value", kind="stable").iloc[0]
            yield Quantity(labels | {"statistic": "worst"}, worst["value"], worst["mcse"])


def _in_words(process: str, design: str, n: int, parameter: float, target: str) -> str:
    errors = "wandering" if process in WALKS else PROCESSES[process]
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
        widest = cast(tuple[*_Cell, str], ratios.idxmax())
        cell, rival = widest[:-1], widest[-1]
        yield (
            f"At most, the interval of {name} is {ratios.max():.1f} times as wide as "
            f"that of {rival}, which covers there too: for {_in_words(*cell)}. Its power there is "
            f"{power.loc[cell, name]:.0%} against {power.loc[cell, rival]:.0%}."
        )
    poorest = _in_words(*cast(_Cell, coverage[name].idxmin()))
    yield f"The lowest coverage of {name} is {coverage[name].min():.0%}, for {poorest}."


def _worst_coverages(usual: "pd.DataFrame", kinds: list[str], apart: list[str]) -> Iterator[str]:
    lead = f"Apart from {' and '.join(apart)}, the" if apart else "The"
    for kind in kinds:
        found = _by_estimator(usual, kind, "coverage")
        if found.size:
            yield f"{lead} worst coverage of a {kind} is {_worst(found)}."
    wanders = usual["process"].isin(WALKS)
    stationary = _by_estimator(usual[~wanders], "coefficient", "coverage")
    if stationary.size and wanders.any():
        yield f"If the errors do not wander, that of a coefficient is {_worst(stationary)}."


def _under_strain(table: "pd.DataFrame", strained: list[str], misfit: Misfit) -> Iterator[str]:
    for design in strained:
        found = _by_estimator(table[table["design"] == design], "coefficient", "coverage")
        if found.size:
            exemption = misfit.exemption() if design in misfit.errors else ""
            yield f"In the design {design}, that of a coefficient is {_worst(found)}.{exemption}"


def _conclusion(table: "pd.DataFrame", kinds: list[str], meanings: dict[str, str]) -> str:
    """Speak of the method whose worst coverage, over every design, is the best."""
    kind, *others = kinds
    lowest = _by_estimator(table, kind, "coverage").min().sort_values(kind="stable")
    widths = _by_estimator(table, kind, "width").mean()
    poorest, best = lowest.index[0], lowest.index[-1]
    text = (
        f"In the worst case that we tried, a 95% interval for a {kind} holds the truth "
        f"{lowest[best]:.0%} of the time with {best} ({meanings[best]})"
    )
    if len(lowest) > 1:
        text += f", and {lowest[poorest]:.0%} with {poorest} ({meanings[poorest]})"
    text += (
        f". On average the interval of {best} is {widths[best]:.1f} times as wide as one that "
        "knows how the errors behave."
    )
    for other in others:
        if best in (coverage := _by_estimator(table, other, "coverage")):
            text += f" For a {other}, its worst case is {coverage[best].min():.0%}."
    return text


def judge(
    rows: list[Quantity],
    *,
    meanings: dict[str, str],
    careful: list[str],
    strained: list[str],
    misfit: Misfit,
    share_draws: bool = False,
) -> Verdicts:
    """Say whose intervals cover. The ``strained`` designs have a wrong model or are not normal."""
    table = frame(rows)
    overall = list(_overall(table, share_draws))
    # If every design is strained, there is none to set them apart from.
    apart = [] if table["design"].isin(strained).all() else strained
    usual = table[~table["design"].isin(apart)]
    kinds = list(table["kind"].unique())
    if not _by_estimator(usual, kinds[0], "coverage").size:
        conclusion = "No estimator gave any interval."
        return Verdicts(conclusion=conclusion, quantities=overall, findings=[])
    conclusion = _conclusion(table, kinds, meanings)
    findings = [*_worst_coverages(usual, kinds, apart), *_under_strain(table, apart, misfit)]
    findings += [text for name in careful for text in _losses(table, name)]
    return Verdicts(conclusion=conclusion, quantities=overall, findings=findings)
