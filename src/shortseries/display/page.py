"""What a command shows of its fits, as text for the terminal or as a self-contained page."""

import io
import warnings
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from shortseries import __version__
from shortseries.display.numbers import table_html, table_text
from shortseries.display.summary import wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A drawing makes a new figure, and returns its axes.
Drawing = Callable[[], "Axes | list[Axes]"]

IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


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
        doubts: Reasons for caution, which come first.
        findings: Sentences that come before the tables.
        leads_with_drawing: Whether the first drawing comes before the tables too.
        method: A paragraph on the method.
        explanation: Further paragraphs on it, which only the HTML has.
    """

    title: str
    notes: list[str]
    data: str = ""
    doubts: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    drawings: dict[str, Drawing] = field(default_factory=dict)
    leads_with_drawing: bool = False
    method: str = ""
    explanation: list[str] = field(default_factory=list)

    def as_text(self) -> str:
        doubts, findings = wrapped(self.doubts, "Caution: "), "\n".join(wrapped(self.findings))
        tables = [f"{heading}\n{table_text(table)}" for heading, table in self.tables.items()]
        closing = [*wrapped([self.method]), *wrapped(self.notes, "Note: ")]
        parts = [self.data, self.title, *doubts, findings, *tables, *closing]
        return "\n\n".join(filter(None, parts))

    def as_html(self, record: dict[str, str]) -> str:
        """Make the page, with a ``record`` of how it was made."""
        from shortseries.display.templating import render

        images = {
            heading: b64encode(image_of(drawing, ".svg")).decode()
            for heading, drawing in self.drawings.items()
        }
        tables = {heading: table_html(table, "grid") for heading, table in self.tables.items()}
        return render(
            "fit.html", page=self, tables=tables, images=images, record=record, version=__version__
        )
