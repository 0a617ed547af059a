"""Tables 1 and 2, and our assessment of what they leave out."""

from functools import partial

from shortseries.montecarlo.blocks import scaled
from shortseries.replication.artefacts import Artefact, Table, agreement_figure
from shortseries.replication.studies.flores_serrano.design import Settings
from shortseries.replication.summaries import Quantity, where

STATISTICS = {"mean": "Mean", "se": "Mean s.e.", "significant": "Significant (%)"}
_MEASURES = {
    "rmse": "RMSE",
    "mean_se": "Mean reported s.e.",
    "calibration": "Reported s.e. ÷ actual s.d.",
    "false_significance": "True zeros called significant (%)",
    "small_found": "Small coefficients found (%)",
    "not_invertible": "Root on or inside the unit circle (%)",
}
_PERCENTAGES = ("false_significance", "small_found", "not_invertible")


def _panel_decimals(row: Quantity) -> int:
    return 0 if row["statistic"] == "significant" else 2


def _measure_decimals(row: Quantity) -> int:
    return 1 if row["measure"] in _PERCENTAGES else 3


def _error_decimals(row: Quantity) -> int:
    return 2 if row["source"] == "published" else 3


def catalogue(settings: Settings, precision: float) -> dict[str, Artefact]:
    replications = scaled(settings["replications"], precision)
    artefacts: dict[str, Artefact] = {
        name: Table(
            title=f"Table {name.removeprefix('table')}",
            caption=(
                f"Estimates of each coefficient of a VMA({len(model['theta'])}) in "
                f"{len(model['sigma'])} series, over {replications:,}"
                f" samples of length {settings['length']}. Significance is at 5%. Columns are those"
                " of the coefficient matrix. EML is computed here; the paper quotes it."
            ),
            sources=(name,),
            select=partial(where, group=name),
            keys=("estimator", "statistic", "lag", "row", "column"),
            down=("statistic", "lag", "row"),
            across=("estimator", "column"),
            decimals=_panel_decimals,
            labels=STATISTICS | {"statistic": "", "lag": "Lag", "row": "Row"},
        )
        for name, model in settings["models"].items()
    }
    artefacts["assessment"] = Table(
        title="What the tables leave out",
        caption=(
            f"Accuracy and honesty of each estimator over "
            f"{scaled(settings['assessment_replications'], precision):,} further samples, averaged "
            "over the coefficients. HR is Hannan-Rissanen. A sound standard error has a ratio "
            "near 1 and calls 5% of true zeros significant. Small means at most 0.3. The verdicts "
            "rest on a longer run, which begins with these samples."
        ),
        sources=tuple(f"{name}_assessment" for name in settings["models"]),
        select=partial(where, run="tables", measure=tuple(_MEASURES)),
        keys=("model", "measure", "estimator"),
        down=("model", "measure"),
        across=("estimator",),
        decimals=_measure_decimals,
        labels=_MEASURES | {"model": "Model", "measure": "Measure"},
    )
    artefacts["standard_errors"] = Table(
        title="The exact MLE's standard errors",
        caption=(
            "The values that the paper quotes, beside the mean of ours from the observed "
            "information, and those from the expected information at the true parameters "
            "(Whittle's formula). Columns are those of the coefficient matrix."
        ),
        sources=("verdicts",),
        select=partial(where, source=("published", "observed", "expected")),
        keys=("source", "table", "lag", "row", "column"),
        down=("table", "lag", "row"),
        across=("source", "column"),
        decimals=_error_decimals,
        labels={
            "table": "Table",
            "table1": "1",
            "table2": "2",
            "lag": "Lag",
            "row": "Row",
            "published": "Quoted",
            "observed": "Observed",
            "expected": "Expected",
        },
    )
    return artefacts | {"agreement": agreement_figure(STATISTICS)}
