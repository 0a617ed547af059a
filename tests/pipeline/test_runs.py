"""Runs from an empty results folder."""

import json
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from hashlib import sha256
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest

from shortseries.pipeline.plan import Plan

TABLE = "results/laskar_king/table2.csv"


def test_one_table_builds_only_what_it_needs(checkout):
    names = ("simulate_theta2.0", "estimate_theta2.0", "aggregate_theta2", "table_table2")
    assert checkout.planned(TABLE) == {f"laskar_king/{name}" for name in names}


def test_a_bad_config_gets_one_line(checkout):
    output = checkout.run("--config", "sede=1", succeeds=False)
    assert "Error in config: sede: unknown key; did you mean seed?" in output
    assert "Traceback" not in output


def test_a_wrong_sign_turns_verdicts_to_differs(checkout):
    def verdicts():
        checkout.run("results/comparison.csv", "--config", "only=peiris", "precision=3")
        rows = pd.read_csv(checkout.root / "results/comparison.csv")
        chosen = rows["artefact"].str.endswith("_1") & rows["cell"].str.endswith(
            "exact parameter=phi"
        )
        return set(rows.loc[chosen, "verdict"])

    assert verdicts() == {"agrees"}
    with checkout.edited(
        "src/shortseries/estimators/gls/structures.py",
        "return np.tanh(v)\n",
        "return -np.tanh(v)\n",
    ):
        assert verdicts() == {"differs"}


def test_a_module_loaded_behind_the_trackers_back_is_refused(checkout):
    hidden = '\n__import__("shortseries.estimators." + "binomial")\n'
    with checkout.edited("src/shortseries/studies/laskar_king/simulate.py", new=hidden):
        assert "shortseries.estimators.binomial without an import" in checkout.run(
            TABLE, succeeds=False
        )


def test_a_killed_run_resumes_to_the_same_result(checkout, tmp_path):
    arguments = (TABLE, "--config", "precision=20")
    process = subprocess.Popen(
        checkout.command(*arguments),
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        **checkout.options,
    )
    while not list(checkout.root.glob("results/*/estimates/.unfinished.*")):
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert not list(checkout.root.glob("results/*/estimates/theta*"))
    checkout.run("--unlock")
    checkout.run(*arguments)
    checkout.run("--directory", tmp_path / "whole", *arguments)
    assert (checkout.root / TABLE).read_bytes() == (tmp_path / "whole" / TABLE).read_bytes()


def test_a_job_that_cannot_write_leaves_nothing(tmp_path):
    task = Plan({}, [])["laskar_king"].simulate("theta1", "0")
    command = [
        sys.executable,
        "-B",
        "-m",
        "shortseries.pipeline.job",
        task,
        "--log",
        "log",
        "--outputs",
        "draws.npz",
    ]
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (100_000, 100_000))
    done = subprocess.run(command, cwd=tmp_path, preexec_fn=limit, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert [path.name for path in tmp_path.iterdir()] == ["log"]


def test_ten_times_the_precision_shrinks_errors_by_root_ten(checkout):
    errors = []
    for precision in (2, 20):
        checkout.run(TABLE, "--config", f"precision={precision}")
        errors.append(pd.read_csv(checkout.root / TABLE).query("statistic == 'bias'")["mcse"])
    assert np.median(errors[0] / errors[1]) == pytest.approx(np.sqrt(10), rel=0.1)


def test_regressors_from_a_download_equal_those_from_a_file(checkout, tmp_path):
    values = np.random.default_rng(0).uniform(1, 2, (3, 69)).round(4)
    (source := tmp_path / "spirits.dat").write_text(
        "A header, 1870-1938\n" + " ".join(map(str, values.ravel()))
    )
    pd.DataFrame({"income": values[1], "price": values[2]}).to_csv(
        tmp_path / "my x's.csv", index=False, sep=";", decimal=","
    )

    def build(settings, succeeds=True):
        (tmp_path / "own.json").write_text(
            json.dumps({"laskar_king": {"replications": 20, "designs": ["X2"]} | settings})
        )
        output = checkout.run(TABLE, "--configfile", "own.json", succeeds=succeeds)
        return (checkout.root / TABLE).read_text() if succeeds else output

    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/spirits.dat"
        refused = build({"download_spirits": True, "spirits_source": {"url": url}}, succeeds=False)
        downloaded = build(
            {
                "download_spirits": True,
                "spirits_source": {"url": url, "sha256": sha256(source.read_bytes()).hexdigest()},
            }
        )
        server.shutdown()
    assert "not the pinned" in refused
    assert "†" not in (checkout.root / TABLE).with_suffix(".html").read_text()
    assert build({"regressors": {"X2": {"file": "my x's.csv"}}}) == downloaded
    assert build({}) != downloaded


def test_own_studies_of_each_family_count_failures(checkout, tmp_path):
    (tmp_path / "mine.py").write_text("def flaky(data):\n    return 1 / int(data.flat[0] > 0)\n")
    shared = {"sizes": [40], "replications": 12, "innovations": {"distribution": "skewed"}}
    studies = {
        "p": shared
        | {
            "title": "<i>{mine}",
            "model": "panel",
            "grid": {"ar1": [0.5]},
            "estimators": ["exact", "mine:flaky"],
        },
        "v": shared
        | {"model": "vma", "grid": {"scale": [0, 1]}, "estimators": ["eml", "hr", "mine:flaky"]}
        | {"ma": [[[0.5, 0], [0.1, 0.3]]], "sigma": [[1, 0], [0, 1]]},
    }
    (tmp_path / "own.json").write_text(json.dumps({"only": ["p", "v"], "studies": studies}))
    checkout.run("--configfile", "own.json")
    for study, summary in (("p", "ar1"), ("v", "scale")):
        counts = json.loads((tmp_path / f"results/{study}/summaries/{summary}.json").read_text())[
            "statuses"
        ]
        assert counts[0]["failed"] == 0
        assert 0 < counts[-1]["failed"] < 12 if study == "p" else counts[-1]["failed"] == 24
    assert "&lt;i&gt;{mine}" in (tmp_path / "results/report.html").read_text()


def test_the_workflow_can_be_a_module(checkout, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "Snakefile").write_text(
        f'module papers:\n    snakefile: "{checkout.root}/workflow/Snakefile"\n'
        '    config: {"seed": 5}\n\n'
        "use rule * from papers as papers_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores=1", "results/peiris/table1_1.csv"]
    subprocess.run(
        command, check=True, capture_output=True, **checkout.options | {"cwd": elsewhere}
    )
    assert len(pd.read_csv(elsewhere / "results/peiris/table1_1.csv")) == 48
