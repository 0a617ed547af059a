"""One quick build: what it holds, and what a change to it reruns."""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack
from fractions import Fraction
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

pytestmark = pytest.mark.slow

SOURCE = "src/shortseries/"


def studies(jobs, stage):
    return {job.split()[1] for job in jobs if job.split()[0] == stage}


def test_the_run_is_brief_and_names_its_report_and_a_second_has_nothing_to_do(built):
    *lines, last = built.output.splitlines()
    assert last == f"The report is {built.root}/results/report.html"
    total = int(re.match(r"\[ *1/(\d+)\] ", lines[1])[1])
    assert len(lines) <= total < 200
    assert max(map(len, lines)) <= 100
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
        (SOURCE + "models/vma/linear.py", {"flores_serrano"}),
        (
            SOURCE + "models/first_order/grid.py",
            {"laskar_king", "peiris", "mcleod_quenneville", "head_to_head", "intervals"},
        ),
        (SOURCE + "replication/studies/peiris/simulation.py", {"peiris"}),
        (SOURCE + "replication/report/figures.py", set()),
        (SOURCE + "replication/studies/peiris/artefacts.py", set()),
        ("reports/templates/table.tex", set()),
        (SOURCE + "replication/studies/laskar_king/verdicts.py", set()),
    ],
)
def test_an_edit_reruns_what_uses_it(built, name, estimated):
    with built.edited(name):
        jobs = built.planned()
    assert studies(jobs, "estimate") == studies(jobs, "simulate") == estimated
    assert "render_report" in jobs


@pytest.mark.parametrize("name", ["data/time/parsing.py", "replication/pipeline/logs.py"])
def test_a_comment_in_the_date_parser_or_the_logger_reruns_nothing(built, name):
    with built.edited(SOURCE + name, new="# A comment.\n"):
        assert built.planned() == set()


def test_every_result_is_a_declared_output(built, tmp_path):
    copy = built.copy(tmp_path / "copy")
    copy.run("--delete-all-output")
    results = copy.root / "results"
    left = {p.relative_to(results).parts[0] for p in results.rglob("*") if p.is_file()}
    assert left <= {".cache", "logs"}


def test_each_stage_depends_only_on_the_settings_that_it_uses(built):
    changes = [
        "mcleod_quenneville={confidence: 0.9, binomial_sizes: [5]}",
        "laskar_king={sensitivity: {clip: 0.5}}",
        "peiris={figure: {mu: 1}}",
        "studies={head_to_head: {title: Another}}",
        "memory_limit_mb=2000",
    ]
    jobs = built.planned("--config", *changes)
    assert {job for job in jobs if job.startswith("estimate")} == {"estimate peiris figure.0"}
    assert studies(jobs, "aggregate") == {"mcleod_quenneville", "peiris"}
    assert "judge laskar_king" in jobs
    assert "table peiris table1_1" not in jobs
    assert not [job for job in jobs if "head_to_head" in job or "flores" in job]


def test_an_upgrade_of_jinja_renders_the_tables_again(built, tmp_path):
    (info := tmp_path / "jinja2-99.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: Jinja2\nVersion: 99\n")
    jobs = built.planned(env=built.options["env"] | {"PYTHONPATH": str(tmp_path)})
    assert {job.split()[0] for job in jobs} == {"table", "render_report", "write_manifest"}
    assert sum(job.startswith("table") for job in jobs) == len(
        list(built.root.glob("results/*/*.tex"))
    )


def test_edited_results_are_rebuilt_and_not_certified(built):
    names = ("results/claims.csv", "results/peiris/table1_1.tex", "results/manifest.json")
    before = [built.read(name) for name in names]
    for name in names[:2]:
        built.write(name, built.read(name).replace("holds", "fails").replace("0.7", "0.9"))
    (built.root / names[2]).unlink()
    refused = built.run(
        "results/manifest.json", "--allowed-rules", "write_manifest", succeeds=False
    )
    assert refused.rstrip().endswith("table1_1.tex is out of date: it was edited. Run again.")
    assert "results/claims.csv was edited" in built.run()
    assert [built.read(name) for name in names] == before


def test_touching_reruns_nothing_and_a_deleted_table_is_only_rendered(built):
    for path in [
        *built.root.glob("src/**/*.py"),
        *built.root.glob("config/*"),
        *built.root.glob("workflow/**/*"),
    ]:
        path.touch()
    assert built.planned() == set()
    (built.root / "results/peiris/table2_1.csv").unlink()
    assert built.planned("results/peiris/table2_1.csv") == {"table peiris table2_1"}
    built.run()


def test_one_core_gives_the_same_bytes_as_eight(built, tmp_path):
    names = ("laskar_king/table2", "peiris/figure1", "mcleod_quenneville/figure8")
    names += ("flores_serrano/table2", "head_to_head/rmse_ar1")
    built.run(*(f"results/{name}.csv" for name in names), "--directory", tmp_path, cores=1)
    made = list(tmp_path.glob("results/*/*.*"))
    assert len(made) == 18
    assert [
        p for p in made if p.read_bytes() != (built.root / p.relative_to(tmp_path)).read_bytes()
    ] == []


