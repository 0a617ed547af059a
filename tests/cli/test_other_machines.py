"""Code pages, notebooks, fonts, styles and threads."""

import json
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import click.core
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.colors import to_rgb

import shortseries as ss
from shortseries.cli.main import main


def test_a_code_page_and_a_notebooks_backend_stop_nothing(tmp_path):
    ss.load_nile().rename("przepływ").to_csv(tmp_path / "a.csv")
    env = os.environ | {"PYTHONIOENCODING": "cp1252", "MPLBACKEND": "module://absent.inline"}
    words = ["-m", "shortseries", "fit", "a.csv", "--method", "mle", "--plot", "a.png"]
    done = subprocess.run([sys.executable, *words], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert rb"przep\u0142yw" in done.stdout and (tmp_path / "a.png").is_file()


@pytest.mark.parametrize("codes", ["--missing -99 * -.5", "--missing=-99 * -.5"])
def test_codes_are_taken_as_typed_on_windows_too(tmp_path, monkeypatch, capsys, codes):
    nile = ss.load_nile().astype(object)
    nile.iloc[5:8] = ["*", -99, -0.5]
    nile.to_csv(tmp_path / "a.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", f"shortseries fit a.csv {codes} --method mle --json".split())
    main(standalone_mode=False)
    assert json.loads(capsys.readouterr().out)["data"]["nobs"] == 97


@pytest.mark.parametrize(("name", "noted"), [("患者", True), ("Müller θ", False)])
def test_a_label_that_the_font_lacks_gets_a_note(tmp_path, name, noted):
    words = ["fit", "-", "--method", "mle", "--plot", str(tmp_path / "a.png"), "--json"]
    words += ["--interruption", "1899"]
    done = CliRunner().invoke(main, words, input=ss.load_nile().rename(name).to_csv())
    assert any(f"no glyph for {name}" in note for note in json.loads(done.stdout)["notes"]) == noted


@pytest.mark.parametrize("style", ["default", "dark_background", "ggplot", "seaborn-v0_8-poster"])
def test_every_line_stands_out_and_the_legend_fits_under_a_users_style(style):
    fit = ss.fit_interrupted(ss.load_nile(), 1899, inference="plugin")
    with plt.style.context(style):
        for axes in [*fit.plot(), ss.fit_regression(ss.load_nile()).plot()]:
            background = np.mean(to_rgb(axes.get_facecolor()))
            for line in axes.lines:
                assert abs(np.mean(to_rgb(line.get_color())) - background) > 0.25
            axes.figure.draw_without_rendering()
            legend = axes.get_legend() or axes.figure.legends[0]
            assert legend.get_window_extent().x1 <= axes.figure.bbox.x1
    plt.close("all")


def test_fits_in_threads_leave_the_warnings_switched_on():
    rng = np.random.default_rng(0)
    days = pd.DatetimeIndex(pd.date_range("2020", periods=40), freq=None)
    data = pd.DataFrame(rng.normal(size=(40, 2)), days, ["y", "x"])
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    with warnings.catch_warnings(record=True, action="always") as caught:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: ss.fit_regression("y ~ x", data=data, errors="ar1"), range(60)))
        sys.setswitchinterval(interval)
        assert not caught
        ss.fit_regression(np.array([1.0, -1.0] * 8) + 0.01 * np.arange(16) ** 0.5)
    assert [each.category for each in caught] == [ss.BoundaryWarning]
