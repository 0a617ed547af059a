"""A user's paper and the worked examples, from the command line and away from the checkout."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

pytestmark = pytest.mark.slow


def reproduce(folder, *words, succeeds=True):
    command = [sys.executable, "-m", "shortseries", "reproduce", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds and "Traceback" not in output, output
    return output


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_paper_is_judged_locked_checked_and_judged_again_without_a_fit(tmp_path):
    reproduce(tmp_path, "--example", "fuller")
    assert "exists already" in reproduce(tmp_path, "--example", "fuller", succeeds=False)
    folder, config = tmp_path / "fuller", ("--configfile", "study.yaml")
    replace_in(folder / "study.yaml", "replications: 30000", "replications: 300")
    replace_in(folder / "study.yaml", "title: Fuller's", "title: <i>Fuller's")
    replace_in(folder / "unit_root.py", "def walk", "# </pre><script>\ndef walk")
    lines = (folder / "fuller.csv").read_text().splitlines()
    (folder / "fuller.csv").write_text("\n".join(x for x in lines if x.startswith(("m", "p10"))))

    output = reproduce(folder, "report", "update_reference", *config)
    assert "9 of 9 printed values agree" in output and "too small to judge by" in output
    report, code = ((folder / f"results/{name}.html").read_text() for name in ("report", "code"))
    for text in ("is assumed to be 10,000", "too small to judge by", 'id="score-fuller"', "−1.61"):
        assert text in report
    assert 'id="fuller-agreement"' in report and 'id="fuller-coverage"' not in report
    assert "code.html#fuller/unit_root.py:tau" in report and 'id="fuller/unit_root.py:tau"' in code
    assert "level: 0.975" in code and "<script>" not in code and "<i>Fuller" not in report + code
    for name in ("comparison", "joint", "controls"):
        assert set(pd.read_csv(folder / f"reference/{name}.csv")["study"]) == {"fuller"}

    replace_in(folder / "fuller.csv", "-1.60", "1.60")
    output = reproduce(folder, "check", *config, succeeds=False)
    assert "verdict: expected agrees, actual differs" in output and "] judge fuller" in output
    assert "] estimate " not in output and "] aggregate " not in output


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_recipe_for_r_starts_it_once_and_gives_our_own_estimates(tmp_path):
    reproduce(tmp_path, "--example", "r_estimator")
    folder = tmp_path / "r_estimator"
    replace_in(folder / "fit.R", "input <- ", 'message("R has started")\ninput <- ')
    replace_in(
        folder / "fit.R", "  model <-", '  print("chatter")\n  stopifnot(y[1] < 1.5)\n  model <-'
    )
    words = ("with_r/replications", "--configfile", "study.yaml")
    assert "will run again" not in reproduce(folder, *words)
    (log,) = folder.glob("results/logs/with_r/estimate*")
    assert log.read_text().count("R has started") == 1
    fits = pd.read_csv(folder / "results/with_r/replications.csv.gz")
    both = fits.pivot(index=["parameter", "replication"], columns="estimator", values="estimate")
    assert 10 < both["arima"].isna().sum() < 60
    assert_allclose(both.dropna()["arima"], both.dropna()["mle"], atol=1e-3)
    assert "] estimate " not in reproduce(folder, *words)
