"""Run a page's examples while the manual is built, and show what they print and draw.

The pages stay plain Markdown. Each runs from top to bottom, in an empty folder of its own.

- A ``python`` or ``sh`` block runs, and a block in any other language does not.
- A block with ``title="name"`` is saved as that file, and does not run.
- A paragraph that names, as code, a picture or a page that an example has made shows it.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from base64 import b64encode
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

_BLOCK = r'^```(?P<language>\S*)(?: title="(?P<title>.+?)")?[^\n]*\n(?P<code>.*?)^```$'
_PART = re.compile(rf"{_BLOCK}|^(?P<paragraph>\S.*?)(?=\n\n|\n?\Z)", re.MULTILINE | re.DOTALL)


def _picture(png: bytes, description: str) -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'\n\n<img class="example" alt="{description}" src="{source}">'


def _printed(text: str) -> str:
    return f"\n\n```{{code-block}} text\n:class: printed\n\n{text.rstrip()}\n```" if text else ""


class Page:
    """The examples of one page, which share their Python variables. Pages go to ``site``."""

    def __init__(self, site: Path) -> None:
        self._site = site
        self._variables: dict[str, object] = {"__name__": "__main__"}

    def _python(self, code: str) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(code, self._variables)
        shown = _printed(output.getvalue())
        for number in plt.get_fignums():
            plt.figure(number).savefig(image := io.BytesIO(), format="png", dpi=130)
            shown += _picture(image.getvalue(), "The plot that this example draws")
        plt.close("all")
        return shown

    def _shell(self, code: str) -> str:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-ec", code], env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        if done.returncode:
            raise ExtensionError(f"This example failed:\n{code}\n{done.stderr}")
        return _printed(done.stdout)

    def _with_files(self, paragraph: str) -> str:
        for name in dict.fromkeys(re.findall(r"`([\w./]+\.(?:png|html))`", paragraph)):
            file = Path(name)
            if file.suffix == ".png" and file.is_file():
                paragraph += _picture(file.read_bytes(), file.name)
            elif file.is_file() and name == file.name:
                self._site.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, self._site / name)
                link = f'<a href="{self._site.name}/{name}"><code>{name}</code></a>'
                paragraph = paragraph.replace(f"`{name}`", link)
        return paragraph

    def __call__(self, part: re.Match[str]) -> str:
        """Return a block or a paragraph, with whatever it has to show."""
        language, title, code, paragraph = part.group("language", "title", "code", "paragraph")
        if paragraph:
            return self._with_files(paragraph)
        if title:
            if title == Path(title).name:
                Path(title).write_text(code, encoding="utf-8")
            return f"```{{code-block}} {language}\n:caption: '`{title}`'\n\n{code}```"
        run = {"python": self._python, "sh": self._shell}.get(language)
        return part[0] + run(code) if run else part[0]


def run_examples(markdown: str, site: Path) -> str:
    """Return a page with the results of its examples."""
    plt.close("all")
    plt.switch_backend("agg")
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        return _PART.sub(Page(site), markdown)


def setup(app: Sphinx) -> None:
    def on_reading(app: Sphinx, name: str, source: list[str]) -> None:
        if name not in os.environ.get("SKIP_EXAMPLES", "").split():
            source[0] = run_examples(source[0], Path(app.outdir, "examples"))

    app.connect("source-read", on_reading)
