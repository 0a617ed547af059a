"""What replicates in McLeod and Quenneville, whose results are nearly all figures."""

from shortseries.reporting.claims import LENIENT, count
from shortseries.reporting.comparison import compare, read_printed
from shortseries.reporting.summaries import Quantity, where
from shortseries.reporting.verdicts import Compared, Verdicts
from shortseries.studies.mcleod_quenneville.claims import against_mle, check_claims
from shortseries.studies.mcleod_quenneville.errata import check_errata
from shortseries.studies.mcleod_quenneville.exact_claims import check_exact_claims

_PAPER_LENGTH = 50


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


def _conclusion(rows: list[Quantity], length: int) -> str:
    efficiency, closeness = (against_mle(rows, measure) for measure in ("efficiency", "closeness"))
    return (
        f"For a moving average of {length} observations, the mean of the likelihood has a smaller "
        f"mean squared error than its maximum at {count(efficiency)} true values away from ±1. "
        "By the paper's other test, how often it is the nearer to the truth, it is clearly ahead "
        f"at {sum(part.z > LENIENT for part in closeness)} of them."
    )


def judge(rows: list[Quantity], *, length: int) -> Verdicts:
    curve = where(rows, figure="figure10", panel="plus")
    comparison = [
        compare(
            value,
            where(curve, x=float(value.keys["theta"]))[0],
            None,
            stand_in="Not the paper's n." * (length != _PAPER_LENGTH),
            note="Compared with the exact probability of a local maximum at 1.",
        )
        for value in read_printed("mcleod_quenneville")
    ]
    peak = max(
        where(rows, series="mele", mean="known", measure="efficiency"), key=lambda r: r.value
    )
    end = where(rows, series="mele", mean="known", measure="efficiency")[-1]
    return Verdicts(
        conclusion=_conclusion(rows, length),
        findings=[
            f"At n = {length} the MELE's efficiency peaks at {peak.value:.2f}, where |θ| = "
            f"{abs(peak.x):g}, and is {end.value:.2f} at θ = 1, where the MLE's pile-up is on "
            "target.",
            f"The text quotes {len(comparison)} numbers, and "
            f"{sum(r.verdict == 'agrees' for r in comparison)} agree with ours. Its other results "
            "are in figures, so only its claims can be checked.",
        ],
        quantities=_quoted_on_their_curves(rows, comparison),
        comparison=comparison,
        claims=[*check_exact_claims(rows), *check_claims(rows, length)],
        errata=list(check_errata(rows, comparison)),
    )
