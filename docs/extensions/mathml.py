"""Typeset formulae as MathML, which a browser shows without a script or a network."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


def _typeset(latex: str, display: str) -> str:
    """Convert a formula, and space it as TeX would: around a function's name, and not a bar."""
    mathml = convert(latex, display=display)
    mathml = re.sub(
        "<mi>(log|arcsin|exp)</mi>", r'<mo lspace=".17em" rspace=".17em">\1</mo>', mathml
    )
    mathml = re.sub("<mo[^>]*>(&#x0002F;|&#x0007C;)</mo>", r"<mi>\1</mi>", mathml)
    return mathml.replace("<mi>&#x0007E;</mi>", "<mo>&#x0223C;</mo>")


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_typeset(node.astext(), "inline"))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{_typeset(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
