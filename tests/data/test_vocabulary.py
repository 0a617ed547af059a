"""The names that mean a time."""

import pytest

from shortseries.data.vocabulary import MONTHS, names_season, names_time, unit_named


@pytest.mark.parametrize(
    ("name", "unit", "is_clear"),
    [
        ("fiscal_year", "year", True),
        ("YearMonth", "month", True),
        ("Année", "year", True),
        ("t", "count", True),
        ("T", "count", False),
        ("HR", "hour", False),
        ("year mm", "month", True),
        ("sales per year", None, False),
        ("age", None, False),
        (2021, None, False),
    ],
)
def test_the_unit_in_a_name(name, unit, is_clear):
    assert (unit_named(name), names_time(name)) == (unit, is_clear)


def test_a_measurement_such_as_age_is_a_time_only_where_one_is_expected():
    names = ["age", "age months", "age group", "id"]
    assert [name for name in names if names_time(name, loosely=True)] == ["age", "age months"]


def test_a_season_is_a_part_of_a_longer_time():
    assert [name for name in ("Monat", "weekday", "land") if names_season(name)] == [
        "Monat",
        "weekday",
    ]


def test_months_are_known_in_full_and_by_three_letters():
    assert [MONTHS[name] for name in ("jan", "marz", "sep", "diciembre")] == [1, 3, 9, 12]
