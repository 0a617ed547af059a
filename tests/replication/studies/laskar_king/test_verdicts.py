"""Laskar and King's scores and findings, on a made-up print."""

from itertools import product

import pytest
from replication.studies.in_process import assert_says, paper, predicted, values_by

from shortseries.montecarlo.shape import loss_of
from shortseries.replication.studies.laskar_king import verdicts
from shortseries.replication.studies.laskar_king.artefacts import KEYS
from shortseries.replication.studies.laskar_king.design import ESTIMATORS, MOMENTS, VARIANTS
from shortseries.replication.summaries import Quantity, cell_name, where
from shortseries.replication.verdicts.comparison import Printed

BEST_FIRST = ["AML2", "AML1", "ML1", "ML2", "CML1", "CML2", "MLE"]
STUDY = paper("laskar_king", download_spirits=True)


def true_values(designs):
    """Yield labels and values. Each estimator is worse than the last, and so is each design."""
    for (place, design), (rank, name) in product(enumerate(designs), enumerate(BEST_FIRST)):
        step = (rank + 1) / 10 + place / 50
        moments = dict(zip(MOMENTS, (step, step, step, 3 + step), strict=True))
        cell = {"design": design, "n": 30, "theta": 0, "estimator": name}
        for statistic, value in (moments | {"loss": loss_of(*moments.values())}).items():
            yield cell | {"statistic": statistic}, value


def judged(monkeypatch, shift, designs=("X3", "X4"), typed=lambda labels, text: text):
    """Judge a run whose values are those of the print, plus the ``shift`` for their labels."""
    rows = [Quantity({"group": "theta1", "statistic": "AML2 - ML2"}, 0)]
    rows += [Quantity({"group": "long", "statistic": "AML2 - ML2"}, 1)]
    rows += [
        Quantity({"group": "example", "panel": "approach", "series": "ML2", "x": x}, 0)
        for x in (1, 2)
    ]
    for variant, share in (("rule", 0.03), ("reconstructed", 0.15)):
        end = {"group": "large", "statistic": "at an end", "variant": variant}
        rows += [Quantity(end | {"estimator": name}, v) for name, v in (("ML1", share), ("MLE", 1))]
    printed, predictions = [], []
    for labels, value in true_values(designs):
        table = "table4" if labels["statistic"] == "loss" else "table1"
        printed.append(Printed(table, cell_name(labels, KEYS), typed(labels, f"{value:.3f}")))
        for variant in VARIANTS:
            own = labels | {"variant": variant}
            ours = value + shift(**own)
            predictions.append(predicted(own | {"run": "tables"}, ours))
            if variant in ("rule", "reconstructed"):
                noise = 0 if labels["estimator"] in ("MLE", "AML1") else None
                predictions.append(predicted(own | {"run": "large"}, ours, noise=noise))
                rows.append(Quantity(own | {"group": "theta1"}, ours, replications=2000))
                rows.append(Quantity(own | {"group": "large"}, ours, replications=20_000))
    monkeypatch.setattr(verdicts, "read_printed", lambda _: printed)
    # The verdicts on the real X2 that a run without it falls back on.
    recorded = [
        ("agrees", "agrees"),
        ("differs", "agrees"),
        ("differs", "differs"),
        ("misprint", "misprint"),
    ]
    monkeypatch.setattr(
        verdicts,
        "read_csv",
        lambda _: [{"verdict": a, "reconstructed_verdict": b} for a, b in recorded],
    )
    return STUDY.judge(rows, predictions=predictions)


