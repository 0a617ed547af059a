"""Flores de Frutos and Serrano's scores, findings and errata, on a made-up print."""

from itertools import product

import pytest
from replication.studies.in_process import NOISE, assert_says, changed, paper, predicted

from shortseries.replication.studies.flores_serrano import verdicts
from shortseries.replication.studies.flores_serrano.design import EQUATION_39, PADDED
from shortseries.replication.studies.flores_serrano.errata import lost_signs
from shortseries.replication.summaries import Quantity, cell_name, where
from shortseries.replication.verdicts.comparison import Printed

KEYS = ("estimator", "statistic", "lag", "row", "column")


@pytest.mark.parametrize(
    ("means", "significant", "is_lost"),
    [
        ("-0.8 -0.7 0.78", "91", True),
        ("-0.8 -0.7 0.78", "90", False),
        ("-0.8 0.7 0.78", "91", False),
        ("0 -0.7 0.78", "91", False),
    ],
)
def test_a_sign_is_lost_if_a_significant_mean_opposes_both_others(means, significant, is_lost):
    printed = [
        Printed("table2", f"estimator={name} statistic={statistic} lag=2 row=2 column=2", text)
        for name, mean in zip(("GHR", "DR", "EML"), means.split(), strict=True)
        for statistic, text in (
            ("mean", mean),
            ("significant", significant if name == "EML" else "9"),
        )
    ]
    found = list(lost_signs(printed))
    assert [each.places for each in found] == ([[printed[4].place]] if is_lost else [])
    for each in found:
        assert each.erratum.correct == "Likely -0.78"
        assert_says(each.erratum.evidence, "is -0.75,", "are -0.8 and -0.7.")


# In Table 1, the first three coefficients of row 1 are 0. A rate of 32% or of 5% is that of normal
# values beyond 1 or 1.96 standard deviations.
PANELS = {"GHR": (0, 0.1, 32), "DR": (0, 0.1, 5), "EML": (0, 0.1, 10)}
MEASURES = ("rmse", "zeros_rmse", "zeros_se", "mean_se", "false_significance", "coefficient")
ASSESSED = {
    "GHR": (0.3, 0.29, 0.2, 0.2, 5, 0),
    "DR": (0.2, 0.2, 0.2, 0.2, 6, 0),
    "EML": (0.1, 0.1, 0.1, 0.1, 7, 0),
    PADDED["GHR"]: (0.5, 0.5, 0.2, 0.2, 40, 0),
    PADDED["DR"]: (0.25, 0.2, 0.2, 0.2, 8, 0),
}


def our_run():
    """Return the rows, the predictions, and a print that has just their values."""
    rows, predictions, printed = [], [], []
    for (name, values), column in product(PANELS.items(), (1, 2, 3)):
        place = {"lag": 1, "row": 1, "column": column}
        for statistic, value in zip(("mean", "se", "significant"), values, strict=True):
            labels = place | {"group": "table1", "estimator": name, "statistic": statistic}
            printed.append(Printed("table1", cell_name(labels, KEYS), f"{value:.3f}"))
            rows.append(Quantity(labels, value + 0.001, replications=50))
            predictions.append(predicted(labels, value, noise=column))
            if name in PADDED:
                predictions.append(predictions[-1].labelled(estimator=PADDED[name]))
    for column, expected in enumerate((0.109, 0.111, 0.2), 1):
        rows.append(
            Quantity(
                {"group": "exact", "table": "table1", "lag": 1, "row": 1, "column": column},
                expected,
            )
        )
    large = {
        "group": "table1_assessment",
        "run": "large",
        "model": "Five",
        "lag": 1,
        "row": 1,
        "column": 1,
    }
    for name, values in ASSESSED.items():
        for measure, value in zip(MEASURES, values, strict=True):
            rows.append(Quantity(large | {"estimator": name, "measure": measure}, value))
    rows.append(Quantity(large | {"estimator": EQUATION_39}, 0))
    return rows, predictions, printed


ROWS, PREDICTIONS, PRINTED = our_run()


@pytest.fixture
def judge(monkeypatch):
    def judge(rows=ROWS, predictions=PREDICTIONS, **settings):
        quoted_in_the_text = Printed("text", PRINTED[2].cell, PRINTED[2].text)
        monkeypatch.setattr(verdicts, "read_printed", lambda _: [*PRINTED, quoted_in_the_text])
        models = {"table1": paper("flores_serrano").facts["models"]["table1"]}
        return paper("flores_serrano", models=models, **settings).judge(
            rows, predictions=predictions
        )

    return judge


def test_the_findings_set_ghr_against_dr_in_our_run_and_in_the_print(judge):
    found = judge()
    (score,) = found.scores
    assert (score.count.agreeing, score.count.entries_of, score.own_tables.of) == (28, 9, 28)
    assert_says(found.conclusion, "only seems more precise")
    assert_says(
        " ".join(found.findings),
        "19 of 19 of the GHR and DR values agree",
        "calls 32% of true zeros significant in the printed Table 1, and 5% in ours.",
        "The joint test does not tell them apart.",
        "GHR has 1.5 times the RMSE of DR: 0.30, against 0.20.",
        "real spread is 0.20, where it reports 0.10. That is 2.0 times",
        "reasoning gives 0.20, where the truth is 0.29.",
        "then calls 40% of true zeros significant, and 6 of the 6 GHR and DR columns pass",
        "then 2.0 times that of DR",
        "That explains 0. The 0 that fit neither kind are in: no row.",
    )
    assert [erratum.where for erratum in found.errata] == ["Eq. 39"]
    assert ["Koreisha" in row.note for row in found.comparison] == [False] * 18 + [True] * 9 + [
        False
    ]
    observed = [
        row.value for row in where(found.quantities, source=("published", "observed", "expected"))
    ]
    assert observed == pytest.approx([0.1] * 3 + [0.101] * 3 + [0.109, 0.111, 0.2])


def test_quoted_errors_that_differ_are_explained_if_the_expected_information_gives_them(judge):
    predictions = changed(PREDICTIONS, {"estimator": "EML", "statistic": "se"}, 0.3)
    predictions = changed(predictions, {"estimator": "EML", "statistic": "mean", "column": 1}, 0.3)
    rates = {"estimator": "GHR", "statistic": "significant"}
    predictions = changed(predictions, rates, 50, resampled=50 + NOISE[0] / 1000)
    rows = changed(ROWS, {"estimator": EQUATION_39}, 86)
    found = judge(changed(rows, {"estimator": "GHR", "measure": "rmse"}, 0.1), predictions)
    assert found.conclusion.endswith("our verdict on that is: holds.")
    assert_says(found.findings[1], "rejects that column of Table 1,")
    assert_says(
        found.findings[-1],
        "5 of 9 agree. 3 of the 4 that differ are standard errors",
        "while 1 of the 3 in Table 1 lie within 0.01",
        "That explains 1. The 2 that fit neither kind are in: Table 1, lag 1, row 1.",
    )
    assert_says(found.comparison[19].note, "gives 0.109, within 0.01")
    assert_says(found.comparison[22].note, "gives 0.111, not within 0.01")
    _, failures, unexplained = found.errata
    assert_says(failures.evidence, "in 86% of samples (Five).")
    assert unexplained.where.endswith("errors in Table 1, lag 1, row 1")


def test_another_design_stands_in_and_supports_no_finding_on_ghr(judge):
    found = judge(length=120)
    assert {row.verdict for row in found.comparison} == {"stand-in"}
    assert found.conclusion.endswith("not graded.") and len(found.findings) == 2
