"""Jinja for HTML and LaTeX. In both, text stays text."""

from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from shortseries.locations import TEMPLATES
from shortseries.replication.report.printed_table import number

_GREEK = {"θ": "theta", "φ": "phi", "μ": "mu", "σ": "sigma", "β": "beta", "δ": "delta"}
_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{letter: f"$\\{name}$" for letter, name in _GREEK.items()},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "–": "--", "±": r"$\pm$"},
        **{"²": "$^2$", "₁": "$_1$", "†": r"$^\dagger$", "≤": r"$\leq$", "÷": r"$\div$"},
    }
)


def latex(text: str) -> str:
    return text.translate(_LATEX)


def render(template: str, filters: dict[str, Any] | None = None, **context: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=template.endswith(".html"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    if template.endswith(".tex"):
        # Braces belong to LaTeX.
        environment = environment.overlay("<%", "%>", "<<", ">>", "<#", "#>")
    environment.filters.update(latex=latex, number=number, **(filters or {}))
    return environment.get_template(template).render(context)
