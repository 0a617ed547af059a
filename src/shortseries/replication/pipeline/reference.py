"""The locked reference: the settings that it was made with, and how results are held to it."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shortseries.exceptions import InputError
from shortseries.locations import REFERENCE
from shortseries.replication.csv_files import read_csv, write_csv
from shortseries.version import __version__

FINDINGS = "findings.csv"
# docs/reproducibility.md gives the measurements behind this tolerance.
TOLERANCE = 2e-5
NOISE_ABOUT_ZERO = 1e-13
_IN_UNITS = (
    *("value", "mcse", "lower", "upper", "reproduced"),
    *("reconstructed", "reconstructed_lower", "reconstructed_upper"),
)
_SCORES = ("z", "reconstructed_z")
TOLERANCES = {
    **dict.fromkeys(_IN_UNITS, TOLERANCE),
    # A z divides a number by its standard error, and so magnifies the noise in it.
    **dict.fromkeys(_SCORES, 0.01),
    # A p-value counts simulated columns, and a few can lie within rounding of the printed one.
    "pvalue": 0.002,
}
_TEXTS = (
    "published",
    "note",
    "printed",
    "correct",
    "kind",
    "section",
    "statement",
    "too_wide",
    "reconstructed_too_wide",
    "replications",
    "agreeing",
    "of",
    "entries_agreeing",
    "entries_of",
    *(
        f"{on}{part}"
        for on in ("", "printed_", "reconstructed_")
        for part in ("verdict", "evidence")
    ),
)
_NUMBER = re.compile(r"(\d+\.?\d*(?:e[-+]\d+)?)")
_LONG_DECIMAL = re.compile(r"-?\d+\.\d{7,}(e-\d+)?")
_WITHOUT_EFFECT = ("title", "seconds_per_fit", "inputs", "reference")
# The config as JSON. Its shape is that of workflow/schemas/config.schema.yaml.
Tree = dict[str, Any]
Rows = list[dict[str, str]]


def _differences(locked: object, given: object, where: str) -> Iterator[str]:
    if isinstance(locked, dict) and isinstance(given, dict):
        for key in (key for key in {**locked, **given} if key not in _WITHOUT_EFFECT):
            yield from _differences(locked.get(key), given.get(key), f"{where}{key}.")
    elif locked != given:
        yield f"{where[:-1]} is {given}, not {locked}"


def _home(config: Tree, study: str) -> Tree:
    """Return the mapping that holds a study's block."""
    own = config.get("studies", {})
    return own if study in own else config


