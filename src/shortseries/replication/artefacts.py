"""What a study says about each of its tables and figures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

from shortseries.replication.summaries import Quantity, where

# More lines than this cannot be told apart in one panel.
MOST_LINES = 6


@dataclass(frozen=True, kw_only=True)
class Artefact:
    """A table or a figure, whose quantities ``select`` picks from the summaries in ``sources``.

    The report puts one that ``leads`` beside the study's findings. It folds away a figure that is
    an ``aside``, and leaves such a table to its own page. It does not boast of the agreement in one
    that is ``fitted`` to the print.
    """

    kind: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]]
    title: str
    caption: str
    sources: tuple[str, ...]
    select: Callable[[list[Quantity]], list[Quantity]]
    labels: dict[str, str] = field(default_factory=dict)
    leads: bool = False
    aside: bool = False
    fitted: bool = False


@dataclass(frozen=True, kw_only=True)
class Table(Artefact):
    """A table, whose ``keys`` name a cell in the CSV and whose ``down`` and ``across`` place it.

    A table that ``reconstructs`` another is shown beside that one's printed values.
    """

    kind = "table"
    extensions = ("csv", "tex", "html")
    keys: tuple[str, ...]
    down: tuple[str, ...]
    across: tuple[str, ...]
    decimals: int | Callable[[Quantity], int] = 3
    reconstructs: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, "value", "mcse")


@dataclass(frozen=True)
class Panel:
    """One set of axes. ``marks`` is ``line``, ``both``, ``points`` or ``agreement``."""

    title: str
    x: str
    y: str
    reference: float | None = None
    marks: str = "line"
    log: bool = False


@dataclass(frozen=True, kw_only=True)
class Figure(Artefact):
    """Panels fill rows of ``per_row``. A series takes the look of its estimator.

    The selected quantities need the labels ``panel``, ``series`` and ``x``. If
    ``by_series``, each series has a panel and the label ``panel`` picks the line. If it
    ``merges``, series that are everywhere within half a standard error share one line. Too many
    lines are shared out over copies of the panels, and those named ``apart`` are kept together.
    With ``one_scale`` all the panels have the same vertical axis.
    """

    kind = "figure"
    extensions = ("csv", "png", "svg", "pdf")
    columns = ("panel", "series", "x", "value", "lower", "upper")
    panels: dict[str, Panel]
    per_row: int = 2
    by_series: bool = False
    merges: bool = False
    one_scale: bool = False
    apart: tuple[str, ...] = ()

    def as_drawn(self, rows: list[Quantity]) -> list[Quantity]:
        """Give the rows the labels ``panel`` and ``series`` that they are drawn under."""
        if self.by_series:
            return [row.labelled(panel=row["series"], series=row["panel"]) for row in rows]
        return rows


def agreement_figure(panels: dict[str, str]) -> Figure:
    """Describe a plot of reproduced against published values, with one panel a statistic."""
    return Figure(
        title="Published against reproduced",
        caption=(
            "Each point is one printed value. Points on the diagonal are reproduced exactly. "
            "Any misprints that we found are left out."
        ),
        sources=("verdicts",),
        select=partial(where, figure="agreement"),
        panels={
            name: Panel(title, "Published", "Reproduced", marks="agreement")
            for name, title in panels.items()
        },
        per_row=3 if len(panels) == 3 else 2,
        leads=True,
    )