def test_the_check_names_a_drift_in_numbers_verdicts_claims_and_errata(built):
    assert "the config is not the reference's" in built.run("check", succeeds=False)
    built.run("update_reference")
    assert "Check passed" in built.run("check")
    table = pd.read_csv(path := built.root / "reports/reference/laskar_king/table2.csv", dtype=str)
    moved = f"{float(table.loc[0, 'value']) + 0.001:.7f}"
    with ExitStack() as edits:
        edits.enter_context(built.edited(path, table.loc[0, "value"], moved))
        for name, old, new in (
            ("config.json", f'"numpy": "{np.__version__}"', '"numpy": "1.0"'),
            ("comparison.csv", "40030,", "4.0030,"),
            ("claims.csv", "MELE never lands", "MELE always lands"),
            ("errata.csv", "Likely 4.0030", "Likely 4.0031"),
            ("findings.csv", "For many very", "It is false that for many very"),
        ):
            edits.enter_context(built.edited(f"reports/reference/{name}", old, new))
        output = built.run("check", succeeds=False)
    for expected in (
        "laskar_king/table2 [design=X1 n=30 theta=0.4 estimator=ML1 statistic=bias] "
        f"value: expected {moved}, actual",
        "published: expected 4.0030, actual 40030",
        "claims [study=mcleod_quenneville claim=The MELE always lands",
        "correct: expected Likely 4.0031",
        "findings [study=peiris part=conclusion] statement: expected It is false",
        "locked under NumPy 1.0",
    ):
        assert output.count(expected) == 1


def test_an_update_of_one_study_keeps_the_others_references(built):
    def references():
        return {p: p.read_bytes() for p in (built.root / "reports/reference").rglob("*.*")}

    built.run("update_reference")
    before = references()
    built.run("update_reference", "--config", "only=peiris")
    assert references() == before
    assert "Check passed" in built.run("check")
    built.run()


def test_a_value_agrees_just_if_it_lies_in_its_published_range(built):
    rows = pd.read_csv(built.root / "results/comparison.csv")
    rows = rows[rows["verdict"].isin(["agrees", "differs"])]
    printed = rows["published"].map(lambda text: float(Fraction(text)))
    for prefix in ("", "reconstructed_"):
        inside = printed.between(rows[f"{prefix}lower"], rows[f"{prefix}upper"])
        assert list(inside) == list(rows[f"{prefix}verdict"] == "agrees")
    assert set(rows["verdict"]) == {"agrees", "differs"}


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
        assert b"Overfull" not in done.stdout and b"too large" not in done.stdout
    # The list of tables has the number that each caption was given.
    numbers = re.findall(r"numberline \{([^}]+)\}", (tmp_path / "all.aux").read_text())
    assert {"1.1", "3.4", "4, reconstructed"} <= set(numbers)


BROWSER = shutil.which("chromium") or shutil.which("google-chrome")


def leads_somewhere(root, link):
    if link.startswith("https://"):
        return True
    name, _, anchor = link.partition("#")
    target = root / "results" / (name or "report.html")
    return target.is_file() and (not anchor or target.read_text().count(f' id="{anchor}"') == 1)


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
        if width == 1280:
            scorecard = page.locator(".scorecard").bounding_box()
            assert scorecard["y"] + scorecard["height"] < 900
        else:
            assert not page.locator("nav ol").first.is_visible()
            page.locator("nav summary").click()
            page.locator("nav").get_by_text("Provenance").click()
            assert not page.locator("nav ol").first.is_visible() and page.evaluate("scrollY")
        assert not re.search(r"\bML\b", page.locator("main").text_content())
        table = page.locator("#peiris-table3_1")
        assert re.search(r"^\d\.\d{4}\s*40030$", table.locator("td.misprint").inner_text())
        shown = []
        for view in ("Reproduced", "Published", "Difference"):
            table.get_by_label(view).check()
            shown.append(table.locator("td.misprint").inner_text())
        assert shown[1] == "40030"
        assert float(shown[0]) - 40030 == pytest.approx(float(shown[2].replace("−", "-")), abs=2e-4)
        links = page.eval_on_selector_all(
            "a:not([download])", "all => all.map(a => a.getAttribute('href'))"
        )
        assert [link for link in set(links) if not leads_somewhere(built.root, link)] == []
        assert page.eval_on_selector_all("img", "all => all.every(i => i.alt && i.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(
            "[...document.querySelectorAll('header .whole')]"
            ".every(c => c.getBoundingClientRect().right <= innerWidth)"
        )
        panels = page.locator("#laskar_king-agreement img").bounding_box()
        assert (panels["height"] > 3 * panels["width"]) == (width == 390)
        page.emulate_media(color_scheme="dark")
        background = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert max(map(int, re.findall(r"\d+", background))) < 50
        folded = page.locator("#laskar_king-reconstructed_table1 table")
        assert not folded.is_visible()
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert folded.is_visible()
        assert page.locator("main").text_content().count("about 300 tries") == 2
        assert page.locator("#references li").count() == 10
        assert problems == []
        page.emulate_media(media="screen")
        page.goto(f"{address}#head_to_head-bias")
        page.wait_for_url("**/studies.html#head_to_head-bias")
        assert page.locator("#head_to_head-bias a").count()
        assert page.locator("#head_to_head-bias table").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_each_studys_replications_can_be_listed(built):
    studies = ("laskar_king", "peiris", "mcleod_quenneville", "flores_serrano", "intervals")
    copy = built.copy(built.root.parent / "listed")
    copy.run(*(f"results/{study}/replications.csv.gz" for study in studies))
    for study in studies:
        rows = pd.read_csv(copy.root / f"results/{study}/replications.csv.gz", low_memory=False)
        errors = (rows["estimate"] - rows["truth"]).groupby(rows["term"]).median()
        assert errors.abs().max() < 0.2 and rows["status"].notna().all(), study
    rows = pd.read_csv(copy.root / "results/peiris/replications.csv.gz", low_memory=False)
    rows = rows.query("group == 'table1'")
    cell = ["phi", "mu", "sigma2", "estimator"]
    table = pd.read_csv(built.root / "results/peiris/table1_1.csv").set_index([*cell, "parameter"])
    means = rows.groupby([*cell, "term"])["estimate"].mean()
    np.testing.assert_allclose(means[table.index], table["value"])
