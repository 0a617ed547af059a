"""Peiris, Mellor and Ainkaran's misprints and verdicts, on a made-up print."""

from dataclasses import replace
from itertools import product

import pytest
from replication.studies.in_process import CONFIG, assert_says, changed, paper, predicted

from shortseries.replication.studies.peiris import verdicts
from shortseries.replication.studies.peiris.errata import find_misprints
from shortseries.replication.summaries import Quantity, cell_name, where
from shortseries.replication.verdicts.comparison import Printed

CELL = "phi=0.3 mu=10 sigma2=7 estimator=exact parameter=sigma2"


def misprints_in(texts, table="table1"):
    entry = [Printed(f"{table}_{part}", CELL, text) for part, text in enumerate(texts.split(), 1)]
    return find_misprints(entry)


@pytest.mark.parametrize(
    ("texts", "part", "correct", "implied"),
    [
        # The mean, variance, bias and mean squared error are 7.3, 0.21, 0.3 and 0.3.
        (
            "7.3000 0.2100 -0.3000 0.3000",
            3,
            "Likely 0.3000",
            "mean, 7.3000 in Table 1.1, implies 0.3000.",
        ),
        (
            "73000 0.2100 0.3000 0.3000",
            1,
            "Likely 7.3000",
            "bias, 0.3000 in Table 1.3, implies 7.3000.",
        ),
        ("7.3000 0.2100 0.3002 0.3000", 3, "Not known", "0.3000. Either of the two could be"),
        (
            "7.3000 2.100 0.3000 0.3000",
            2,
            "Likely 0.2100",
            "error, 0.3000 in Table 1.4, implies 0.2100.",
        ),
        (
            "7.3000 0.2100 0.3000 0.0300",
            4,
            "Likely 0.3000",
            "variance, 0.2100 in Table 1.2, implies 0.3000.",
        ),
        ("7.3000 0.2100 0.3000 0.4567", 4, "Not known", "0.3000. Either of the two could be"),
    ],
)
def test_the_blame_falls_on_the_value_that_one_slip_would_mend(texts, part, correct, implied):
    (found,) = misprints_in(texts)
    assert (found.places, found.erratum.correct) == ([(f"table1_{part}", CELL)], correct)
    assert_says(found.erratum.evidence, implied)
    assert ("Either" in found.erratum.evidence) == (correct == "Not known")
    assert_says(found.erratum.where, f"Table 1.{part}, ", "exact estimate of σ² at φ = 0.3")


@pytest.mark.parametrize(
    ("table", "mse", "found"),
    [
        *(("table1", mse, found) for mse, found in (("3.0001", 0), ("3.0002", 1))),
        *(("table1", mse, found) for mse, found in (("2.9899", 0), ("2.9898", 1))),
        *(("table3", mse, found) for mse, found in (("2.9969", 0), ("2.9968", 1))),
    ],
)
def test_the_squared_error_may_be_short_by_the_variance_over_k_and_by_rounding(table, mse, found):
    assert len(misprints_in(f"7.0001 3.0000 0.0000 {mse}", table)) == found


TRUTH = {"phi": 0.5, "mu": 4, "sigma2": 2}
KEYS = (*TRUTH, "estimator", "parameter")
# With m = 100 and n = 5, these are the conditional estimates' asymptotic variances.
VARIANCES = {"phi": 0.75 / 400, "mu": 0.02, "sigma2": 0.02}
MATRIX = {("phi", "phi"): 0.001, ("phi", "mu"): 0.002, ("mu", "phi"): 0.002}
NULL = {
    ("cox-solomon", "mean"): -0.2,
    ("cox-solomon", "m_variance"): 0.1,
    ("conditional", "m_variance"): 0.25,
}
FORMULAE = {"eq. 2.9 mended": 2, "eq. 2.4": 2, "eq. 2.9 first term": 7, "eq. 2.9 sign": -25}


