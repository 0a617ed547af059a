import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from shortseries.locations import ROOT


class Checkout:
    """A copy of the project whose code a test may edit."""

    def __init__(self, root):
        self.root = root
        for name in ("src", "workflow", "config", "profiles", "reports"):
            shutil.copytree(ROOT / name, root / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / name, root)
        self.options = {
            "cwd": root,
            "env": os.environ | {"PYTHONPATH": str(root / "src")},
            "text": True,
        }

    def command(self, *arguments, cores=2):
        return [
            sys.executable,
            "-m",
            "snakemake",
            "--configfile",
            "config/quick.yaml",
            f"--cores={cores}",
            *map(str, arguments),
        ]

    def run(self, *arguments, cores=2, succeeds=True):
        done = subprocess.run(
            self.command(*arguments, cores=cores),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **self.options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-8000:]
        return done.stdout

    def planned(self, *arguments):
        """The jobs of a dry run, by the names of their logs."""
        return set(re.findall(r"log: results/logs/(\S+)\.log", self.run("--dry-run", *arguments)))

    @contextmanager
    def edited(self, name, old="", new="\n"):
        path = self.root / name
        original = path.read_text()
        assert old in original
        path.write_text(original.replace(old, new) if old else original + new)
        try:
            yield
        finally:
            path.write_text(original)


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The quick config, built with 8 cores. Tests leave it up to date."""
    project = Checkout(tmp_path_factory.mktemp("built"))
    project.output = project.run(cores=8)
    return project
