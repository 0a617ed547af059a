"""The manual is complete, and its examples are really run. ``make docs`` runs them all.

The fifth paper of architecture.md needs a checkout, and so is in replication/pipeline/test_runs.py.
"""

import re

import pytest
from sphinx.errors import ExtensionError

import shortseries as ss
from docs.extensions.examples import run_examples
from shortseries.cli.main import main
from shortseries.locations import ROOT
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.plan import Plan

DOCS = ROOT / "docs"
PAGES = [*ROOT.glob("*.md"), ROOT / "config" / "README.md", *sorted(DOCS.glob("*.md"))]


def test_an_example_shows_what_it_prints_and_draws(tmp_path):
    page = (
        '```python title="six.py"\nSIX = 6\n```\n\n'
        "```python\nimport matplotlib.pyplot as plt\nexec(open('six.py').read())\n```\n\n"
        "```python\nprint(7 * SIX)\nplt.plot([1, 2])\nplt.savefig('a.png')\n```\n\n"
        "```bash\nexit 1\n```\n\n```sh\necho page | tee b.html | tr a-z A-Z\n```\n\n"
        "See `a.png`, `b.html`\nand `absent.png`.\n"
    )
    shown = run_examples(page, tmp_path / "examples")
    assert re.findall(r":class: printed\n\n(.*)", shown) == ["42", "PAGE"]
    assert shown.count("<img") == 2 and 'href="examples/b.html"' in shown
    assert (tmp_path / "examples" / "b.html").read_text() == "page\n"


@pytest.mark.parametrize("block", ["python\n1 / 0", "sh\nfalse\ntrue"])
def test_an_example_that_fails_stops_the_build(tmp_path, block):
    with pytest.raises((ZeroDivisionError, ExtensionError)):
        run_examples(f"```{block}\n```\n", tmp_path)


def test_the_readme_quotes_what_its_example_prints(tmp_path):
    text = (ROOT / "README.md").read_text()
    printed = run_examples(text, tmp_path).partition(":class: printed")[2].partition("```")[0]
    (quoted,) = re.findall(r"```text\n(At 1899.*?)```", text, re.S)
    assert " ".join(quoted.split()) in " ".join(printed.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere_in_the_repository_too(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_has_every_public_name_and_command():
    library, commands = ((DOCS / name).read_text() for name in ("api.md", "command-line.md"))
    assert set(re.findall(r"\.\. auto\w+:: (\w+)", library)) == set(ss.__all__)
    assert re.findall(r"shortseries (\w+) --help", commands) == main.list_commands(None)


def test_the_map_names_every_artefact():
    text = (DOCS / "artefacts.md").read_text()
    studies = Plan(load_config()).studies
    names = [f"{study}/{name}" for study in studies for name in studies[study].artefacts]
    assert re.findall(r"\| `(\w+/\w+)` \|", text) == names
