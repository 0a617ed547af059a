"""``shortseries interrupted``, and what ``fit`` says of an interruption."""

import hashlib
import html
import inspect
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import shortseries as ss
from shortseries.cli.interrupted import interrupted
from shortseries.cli.main import main

RNG = np.random.default_rng(0)
REGIONS = ["<b>east</b>", "north", "south"]
LONG = pd.DataFrame(
    {
        "region": np.repeat(REGIONS, 24),
        "year": np.tile(np.arange(2000, 2024), 3),
        "cases": RNG.poisson(200, 72),
        "people": RNG.integers(900, 1100, 72),
    }
)
WIDE = LONG.pivot(index="year", columns="region", values="cases")
EAST = "--y cases --interruption 2012 --where 'region=<b>east</b>'"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LONG.sample(frac=1, random_state=0).to_csv("long.csv", index=False)
    WIDE.to_csv("wide.csv")
    WIDE.T.to_csv("rows.csv")
    return lambda line: CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def effects(result):
    assert result.exit_code == 0, result.output
    return pd.DataFrame(json.loads(result.stdout)["effects"]).T


def test_the_command_has_the_functions_names_and_defaults():
    options = {name: each for each in interrupted.params for name in each.opts}
    given = interrupted.make_context("interrupted", ["f", "--interruption", "1"]).params
    for name, parameter in inspect.signature(ss.fit_interrupted).parameters.items():
        if name not in ("y", "interruption", "data"):
            default = given[options[f"--{name.replace('_', '-')}"].name]
            assert (None if default == () else default) == parameter.default, name


@pytest.mark.parametrize(
    "line",
    [
        f"long.csv {EAST} --control north region=south",
        "wide.csv --y '<b>east</b>' --interruption 2012 --control north south",
        "--persistence -0.95 1.5 --y '<b>east</b>' --interruption 2012 "
        "--control north south rows.csv",
    ],
)
def test_controls_come_from_other_rows_or_columns_and_give_the_librarys_numbers(run, line):
    library = ss.fit_interrupted(REGIONS[0], 2012, data=WIDE, control=REGIONS[1:])
    found = effects(run(f"interrupted {line} --at 2020 --alpha 0.1 --json"))
    pd.testing.assert_frame_equal(found, library.effects(2020, 0.1))


def test_a_control_in_other_rows_is_divided_by_its_own_exposure(run):
    rates = WIDE / LONG.pivot(index="year", columns="region", values="people")
    library = ss.fit_interrupted(
        REGIONS[0], [2012, 2018], data=rates, control="north", log=True, noise=False
    )
    line = (
        f"interrupted long.csv {EAST} --interruption 2018 --control north --exposure people --log"
        " --no-noise"
    )
    pd.testing.assert_frame_equal(effects(run(f"{line} --json")), library.effects())


@pytest.mark.parametrize("command", ["interrupted", "fit"])
@pytest.mark.slow
def test_a_page_records_its_file_and_a_command_that_makes_it_again(run, tmp_path, command):
    first = run(f"{command} long.csv {EAST} --seed 3 --no-noise --report page.html")
    page = (tmp_path / "page.html").read_text()
    assert "<b>east" not in page and f"shortseries {ss.__version__}" in page
    record = dict(re.findall("<dt>(.*?)</dt><dd><code>(.*?)</code>", page))
    assert record["Its SHA-256"] == hashlib.sha256((tmp_path / "long.csv").read_bytes()).hexdigest()
    assert "--where 'region=<b>east</b>'" in html.unescape(record["Command"])
    assert run(html.unescape(record["Command"]).removeprefix("shortseries")).stdout == first.stdout
    listed = record["Options, with defaults"] + record["Options not set"]
    assert all(each.opts[0] in listed for each in main.get_command(None, command).params[1:])
    assert ("We fitted a segmented regression" in page) == (command == "interrupted")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--control 'region=<b>east</b>'", "rows of the series itself"),
        ("--control west", "no column is called 'west'"),
        ("--control region=west", "no row has region=west"),
        ("--control cases", "must all differ"),
        ("--season yearly", "dummies or a number"),
        ("--season 2", "long.csv: a season needs a period, and the times are yearly"),
        ("--at 2005", "before the interruption"),
        ("--alpha 5", "alpha must lie"),
    ],
)
def test_bad_options_get_one_message(run, options, message):
    result = run(f"interrupted long.csv {EAST} {options}")
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


def test_fit_keeps_reml_out_of_mles_rows_and_prints_no_p_of_zero(run):
    (WIDE["north"] + 1e9 * (WIDE.index >= 2012)).to_csv("jump.csv")
    text = run("fit jump.csv --y north --interruption 2012 --method mle reml").stdout
    rows = {line.split("  ")[0]: line for line in text.splitlines()}
    for label in ("AIC", "restricted AIC", "log-likelihood", "restricted log-likelihood"):
        assert len(rows[label].removeprefix(label).split()) == 1
    assert re.search(r"^level_change .* <0.001$", text, re.M) and "fit_interrupted" in text


