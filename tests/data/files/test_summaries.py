"""Totals, statistics and footnotes are left out, and rows of data that resemble them stay."""

import numpy as np
import pytest
from data.samples import table_of
from scipy import stats

from shortseries.data.files import summaries
from shortseries.data.files.summaries import _chance_of_coincidence

# Their sum is 31.5, and their mean 5.25.
Y = [4.12, 6.37, 5.81, 3.94, 6.05, 5.21]
PLAIN = [str(y) for y in Y]
NAMED = [f"{name};{y}" for name, y in zip("abcdef", Y, strict=True)]
GROUPED = [f"{name};{y}" for name, y in zip("ababab", Y, strict=True)]
YEARLY = [f"{year};{y}" for year, y in enumerate(Y, 2001)]
DATED = [f"2021-01-0{day};{y}" for day, y in enumerate(Y, 1)]
COUNTED = [f"{count};{y}" for count, y in enumerate(Y, 1)]


def read(header, rows):
    return table_of("\n".join([header, *rows]), keep_rows=False, delimiter=";", header=1)


def left_out(header, rows):
    kept = read(header, rows).rows
    return [row for number, row in enumerate(rows, 2) if number not in kept]


@pytest.mark.parametrize(
    ("header", "rows", "summaries", "data"),
    [
        ("y", PLAIN, ["Source: ONS"], ["oops", "NA"]),
        ("g;y", NAMED, ["Total;7", "Mean;7", "SD;1.02", "Source;"], ["Max;7", "g;NA", "g;6.37"]),
        ("g;y", GROUPED, ["Total;7", "Average;7"], ["c;7"]),
        ("year;y", YEARLY, ["Max;7", "UK;7", ";31.5"], ["Final;7", "2007;31.5"]),
        ("year;y", YEARLY, [";NA", "12021;31.5", "UK 27;5.25"], [";7", "UK 27;7", "12022;31.5"]),
        ("t;y", DATED, ["UK;7", ";5.25"], ["2021-01-07;31.5", "7 Jan 2021;31.5", "Final;5.25"]),
        ("a;y", COUNTED, ["Max;7", ";5.25", "21;31.5"], ["UK;7", "UK;5.25", "7;31.5"]),
    ],
    ids=["plain", "named", "grouped", "yearly", "numbers", "dated", "counted"],
)
def test_a_last_row_goes_only_if_it_is_a_summary(header, rows, summaries, data):
    assert [last for last in summaries + data if left_out(header, [*rows, last])] == summaries


@pytest.mark.parametrize(
    "statistic",
    [np.sum, np.mean, np.std, stats.tstd, stats.tvar, stats.sem, np.median, len],
    ids=lambda statistic: statistic.__name__,
)
def test_an_undated_statistic_is_known_by_its_value(statistic):
    last = f";{statistic(Y):.2f}"
    assert left_out("year;y", [*YEARLY, last]) == [last]


def test_a_block_of_statistics_goes_as_a_whole_with_the_footnote_below_it():
    foot = [";5.25", f";{stats.tstd(Y):.2f}", "Source: ONS;"]
    assert left_out("year;y", [*YEARLY, *foot]) == foot
    assert left_out("year;y", [*YEARLY, ";7.77", ";8.88"]) == []


def test_a_sum_of_rounded_values_may_be_a_little_off():
    assert left_out("year;y", [*YEARLY, ";31.52"]) == [";31.52"]
    assert left_out("year;y", [*YEARLY, ";31.53"]) == []


def test_a_total_may_add_up_one_column_and_average_another_but_half_must_match():
    rows = [f"{row};{y};{y};{y}" for row, y in zip(YEARLY, Y, strict=True)]
    assert left_out("year;a;b;c;d", [*rows, ";31.5;5.25;1;1"])
    assert not left_out("year;a;b;c;d", [*rows, ";31.5;1;1;1"])


def test_a_total_with_decimal_commas_is_found():
    assert left_out("year;y", [row.replace(".", ",") for row in [*YEARLY, ";31.5"]]) == [";31,5"]


def test_a_year_that_is_written_only_once_does_not_mark_the_other_rows():
    rows = [f"{2001 + i // 2 if i % 2 == 0 else ''};{y}" for i, y in enumerate([*Y, 5.25, 5.25])]
    assert left_out("year;y", rows) == []


@pytest.mark.parametrize(
    ("header", "rows", "goes", "stays"),
    [
        ("year;y", YEARLY, ";31.5", ";7"),
        ("year;y", YEARLY, "Max;7", "UK;7"),
        ("t;y", DATED, ";31.5", "2020-12-31;31.5"),
        ("g;y", NAMED, "Total;7", "Mean;7"),
    ],
    ids=["sum", "label", "dated", "undated"],
)
@pytest.mark.parametrize("place", ["top", "middle"])
def test_a_summary_above_or_among_the_rows(header, rows, goes, stays, place):
    def around(row):
        return [row, *rows] if place == "top" else [*rows, row, *rows[:2]]

    assert left_out(header, around(goes)) == [goes]
    assert left_out(header, around(stays)) == []


def test_a_total_whose_label_recurs_must_add_up():
    def blocks(first, second):
        return [*GROUPED[:3], f"Total;{first}", *GROUPED[3:], f"Total;{second}"]

    assert left_out("g;y", blocks(16.3, 15.2)) == ["Total;16.3", "Total;15.2"]
    assert left_out("g;y", blocks(4.44, 5.55)) == []


