"""One quick build: what it holds, and what a change to it reruns."""

import json
import shutil
import subprocess
from hashlib import sha256

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

SOURCE = "src/shortseries/"


def studies(jobs, stage):
    return {job.split("/")[0] for job in jobs if f"/{stage}_" in job}


def test_the_run_names_its_report_and_a_second_has_nothing_to_do(built):
    assert f"The report is {built.root}/results/report.html" in built.output
    assert "Nothing to be done" in built.run()
    assert not list(built.root.glob("results/*/draws/*"))


def test_the_manifest_lists_every_artefact(built):
    manifest = json.loads((built.root / "results/manifest.json").read_text())
    listed = {entry["path"]: entry["sha256"] for entry in manifest["artefacts"]}
    files = [
        p
        for pattern in ("*.csv", "*.html", "*/*.*")
        for p in (built.root / "results").glob(pattern)
        if p.suffix != ".log"
    ]
    assert listed == {
        str(p.relative_to(built.root)): sha256(p.read_bytes()).hexdigest() for p in files
    }
    assert manifest["format_version"] == 1


@pytest.mark.parametrize(
    ("name", "estimated"),
    [
        (SOURCE + "estimators/vma/linear.py", {"flores_serrano"}),
        (
            SOURCE + "estimators/gls/search.py",
            {"laskar_king", "peiris", "mcleod_quenneville", "head_to_head"},
        ),
        (SOURCE + "studies/peiris/simulate.py", {"peiris"}),
        (SOURCE + "reporting/figures.py", set()),
        (SOURCE + "estimators/display/palette.py", set()),
        (SOURCE + "studies/peiris/artefacts.py", set()),
        ("reports/templates/table.tex", set()),
    ],
)
def test_an_edit_reruns_what_uses_it(built, name, estimated):
    with built.edited(name):
        jobs = built.planned()
    assert studies(jobs, "estimate") == studies(jobs, "simulate") == estimated
    assert "render_report" in jobs


def test_one_studys_config_reruns_that_study_alone(built):
    with built.edited("config/quick.yaml", "theta_points: 11", "theta_points: 13"):
        assert {job.split("/")[0] for job in built.planned() if "/" in job} == {
            "mcleod_quenneville"
        }


def test_touching_reruns_nothing_and_a_deleted_table_is_only_rendered(built):
    for path in [
        *built.root.glob("src/**/*.py"),
        *built.root.glob("config/*"),
        *built.root.glob("workflow/**/*"),
    ]:
        path.touch()
    assert built.planned() == set()
    (built.root / "results/peiris/table2_1.csv").unlink()
    assert built.planned("results/peiris/table2_1.csv") == {"peiris/table_table2_1"}
    built.run()


def test_one_core_gives_the_same_bytes_as_eight(built, tmp_path):
    built.run("--directory", tmp_path, cores=1)
    made = [path for path in tmp_path.glob("results/*/*.*") if path.suffix != ".log"]
    assert len(made) > 150
    assert [
        p.name
        for p in made
        if p.read_bytes() != (built.root / p.relative_to(tmp_path)).read_bytes()
    ] == []


def test_the_check_passes_and_names_a_drift_or_another_config(built):
    assert "the config is not the reference's" in built.run("check", succeeds=False)
    built.run("update_reference")
    assert "Check passed" in built.run("check")
    table = pd.read_csv(path := built.root / "reports/reference/laskar_king/table2.csv", dtype=str)
    moved = f"{float(table.loc[0, 'value']) + 0.001:.7f}"
    with built.edited(path, table.loc[0, "value"], moved):
        output = built.run("check", succeeds=False)
    assert (
        "laskar_king/table2 [design=X1 n=30 theta=0.4 estimator=ML1 statistic=bias] "
        f"value: expected {moved}, actual" in output
    )


def test_snakemakes_own_report_builds(built, tmp_path):
    built.run("--report", tmp_path / "snakemake.zip")
    assert (tmp_path / "snakemake.zip").stat().st_size > 1e6


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_tables_compile_alone_and_as_input(built, tmp_path):
    tables = sorted(built.root.glob("results/*/*.tex"))
    body = "".join(f"\\input{{{path}}}\n" for path in tables)
    (whole := tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs,longtable}}\\begin{{document}}{body}\\end{{document}}"
    )
    for path in (whole, tables[0]):
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path],
            cwd=tmp_path,
            capture_output=True,
        )
        assert done.returncode == 0, done.stdout[-1500:]


BROWSER = shutil.which("chromium") or shutil.which("google-chrome")


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
@pytest.mark.parametrize("width", [1280, 390])
def test_the_report_works_in_a_browser(built, width):
    address, problems = (built.root / "results/report.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page(
            viewport={"width": width, "height": 900}
        )
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on(
            "request",
            lambda r: r.url == address or r.url.startswith("data:") or problems.append(r.url),
        )
        page.goto(address)
        table = page.locator("#peiris-table3_1")
        shown = []
        for view in ("Reproduced", "Published", "Difference"):
            table.get_by_label(view).check()
            shown.append(table.locator("td.misprint").inner_text())
        assert shown[1] == "40030"
        assert float(shown[0]) - 40030 == pytest.approx(float(shown[2].replace("−", "-")), abs=2e-4)
        links = page.eval_on_selector_all(
            "a:not([download])", "all => all.map(a => a.getAttribute('href'))"
        )
        assert [link for link in links if page.locator(link).count() != 1] == []
        assert page.eval_on_selector_all("img", "all => all.every(i => i.alt && i.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert problems == []
