"""What a command reports. The terminal's text, the JSON and the page are all rendered from it."""

import hashlib
import io
import json
import math
import os
import re
import shlex
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np
import pandas as pd
from click.core import ParameterSource

from shortseries import __version__
from shortseries.cli.options import Shared
from shortseries.display.numbers import table_html, table_text
from shortseries.display.summary import wrapped
from shortseries.exceptions import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A drawing makes a new figure, and returns its axes.
Drawing = Callable[[], "Axes | list[Axes]"]

_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")


def _words(value: object) -> list[str]:
    """Return an option's values as they would be typed. A flag has none."""
    if value is None or isinstance(value, bool):
        return []
    return list(map(str, value if isinstance(value, tuple) else [value]))


def _as_typed(option: click.Option, value: object) -> list[str]:
    if option.secondary_opts and not value:
        return option.secondary_opts[:1]
    if option.multiple:
        return [word for each in _words(value) for word in (option.opts[0], each)]
    return [option.opts[0], *_words(value)]


def options_used() -> dict[str, object]:
    """Return the value of every option of the running command, defaults included."""
    context = click.get_current_context()
    options = (each for each in context.command.params if isinstance(each, click.Option))
    return {option.opts[0]: context.params[option.name or ""] for option in options}


def _record() -> dict[str, str]:
    """Describe the running command, so that a reader can run it again."""
    context = click.get_current_context()
    facts, command = {}, ["shortseries", context.info_name or ""]
    file: Path | None = context.params.get("file")
    if file:
        command.append(str(file))
        facts["File"] = "standard input" if str(file) == "-" else str(file)
        if file.is_file():
            with file.open("rb") as content:
                facts["Its SHA-256"] = hashlib.file_digest(content, "sha256").hexdigest()
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") != ParameterSource.DEFAULT
        if isinstance(option, click.Option) and is_given:
            command += _as_typed(option, context.params[option.name or ""])
    facts["Command"] = shlex.join(command)

    used = {name: value for name, value in options_used().items() if value is True or _words(value)}
    facts["Options, with defaults"] = "; ".join(
        shlex.join([name, *_words(value)]) for name, value in used.items()
    )
    facts["Options not set"] = ", ".join(name for name in options_used() if name not in used)
    return facts


@dataclass(frozen=True)
class Section:
    """One result, as people read it and as programs do. Keys head its tables and drawings.

    Attributes:
        values: Its keys in the JSON. Only a report that is asked for as JSON calls for them.
        data: The sentence that says what data was used.
        doubts: Reasons for caution, which come first.
        findings: Sentences that come before the tables.
        method: Paragraphs on the method.
        explanation: Further paragraphs on it, which only the page has.
    """

    values: Callable[[], dict[str, object]] = dict
    data: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    drawings: dict[str, Drawing] = field(default_factory=dict)
    method: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def then(self, other: "Section") -> "Section":
        """Join two sections, with the other's parts after this one's of the same kind."""
        return Section(
            values=lambda: self.values() | other.values(),
            data=self.data + other.data,
            doubts=self.doubts + other.doubts,
            findings=self.findings + other.findings,
            tables=self.tables | other.tables,
            drawings=self.drawings | other.drawings,
            method=self.method + other.method,
            explanation=self.explanation + other.explanation,
            notes=self.notes + other.notes,
        )


def _strict_json(value: object) -> object:
    """Turn NumPy's numbers into Python's, and NaN and infinity, which JSON lacks, into None."""
    if isinstance(value, dict):
        return {str(key): _strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict_json(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Report:
    """A command's sections under one title.

    If it ``leads_with_drawing``, the page shows the first drawing before the tables.
    """

    def __init__(
        self, title: str, sections: Iterable[Section], *, leads_with_drawing: bool = False
    ) -> None:
        self.title = title
        self.whole = reduce(Section.then, sections)
        self.notes = list(dict.fromkeys(self.whole.notes))
        self.leads_with_drawing = leads_with_drawing

    def _image_of(self, drawing: Drawing, suffix: str) -> bytes:
        """Draw a figure without a screen, and note any letters that its font lacks."""
        # A notebook names a backend of its own, which matplotlib refuses if it is not installed.
        os.environ.pop("MPLBACKEND", None)
        import matplotlib.pyplot as plt

        plt.switch_backend("agg")
        image = io.BytesIO()
        without_tex = plt.rc_context({"text.usetex": False})
        with without_tex, warnings.catch_warnings(record=True, action="always") as caught:
            drawing()
            plt.savefig(image, format=suffix.removeprefix("."), dpi=150)
        plt.close()
        codes = re.findall(r"Glyph (\d+) ", " ".join(str(each.message) for each in caught))
        if letters := "".join(chr(int(code)) for code in dict.fromkeys(codes)):
            note = (
                f"The plot's font has no glyph for {letters}, and shows boxes. Rename the column, "
                "or set font.family in your matplotlibrc to a font that has them."
            )
            self.notes = list(dict.fromkeys([*self.notes, note]))
        return image.getvalue()

    def as_text(self) -> str:
        whole = self.whole
        doubts, findings = wrapped(whole.doubts, "Caution: "), "\n".join(wrapped(whole.findings))
        tables = [f"{heading}\n{table_text(table)}" for heading, table in whole.tables.items()]
        closing = [*wrapped(whole.method), *wrapped(self.notes, "Note: ")]
        parts = [*whole.data, self.title, *doubts, findings, *tables, *closing]
        return "\n\n".join(filter(None, parts))

    def as_json(self) -> str:
        values = self.whole.values() | {"notes": self.notes}
        return json.dumps(_strict_json(values), indent=2, default=str)

    def as_html(self) -> str:
        """Make a page that needs no other file, with a record of how it was made."""
        from shortseries.display.templating import render

        images = {
            heading: b64encode(self._image_of(drawing, ".svg")).decode()
            for heading, drawing in self.whole.drawings.items()
        }
        tables = {heading: table_html(each, "grid") for heading, each in self.whole.tables.items()}
        return render(
            "fit.html",
            report=self,
            whole=self.whole,
            tables=tables,
            images=images,
            record=_record(),
            version=__version__,
        )

    def _save_plot(self, path: Path) -> None:
        """Save the first drawing."""
        suffix = path.suffix.lower()
        if suffix not in _IMAGE_SUFFIXES:
            raise InputError(f"--plot {path}: the name must end in {', '.join(_IMAGE_SUFFIXES)}")
        if not self.whole.drawings:
            raise InputError("there is no fit to plot")
        path.write_bytes(self._image_of(next(iter(self.whole.drawings.values())), suffix))

    def deliver(self, shared: Shared) -> None:
        """Save the files and then print, so that a failure leaves a message and no half result."""
        render = self.as_json if shared["as_json"] else self.as_text
        text, notes = render(), self.notes
        if shared["plot"]:
            self._save_plot(shared["plot"])
        if shared["report"]:
            shared["report"].write_text(self.as_html(), encoding="utf-8")
        click.echo(text if self.notes == notes else render())
