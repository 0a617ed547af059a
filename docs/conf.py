"""The settings of the manual, which ``make docs`` builds with Sphinx."""

import sys
from pathlib import Path

import shortseries

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "shortseries"
release = shortseries.__version__
copyright = "The shortseries developers"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "examples",
    "mathml",
    "report",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "inherited-members": "ValueError,Warning,str"}
# The docstrings say what each argument may be, more plainly than its type does.
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"shortseries {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_sphinx = False