def test_subtotals_without_labels_are_found_block_by_block():
    rows = [*PLAIN[:3], "16.3", *PLAIN[3:], "15.2", *PLAIN[:4], "20.24"]
    assert left_out("y", rows) == ["16.3", "15.2", "20.24"]
    assert left_out("y", ["1", "2", "3", "2", "2", "4", "1", "5"]) == []


def test_a_subtotal_may_have_a_column_that_does_not_add_up():
    values = [*Y[:3], 16.3, *Y[3:], 15.2, *Y[:2], 10.49]
    assert len(left_out("y;z", [f"{y};{i**2 % 7}.5" for i, y in enumerate(values)])) == 3


def test_a_block_of_unlabelled_statistics_needs_rows_above_it():
    precise = ["4.120001", "6.370003", "5.810005", "3.940007"]
    assert left_out("y", [*precise, "20.240016"]) == ["20.240016"]
    assert left_out("y", [*precise[:3], "16.300009"]) == []


def test_counts_are_a_time_only_in_the_first_column_or_under_a_times_name():
    rows = [";".join(row.split(";")[::-1]) for row in COUNTED]
    assert left_out("y;week", [*rows, "5.25;"]) == ["5.25;"]
    assert left_out("y;a", [*rows, "5.25;"]) == []
    assert left_out("year", [*map(str, range(2001, 2007)), "12021"]) == ["12021"]


def test_a_first_row_without_a_label_goes_only_on_strong_evidence():
    precise = ["4.1201", "6.3702", "5.8103", "3.9404", "6.0505"]
    assert left_out("y", ["26.2915", *precise]) == ["26.2915"]
    assert left_out("y", ["20.2410", *precise[:4]]) == []
    assert left_out("y", ["5.25", *PLAIN]) == []


def test_the_notes_name_the_rows_that_went_and_one_that_is_in_doubt():
    (gone,) = read("year;y", [*YEARLY, ";31.5", "Max;7"]).notes
    assert "row(s) 8 (no label), 9 (Max)." in gone
    (doubt,) = read("y", [*PLAIN, "5.25"]).notes
    assert doubt.startswith("Row 8 equals a sum or mean")
    assert read("y", [*PLAIN, "5.52"]).notes == read("y", [*PLAIN, "6.37"]).notes == []


@pytest.mark.parametrize(
    ("header", "last", "goes"),
    [
        ("g;y", "z;157.5", True),
        ("g;y", "Total;5", True),
        ("g;y", "z;5.25", False),
        ("year;y", "UK;5", True),
        ("year;y", "2031;5", False),
    ],
)
def test_a_long_file_is_searched_if_its_end_stands_out(monkeypatch, header, last, goes):
    monkeypatch.setattr(summaries, "_MOST_ROWS", 20)
    labels = range(2001, 2031) if header == "year;y" else "ab" * 15
    rows = [f"{label};{y}" for label, y in zip(labels, Y * 5, strict=True)]
    table = read(header, [*rows, last])
    assert (len(table), bool(table.notes)) == (31 - goes, goes)


def chance(row, *columns):
    return _chance_of_coincidence(np.array(row, dtype=float), np.array(columns, dtype=float).T)


def heavy_tailed(value, values, step):
    """The chance of a value, rounded to a step, under Student's t with the values' mean and sd."""
    return step * stats.t(3, np.mean(values), stats.tstd(values)).pdf(value)


@pytest.mark.parametrize(("scale", "step"), [(1, 0.01), (100, 1), (500, 5), (1e-6, 1e-8)])
@pytest.mark.parametrize("summary", [np.sum, np.mean])
def test_the_chance_of_a_total_is_that_of_its_value_among_heavy_tailed_data(summary, scale, step):
    values = scale * np.array(Y)
    values = values.round() if step >= 1 else values
    right = heavy_tailed(summary(values), values, step)
    assert chance([summary(values)], values) == pytest.approx(right, rel=0.01)


def test_a_match_proves_less_if_it_is_loose_or_one_of_many_that_were_tried():
    assert chance([31.51], Y) > 50 * chance([31.5], Y)
    assert chance([5.51], Y) == pytest.approx(9 * heavy_tailed(5.51, Y, 0.01), rel=0.01)
    assert chance([5.25, 1], Y, Y) == pytest.approx(2 * chance([5.25], Y))
    assert chance([5.25, 5.25], Y, Y) == pytest.approx(chance([5.25], Y) ** 2)
    assert chance([5.25, np.nan], Y, Y) == chance([5.25], Y)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_total_proves_little_where_data_could_well_reach_it(sign):
    growing = sign * np.array([0, 1001, 2003, 4007, 8011])
    assert 0.005 < chance([growing.sum()], growing) < 0.05
    assert chance([growing.sum() - sign], [-sign, *growing[1:]]) < 1e-4
    steady = sign * np.array([1001, 1002, 1003, 1005, 1008])
    assert chance([steady.sum()], steady) < 1e-6
    assert 1 / 5 < chance([sign * 50], sign * np.array([1, 99, 50, 20, 80])) < 1 / 3


def test_too_few_rows_prove_nothing():
    assert chance([4.12], Y[:1]) == chance([1], Y) == 1
    assert chance([10.49], [*Y[:2], np.nan]) == 1
    assert chance([10.49], Y[:2]) < 0.01
    assert chance([16.3], [*Y[:3], np.nan]) < 0.01
