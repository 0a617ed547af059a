"""If the report has been built, put it in the site, and link to it from every page."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

_RESULTS = Path(__file__).resolve().parents[2] / "results"


def _publish(app: Sphinx, config: Config) -> None:
    if not (_RESULTS / "report.html").is_file():
        return
    for file in (*_RESULTS.glob("*.*"), *_RESULTS.glob("*/*.*")):
        name = file.relative_to(_RESULTS)
        if file.is_file() and name.parts[0] not in ("logs", "receipts", "downloads", ".cache"):
            copy = Path(app.outdir, "report", name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)
    link = '<a href="report/report.html">Read the report on the four papers</a>'
    config.html_theme_options["announcement"] = link


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _publish)
