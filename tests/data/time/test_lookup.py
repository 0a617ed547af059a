"""A label names a span, whether the user gives it or the data has it."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import shortseries as ss
from shortseries.data.time.lookup import places_of
from shortseries.data.time.parsing import timeline_of

MONTHS = pd.period_range("2020-01", periods=30, freq="M")
MONDAYS = pd.date_range("2021-01-04", periods=30, freq="7D")
LABELS = {
    "months": MONTHS,
    "month starts": MONTHS.to_timestamp(),
    "month ends": MONTHS.strftime("%d/%m/%Y"),
    "decimal months": (2020 + np.arange(30) / 12).round(3),
    "iso weeks": MONDAYS.strftime("%G-W%V"),
    "coded weeks": MONDAYS.strftime("%G%V").astype(int).rename("week"),
    "week periods": MONDAYS.to_period("W"),
    "week ranges": MONDAYS.to_period("W").astype(str),
    "mondays": MONDAYS,
    "quarters": pd.period_range("2020Q1", periods=12, freq="Q"),
    "decimal quarters": 2020 + np.arange(12) / 4,
    "halves": [f"{year}H{half}" for year in range(2020, 2026) for half in (1, 2)],
    "years": np.arange(2015, 2030),
    "hours": pd.date_range("2021-01-01", periods=100, freq="h"),
    "santiago": pd.date_range("2023-08-20 12:00", periods=30, tz="America/Santiago"),
    "tens": np.arange(0, 100, 10),
}
MONTHLY = ["months", "month starts", "month ends", "decimal months"]
WEEKLY = ["iso weeks", "coded weeks", "week periods", "week ranges"]


@pytest.mark.parametrize(
    ("kinds", "when", "first", "last"),
    [
        (MONTHLY, "2021", 12, 23),
        (MONTHLY, 2021, 12, 23),
        (MONTHLY, "2020Q2", 3, 5),
        (MONTHLY, "2020H2", 6, 11),
        (MONTHLY, pd.Period("2021", "Y"), 12, 23),
        (MONTHLY, "2020-03", 2, 2),
        (MONTHLY, "2020-03-10", 2, 2),
        (WEEKLY, "2021-01-11", 1, 1),
        (WEEKLY, "2021-01-13", 1, 1),
        (WEEKLY, "2021-01-17 23:00", 1, 1),
        ([*WEEKLY, "mondays"], "2021-W02", 1, 1),
        ([*WEEKLY, "mondays"], "2021-03", 8, 12),
        (WEEKLY, "April 2021", 12, 16),
        (["mondays"], "2021-01-13", 2, 1),
        (["quarters", "decimal quarters"], "2020-05", 1, 1),
        (["quarters", "decimal quarters"], "2020-03", 0, 0),
        (["quarters", "decimal quarters"], "2021", 4, 7),
        (["halves"], "2021-06-30", 2, 2),
        (["halves"], "2021-07", 3, 3),
        (["halves"], "2021", 2, 3),
        (["years"], "2020-07", 5, 5),
        (["hours"], "2021-01-02", 24, 47),
        (["hours"], date(2021, 1, 2), 24, 47),
        (["hours"], pd.Timestamp("2021-01-02"), 24, 24),
        (["hours"], "2021-01-02 03:30", 28, 27),
        (["santiago"], "2023-09-03", 14, 14),
        (["tens"], 35, 4, 3),
    ],
)
def test_the_first_and_last_place_of_a_span(kinds, when, first, last):
    for kind in kinds:
        assert places_of("at", when, timeline_of(pd.Index(LABELS[kind]))) == (first, last), kind


def test_a_date_follows_the_order_that_the_datas_dates_show():
    days = pd.date_range("2020-02-15", periods=200)
    for form, place in (("%d/%m/%Y", 48), ("%m/%d/%Y", 18)):
        assert places_of("at", "03/04/2020", timeline_of(days.strftime(form))).first == place


def test_until_and_at_end_with_their_span_and_at_stops_with_the_data():
    y = pd.Series(np.random.default_rng(0).normal(size=30), MONTHS)
    options = {"inference": "plugin", "change": "level"}
    year, month = (ss.fit_interrupted(y, "2020-07", until=u, **options) for u in (2021, "2021-12"))
    assert year.params.equals(month.params)
    fit = ss.fit_interrupted(y, "2020-07", inference="plugin")
    assert fit.effects("2021").equals(fit.effects("2021-12"))
    assert fit.effects("2022").equals(fit.effects())
    with pytest.raises(ss.InputError, match="after the last observation"):
        fit.effects("2023")
