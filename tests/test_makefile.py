import shutil
import subprocess

import pytest

from shortseries.locations import ROOT


def test_make_gives_a_copied_or_moved_checkout_its_own_environment(tmp_path):
    """With a Python that makes empty environments, and counts them."""
    (python := tmp_path / "python").write_text(
        f'#!/bin/sh\n[ "$2" = venv ] || exit 0\npwd -P >> {tmp_path}/made\n'
        'mkdir -p .venv/bin && cp "$0" .venv/bin/python\n'
    )
    python.chmod(0o755)
    (first := tmp_path / "first").mkdir()
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        (first / name).write_bytes((ROOT / name).read_bytes())
    make = f"make setup PYTHON={python}"
    steps = (
        f"{make} && {make} && touch .venv/old && cp -a . '../a copy' && cd '../a copy' && {make}"
    )
    subprocess.run(
        f"{steps} && mv ../first ../moved && cd ../moved && {make}",
        shell=True,
        cwd=first,
        check=True,
    )
    made = (tmp_path / "made").read_text().splitlines()
    assert made == [str(tmp_path / name) for name in ("first", "a copy", "moved")]
    assert not list(tmp_path.glob("*/.venv/old"))


@pytest.mark.parametrize(
    ("fails", "advice"),
    [("(3, 11)", "Install Python 3.11"), ("ensurepip", "python3-venv"), ("(3, 14)", "C compiler")],
)
def test_make_says_in_one_line_what_a_python_lacks(tmp_path, fails, advice):
    (python := tmp_path / "python").write_text(
        f'#!/bin/sh\ncase "$2" in *"{fails}"*) exit 1; esac\n'
    )
    python.chmod(0o755)
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    command = ["make", "--no-print-directory", f"PYTHON={python}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert done.returncode and advice in line and not (tmp_path / ".venv").exists()
