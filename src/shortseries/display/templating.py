"""Jinja for HTML and LaTeX. In both, text stays text."""

from collections.abc import Callable, Mapping

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from shortseries.locations import TEMPLATES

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
    """Escape text for LaTeX."""
    return text.translate(_LATEX)


def render(
    template: str, filters: Mapping[str, Callable[..., object]] | None = None, **context: object
) -> str:
    """Fill in a template of ``reports/templates``, in which ``filters`` can also be used."""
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
        environment = environment.overlay(
            block_start_string="<%",
            block_end_string="%>",
            variable_start_string="<<",
            variable_end_string=">>",
            comment_start_string="<#",
            comment_end_string="#>",
        )
    environment.filters.update(latex=latex, **(filters or {}))
    return environment.get_template(template).render(context)
