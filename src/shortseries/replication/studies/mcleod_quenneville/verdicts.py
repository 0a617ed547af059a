"""What replicates in McLeod and Quenneville, whose results are nearly all figures."""

from dataclasses import replace

from shortseries.replication.studies.mcleod_quenneville.claims import (
    EXPONENTIAL,
    against_mle,
    check_claims,
    closeness_in_words,
)
from shortseries.replication.studies.mcleod_quenneville.errata import check_errata
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.claims import HOLDS, most
from shortseries.replication.verdicts.comparison import read_printed
from shortseries.replication.verdicts.judge import RECONSTRUCTED, Publication, Version, rule_on
from shortseries.replication.verdicts.predictions import SCALES, Prediction
from shortseries.replication.verdicts.records import Compared, Verdicts

_PAPER_LENGTH = 50
_QUOTED = (
    "Quoted from Cryer and Ledolter (1981). As stated it is the probability of a global maximum at "
    "1; the reconstructed value is that of a local one."
)


def _quoted_on_their_curves(rows: list[Quantity], comparison: list[Compared]) -> list[Quantity]:
    curves = where(rows, figure="figure10", panel="plus") + where(
        rows, measure="pile-up", panel="plus", series="mle"
    )
    quoted = [
        Quantity({"series": "published", "x": float(row.keys["theta"])}, row.published_value)
        for row in comparison
    ]
    shown = [row for row in curves if 0 <= row.x <= 0.85] + quoted
    return [row.labelled(figure="agreement", panel="text") for row in shown]


def _conclusion(mele_gains: bool, mle_wins_lifetimes: bool) -> str:
    gives = "gives" if mele_gains else "is not shown here to give"
    text = (
        f"In most of the paper's time series, averaging all values by their likelihood {gives} a "
        "smaller squared error than picking the likeliest."
    )
    if mle_wins_lifetimes:
        text += " In its example of exponential lifetimes, the likeliest wins on both its measures."
    return text


_ADVICE = (
    "Where the maximum often lands on the boundary, as for a short moving average, the mean of the "
    "likelihood is usually the better estimate. It is the worse if the truth is on the boundary, "
    "and it is no rule for every model."
)


def _predictions(curve: list[Quantity]) -> list[Prediction]:
    """Predict the quoted values from ``curve``, which has our probabilities against θ."""
    quoted = (replace(row, labels={"theta": row.x, "event": "maximum_at_1"}) for row in curve)
    return [
        replace(Prediction.normal(row), value=scale * row.value, scale=scale)
        for row in quoted
        for scale in SCALES
    ]


def _quoted_finding(comparison: list[Compared]) -> str:
    quoted = " and ".join(row.published for row in comparison)
    stated = " and ".join(
        f"{row.reproduced:.3f}" if row.reproduced > 0.001 else f"{row.reproduced:.5f}"
        for row in comparison
    )
    local = " and ".join(f"{row.reconstructed:.4f}" for row in comparison)
    return (
        f"The text quotes two probabilities that the MLE is 1, {quoted}, from Cryer and Ledolter "
        f"(1981). As stated, for the global maximum, we get {stated}. For a local maximum they are "
        f"{local}. The paper's own results are in figures, so only its claims can be checked."
    )


def judge(rows: list[Quantity], *, length: int) -> Verdicts:
    printed = read_printed("mcleod_quenneville")
    as_stated = Version(
        label="As stated", predictions=_predictions(where(rows, measure="global maximum at 1"))
    )
    local = Version(
        name=RECONSTRUCTED,
        label="As a local maximum",
        caveat=(
            "The paper quotes these from earlier work. We inferred from the values that they count "
            "any peak of the likelihood (a local maximum), and not only the highest."
        ),
        predictions=_predictions(where(rows, figure="figure10", panel="plus")),
    )
    stand_ins = {value.place: "Not the paper's n." for value in printed if length != _PAPER_LENGTH}
    ruling = rule_on(Publication(printed=printed), as_stated, local, stand_ins=stand_ins)
    comparison = [row.noting(_QUOTED) for row in ruling.comparison]
    efficiency = where(rows, series="mele", mean="known", measure="efficiency")
    peak, end = max(efficiency, key=lambda row: row.value), efficiency[-1]
    claims = list(check_claims(rows, length))
    gains = most(against_mle(rows, "efficiency")).margin > 0
    (lifetimes,) = (row.verdict for row in claims if row.claim == EXPONENTIAL)
    return Verdicts(
        conclusion=_conclusion(gains, lifetimes == HOLDS),
        advice=_ADVICE if gains else "",
        findings=[
            f"At n = {length} the MELE's efficiency peaks at {peak.value:.2f}, where |θ| = "
            f"{abs(peak.x):g}, and is {end.value:.2f} at θ = 1, where the MLE's pile-up is on "
            "target.",
            closeness_in_words(*where(rows, measure="closeness, large run")),
            _quoted_finding(comparison),
        ],
        quantities=_quoted_on_their_curves(rows, comparison),
        comparison=comparison,
        scores=ruling.scores,
        claims=claims,
        errata=list(check_errata(rows, comparison)),
    )
