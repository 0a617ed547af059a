"""A fit as a table, in text and in HTML."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from shortseries.display.numbers import table_html, table_text

_TERMINAL_WIDTH = 88


def wrapped(paragraphs: Iterable[str], label: str = "") -> list[str]:
    """Fit paragraphs to the terminal, each after the label."""
    return [textwrap.fill(label + text, _TERMINAL_WIDTH) for text in paragraphs]


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """The summary of a fit: a title, labelled facts, the table of estimates, and notes.

    Any ``doubts``, and then the ``findings`` in words, come before the table.
    """

    title: str
    facts: dict[str, str]
    table: pd.DataFrame
    notes: list[str]
    doubts: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        width = max(map(len, self.facts))
        facts = "\n".join(f"{label:<{width}}  {value}" for label, value in self.facts.items())
        doubts, findings = wrapped(self.doubts, "Caution: "), "\n".join(wrapped(self.findings))
        table, notes = table_text(self.table), wrapped(self.notes, "Note: ")
        return "\n\n".join(filter(None, [self.title, facts, *doubts, findings, table, *notes]))

    def _repr_html_(self) -> str:
        def paragraphs(texts: list[str], label: str = "") -> str:
            return "".join(f"<p>{label}{escape(text)}</p>" for text in texts)

        facts = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(value)}</td></tr>"
            for label, value in self.facts.items()
        )
        return (
            f"<p><b>{escape(self.title)}</b></p><table>{facts}</table>"
            f"{paragraphs(self.doubts, '<b>Caution:</b> ')}{paragraphs(self.findings)}"
            f"{table_html(self.table)}{paragraphs(self.notes, 'Note: ')}"
        )
