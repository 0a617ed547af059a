"""A fit as a table, in text and in HTML."""

import textwrap
from dataclasses import dataclass
from html import escape

import pandas as pd

SIX_DIGITS = "{:.6g}".format


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """The summary of a fit: a title, labelled facts, the table of estimates, and notes."""

    title: str
    facts: dict[str, str]
    table: pd.DataFrame
    notes: list[str]

    def __repr__(self) -> str:
        width = max(map(len, self.facts))
        facts = [f"{label:<{width}}  {value}" for label, value in self.facts.items()]
        table = self.table.to_string(float_format=SIX_DIGITS, na_rep="-")
        notes = [textwrap.fill(f"Note: {note}", 88) for note in self.notes]
        return "\n\n".join([self.title, "\n".join(facts), table, *notes])

    def _repr_html_(self) -> str:
        facts = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(value)}</td></tr>"
            for label, value in self.facts.items()
        )
        table = self.table.to_html(float_format=SIX_DIGITS, na_rep="-", border=0)
        notes = "".join(f"<p>Note: {escape(note)}</p>" for note in self.notes)
        return f"<p><b>{escape(self.title)}</b></p><table>{facts}</table>{table}{notes}"
