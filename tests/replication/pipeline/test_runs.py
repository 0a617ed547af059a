"""Runs from an empty results folder."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import threading
import time
from functools import partial
from hashlib import sha256
from http.server import HTTPServer, SimpleHTTPRequestHandler
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from shortseries.locations import ROOT

pytestmark = pytest.mark.slow

TABLE = "results/laskar_king/table2.csv"


def test_one_table_builds_only_what_it_needs_by_commands_that_a_person_can_run(checkout):
    commands = re.findall(r"Shell command: (.+)", checkout.run(TABLE, "--dry-run", "-p"))
    jobs = ["simulate_theta2.0", "estimate_theta2.0", "aggregate_theta2", "table_table2"]
    assert [command.rpartition("/")[2] for command in commands] == [f"{job}.log" for job in jobs]
    assert not (checkout.root / "results").exists()
    shown = checkout.call(f"{commands[1]} --show")
    assert '"bound": 0.99' in shown and "models/first_order/grid.py" in shown
    checkout.call(" && ".join(commands))
    assert "Nothing to be done" in checkout.run(TABLE)


def test_a_bad_config_gets_one_line(checkout):
    checkout.write("bom.yaml", "\ufeffsede: 1\n")
    (checkout.root / "wide.yaml").write_text("seed: 1\n", encoding="utf-16")
    for name, cause in (("bom", "sede: unknown key; did you mean seed?"), ("wide", "is UTF-16")):
        output = checkout.run("--configfile", f"{name}.yaml", succeeds=False)
        _, line = output.splitlines()
        assert line.startswith("Error in config: ") and cause in line


@pytest.mark.parametrize(
    ("target", "near"),
    [
        ("results/peiris/table2.csv", "results/peiris/table2_4.csv"),
        ("results/peiris/summaries/tabel1.json", "results/peiris/summaries/table1.json"),
        ("laskar_kign", "laskar_king"),
    ],
)
def test_a_mistyped_target_lists_the_near_ones(checkout, target, near):
    _, line = checkout.run(target, succeeds=False).splitlines()
    assert line.startswith(f"Error: there is no target {target!r}") and near in line


def test_a_checkout_uses_its_own_config_whichever_package_is_installed(checkout):
    checkout.configs = ()
    with checkout.edited("config/config.yaml", "seed: 1996", "seed: 77"):
        assert "seed 77" in checkout.run(TABLE, "--dry-run")
        assert "seed 77" in checkout.call(f"shortseries reproduce {TABLE} --dry-run")


def test_a_fifth_paper_added_as_the_manual_says_is_in_the_report(checkout):
    manual = (ROOT / "docs" / "architecture.md").read_text()
    for title, code in re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', manual, re.M | re.S):
        name, _, after = title.partition(", after ")
        (path := checkout.root / name).parent.mkdir(exist_ok=True)
        if after:
            old = path.read_text()
            assert old.count(f"\n{after}\n") == 1
            code = old.replace(f"\n{after}\n", f"\n{after}\n{code}")
        path.write_text(code)
    checkout.run("--config", "only=toy")
    report = checkout.read("results/report.html")
    assert "A toy paper" in report and "The sample variance is unbiased" in report
    assert list(pd.read_csv(checkout.root / "results/comparison.csv")["verdict"]) == ["agrees"] * 2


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
        "src/shortseries/models/first_order/ar1.py",
        "return np.tanh(v)\n",
        "return -np.tanh(v)\n",
    ):
        assert verdicts() == {"differs"}


def test_a_module_loaded_by_name_is_tracked_too(checkout):
    hidden = '\n__import__("shortseries." + "iid")\n'
    target = "results/peiris/summaries/figure.json"
    with checkout.edited("src/shortseries/replication/studies/peiris/simulation.py", new=hidden):
        checkout.run(target)
        with checkout.edited("src/shortseries/iid.py"):
            assert "estimate peiris figure.0" in checkout.planned(target)


def test_a_killed_run_and_a_higher_precision_keep_their_fits_and_give_the_same_bytes(checkout):
    def fits():
        return {p: p.stat().st_mtime_ns for p in checkout.root.glob("results/.cache/*/*/*.batch")}

    def errors():
        return pd.read_csv(checkout.root / TABLE).query("statistic == 'bias'")["mcse"]

    small = "laskar_king={designs: [X3, X4], replications: 300}"
    checkout.run(TABLE, "--config", small)
    assert not fits()
    coarse, first = errors(), set()
    for archive in checkout.root.glob("results/*/estimates/*.zip"):
        with ZipFile(archive) as members:
            folder = checkout.root / "results/.cache/laskar_king"
            first |= {(folder / name).with_suffix(".batch") for name in members.namelist()}
    arguments = (TABLE, "--config", small, "precision=10")
    process = subprocess.Popen(
        checkout.command(*arguments),
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        **checkout.options,
    )
    while len(fits()) < len(first) + 3:
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    killed = fits()
    checkout.run("--unlock")
    checkout.run(*arguments, "--until", "estimate")
    assert first and max(killed[p] for p in first) < min(killed[p] for p in killed.keys() - first)
    assert {p: killed[p] for p in first}.items() <= fits().items()
    assert len(killed.items() & fits().items()) >= len(first) + 2
    checkout.run(*arguments)
    assert not fits()
    assert np.median(coarse / errors()) == pytest.approx(np.sqrt(10), rel=0.1)
    checkout.run("--directory", "whole", *arguments)
    assert checkout.read(TABLE) == checkout.read(f"whole/{TABLE}")


def test_a_job_that_cannot_write_leaves_nothing(checkout):
    command = re.search(r"Shell command: (.+)", checkout.run(TABLE, "--dry-run", "-p"))[1]
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (10_000, 10_000))
    assert checkout.call(command, succeeds=False, preexec_fn=limit).count("\n") == 1
    assert {p.suffix for p in (checkout.root / "results").rglob("*") if p.is_file()} == {".log"}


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
            "model": "panel",
            "grid": {"ar1": [0.5]},
            "estimators": ["exact", "mine:flaky"],
        },
        "v": shared
        | {"model": "vma", "grid": {"scale": [0, 1]}, "estimators": ["eml", "hr", "mine:flaky"]}
        | {"ma": [[[0.5, 0], [0.1, 0.3]]], "sigma": [[1, 0], [0, 1]]},
    }
    (tmp_path / "own.json").write_text(json.dumps({"only": ["p", "v"], "studies": studies}))
    checkout.run("results/p/bias.csv", "results/v/bias.csv", "--configfile", "own.json")
    for study, summary in (("p", "ar1"), ("v", "scale")):
        counts = json.loads((tmp_path / f"results/{study}/summaries/{summary}.json").read_text())[
            "statuses"
        ]
        assert counts[0]["failed"] == 0
        assert 0 < counts[-1]["failed"] < 12 if study == "p" else counts[-1]["failed"] == 24


def test_the_workflow_can_be_a_module_with_a_prefix(checkout, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "Snakefile").write_text(
        f'module papers:\n    snakefile: "{checkout.root}/workflow/Snakefile"\n'
        '    config: {"seed": 5}\n    prefix: "sub"\n\n'
        "use rule * from papers as papers_*\n"
    )
    table = elsewhere / "sub/results/peiris/table1_1.csv"
    for _ in range(2):
        checkout.call(f"snakemake --cores 1 {table.relative_to(elsewhere)}", cwd=elsewhere)
        assert len(pd.read_csv(table)) == 48
        table.write_text("edited\n")


def test_an_arma_study_runs_and_depends_on_the_filters_source_and_not_on_its_cache(checkout):
    checkout.write(
        "mine.py",
        "import shortseries as ss\n"
        "def same(y, errors, diff, seasonal_diff):\n"
        "    fit = ss.fit_regression(y, errors=errors, diff=diff, seasonal_diff=seasonal_diff)\n"
        "    return fit.params[1:-1]\n",
    )
    airline = {"ma": [-0.4], "seasonal_ma": [-0.6], "period": 4, "diff": 1, "seasonal_diff": 4}
    study = {"model": "regression", "sizes": [400], "replications": 10}
    study |= {"grid": {"arma": [airline]}, "estimators": ["mle", "mine:same"]}
    checkout.write("own.json", {"only": ["a"], "studies": {"a": study}})
    arguments = ("results/a/rmse.csv", "--configfile", "own.json")
    checkout.run(*arguments)
    ours, mine = pd.read_csv(checkout.root / arguments[0])["value"]
    assert ours == pytest.approx(mine, abs=1e-6) and ours < 0.1
    filtering = checkout.root / "src/shortseries/models/kalman"
    shutil.rmtree(checkout.root / "results/.cache")
    assert checkout.planned(*arguments) == set()
    with checkout.edited(filtering / "compiled_filters.py"):
        assert "estimate a arma.0" in checkout.planned(*arguments)
