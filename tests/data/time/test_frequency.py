"""Each frequency's words and season, and the frequency that some times have."""

import pandas as pd
import pytest

from shortseries.data.time.frequency import Frequency
from shortseries.data.time.parsing import timeline_of


@pytest.mark.parametrize(
    ("offset", "frequency", "words", "season"),
    [
        ("2YS", Frequency("month", 24), "every 2 years", 0),
        ("YS", Frequency("month", 12), "yearly", 0),
        ("6MS", Frequency("month", 6), "half-yearly", 2),
        ("QS", Frequency("month", 3), "quarterly", 4),
        ("2MS", Frequency("month", 2), "every 2 months", 6),
        ("MS", Frequency("month"), "monthly", 12),
        ("2W", Frequency("week", 2), "every 2 weeks", 26),
        ("W", Frequency("week"), "weekly", 52),
        ("3D", Frequency("day", 3), "every 3 days", 0),
        ("D", Frequency("day"), "daily", 7),
        ("B", Frequency("business day"), "every business day", 5),
        ("6h", Frequency("hour", 6), "every 6 hours", 4),
        ("h", Frequency("hour"), "hourly", 24),
        ("15min", Frequency("minute", 15), "every 15 minutes", 96),
        ("min", Frequency("minute"), "every minute", 60),
        ("90s", Frequency("second", 90), "every 90 seconds", 0),
        ("s", Frequency("second"), "every second", 0),
        ("250ms", Frequency("second", 0.25), "every 0.25 seconds", 0),
        ("bh", Frequency("offset", code="bh"), "every bh", 0),
    ],
)
def test_the_frequency_of_dates(offset, frequency, words, season):
    timeline = timeline_of(pd.date_range("2021-01-01", periods=30, freq=offset))
    assert timeline.frequency == frequency
    assert (str(frequency), timeline.seasonal_period) == (words, season)


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ([0, 10, 20, 30], "in steps of 10"),
        ([1990, 1995, 2000, 2005], "every 5 years"),
        ([1990.0, 1990.25, 1990.5, 1990.75], "quarterly"),
        (["30 Mar", "31 Mar", "01 Apr", "02 Apr"], "days in steps of 1"),
        ([pd.Period("2021-01-01 09:00", "h")], "by period h"),
    ],
)
def test_the_frequency_of_other_labels(labels, words):
    assert str(timeline_of(pd.Index(labels)).frequency) == words
