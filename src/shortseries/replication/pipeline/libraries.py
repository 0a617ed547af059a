"""The libraries that can change a result's bytes. Their versions stand for their code."""

import sys
from collections.abc import Iterable

# The name that each is imported by, and the one that it is installed by.
LIBRARIES = {
    **{name: name for name in ("numpy", "scipy", "pandas", "matplotlib", "jinja2", "markupsafe")},
    "latex2mathml": "latex2mathml",
    "openpyxl": "openpyxl",
    "yaml": "pyyaml",
    "formulaic": "formulaic",
    "python_calamine": "python-calamine",
    "numba": "numba",
    "PIL": "pillow",
    "fontTools": "fonttools",
}


def loaded_libraries() -> list[str]:
    return ["python", *(name for module, name in LIBRARIES.items() if module in sys.modules)]


def installed_versions(names: Iterable[str] = LIBRARIES.values()) -> dict[str, str]:
    from importlib.metadata import version

    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"python": python, **{name: version(name) for name in names}}