@dataclass(frozen=True)
class Reference:
    """The locked numbers and verdicts of some ``studies``, in a ``folder``.

    Its config.json has their settings, with each one's seed and versions under ``locked_with``.
    Unless it ``is_whole``, the folder may also hold other studies, which are left alone.
    """

    folder: Path
    studies: list[str]
    is_whole: bool = False

    @property
    def is_ours(self) -> bool:
        return self.folder == REFERENCE

    @property
    def _config(self) -> Tree:
        path = self.folder / "config.json"
        try:
            return dict(json.loads(path.read_bytes())) if path.is_file() else {}
        except (ValueError, TypeError):
            raise InputError(
                f"{path} is damaged; restore it, or delete it and lock again"
            ) from None

    def has(self, study: str) -> bool:
        return study in _home(self._config, study)

    def _made_with(self, study: str) -> Tree:
        shared = {key: self._config.get(key) for key in ("seed", "precision")}
        return self._config.get("locked_with", {}).get(study, shared)

    def numpy_versions(self) -> set[str]:
        return {found for study in self.studies if (found := self._made_with(study).get("numpy"))}

    def difference(self, config: Tree) -> str:
        """Name the first few ways in which the studies' settings are not those that were locked."""
        found: list[str] = []
        for study in self.studies:
            if not self.has(study):
                found.append(f"{study} has no reference")
                continue
            for key in ("seed", "precision"):
                found += _differences(self._made_with(study)[key], config[key], f"{key}.")
            where = f"studies.{study}." if _home(config, study) is not config else f"{study}."
            was, now = (_home(tree, study)[study] for tree in (self._config, config))
            found += _differences(was, now, where)
        found = list(dict.fromkeys(found))
        return "; ".join(found[:3]) + (f"; and {len(found) - 3} more" if len(found) > 3 else "")

    def among(self, names: Iterable[str]) -> list[str]:
        """Pick the studies' own files of numbers, and those that collect all verdicts."""
        return [n for n in names if "/" not in n or n.partition("/")[0] in self.studies]

    def no_longer_built(self, names: Iterable[str]) -> list[Path]:
        folders = ["*"] if self.is_whole else self.studies
        stored = (path for folder in folders for path in self.folder.glob(f"{folder}/*.csv"))
        return sorted(set(stored) - {self.folder / name for name in names})

    def _own_rows(self, name: str, path: Path) -> Rows:
        return [row for row in read_csv(path) if "/" in name or row["study"] in self.studies]

    def _tolerances(self, row: dict[str, str]) -> dict[str, float]:
        """A user's numbers may be of any size, so the tolerance is relative to their row."""
        if self.is_ours:
            return TOLERANCES
        sizes = (abs(float(row[column])) for column in _IN_UNITS if row.get(column))
        largest = max(filter(math.isfinite, sizes), default=0.0)
        return TOLERANCES | dict.fromkeys(_IN_UNITS, max(TOLERANCE * largest, NOISE_ABOUT_ZERO))

    def drifts(self, name: str, result: Path) -> Iterator[str]:
        """Yield a line for each entry of a result that has moved, come or gone."""
        artefact, path = name.removesuffix(".csv"), self.folder / name
        rows = self._own_rows(name, result)
        if name == FINDINGS:
            # Releases before 0.3.0 did not lock these, and did not record their version.
            locked = [study for study in self.studies if "shortseries" in self._made_with(study)]
            rows = [row for row in rows if row["study"] in locked]
        actual = _by_cell(rows)
        if not path.is_file():
            if actual or "/" in name:
                yield f"{artefact}: has no reference"
            return
        expected = _by_cell(read_csv(path) if self.is_whole else self._own_rows(name, path))
        for cell in {**expected, **actual}:
            if cell not in expected or cell not in actual:
                yield f"{artefact} [{cell}]: {'missing' if cell in expected else 'new'}"
                continue
            tolerances = self._tolerances(expected[cell])
            for column in (*TOLERANCES, *_TEXTS):
                was, now = expected[cell].get(column, ""), actual[cell].get(column, "")
                if not _same(was, now, tolerances.get(column)):
                    both = f"expected {was or '-'}, actual {now or '-'}"
                    yield f"{artefact} [{cell}] {column}: {both}"

    def _rounded(self, column: str, text: str) -> str:
        """Round well inside the tolerance, so that rounding noise leaves the files unchanged."""
        if column not in TOLERANCES or not text:
            return text
        if column in _IN_UNITS and not self.is_ours:
            return f"{float(text):z.8g}"
        return str(round(float(text), 3 if column in _SCORES else 7) + 0.0)

    def _store(self, name: str, result: Path) -> None:
        path = self.folder / name
        rows = [
            {column: self._rounded(column, text) for column, text in row.items()}
            for row in self._own_rows(name, result)
        ]
        if "/" not in name and path.is_file() and not self.is_whole:
            stored = read_csv(path)
            order = list(dict.fromkeys(row["study"] for row in stored + rows))
            rows += [row for row in stored if row["study"] not in self.studies]
            rows.sort(key=lambda row: order.index(row["study"]))
        if rows or "/" in name or path.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_csv(path, result.read_text("utf-8").partition("\n")[0].split(","), rows)

    def update(self, results: Mapping[str, Path], config: Tree, numpy: str) -> None:
        """Store the studies' results, and the settings that they were made with."""
        locked = {} if self.is_whole else self._config
        if self.is_ours and not locked:
            locked = config | {"only": [], "studies": {}}
        for path in self.no_longer_built(results):
            path.unlink()
        for name in self.among(results):
            self._store(name, results[name])
        for study in self.studies:
            is_paper = _home(config, study) is config
            blocks = locked if is_paper else locked.setdefault("studies", {})
            blocks[study] = _home(config, study)[study]
            made_with = {"seed": config["seed"], "precision": config["precision"], "numpy": numpy}
            locked.setdefault("locked_with", {})[study] = made_with | {"shortseries": __version__}
        (self.folder / "config.json").write_text(json.dumps(locked, indent=1) + "\n")


def references_for(folders: Mapping[str, Path], is_every_study: bool) -> list[Reference]:
    """Gather the studies by the folder of their reference."""
    return [
        Reference(
            folder,
            [study for study, own in folders.items() if own == folder],
            is_whole=is_every_study and folder == REFERENCE,
        )
        for folder in dict.fromkeys(folders.values())
    ]


def locked_in(folders: Mapping[str, Path]) -> dict[str, Path]:
    """Find where each study was locked. Earlier releases put a user's study in our reference."""
    found = {}
    for study, folder in folders.items():
        if folder == REFERENCE or Reference(folder, []).has(study):
            found[study] = folder
        elif Reference(REFERENCE, []).has(study):
            found[study] = REFERENCE
    return found


def _label(text: str) -> str:
    """Round a computed label, such as a point's x, whose last digits differ between processors."""
    return str(round(float(text), 6) + 0.0) if _LONG_DECIMAL.fullmatch(text) else text


def _by_cell(rows: Rows) -> dict[str, dict[str, str]]:
    cells: dict[str, dict[str, str]] = {}
    for row in rows:
        name = " ".join(
            f"{k}={_label(v)}" for k, v in row.items() if k not in (*TOLERANCES, *_TEXTS)
        )
        # Points of a scatter plot can share their series and x.
        while name in cells:
            name += "+"
        cells[name] = row
    return cells


def _same(expected: str, actual: str, tolerance: float | None) -> bool:
    """Compare two numbers, or without a tolerance two texts, whose words must be equal."""
    if expected == actual or not (expected and actual):
        return expected == actual
    if tolerance is not None:
        return math.isclose(float(expected), float(actual), rel_tol=0, abs_tol=tolerance)
    was, now = _NUMBER.split(expected), _NUMBER.split(actual)
    return was[::2] == now[::2] and all(
        _same(*pair, TOLERANCE) for pair in zip(was[1::2], now[1::2], strict=True)
    )
