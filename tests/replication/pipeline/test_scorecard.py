"""Runs at the papers' own size, to see that the scorecard would show a wrong estimator."""

import html
import re

import pandas as pd
import pytest

from shortseries.locations import HELD_OUT

pytestmark = pytest.mark.slow


def scorecard(project, study, version):
    """The text of each cell in one row."""
    rows = project.read("results/report.html").partition(f'id="score-{study}"')[2]
    row = rows.partition(f'<tr class="{version}">')[2].partition("</tr>")[0]
    cells = re.findall(r'<td data-label="(.+?)"[^>]*>(.*?)</td>', row, re.S)
    return {
        name: " ".join(html.unescape(re.sub("<.+?>", "", text)).split()) for name, text in cells
    }


def test_the_scorecard_names_an_estimator_that_was_swapped_for_reml(checkout):
    checkout.configs = ()
    settings = ("only=laskar_king", "laskar_king={designs: [X3, X5], sizes: [30]}")

    def reconstructed():
        checkout.run("--config", *settings)
        row = scorecard(checkout, "laskar_king", "reconstructed")
        return int(row["Printed numbers that agree"].split()[0]), row[
            "Columns that pass a joint test"
        ]

    agreeing, columns = reconstructed()
    assert agreeing >= 200 and "AML2" not in columns
    controls = pd.read_csv(checkout.root / "results/controls.csv").query("version != 'defined'")
    assert len(controls) == 5 and controls["agreeing"].max() < 0.9 * agreeing
    design = "src/shortseries/replication/studies/laskar_king/design.py"
    with checkout.edited(design, '"AML2": "amml2"', '"AML2": "reml"'):
        fewer, columns = reconstructed()
    assert fewer <= agreeing - 15 and re.search(r"failures in .*AML2", columns)
    joint = pd.read_csv(checkout.root / "results/joint.csv").query("version != 'defined'")
    assert (joint.query("estimator == 'AML2'")["verdict"] == "differs").mean() > 0.5


def test_the_recorded_score_on_the_held_out_design_is_what_the_code_gives(checkout, shared_data):
    checkout.configs = ()
    spirits = {"file": str(shared_data / "spirits.csv"), "columns": ["income", "price"]}
    settings = {"designs": ["X2"], "regressors": {"X2": spirits}}
    checkout.write("x2.json", {"only": ["laskar_king"], "laskar_king": settings})
    checkout.run("results/comparison.csv", "--configfile", "x2.json")
    recorded, found = pd.read_csv(HELD_OUT), pd.read_csv(checkout.root / "results/comparison.csv")
    for column in ("cell", "verdict", "reconstructed_verdict"):
        assert list(found[column]) == list(recorded[column])
    assert list(found["reconstructed"]) == pytest.approx(list(recorded["reconstructed"]), abs=2e-5)
