"""Every example in the docs runs as written, in an empty folder.

The fifth paper of architecture.md needs a checkout, and so is in replication/pipeline/test_runs.py.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from shortseries.locations import ROOT
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.plan import Plan

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(python|sh|yaml)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if BLOCK.search(p.read_text()) and p.name != "architecture.md"],
    ids=lambda p: p.name,
)
def test_examples_run(page, tmp_path):
    scripts = {"python": "", "sh": ""}
    for language, name, code in BLOCK.findall(page.read_text()):
        if name:
            (tmp_path / name).write_text(code.replace("replications: 400", "replications: 10"))
        else:
            scripts[language] += code
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command in ([sys.executable, "-c", scripts["python"]], ["bash", "-ec", scripts["sh"]]):
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "MPLBACKEND": "agg"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr[-3000:]
    if page.name == "own-study.md":
        table = pd.read_csv(tmp_path / "out/results/persistence/model_se.csv")
        counts = dict.fromkeys(["mle", "rmele", "ols", "corrected"], 12)
        assert table.groupby("estimator")["value"].count().to_dict() == counts


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_map_names_every_artefact():
    text = (ROOT / "docs" / "artefacts.md").read_text()
    studies = Plan(load_config()).studies
    names = [f"{study}/{name}" for study in studies for name in studies[study].artefacts]
    assert [name for name in names if f"`{name}`" not in text] == []
