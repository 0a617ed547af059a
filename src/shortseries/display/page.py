"""What a command shows of its fits, as text for the terminal or as a self-contained page."""

import io
import textwrap
import warnings
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from shortseries import __version__
from shortseries.display.summary import SIX_DIGITS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A drawing makes a new figure, and returns its axes.
Drawing = Callable[[], "Axes | list[Axes]"]

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_TERMINAL_WIDTH = 88


def image_of(drawing: Drawing, suffix: str) -> bytes:
    """Draw a figure without a screen, and return it in the format of one of ``IMAGE_SUFFIXES``."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    image = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        drawing()
        plt.savefig(image, format=suffix.removeprefix("."), dpi=150)
    plt.close()
    return image.getvalue()


@dataclass
class Page:
    """The parts of a command's output. Tables and drawings are headed by their keys.

    Attributes:
        data: The sentence that says what data was used.
        findings: Sentences that come before the tables.
        leads_with_drawing: Whether the first drawing comes before the tables too.
        explanation: Paragraphs on the method, which only the HTML has.
    """

    title: str
    notes: list[str]
    data: str = ""
    findings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    drawings: dict[str, Drawing] = field(default_factory=dict)
    leads_with_drawing: bool = False
    explanation: list[str] = field(default_factory=list)

    def as_text(self) -> str:
        findings = "\n".join(textwrap.fill(sentence, _TERMINAL_WIDTH) for sentence in self.findings)
        tables = [
            f"{heading}\n{table.to_string(float_format=SIX_DIGITS, na_rep='-')}"
            for heading, table in self.tables.items()
        ]
        notes = [textwrap.fill(f"Note: {note}", _TERMINAL_WIDTH) for note in self.notes]
        return "\n\n".join(filter(None, [self.data, self.title, findings, *tables, *notes]))

    def as_html(self) -> str:
        from shortseries.display.templating import render

        images = {
            heading: b64encode(image_of(drawing, ".svg")).decode()
            for heading, drawing in self.drawings.items()
        }
        tables = {
            heading: table.to_html(border=0, classes="grid", float_format=SIX_DIGITS, na_rep="-")
            for heading, table in self.tables.items()
        }
        return render("fit.html", page=self, tables=tables, images=images, version=__version__)
