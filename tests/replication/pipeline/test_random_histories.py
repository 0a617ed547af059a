"""Whatever happens to a study, each finished run equals a build from an empty folder.

``HISTORIES=20 pytest`` tries more seeds than the one that always runs.
"""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from hashlib import sha256

import pytest
from replication.pipeline.checkouts import edit_keeping_size_and_time

from shortseries.locations import ROOT

pytestmark = pytest.mark.slow

MINE = """
import itertools, os, pathlib, subprocess, time
HERE, calls = pathlib.Path(__file__).parent, itertools.count()

def draw(rng, n, shift):
    return shift + rng.standard_normal(n) * float((HERE / "spread.csv").read_text())

def fit(y):
    if (pause := os.environ.get("PAUSE")) and next(calls) % 60 == 0:
        os.mkdir(pause)
        while os.path.exists(pause):
            time.sleep(0.01)
    import helper, library
    print(file=open(HERE / "calls.txt", "a"))
    script = subprocess.check_output(["sh", HERE / "scripts" / "add.sh"])
    return y.mean() + helper.VALUE + library.VALUE + float(script) + float(open("../hidden").read())

def loss(estimate):
    return abs(estimate) * float((HERE / "weight.txt").read_text())
"""
# Each file, with a place for one digit. An edit often brings back an earlier state.
FILES = {
    "study/helper.py": "VALUE = 0.{}",
    "study/spread.csv": "1.{}",
    "study/weight.txt": "1.{}",
    "study/scripts/add.sh": "echo 0.0{}",
    "hidden": "0.00{}",
    "site-packages/library.py": "VALUE = 0.000{}",
}
NO_INPUTS = {
    "study/README.txt": "Version {}",
    "study/printed.csv": "n,published\n5,1.{}",
}
COMPARED = ("s/summaries/shift.json", "comparison.csv")


class History:
    def __init__(self, root, seed):
        self.root, self.rng, self.digits = root, random.Random(seed), {}
        self.design = {"sizes": [5], "replications": 130}
        self.fresh, self.is_built = {}, False
        for name in FILES | NO_INPUTS:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(name, 1)
        (root / "study/mine.py").write_text(MINE)

    def write(self, name, digit):
        path, text = self.root / name, (FILES | NO_INPUTS)[name]
        if path.exists():
            edit_keeping_size_and_time(path, text.format(self.digits[name]), text.format(digit))
        else:
            path.write_text(text.format(digit))
        if name.startswith("site-packages"):
            info = path.with_name("library-1.0.dist-info")
            shutil.rmtree(info, ignore_errors=True)
            info.mkdir()
            (info / "RECORD").write_text(f"library.py,{sha256(path.read_bytes()).hexdigest()},1")
        self.digits[name] = digit

    def start(self, folder, *options, **variables):
        study = self.design | {"generator": "mine:draw", "grid": {"shift": [0]}}
        study |= {"estimators": ["mine:fit"], "measures": ["mine:loss"], "inputs": ["../hidden"]}
        study["published"] = {"file": "printed.csv", "replications": 20}
        config = self.root / "study/study.json"
        config.write_text(json.dumps({"only": ["s"], "studies": {"s": study}}))
        command = [sys.executable, "-m", "snakemake", "results/comparison.csv", "--cores=1"]
        command += ["-s", ROOT / "Snakefile", "--configfile", config, "-d", self.root / folder]
        # A package's own bytecode is its installer's business.
        variables |= {"PYTHONPATH": str(self.root / "site-packages")}
        shutil.rmtree(self.root / "site-packages/__pycache__", ignore_errors=True)
        return subprocess.Popen(
            [*command, *options],
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def build(self, folder):
        process = self.start(folder)
        output, _ = process.communicate()
        assert process.returncode == 0 and "will run again" not in output, output
        return [(self.root / folder / "results" / name).read_bytes() for name in COMPARED]

    def run(self):
        """Run to the end. It must fit nothing if no input has changed since the last such run."""
        calls = self.root / "study/calls.txt"
        before = calls.read_text() if calls.exists() else ""
        results, state = self.build("out"), json.dumps([self.digits, self.design])
        after = calls.read_text()
        assert not self.is_built or after == before
        if state not in self.fresh:
            # A copy leaves the study's own list of calls alone.
            other = History(self.root / "fresh", 0)
            other.design = self.design
            for name, digit in self.digits.items():
                other.write(name, digit)
            self.fresh[state] = other.build("out")
            shutil.rmtree(other.root)
        assert results == self.fresh[state]
        self.is_built = True

    def edit(self):
        name = self.rng.choice(list(FILES))
        was = self.digits[name]
        self.write(name, 3 - was)
        self.is_built = False
        return name, was

    def edit_what_is_no_input(self):
        self.run()
        for name in NO_INPUTS:
            self.write(name, 3 - self.digits[name])

    def redesign(self):
        self.design = self.design | self.rng.choice(
            [{"sizes": [5]}, {"sizes": [5, 6]}, {"replications": 130}, {"replications": 170}]
        )
        self.is_built = False

    def lose_a_file(self):
        paths = sorted(path for path in (self.root / "out/results").rglob("*") if path.is_file())
        for path in self.rng.sample(paths, min(2, len(paths))):
            path.write_bytes(path.read_bytes()[:-3]) if self.rng.random() < 0.5 else path.unlink()
        self.is_built = False

    def meddle_with_a_run(self):
        """Edit a file while a run is fitting and undo that later, and perhaps kill the run."""
        self.edit()
        pause, edited = self.root / "pause", None
        process = self.start("out", PAUSE=str(pause))
        first = self.rng.randrange(2)
        undone = self.rng.randrange(first + 1, 3)
        killed = self.rng.choice([undone, 2, None])
        for turn in range(10):
            while not pause.exists() and process.poll() is None:
                time.sleep(0.01)
            if process.poll() is not None:
                break
            if turn == first:
                edited = self.edit()
            if turn == undone:
                self.write(*edited)
            if turn == killed:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
                shutil.rmtree(self.root / "out/.snakemake/locks")
            pause.rmdir()
        process.communicate()
        if edited:
            self.write(*edited)


@pytest.mark.parametrize("seed", range(int(os.environ.get("HISTORIES", 1))))
def test_a_finished_run_equals_a_build_from_an_empty_folder(tmp_path, seed):
    history = History(tmp_path, seed)
    events_that_may_pile_up = [history.edit, history.redesign, history.lose_a_file]
    events = [*events_that_may_pile_up, history.edit_what_is_no_input]
    events += [history.meddle_with_a_run] * 3
    history.rng.shuffle(events)
    history.run()
    for event in events:
        event()
        if event not in events_that_may_pile_up or history.rng.random() < 0.5:
            history.run()
    history.run()
