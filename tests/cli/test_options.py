"""The options that the commands share."""

import re
from pathlib import Path

import click
import pytest
from cli.commands import invoke, json_of, notes_of, refusal, report_of
from data.samples import CLEAN, N, Y

from shortseries.cli import options
from shortseries.cli.fit import fit

BARE = CLEAN[["y"]].to_csv(index=False)


@click.command(cls=options.ListCommand)
@click.argument("file", required=False)
@click.option("--x", multiple=True)
@click.option("--y")
@click.option("--pair", nargs=2)
@click.option("--flag", is_flag=True)
def listing(**_):
    pass


@pytest.mark.parametrize(
    ("words", "file", "x"),
    [
        ("--x a b c", None, "a b c"),
        ("--x a b --x c d", None, "a b c d"),
        ("--x a b -", "-", "a b"),
        ("- --x a there", "-", "a there"),
        ("--x -1 a", None, "-1 a"),
        ("--x a b --flag new.csv", "new.csv", "a b"),
        ("--x a b --y c new.csv", "new.csv", "a b"),
        ("--pair -1 -2 --x a b", None, "a b"),
        ("--x a b --pair 1 2 new.csv", "new.csv", "a b"),
        ("--x d.csv a", None, "d.csv a"),
        ("--x a there", "there", "a"),
        ("--x a d.csv there", "d.csv", "a there"),
        ("--x a d.csv e.csv", "e.csv", "a d.csv"),
    ],
)
def test_a_list_takes_every_value_but_the_file(tmp_path, monkeypatch, words, file, x):
    monkeypatch.chdir(tmp_path)
    for name in ("there", "d.csv", "e.csv"):
        Path(name).touch()
    found = listing.make_context("try", words.split()).params
    assert (found["file"], found["x"]) == (file, tuple(x.split()))


def parsed(words):
    return fit.make_context("fit", ["-", *words.split()]).params


@pytest.mark.parametrize(
    ("name", "allowed", "refused"),
    [("diff", [0, 9], [-1, 10]), ("forecast", [1, 10_000], [0, 10_001]), ("header", [0], [-1])],
)
def test_a_count_has_its_range(name, allowed, refused):
    assert [parsed(f"--{name} {value}")[name] for value in allowed] == allowed
    for value in refused:
        assert f"'--{name}': {value} is not in the range" in refusal(f"fit - --{name} {value}")


def test_the_repeatable_options_take_lists_and_the_flags_none():
    found = parsed("--time a b --where c=1 d=2 --missing e f --file-order --keep-rows --json")
    assert [found[name] for name in ("time", "where", "missing")] == [
        *[("a", "b"), ("c=1", "d=2"), ("e", "f")]
    ]
    flags = ("file_order", "keep_rows", "as_json")
    assert [(found[name], parsed("")[name]) for name in flags] == [(True, False)] * 3


@pytest.mark.parametrize("words", ["fit .", "fit - --plot .", "fit - --report ."])
def test_a_folder_is_no_file(words):
    assert "is a directory" in refusal(words)


@pytest.mark.parametrize("option", ["--plot", "--report"])
def test_an_output_may_replace_an_old_one_but_not_the_input(tmp_path, monkeypatch, option):
    monkeypatch.chdir(tmp_path)
    for name in ("d.csv", "old.png"):
        Path(name).write_text(BARE)
    Path("link.png").symlink_to("d.csv")
    for file in ("d.csv", "-"):
        report = report_of(f"fit {file} --method mle {option} old.png", BARE)
        assert json_of(report)["data"]["nobs"] == N
    assert "link.png is the input file" in refusal(f"fit d.csv {option} link.png")


def test_the_missing_values_of_each_chosen_column_are_counted():
    data = CLEAN.assign(z=Y**2, unused=Y[::-1])
    data.loc[[3, 9], "y"] = data.loc[5, "x"] = data.loc[6, "unused"] = None
    notes = report_of("fit - --y y --x x z --method mle", data.to_csv(index=False)).notes
    assert [note for note in notes if note.endswith("missing value(s).")] == [
        "y has 2 missing value(s).",
        "x has 1 missing value(s).",
    ]


@pytest.mark.parametrize(
    ("text", "words", "note"),
    [
        (BARE, "10", "observation 10 counting from 1, in row 11 of"),
        (BARE, str(N), f"observation {N} counting from 1, in row {N + 1} of"),
        (CLEAN.assign(t=range(1, N + 1)).to_csv(index=False), "10 --time t", None),
    ],
    ids=["inside", "last", "timed"],
)
def test_an_interruption_without_times_is_placed_in_the_file(text, words, note):
    notes = notes_of(report_of(f"fit - --y y --trend c --method mle --interruption {words}", text))
    assert note in notes if note else "Without times" not in notes


@pytest.mark.parametrize("when", [0, 1, N + 1])
def test_an_interruption_with_no_row_on_one_side_is_refused(when):
    assert "interruption" in refusal(f"fit - --interruption {when}", BARE)


def test_one_of_several_series_must_be_chosen():
    assert "the columns are: t, y, x" in refusal("fit -", CLEAN.to_csv(index=False))


@pytest.mark.parametrize(("trend", "dummies"), [("c", 2), ("n", 3)])
def test_text_has_a_dummy_for_every_level_only_without_a_constant(trend, dummies):
    text = CLEAN.assign(kind=list("abc") * 12).to_csv(index=False)
    found = json_of(report_of(f"fit - --y y --x kind --trend {trend} --method mle", text))
    assert sum(name.startswith("kind") for name in found["fits"]["mle"]["params"]) == dummies


@pytest.mark.parametrize(
    ("command", "defaults"),
    [("vma", ["1", "c"]), ("reproduce", ["all"])],
)
def test_the_help_states_the_defaults(command, defaults):
    found = re.findall(r"\[default:\s+(\w+)", invoke(f"{command} --help").stdout)
    assert found == defaults


@pytest.mark.parametrize(
    ("words", "count"), [("vma - --method hr", 1 + N), ("panel - --method exact", 3 * N)]
)
def test_a_first_row_that_counts_is_a_header_only_in_a_wide_panel(words, count):
    rows = CLEAN[["y", "x"]].assign(z=Y[::-1]).to_csv(index=False, header=False)
    assert json_of(report_of(words, f"1,2,3\n{rows}"))["data"]["nobs"] == count
