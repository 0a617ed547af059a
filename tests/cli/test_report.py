"""The text, the JSON and the page, from made-up sections."""

import hashlib
import html
import json
import re
from base64 import b64decode
from pathlib import Path

import click
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from shortseries import InputError
from shortseries.cli import report
from shortseries.cli.report import Report, Section

NOTHING = {"as_json": False, "plot": None, "report": None}


def section(n):
    kinds = ("data", "doubts", "findings", "method", "explanation")
    return Section(
        lambda: {f"key{n}": n},
        tables={f"table{n}": pd.DataFrame({"a": [f"cell{n}"]})},
        drawings={f"drawing{n}": lambda: f"image{n}"},
        notes=["notes1", f"notes{n}"],
        **{kind: [f"{kind}{n}"] for kind in kinds},
    )


def whole(**options):
    return Report("title1", [section(1), Section(), section(2)], **options)


def order(text):
    return " ".join(re.findall(r"\b[a-z]{3,}[12]\b", text))


@pytest.fixture
def undrawn(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        report.Report, "_image_of", lambda _, draw, suffix: f"{draw()}{suffix}".encode()
    )


def test_the_text_has_each_kind_of_part_together_and_no_note_twice():
    text = whole().as_text()
    assert order(text) == (
        "data1 data2 title1 doubts1 doubts2 findings1 findings2 table1 cell1 table2 cell2 "
        "method1 method2 notes1 notes2"
    )
    assert "Caution: doubts2" in text and "Note: notes2" in text
    assert Report("Title", [Section()]).as_text() == "Title"


def test_the_json_has_every_sections_keys_and_the_notes():
    assert json.loads(whole().as_json()) == {"key1": 1, "key2": 2, "notes": ["notes1", "notes2"]}


def test_the_json_has_plain_numbers_and_null_for_one_that_is_not_finite():
    values = {
        np.int64(1): (np.int64(2), np.float32(0.5), np.bool_(True)),
        "none": [np.nan, {"deep": np.float32("-inf")}],
        "time": pd.Period("2020Q1"),
    }
    assert json.loads(Report("", [Section(lambda: values)]).as_json()) == {
        **{"1": [2, 0.5, True], "none": [None, {"deep": None}], "time": "2020Q1", "notes": []}
    }


def page_of(words, **options):
    @click.command("try")
    @click.argument("file", type=Path, required=False)
    @click.option("--x", multiple=True)
    @click.option("--range", nargs=2, type=float)
    @click.option("--seed", default=0)
    @click.option("--flag", is_flag=True)
    def command(**_):
        click.echo(whole(**options).as_html())

    return CliRunner().invoke(command, words, catch_exceptions=False).stdout


@pytest.mark.parametrize(
    ("options", "headings"),
    [
        ({}, ["table1", "table2", "drawing1", "drawing2"]),
        ({"leads_with_drawing": True}, ["drawing1", "table1", "table2", "drawing2"]),
    ],
)
def test_the_page_holds_its_images_and_may_lead_with_one(undrawn, options, headings):
    page = page_of([], **options)
    assert re.findall(r"<h2>(\w+\d)</h2>", page) == headings
    assert list(map(b64decode, re.findall('base64,([^"]*)', page))) == [
        b"image1.svg",
        b"image2.svg",
    ]
    assert "method1 method2 explanation1 explanation2 notes1 notes2" in order(page)


@pytest.mark.parametrize(
    ("words", "record"),
    [
        (
            ["-"],
            {"File": "standard input", "Command": "shortseries try -"}
            | {"Options, with defaults": "--seed 0", "Options not set": "--x, --range, --flag"},
        ),
        (
            ["--flag", "--x", "a b", "d.csv", "--range", "0", "1", "--x", "c", "--seed", "0"],
            {
                "File": "d.csv",
                "Its SHA-256": hashlib.sha256(b"data").hexdigest(),
                "Command": "shortseries try d.csv --x 'a b' --x c --range 0.0 1.0 --seed 0 --flag",
                "Options, with defaults": "--x 'a b' c; --range 0.0 1.0; --seed 0; --flag",
                "Options not set": "",
            },
        ),
    ],
)
def test_the_page_records_how_it_was_made(undrawn, words, record):
    Path("d.csv").write_text("data")
    found = re.findall("<dt>(.*?)</dt><dd><code>(.*?)</code>", html.unescape(page_of(words)))
    assert dict(found) == record


@pytest.mark.parametrize("as_json", [True, False])
def test_the_first_drawing_is_saved_in_the_format_of_its_name(undrawn, capsys, as_json):
    whole().deliver(NOTHING | {"plot": Path("a.PDF"), "as_json": as_json})
    assert Path("a.PDF").read_text() == "image1.pdf"
    assert capsys.readouterr().out == (whole().as_json() if as_json else whole().as_text()) + "\n"


def test_nothing_is_printed_if_there_is_nothing_to_plot(undrawn, capsys):
    with pytest.raises(InputError, match="there is no fit to plot"):
        Report("Title", [Section()]).deliver(NOTHING | {"plot": Path("a.png")})
    assert capsys.readouterr().out == "" and not Path("a.png").exists()


def test_a_saved_plot_has_150_dots_to_the_inch_and_leaves_no_figure_open(tmp_path):
    plt.close("all")
    drawn = Section(drawings={"blank": lambda: plt.figure(figsize=(2, 1))})
    Report("Title", [drawn]).deliver(NOTHING | {"plot": tmp_path / "a.png"})
    assert plt.imread(tmp_path / "a.png").shape[:2] == (150, 300) and plt.get_fignums() == []
