"""What replicates in Flores de Frutos and Serrano."""

from shortseries.reporting.artefacts import Artefact
from shortseries.reporting.comparison import (
    Place,
    Printed,
    agreement,
    among,
    by_place,
    compare,
    read_printed,
    scatter,
)
from shortseries.reporting.summaries import Quantity
from shortseries.reporting.verdicts import Verdicts, misprint_errata
from shortseries.studies.flores_serrano.artefacts import STATISTICS
from shortseries.studies.flores_serrano.claims import check_claims, check_errata, quote

_PAPER_REPLICATIONS = 50
_QUOTED = "The paper quotes this from Koreisha and Pukkila (1989)."


def _lost_signs(printed: list[Printed]) -> dict[Place, str]:
    """A mean that is nearly always significant, yet opposite in sign to both other methods'."""
    values = {value.place: value.value for value in printed}
    found = {}
    for value in (v for v in printed if v.keys["statistic"] == "mean"):
        name = value.keys["estimator"]
        others = [
            values[value.artefact, value.cell.replace(f"={name} ", f"={other} ")]
            for other in ("GHR", "DR", "EML")
            if other != name
        ]
        significant = values[value.artefact, value.cell.replace("=mean", "=significant")]
        if significant > 90 and all(other * value.value < 0 for other in others):
            found[value.place] = (
                f"Likely {-value.value:g}: the other methods' printed means are "
                f"{others[0]:g} and {others[1]:g}."
            )
    return found


def judge(
    rows: list[Quantity], *, artefacts: dict[str, Artefact], as_printed: list[str]
) -> Verdicts:
    printed, ours = read_printed("flores_serrano"), by_place(artefacts, rows)
    misprints = _lost_signs(printed)
    comparison = []
    for value in printed:
        # The values that the text quotes are from Table 1.
        table = "table1" if value.artefact == "text" else value.artefact
        if (table, value.cell) in ours:
            row = compare(
                value,
                ours[table, value.cell],
                _PAPER_REPLICATIONS,
                misprint=misprints.get(value.place, ""),
                stand_in="" if table in as_printed else "Not the paper's design.",
                note=_QUOTED * (value.keys["estimator"] == "EML"),
            )
            comparison.append(row)
    return Verdicts(
        quantities=[p for s in STATISTICS for p in scatter(s, among(comparison, "statistic", s))],
        comparison=comparison,
        claims=list(check_claims(rows)),
        errata=[*check_errata(rows), *misprint_errata(comparison)],
        findings=[
            f"GHR's RMSE is {quote(rows, 'rmse', 'GHR')}, against DR's {quote(rows, 'rmse', 'DR')}."
            f" At the 5% level it calls {quote(rows, 'false_significance', 'GHR', '{:.0f}%')} of "
            "true zeros significant.",
            f"Of the GHR and DR values, {agreement(among(comparison, 'estimator', 'GHR', 'DR'))} "
            "agree; of the quoted exact ML values, "
            f"{agreement(among(comparison, 'estimator', 'EML'))}.",
        ],
    )
