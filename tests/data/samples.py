"""A clean series, and the means to fit any spelling of it."""

import io
import json
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import shortseries as ss
from shortseries.cli.main import main
from shortseries.data.files.cells import FileOptions
from shortseries.data.files.table import read_table

_RNG = np.random.default_rng(11)
N = 36
X = _RNG.normal(5, 1, N).round(2)
Y = (np.convolve(_RNG.normal(size=N + 1), [1, 0.5], "valid") + 0.8 * X - 3).round(2)
MONTHS = pd.period_range("2021-01", periods=N, freq="M")
CLEAN = pd.DataFrame({"t": MONTHS.astype(str), "y": Y, "x": X})
PANEL = pd.DataFrame(
    (20 + _RNG.normal(size=(8, 6)).cumsum(axis=1)).round(1),
    index=pd.Index(["Aruba", "Benin", "Chad", "Fiji", "Guam", "Iran", "Laos", "Mali"], name="land"),
    columns=[str(year) for year in range(2015, 2021)],
)


def table_of(content, wide=False, keep_rows=True, **options):
    """Read text or bytes as a file. The search for totals is slow, so it must be asked for."""
    data = content.encode() if isinstance(content, str) else content
    with mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))):
        return read_table(Path("-"), FileOptions(keep_rows=keep_rows, **options), wide)


def run(command, content, options=""):
    """``content`` is text, bytes or a path; ``options`` a string or a list."""
    method = {"fit": "mle", "panel": "exact", "vma": "hr"}[command]
    words = options.split() if isinstance(options, str) else options
    piped = isinstance(content, str | bytes)
    return CliRunner().invoke(
        main,
        [command, "-" if piped else str(content), *words, "--method", method, "--json"],
        input=content if piped else None,
        catch_exceptions=False,
    )


def output(command, content, options=""):
    result = run(command, content, options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def estimates(command, content, options=""):
    (fit,) = output(command, content, options)["fits"].values()
    return [fit["nobs"], *fit["params"].values()]


def refusal(command, content, options=""):
    result = run(command, content, options)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1), result.output
    return result.stderr


def like(fit):
    return pytest.approx([fit.nobs, *fit.params], abs=1e-6)


def series_fit(y=Y, x=None, trend="ct"):
    return like(ss.fit_regression(y, x, trend=trend))