def test_sicily_matches_its_references(run, shared_data):
    options = "--y aces --interruption 2005-01 --change level --season 2 --log --exposure stdpop"
    options += " --no-noise"
    found = effects(run(f"interrupted {shared_data}/interrupted/sicily.csv {options} --json"))
    # These are R's gls, and the article's quasi-Poisson rate ratio.
    assert found.loc["level_change", "estimate"] == pytest.approx(-0.124736, abs=2e-4)
    ratios = 1 + found.loc["relative_effect"].to_numpy()[:3]
    assert ratios == pytest.approx([0.885, 0.839, 0.933], abs=0.005)


def test_california_matches_its_references(run, shared_data):
    file = shared_data / "interrupted" / "california_prop99.csv"
    options = "--y PacksPerCapita --where State=California --control Colorado Idaho Montana"
    found = effects(run(f"interrupted {file} --interruption 1989 {options} --json")).iloc[:2]
    wide = pd.read_csv(file, sep=";").pivot(index="Year", columns="State", values="PacksPerCapita")
    fit = ss.fit_interrupted(
        "California", 1989, data=wide, control=["Colorado", "Idaho", "Montana"]
    )
    pd.testing.assert_frame_equal(found, fit.effects().iloc[:2])
    modelled = fit.regression.fittedvalues + fit.regression.resid
    for errors, in_r in (("iid", [-6.46943, -1.96930]), ("ar1", [-2.9426, -2.0668])):
        other = ss.fit_regression(
            modelled, errors=errors, trend="ct", interruption=1989, method="reml"
        )
        assert other.params[found.index].tolist() == pytest.approx(in_r, abs=1e-3)
        assert ((found["lower"] < in_r) & (found["upper"] > in_r)).all()


def test_quetiapines_published_step_is_our_change_of_level_less_one_of_slope(run, shared_data):
    model = "--errors 'arma(2,0)(0,1,12)' --diff 1 --seasonal-diff 12 --trend n --method mle"
    file = shared_data / "interrupted" / "quetiapine.csv"
    result = run(f"fit {file} --y dispensings --interruption 2014-01 {model} --json")
    params = json.loads(result.stdout)["fits"]["mle"]["params"]
    step, ramp = params["level_change"] - params["slope_change"], params["slope_change"]
    assert [step, ramp] == pytest.approx([-3284.8, -1396.7], abs=0.2)


def test_alpha_reaches_every_interval_of_the_json():
    words = "interrupted - --y volume --interruption 1899 --alpha 0.2 --json"
    found = json.loads(CliRunner().invoke(main, words, input=ss.load_nile().to_csv()).stdout)
    expected = ss.fit_interrupted(ss.load_nile(), 1899).effects(alpha=0.2).loc["level_change"]
    limits = pytest.approx([expected["lower"], expected["upper"]])
    assert [found["effects"]["level_change"][end] for end in ("lower", "upper")] == limits
    assert found["fits"]["rmele"]["conf_int"]["level_change"] == limits


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--counts --exposure people", {"counts": True, "exposure": "people"}),
        ("--trials people --change any", {"trials": "people", "change": "any"}),
        ("--trials 900 --season 1 --period 5", {"trials": 900, "season": 1, "period": 5}),
        ("--until 2020 --phase-in 1 --x people", {"until": 2020, "phase_in": 1, "exog": "people"}),
    ],
)
def test_each_flag_reaches_the_effects_the_total_and_the_slopes(run, flags, options):
    data = LONG[LONG["region"] == REGIONS[0]]
    fit = ss.fit_interrupted("cases", 2012, data=data, time="year", inference="plugin", **options)
    result = run(f"interrupted long.csv {EAST} {flags} --inference plugin --json")
    pd.testing.assert_frame_equal(effects(result), fit.effects())
    found = json.loads(result.stdout)
    assert found["total"] == pytest.approx(fit.total().to_dict())
    pd.testing.assert_frame_equal(pd.DataFrame(found["slopes"]).T, fit.slopes())


def test_sensitivity_is_shown_with_its_warning_and_no_noise_is_one_of_its_rows(run):
    line = f"interrupted long.csv {EAST} --change level --sensitivity --no-noise"
    found = json.loads(run(f"{line} --json").stdout)
    assert found["sensitivity"]["wandering without noise"] == found["effects"]
    assert found["sensitivity"]["default"] != found["effects"]
    text = " ".join(run(line).stdout.split())
    assert "Do not choose the assumption by its result" in text and "no wandering" in text


def test_a_slow_calibration_shows_its_progress_apart_from_the_result(run, monkeypatch):
    line = f"interrupted long.csv {EAST} --change level --persistence 0 0.3 --json --seed"
    assert not run(f"{line} 11").stderr
    monkeypatch.setattr("shortseries.cli.progress._SECONDS_IN_SILENCE", 0)
    result = run(f"{line} 12")
    assert "s: simulating the errors, 1 of" in result.stderr and len(effects(result))


def test_the_excess_deaths_of_england_and_wales_are_those_in_the_data(run, shared_data):
    file = shared_data / "interrupted" / "england_wales_deaths.csv"
    options = "--y deaths --time date --change any --season dummies --inference averaged"
    found = effects(run(f"interrupted {file} --interruption 2020-03 --at 2020-05 {options} --json"))
    assert found.loc["cumulative_effect", "estimate"] == pytest.approx(54_000, rel=0.03)
