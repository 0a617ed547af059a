import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import shortseries as ss
from shortseries.cli.main import main

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "year": np.arange(1980, 2020),
        "größe": (2000 + 90 * RNG.normal(size=40)).round(2),
        "price": RNG.normal(size=40).round(2),
        "id": np.repeat(list("abcdefgh"), 5),
        "wave": np.tile(np.arange(5), 8),
    }
)
DATA.loc[7, "größe"] = np.nan
CSV = DATA.to_csv(index=False)
HEADER, BODY = CSV.split("\n", 1)
FORMS = {
    "bom": CSV.encode("utf-8-sig"),
    "utf16": DATA.to_csv(index=False, sep="\t").encode("utf-16"),
    "cp1252": CSV.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": DATA.to_csv(index=False, sep=";", decimal=",").encode(),
    "thousands": DATA.to_csv(index=False, float_format="{:,.2f}".format).encode(),
    "title": f"Survey of 2024,,,,\n\n{CSV}\nSource: ours\n".encode(),
    "blank rows": CSV.replace("\n", "\n\n", 9).encode(),
    "na": DATA.to_csv(index=False, na_rep="#N/A").encode(),
    "header": f"{' , '.join(HEADER.title().split(','))}\n{BODY}".encode(),
    "shuffled": DATA.sample(frac=1, random_state=0).to_csv(index=False).encode(),
}
COMMANDS = {
    "fit": "--y größe --x price --time year --method mle rmele",
    "panel": "--y größe --id id --time wave --x price",
    "vma": "--y größe price --time year",
}


def run(command, file, options="", **more):
    return CliRunner().invoke(
        main, [command, str(file), *options.split()], catch_exceptions=False, **more
    )


def estimates(result):
    assert result.exit_code == 0, result.output
    return [v for fit in json.loads(result.stdout)["fits"].values() for v in fit["params"].values()]


@cache
def clean_estimates(command):
    return estimates(run(command, "-", f"{COMMANDS[command]} --json", input=CSV))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("form", [*FORMS, "xlsx"])
def test_saved_forms_give_the_clean_files_result(tmp_path, command, form):
    path, options = tmp_path / "data.xlsx", COMMANDS[command] + " --json"
    if form == "xlsx":
        DATA.to_excel(path, index=False, startrow=2)
    else:
        path.write_bytes(FORMS[form])
    assert estimates(run(command, path, options)) == pytest.approx(clean_estimates(command))


@pytest.mark.parametrize(
    "labels",
    [
        DATA["year"],
        pd.period_range("2001Q1", periods=40, freq="Q"),
        pd.date_range("2001-01-31", periods=40, freq="ME").strftime("%d.%m.%Y"),
    ],
)
def test_a_gap_in_time_is_a_missing_value(labels):
    text = DATA.assign(year=labels).dropna().to_csv(index=False)
    result = run("fit", "-", "--y größe --time year --method mle --json", input=text)
    assert estimates(result) == pytest.approx(list(ss.fit_regression(DATA["größe"]).params))
    assert "1 gap" in result.stdout


def test_a_bare_column_and_a_wide_panel():
    bare = "\n".join(map(str, DATA["price"]))
    assert estimates(run("fit", "-", "--method mle --json", input=bare)) == pytest.approx(
        list(ss.fit_regression(DATA["price"]).params)
    )
    wide = DATA.pivot(index="id", columns="wave", values="price")
    assert estimates(
        run("panel", "-", "--method exact --json", input=wide.to_csv())
    ) == pytest.approx(list(ss.fit_ar1_panel(wide).params))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CSV, "--y size", "the columns are: year, größe, price"),
        (
            CSV.replace("1983,", "1982,"),
            "--y price --time year",
            "row 5, column year: 1982 is a duplicate of row 4",
        ),
        ("y\n1\n2\nlots\n4\n5\n", "", "row 4, column y: 'lots' is not"),
        ("y\n1\n2\n\n4\n5\n", "", "row 4, column 1: a blank row"),
        ("t;y\n1;1,234\n2;2,345\n", "--y y", "row 2, column y: 1,234 could be"),
        ("t,y\n01/02/2024,1\n01/03/2024,2\n", "--y y --time t", "--dates"),
        ("t,y\n1,2\n2,1,500\n", "--y y", "row 3, column 3"),
        ("", "", "is empty"),
        (CSV, "--y price --plot x.doc", "must end in"),
    ],
)
def test_bad_input_exits_2_with_one_message(text, options, message):
    result = run("fit", "-", options, input=text)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


@pytest.mark.parametrize("command", [*COMMANDS, "advise"])
def test_plot_and_report_keep_users_text_as_text(tmp_path, command):
    hostile, page, image = "<b>$x^$", tmp_path / "page.html", tmp_path / "plot.png"
    options = COMMANDS.get(command, "--y größe --x price --replications 40").replace(
        "price", hostile
    )
    result = run(
        command,
        "-",
        f"{options} --report {page} --plot {image}",
        input=CSV.replace("price", hostile),
    )
    assert result.exit_code == 0, result.output
    assert "&lt;b&gt;$x^$" in page.read_text()
    assert hostile not in page.read_text()
    assert image.read_bytes().startswith(b"\x89PNG")
    assert "Example" in run(command, "--help").output


def test_labels_that_could_be_one_series_are_refused():
    result = run("panel", "-", COMMANDS["panel"], input=CSV.replace(",b,0", ",B,0"))
    assert result.exit_code == 2
    assert "'b' and 'B' could be one series" in result.stderr


def test_the_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "data.csv").write_text(CSV)
    assert run("fit", path, f"--y price --report {path}").exit_code == 2
    assert path.read_text() == CSV


def test_changes_that_are_only_rounding_are_constant():
    steady = DATA.assign(stock=1000.37 + 0.013 * np.arange(40)).to_csv(index=False)
    result = run("vma", "-", "--y price stock --time year --diff 1", input=steady)
    assert result.exit_code == 2 and "stock is constant" in result.output
