"""A lost sign, eq. 39, and which standard errors the quoted exact ML values are."""

from collections.abc import Iterator

from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    PAPER_ESTIMATORS,
    printed_coefficient,
)
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.comparison import Printed
from shortseries.replication.verdicts.errata import REMARK, SCAN, Misprint, table_name
from shortseries.replication.verdicts.records import Erratum


def lost_signs(printed: list[Printed]) -> Iterator[Misprint]:
    """Find a mean that is nearly always significant, yet opposite in sign to both others."""
    values = {value.place: value.value for value in printed}
    for value in (v for v in printed if v.keys["statistic"] == "mean"):
        name = value.keys["estimator"]
        (lag, row, column) = (int(value.keys[k]) for k in ("lag", "row", "column"))
        others = [
            values[value.artefact, value.cell.replace(f"={name} ", f"={other} ")]
            for other in PAPER_ESTIMATORS
            if other != name
        ]
        significant = values[value.artefact, value.cell.replace("=mean", "=significant")]
        if significant > 90 and all(other * value.value < 0 for other in others):
            erratum = Erratum(
                f"{table_name(value.artefact)}, mean of {name} at lag {lag}, row {row}, column "
                f"{column}",
                value.text,
                f"Likely {-value.value:g}",
                f"The true value is {printed_coefficient(value.artefact, lag, row, column):g}, and "
                f"the other methods' printed means are {others[0]:g} and {others[1]:g}.",
                SCAN,
            )
            yield Misprint(erratum, [value.place])


def check_errata(rows: list[Quantity], unexplained: list[str]) -> Iterator[Erratum]:
    """Yield the errata. ``unexplained`` names quoted standard errors that fit neither kind."""
    yield Erratum(
        "Eq. 39",
        "A sum that ends at lag 2q + 1, with the second factor of each term transposed",
        "Likely to lag 2q + L, without the transposes",
        "The noise in eq. 31 has 2q + L lags, and vec(ΨΣΨ′) is (Ψ ⊗ Ψ) vec Σ.",
        SCAN,
    )
    failures = where(rows, estimator=EQUATION_39)
    if any(row.value for row in failures):
        yield Erratum(
            "Eqs. 38 and 39",
            "Two estimates of the innovations' covariance",
            "Only eq. 38 is sure to be positive definite. The paper does not say that eq. 39 is.",
            "In the mended form above, which is not the printed one, eq. 39 gave no GLS estimate "
            "in "
            + " and ".join(f"{row.value:.0f}% of samples ({row['model']})" for row in failures)
            + ".",
            REMARK,
        )
    if unexplained:
        yield Erratum(
            "The exact MLE's standard errors in " + "; ".join(unexplained),
            "Values quoted from Koreisha and Pukkila (1989)",
            "They fit neither the observed nor the expected information.",
            "See the table of the exact MLE's standard errors. We have not seen the source.",
            REMARK,
        )
