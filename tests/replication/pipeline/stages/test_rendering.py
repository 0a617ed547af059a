from pathlib import Path

import pandas as pd
import pytest

from shortseries.display import templating
from shortseries.display.templating import render
from shortseries.replication.csv_files import read_csv
from shortseries.replication.report import figures
from shortseries.replication.summaries import Summary


def values():
    return [q.value for q in Summary.read([Path("results/paper/summaries/normal.json")]).quantities]


def test_a_table_has_the_same_numbers_in_each_format(toy, monkeypatch):
    monkeypatch.setattr(templating, "render", render)
    toy.build("paper/table_table")
    assert read_csv(Path("results/paper/table.csv")) == [
        {"n": n, "estimator": "mean", "value": str(value), "mcse": "0.5"}
        for n, value in zip("23", values(), strict=True)
    ]
    for extension, mark in (("tex", r"\toprule"), ("html", "<table")):
        text = Path(f"results/paper/table.{extension}").read_text("utf-8")
        assert mark in text and all(f"{abs(value):.3f}" in text for value in values())


def test_a_figure_is_drawn_from_the_numbers_of_its_csv_to_each_of_its_files(toy, monkeypatch):
    toy.paper["extras"], calls = ["figure"], []
    monkeypatch.setattr(figures, "save_figure", lambda *arguments: calls.append(arguments))
    toy.build("paper/figure_curve")
    ((_, rows, images, narrow),) = calls
    stored = [float(row["value"]) for row in read_csv(Path("results/paper/curve.csv"))]
    assert [row.value for row in rows] == stored == values()[:1]
    assert [path.name for path in images] == ["curve.png", "curve.svg", "curve.pdf"]
    assert narrow == Path("results/narrow/paper/curve.svg")


def test_the_listed_replications_give_the_summary(toy):
    toy.build("paper/list_replications", "paper/aggregate_normal")
    by_cell = pd.read_csv("results/paper/replications.csv.gz").groupby("n")["estimate"]
    assert by_cell.size().to_dict() == {2: 6, 3: 6}
    assert by_cell.mean().tolist() == pytest.approx(values())
