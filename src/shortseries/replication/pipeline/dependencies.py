"""The code, data and libraries on which each kind of job is declared to depend.

A job depends on all our files, less those that are listed here for its kind. So a new file counts
for every job until someone says otherwise. A name stands for every file that starts with it.
"""

import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from shortseries.locations import ENVIRONMENT, PACKAGE, ROOT
from shortseries.replication.pipeline.packages import Packages
from shortseries.replication.pipeline.receipts import Sources, state_of
from shortseries.replication.studies.file_use import WrittenFiles
from shortseries.replication.studies.user_functions import Function

_STUDIES = "replication/studies/"
# These bear on no result of ours. A regressor file counts by its numbers, however they were read.
_NEVER = (
    *("cli/", "advisor/", "interrupted/", "data/files/", "data/selection", "data/formulas/"),
    *(f"data/time/{name}" for name in ("parsing", "spellings", "frequency", "numeric_dates")),
    *(f"data/time/{name}" for name in ("candidates", "detection", "grids")),
    *(f"replication/pipeline/{name}" for name in ("logs", "workflow", "invocation", "reference")),
    *(f"replication/pipeline/{name}" for name in ("config", "plan")),
    *(f"replication/pipeline/stages/{name}" for name in ("checking", "recomputing")),
)
_RENDERING = (
    *("display/", "replication/report/", "reports/templates/"),
    *("replication/pipeline/stages/rendering", "replication/pipeline/stages/publishing"),
)
_JUDGING = ("replication/verdicts/", "reports/published/", "reports/held_out/")
# In a study's own folder, these only plan the fits, whose settings are hashed, or come after them.
_AROUND_THE_FITS = (
    *("study", "settings", "own_paper", "published", "measures", "predictions", "agreement"),
    *("summary", "exact", "intervals", "claims", "errata", "verdicts", "artefacts"),
)
SOLVERS = (
    *(f"models/{name}/" for name in ("gls", "first_order", "general", "kalman", "inference")),
    *("models/panel/", "models/vma/"),
)
_NO_LIBRARY = ("cli/", "replication/", "reports/")
_NUMERICAL = ("python", "numpy", "scipy", "pandas", "numba")


@dataclass(frozen=True)
class Dependencies:
    """All our files ``without`` some, and the versions of some ``libraries``."""

    without: tuple[str, ...]
    libraries: tuple[str, ...]
    without_in_study: tuple[str, ...] = ()


FITS = Dependencies(
    (*_RENDERING, *_JUDGING, "replication/artefacts", "replication/pipeline/stages/summarising"),
    _NUMERICAL,
    without_in_study=_AROUND_THE_FITS,
)
SUMMARIES = Dependencies(_RENDERING, _NUMERICAL)
LISTS = Dependencies(("reports/templates/",), _NUMERICAL)
TABLES = Dependencies(("reports/templates/studies/",), (*_NUMERICAL, "jinja2", "markupsafe"))
FIGURES = Dependencies(("reports/templates/",), (*_NUMERICAL, "matplotlib", "pillow", "fonttools"))
REPORT = Dependencies((), (*TABLES.libraries, *FIGURES.libraries, "latex2mathml", "pyyaml"))
LIBRARIES = (*dict.fromkeys(REPORT.libraries), "snakemake")


def installed_versions() -> dict[str, str]:
    from importlib.metadata import version

    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {name: python if name == "python" else version(name) for name in LIBRARIES}


def our_paths() -> dict[str, str]:
    """Name the package's files, and the templates and printed values under ``reports/``."""
    paths = {}
    for top, base in ((PACKAGE, PACKAGE), (ROOT / "reports", ROOT)):
        for folder, inner, files in os.walk(top):
            inner[:] = [name for name in inner if name[0] not in "._" and name != "reference"]
            for name in (name for name in files if name[0] != "." and name[-1] != "~"):
                path = f"{folder}/{name}"
                paths[path.removeprefix(f"{base}/")] = path
    return dict(sorted(paths.items()))


class Inventory:
    """The present hashes and versions, from which each job's dependencies are picked."""

    def __init__(self, versions: dict[str, str], cache: Path) -> None:
        self.files = {name: state_of(path).hash for name, path in our_paths().items()}
        self.packages: dict[str, Packages] = {}
        self._digests: Sources = {}
        self._versions = versions
        self._written = WrittenFiles(cache)

    def of_job(self, kind: Dependencies, folder: str = "", unused: Iterable[str] = ()) -> Sources:
        """Pick for a job of the study in ``folder``. It depends on no other study's files."""
        own = f"{_STUDIES}{folder}/"
        without = (*_NEVER, *kind.without, *unused, *(own + name for name in kind.without_in_study))
        sources = {f"library:{name}": self._versions[name] for name in kind.libraries}
        for name, found in self.files.items():
            is_of_another_study = "/" in name.partition(_STUDIES)[2] and not name.startswith(own)
            if not (name.startswith(without) or is_of_another_study):
                sources[name] = found
        return sources

    def _installed(self, language: str, find: Callable[[], Packages]) -> Sources:
        name = f"environment:the set of {language}'s installed packages"
        if name not in self.packages:
            self.packages[name] = find()
            self._digests[name] = self.packages[name].digest()
        return {name: self._digests[name]}

    def of_functions(self, functions: Iterable[Function]) -> Sources:
        sources: Sources = {}
        for function in functions:
            sources |= self._installed("Python", Packages.of_python)
            sources[f"environment:{ENVIRONMENT.name}"] = state_of(ENVIRONMENT).hash
            for name, path in function.sources.items():
                if path.suffix == ".py" or path not in self._written:
                    sources[name] = state_of(path).hash
            if function.mentions(b"Rscript", b"rpy2", b'.R"', b".R'"):
                sources |= self._installed("R", Packages.of_r)
            if function.mentions(b"shortseries"):
                sources |= {k: v for k, v in self.files.items() if not k.startswith(_NO_LIBRARY)}
        return sources
