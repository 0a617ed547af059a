import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from shortseries.locations import ROOT


class Checkout:
    """A copy of the project whose code a test may edit. The installed package is the original."""

    def __init__(self, root, configs=("config/quick.yaml",)):
        self.root, self.configs = root, configs
        if not (root / "Snakefile").exists():
            for name in ("src", "workflow", "config", "profiles", "reports"):
                shutil.copytree(ROOT / name, root / name)
            for name in ("Snakefile", "environment.yml"):
                shutil.copy(ROOT / name, root)
        path = f"{os.path.dirname(sys.executable)}{os.pathsep}{os.environ['PATH']}"  # noqa: PTH120
        self.options = {"cwd": root, "env": os.environ | {"PATH": path}, "text": True}

    def copy(self, root):
        """As someone who is sent the folder has it: with the results, without the metadata."""
        shutil.copytree(self.root, root, ignore=shutil.ignore_patterns(".snakemake"))
        return Checkout(root, self.configs)

    def write(self, name, content):
        (self.root / name).write_text(content if isinstance(content, str) else json.dumps(content))

    def read(self, name):
        return (self.root / name).read_text()

    def command(self, *arguments, cores=2):
        configs = ["--configfile", *self.configs] if self.configs else []
        words = [sys.executable, "-m", "snakemake", *configs, f"--cores={cores}"]
        return [*words, *map(str, arguments)]

    def call(self, command, succeeds=True, **options):
        """A string goes to the shell."""
        done = subprocess.run(
            command,
            shell=isinstance(command, str),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **self.options | options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-8000:]
        return done.stdout

    def run(self, *arguments, cores=2, succeeds=True, **options):
        return self.call(self.command(*arguments, cores=cores), succeeds, **options)

    def planned(self, *arguments, **options):
        """The jobs of a dry run, such as ``estimate peiris figure.0``."""
        output = self.run("--dry-run", "-p", *arguments, **options)
        logs = re.findall(r"--log \S*results/logs/(\S+)\.log", output)
        return {re.sub(r"(.+)/([a-z]+)_?(.*)", r"\2 \1 \3", log).strip() for log in logs}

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


def edit_keeping_size_and_time(path, old, new):
    """Neither Snakemake nor Python's cache of bytecode can see such an edit."""
    before = path.stat()
    assert len(old) == len(new) and old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
