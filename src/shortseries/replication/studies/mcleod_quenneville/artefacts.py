"""Figures 1-10, the preprint's Figures 7-10, and the repeat with the mean estimated."""

from collections.abc import Iterable
from functools import partial

from shortseries.montecarlo.blocks import scaled
from shortseries.replication.artefacts import Artefact, Figure, Panel
from shortseries.replication.studies.mcleod_quenneville.design import RIVALS, Settings
from shortseries.replication.summaries import Quantity, where

_LABELS = {
    "mle": "MLE",
    "mele": "MELE",
    "bayes": "Bayes",
    "true-jeffreys": "Jeffreys posterior mean",
    "local": "Local maximum, simulated",
    "exact-probability": "Local maximum, exact",
}
_MEASURES = {
    "efficiency": ("Efficiency relative to MLE", 1.0),
    "closeness": ("Pitman closeness", 0.5),
}
_ABOVE = "Values above the line favour it over the MLE."


def _panel(measure: str, x: str, title: str = "", marks: str = "line", log: bool = False) -> Panel:
    return Panel(title, x, *_MEASURES[measure], marks, log)


def _exact(
    number: int, caption: str, panels: dict[str, Panel], sizes: Iterable[int] = ()
) -> tuple[str, Artefact]:
    name = f"figure{number}"
    return name, Figure(
        title=f"Figure {number}",
        caption=caption,
        sources=("exact",),
        select=partial(where, figure=name),
        panels=panels,
        labels=_LABELS | {f"n={n}": f"n = {n}" for n in sizes},
        by_series=number <= 2,
        one_scale=True,
        per_row=1,
    )


def _exact_figures(sizes: list[int]) -> dict[str, Artefact]:
    titles = {
        "mele": "MELE",
        "bayes": "Bayes, as printed",
        "true-jeffreys": "Jeffreys posterior mean",
    }
    binomial = {m: {s: _panel(m, "p", title) for s, title in titles.items()} for m in _MEASURES}
    lifetimes = {m: {m: _panel(m, "Sample size n")} for m in _MEASURES}
    both = "The third panel is ours: the true posterior mean under the Jeffreys prior."
    return dict(
        [
            _exact(
                1,
                f"Exact efficiency of each estimator of a binomial p. {_ABOVE} {both}",
                binomial["efficiency"],
                sizes,
            ),
            _exact(
                2,
                (
                    "Exact closeness of each estimator of a binomial p, a tie counting a "
                    f"half. {_ABOVE}"
                ),
                binomial["closeness"],
                sizes,
            ),
            _exact(
                3,
                f"Exact efficiency of each estimator of an exponential mean. {_ABOVE}",
                lifetimes["efficiency"],
            ),
            _exact(
                4,
                f"Exact closeness of each estimator of an exponential mean. {_ABOVE}",
                lifetimes["closeness"],
            ),
            _exact(
                5,
                "The three estimates of θ from an MA(1) series of two observations.",
                {"estimate": Panel("", "W = −Z₁Z₂ / (Z₁² + Z₂²)", "Estimate of θ", 0)},
            ),
            _exact(
                6,
                f"Exact efficiency of each MA(1) estimator at n = 2, on a log scale. {_ABOVE}",
                {"efficiency": _panel("efficiency", "θ", log=True)},
            ),
            _exact(
                7,
                f"Exact closeness of each MA(1) estimator at n = 2. {_ABOVE}",
                {"closeness": _panel("closeness", "θ")},
            ),
        ]
    )


def _by_measure(rows: list[Quantity], **wanted: str | tuple[str, ...]) -> list[Quantity]:
    return [row.labelled(panel=row["measure"]) for row in where(rows, **wanted)]


def _pile_up(rows: list[Quantity]) -> list[Quantity]:
    return where(rows, figure="figure10") + where(rows, measure="pile-up", series=("local", "mle"))


def catalogue(settings: Settings, precision: float) -> dict[str, Artefact]:
    design = (
        f"at n = {settings['length']}, from {scaled(settings['replications'], precision):,} series "
        f"for each θ, with {100 * settings['confidence']:g}% intervals"
    )

    def simulated(
        title: str, measures: tuple[str, ...], series: tuple[str, ...], mean: str = "known"
    ) -> Figure:
        subject = " and the ".join(
            _LABELS[name].replace("Bayes", "Bayes estimator") for name in series
        )
        return Figure(
            title=title,
            caption=(
                f"{' and '.join(measures).capitalize()} of the {subject} against the MLE {design}. "
                f"The mean of the series is {mean}. The MLE is the better below the line."
            ),
            sources=("ma1",),
            select=partial(_by_measure, measure=measures, series=series, mean=mean),
            panels={measure: _panel(measure, "θ", marks="both") for measure in measures},
            labels=_LABELS,
            aside=title.startswith("Preprint"),
        )

    ends = {"either": "At either end", "plus": "At θ = +1", "minus": "At θ = −1"}
    pile_up = Figure(
        title="Figure 10",
        caption=(
            f"How often the likelihood peaks on the boundary {design}. The MLE is the global "
            "maximum. The curve is the exact probability of a local one, by Imhof's integral. For "
            "either end it adds the two, since both at once are very rare."
        ),
        sources=("exact", "ma1"),
        select=_pile_up,
        panels={
            end: Panel(title, "True θ", "Probability", 0, "points") for end, title in ends.items()
        },
        per_row=1,
        labels=_LABELS,
    )
    return _exact_figures(settings["binomial_sizes"]) | {
        "figure8": simulated("Figure 8", ("efficiency",), RIVALS),
        "figure9": simulated("Figure 9", ("closeness",), RIVALS),
        "figure10": pile_up,
        "preprint_figure7": simulated("Preprint Figure 7", ("efficiency",), ("mele",)),
        "preprint_figure8": simulated("Preprint Figure 8", ("closeness",), ("mele",)),
        "preprint_figure9": simulated("Preprint Figure 9", ("efficiency",), ("bayes",)),
        "preprint_figure10": simulated("Preprint Figure 10", ("closeness",), ("bayes",)),
        "mean_estimated": simulated(
            "With the mean estimated", tuple(_MEASURES), RIVALS, "estimated"
        ),
        "agreement": Figure(
            title="The two quoted probabilities",
            caption=(
                "Section 4.1's two values for the probability that the MLE is 1, on our curves for "
                f"a local maximum there and for the global one, {design}. The scale is "
                "logarithmic, so a simulated share of 0 shows only its interval."
            ),
            sources=("verdicts",),
            select=partial(where, figure="agreement"),
            panels={"text": Panel("", "True θ", "Probability", marks="points", log=True)},
            labels=_LABELS | {"mle": "Global maximum, simulated", "published": "Quoted"},
            leads=True,
        ),
    }
