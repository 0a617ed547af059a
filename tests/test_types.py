"""What mypy tells the author of a small program that uses the library."""

import re
import subprocess
import sys

from shortseries.locations import ROOT

# A line that ends in a comment must give that error, and no other line may give any.
PROGRAM = """
from typing import assert_type

import numpy as np
import pandas as pd

import shortseries as ss

fit = ss.fit_regression(ss.load_nile(), errors=ss.ARMA(1, 1), method="reml")
assert_type(fit.params, "pd.Series[float]")
assert_type(fit.llf, float)
assert_type(fit.status, ss.Status)
assert_type(fit.conf_int(), pd.DataFrame)
assert_type(fit.contrast({"const": 1}), "pd.Series[float]")

matrix, cube = np.zeros((30, 5)), np.zeros((9, 30, 5))
batch = ss.fit_regression(matrix, errors="ar1")
assert_type(batch.params, pd.DataFrame)
assert_type(batch.aic, "pd.Series[float]")

assert_type(ss.fit_ar1_panel([[1.0, 2.0], [3.0, 5.0]]).bse, "pd.Series[float]")
assert_type(ss.fit_ar1_panel(cube).bse, pd.DataFrame)
assert_type(ss.fit_vma(pd.DataFrame()).invertible, bool)
assert_type(ss.cox_solomon_test(matrix).pvalue, float)
assert_type(ss.estimate_binomial(3, 10), float)
assert_type(ss.advise(n=20).ranking, pd.DataFrame)

ss.fit_regresion([1.0, 2.0])  # attr-defined
ss.fit_regression([1.0, 2.0], method="remll")  # call-overload
ss.fit_regression([1.0, 2.0], trend="linear")  # call-overload
ss.fit_regression([1.0, 2.0], inferance="averaged")  # call-overload
ss.fit_ar1_panel([[1.0, 2.0]], method="mle")  # call-overload
ss.fit_vma([[1.0, 2.0]], method="exact")  # call-overload
ss.advise(n=20, errors="ar2")  # arg-type
fit.parameters  # attr-defined
fit.forecast("3")  # arg-type
fit.llf.mean()  # attr-defined
half: float = batch.llf / 2  # assignment
ss.advise(n=20).fit.params  # union-attr
"""


def test_mypy_knows_the_results_types_and_finds_each_mistake(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    # The source is read as a user's installed copy would be: for its types, and not for its errors.
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    found = dict(re.findall(r"program\.py:(\d+): error: .*\[([a-z-]+)\]$", output, re.M))
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == {str(n): line.split("  # ")[1] for n, line in lines if "#" in line}, output