def our_run():
    """Return the rows, the predictions, and a print that has just their values."""
    rows, predictions, printed = [], [], []
    for name, parameter in product(("conditional", "exact"), TRUTH):
        cell = TRUTH | {"m": 100, "estimator": name, "parameter": parameter, "group": "table1"}
        variance = VARIANCES[parameter] / (1.5 if name == "exact" else 1)
        values = {"mean": TRUTH[parameter], "variance": variance, "bias": 0, "mse": variance}
        for part, (statistic, value) in enumerate(values.items(), 1):
            predictions.append(predicted(cell | {"statistic": statistic}, value))
            printed.append(Printed(f"table1_{part}", cell_name(cell, KEYS), f"{value:.4f}"))
            rows.append(Quantity(cell | {"statistic": statistic}, value, replications=300))
        for statistic, value in (values | {"theory": variance}).items():
            rows.append(Quantity(cell | {"statistic": statistic, "group": "large"}, value, 1e-6))
    for source, ((row, column), value) in product(("asymptotic", "simulated"), MATRIX.items()):
        cell = {"source": source, "estimator": "exact", "row": row, "column": column}
        rows.append(Quantity(cell | {"group": "section3"}, value))
        printed.append(Printed("covariances", cell_name(cell, cell), f"{value:.4f}"))
    for (name, moment), value in NULL.items():
        rows.append(Quantity({"estimator": name, "moment": moment, "group": "section3"}, value))
        printed.append(Printed("cox_solomon", f"estimator={name} moment={moment}", f"{value:.3f}"))
    rows += [Quantity({"formula": name, "group": "section3"}, v) for name, v in FORMULAE.items()]
    return rows, predictions, printed


ROWS, PREDICTIONS, PRINTED = our_run()


@pytest.fixture
def judge(monkeypatch):
    def judge(rows=ROWS, predictions=PREDICTIONS, printed=PRINTED, **settings):
        monkeypatch.setattr(verdicts, "read_printed", lambda _: printed)
        return paper("peiris", **settings).judge(rows, predictions=predictions)

    return judge


def test_a_print_that_has_our_values_agrees_throughout(judge):
    found = judge()
    (score,) = found.scores
    assert (score.count.agreeing, score.own_tables.agreeing, score.own_tables.entries_of) == (
        33,
        24,
        6,
    )
    assert_says(found.findings[0], "33 of the 33 printed values agree with ours. 0 are set aside")
    assert_says(found.conclusion, "likelihood is nearly unbiased", "up to 1.5 times")
    assert [row.keys.get("source") for row in found.comparison if "be 300." in row.note] == [
        "simulated"
    ] * 3
    assert [point.x for point in where(found.quantities, panel="mean")] == [0.5, 4, 2] * 2
    assert len(found.quantities) == 24
    first_term, sign, density = found.errata
    assert_says(first_term.evidence, "average 7.000. Mended, they average 2.000")
    assert_says(sign.evidence + density.where, "average -25.000.", "Eq. 2.11")


def test_the_print_is_graded_against_the_formulae_at_the_papers_own_m_and_n(judge):
    unbiased, _, formulae, _, null = judge().claims
    assert (unbiased.printed_verdict, null.printed_verdict) == ("holds", "not graded")
    # At these values the exact estimate of μ has the variance 2/175, and the print has 0.0133.
    assert_says(formulae.printed_evidence, f"to {0.0133 * 175 / 2:.2f} times")


def test_a_bias_changes_the_conclusion_and_a_formula_that_is_not_mended_is_no_erratum(judge):
    rows = changed(ROWS, {"statistic": "bias", "group": "large"}, 1, 1e-6)
    found = judge(changed(rows, {"formula": "eq. 2.4"}, 2.0001))
    assert_says(found.conclusion, "is not shown here to be nearly unbiased")
    assert [erratum.where for erratum in found.errata] == ["Eq. 2.11, first line"]


def test_only_a_theoretical_matrix_that_differs_is_a_misprint_and_is_listed_once(judge):
    printed = [replace(v, text="0.0500") if v.artefact == "covariances" else v for v in PRINTED]
    found = judge(printed=printed)
    assert [row.verdict for row in found.comparison[24:30]] == ["misprint"] * 3 + ["differs"] * 3
    assert (found.errata[0].printed, found.errata[0].correct) == (
        "0.0500, 0.0500",
        "0.0010, 0.0020",
    )
    assert_says(found.findings[0], "27 of the 33", "3 are set aside")


def test_a_misprinted_bias_is_left_out_of_the_claims(judge):
    printed = [*PRINTED[:2], replace(PRINTED[2], text="0.900"), *PRINTED[3:]]
    found = judge(printed=printed)
    assert found.comparison[2].verdict == "misprint"
    assert_says(found.claims[0].printed_evidence, "5 of 5 cases")


EXAMPLE = CONFIG["peiris"]["covariances"]


@pytest.mark.parametrize(
    ("change", "artefacts"),
    [
        ({"length": 6}, {value.artefact for value in PRINTED}),
        ({"covariances": EXAMPLE | {"series": 50}}, {"covariances"}),
        ({"predictions": [p.labelled(m=50) for p in PREDICTIONS]}, {f"table1_{i}" for i in "1234"}),
    ],
)
def test_another_design_than_the_papers_stands_in(judge, change, artefacts):
    assert {r.artefact for r in judge(**change).comparison if r.verdict == "stand-in"} == artefacts