def test_a_print_that_has_our_values_raises_no_doubt(monkeypatch):
    found = judged(monkeypatch, lambda **_: 0)
    assert found.conclusion.endswith("(its message length) beats maximum likelihood.")
    assert "message length" in found.advice and "are enough" not in found.advice
    assert [(s.count.agreeing, s.own_tables.agreeing, s.count.of) for s in found.scores] == [
        (70, 70, 70)
    ] * 2
    assert_says(
        " ".join(found.findings),
        "is 1.00 for skewness, 1.00 for kurtosis, 1.00 for loss as defined",
        "leaves 15% of the estimates by ML1 or ML2 on the bound. At most 3% of",
        "differ under the reconstruction: none.",
        "rejects 0 of the reconstruction's 10 columns.",
    )
    assert_says(
        found.scores[1].caveat,
        "to these 70 values",
        "held back, 2 agree in a recorded run (1 as defined), which partly rejects it.",
    )
    assert found.errata[0].where == "Tables 1-4, columns AML2 and ML2"
    assert len(where(found.quantities, figure="agreement", series="agrees")) == 2 * 70


def test_the_findings_count_what_differs_under_each_version(monkeypatch):
    def shift(variant, estimator, statistic, design, **_):
        """AML is off as defined, and in X4 if clipped. As reconstructed, the MLE's bias is."""
        if variant == "reconstructed":
            return -0.02 if (estimator, statistic) == ("MLE", "bias") else 0
        is_off = variant == "rule" or (variant, design) == ("clipped", "X4")
        return 2 if is_off and estimator.startswith("AML") else 0

    found = judged(monkeypatch, shift)
    assert_says(
        found.conclusion,
        "is not shown here to beat maximum likelihood, but the printed tables are not the ones",
        ", and the variant that the authors prefer is no better than the plain one.",
    )
    assert_says(
        " ".join(found.findings),
        "10 of 10 of the maximum likelihood values agree, and 40 of 60 (66%) of the message",
        "reconstruction: 1 at X3, n = 30, θ = 0; 1 at X4, n = 30, θ = 0.",
        "from the reconstruction's by +0.020 on average",
        "rejects 1 of the reconstruction's 10 columns (1 for MLE).",
        "10 of 20 (50%) of the AML values agree with a plain clip of our estimates, against 20 of",
    )
    shares = STUDY.artefacts["sensitivity"].select(found.quantities)
    off = {
        ("rule", "AML1"): 0,
        ("rule", "AML2"): 0,
        ("clipped", "AML1"): 50,
        ("clipped", "AML2"): 50,
    }
    expected = (
        dict.fromkeys(product(VARIANTS, ESTIMATORS), 100) | off | {("reconstructed", "MLE"): 80}
    )
    assert values_by(shares, "variant", "estimator") == expected
    # Of the two cells, one agrees and one does not.
    bars = [
        (row.mcse, row.lower, row.upper)
        for row in where(shares, estimator="AML1", variant=("rule", "search", "clipped"))
    ]
    assert sum(bars, ()) == pytest.approx((0, 0, 0, 0, 100, 100, 50, 0, 100))


def test_a_run_with_the_real_x2_is_its_own_held_out_test_and_x1_is_never_counted(monkeypatch):
    found = judged(monkeypatch, lambda **_: 0, designs=("X1", "X2"))
    assert [row.verdict for row in found.comparison] == ["stand-in"] * 35 + ["agrees"] * 35
    assert_says(
        found.scores[1].caveat, "the values for X3-X5", "35 agree in this run (35 as defined)."
    )


def test_a_run_of_stand_ins_alone_judges_no_value(monkeypatch):
    found = judged(monkeypatch, lambda **_: 0, designs=("X1",))
    assert found.findings == [
        "This run has none of the paper's own designs, so no printed value is judged."
    ]
    assert "but" not in found.conclusion


def test_a_likely_reading_is_tried_in_the_joint_test_that_its_misprint_fails(monkeypatch):
    def swapped(labels, text):
        return "0.270" if (labels["statistic"], text) == ("sd", "0.720") else text

    as_defined, _ = (
        f for f in judged(monkeypatch, lambda **_: 0, typed=swapped).findings if "likely" in f
    )
    assert_says(
        as_defined, "MLE: the s.d. in Table 1.", "0.720 for the printed 0.270", "rejects none"
    )
