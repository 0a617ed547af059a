"""The search for Laskar and King's misprints, on made-up entries."""

import pytest
from replication.studies.in_process import assert_says, predicted

from shortseries.replication.studies.laskar_king.design import STATISTICS
from shortseries.replication.studies.laskar_king.errata import check_errata, find_misprints
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.comparison import Printed

# The loss is 0.1 + 0.3/3 + 0.9/9 + 2.7/27.
SOUND = "-0.100 0.300 0.900 5.700 0.400"


def entry(texts, design="X3", estimator="MLE"):
    cell = f"design={design} n=30 theta=-0.4 estimator={estimator} statistic="
    return [
        Printed("table4" if name == "loss" else "table3", cell + name, text)
        for name, text in zip(STATISTICS, texts.split(), strict=True)
    ]


def ours(texts, error=0.01, design="X3"):
    return {value.place: predicted({}, value.value, error) for value in entry(texts, design)}


@pytest.mark.parametrize(
    ("texts", "blamed"),
    [
        (SOUND, []),
        # A unit in the loss and in each moment comes to 0.00248.
        ("-0.100 0.301 0.901 5.700 0.398", []),
        ("-0.100 0.301 0.901 5.702 0.398", ["loss"]),
        ("0.100 0.300 0.000 3.000 0.200", []),
        ("0.100 0.300 -0.009 3.000 0.201", ["loss"]),
        ("0.100 0.000 0.000 3.000 0.100", ["loss"]),
        ("0.100 0.300 2.000 3.000 0.422", []),
        ("0.100 0.300 2.000 3.000 0.777", ["loss"]),
        ("0.100 0.300 2.000 2.999 0.422", ["kurtosis"]),
    ],
)
def test_moments_must_be_possible_and_give_their_loss(texts, blamed):
    found = find_misprints(entry(texts), {}, {})
    assert [cell.rpartition("=")[2] for each in found for _, cell in each.places] == blamed


@pytest.mark.parametrize(
    ("texts", "predictions", "correct", "evidence"),
    [
        ("-0.100 0.300 0.900 5.700 0.700", {}, "Not known", "of 0.400. Either the loss or one"),
        ("-0.100 0.300 0.900 5.700 0.700", ours(SOUND), "Likely 0.400", "none in a moment would."),
        ("-0.100 0.300 0.900 0.700 0.400", {}, "Likely 5.700", "and no other, gives the printed"),
        ("-0.100 0.300 0.900 0.700 0.999", {}, "Not known", "cannot be under 1 + β₁."),
    ],
)
def test_a_likely_value_needs_one_slip_that_alone_mends_the_entry(
    texts, predictions, correct, evidence
):
    (found,) = find_misprints(entry(texts), {}, predictions)
    assert found.erratum.correct == correct
    assert_says(found.erratum.evidence, evidence)
    assert ("One " in found.erratum.evidence) == (correct != "Not known")


@pytest.mark.parametrize(("error", "is_found"), [(0.013, True), (0.014, False), (0.0001, True)])
def test_swapped_digits_are_named_if_the_value_is_two_errors_from_ours_and_still_count(
    error, is_found
):
    printed = entry("0.100 0.174 0.000 3.000 0.149")
    *swapped, loss = find_misprints(printed, {}, ours("0.100 0.147 0.000 3.000 0.149", error))
    assert (loss.places, "in doubt" in loss.erratum.evidence) == ([printed[-1].place], is_found)
    place = "Table 3, s.d. of MLE for X3, n = 30, θ = −0.4"
    found = [(each.erratum.where, each.erratum.correct, each.places) for each in swapped]
    assert found == ([(place, "Likely 0.147", [])] if is_found else [])


@pytest.mark.parametrize(
    ("predictions", "copy", "doubtful"),
    [
        (ours(SOUND), "X1", 5),
        (ours("0.5 0.3 0.9 5.7 1") | ours(SOUND, design="X1"), "X3", 5),
        (ours("0.5 0.3 0.9 5.7 1"), "X1", 10),
    ],
)
def test_of_two_equal_entries_the_copy_is_the_one_that_our_run_does_not_fit(
    predictions, copy, doubtful
):
    printed = entry(SOUND, "X1") + entry(SOUND) + entry(SOUND, estimator="ML1")
    (by_reconstruction,) = find_misprints(printed, {}, predictions)
    assert len(by_reconstruction.places) == 10
    (found,) = find_misprints(printed, predictions, {})
    assert_says(found.erratum.where, f"moments of MLE for {copy},")
    assert (found.erratum.printed, len(found.places)) == ("-0.100, 0.300, 0.900, 5.700", doubtful)


def errata_for(gap=1e-6, sd="0.200", fall=2.3, third=-0.1, skewness="0.000"):
    printed = entry("0 0.5 0 3 0", "X4", "AML2") + entry("0 0.5 0 3 0", "X4", "ML2")
    printed += entry(f"0 {sd} {skewness} 3 0", estimator="AML2") + entry(SOUND, estimator="ML2")
    rows = [Quantity({"statistic": "AML2 - ML2"}, value) for value in (0, gap)]
    rows += [Quantity({"panel": "approach", "series": "ML2", "x": x}, -fall * x) for x in (6.5, 7)]
    rows += [Quantity({"variant": "rule", "statistic": "third moment"}, v) for v in (third, 0, 0.1)]
    return list(check_errata(rows, printed))


def test_the_errata_quote_the_numbers_behind_them():
    twins, _, well, skewness = errata_for()
    assert_says(twins.printed, "as far apart as 0.2 and 0.3")
    assert_says(well.evidence, "falls by 2.30 for each")
    assert_says(skewness.evidence, "None of the 4 printed", "but 1 of our 3 distributions")


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ({"gap": 1e-5}, "Tables 1-4"),
        ({"sd": "0.300"}, "Tables 1-4"),
        ({"fall": 1}, "Eqs. 4"),
        ({"third": 0.1}, "Tables 1-3"),
        ({"skewness": "-0.001"}, "Tables 1-3"),
    ],
)
def test_an_erratum_is_dropped_if_the_numbers_do_not_bear_it_out(change, lost):
    places = [each.where for each in errata_for(fall=1.5)]
    assert len(places) == 4
    assert [each.where for each in errata_for(**change)] == [
        p for p in places if not p.startswith(lost)
    ]
