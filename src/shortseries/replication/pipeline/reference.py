"""The locked reference: the settings that it was made with, and how results are held to it."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shortseries.locations import REFERENCE
from shortseries.replication.csv_files import read_csv

# docs/reproducibility.md gives the measurements behind this tolerance.
TOLERANCE = 2e-5
# A z divides a number by its standard error, and so magnifies the noise in it.
TOLERANCES = {
    **dict.fromkeys(("value", "mcse", "lower", "upper", "reproduced", "reconstructed"), TOLERANCE),
    **dict.fromkeys(("reconstructed_lower", "reconstructed_upper"), TOLERANCE),
    **dict.fromkeys(("z", "reconstructed_z"), 0.01),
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
_LOCK = REFERENCE / "config.json"
_WITHOUT_EFFECT = ("title", "seconds_per_fit", "inputs")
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


class Lock:
    """The reference's config, with each study's seed, precision and NumPy in ``locked_with``."""

    def __init__(self) -> None:
        self._config: Tree = json.loads(_LOCK.read_bytes()) if _LOCK.is_file() else {}

    def _made_with(self, study: str) -> Tree:
        shared = {key: self._config.get(key) for key in ("seed", "precision")}
        return self._config.get("locked_with", {}).get(study, shared)

    def numpy(self, study: str) -> str | None:
        return self._made_with(study).get("numpy")

    def difference(self, config: Tree, studies: list[str]) -> str:
        """Name the first few ways in which these studies' settings are not the reference's."""
        found: list[str] = []
        for study in studies:
            block = _home(self._config, study).get(study)
            if block is None:
                found.append(f"{study} has no reference")
                continue
            for key in ("seed", "precision"):
                found += _differences(self._made_with(study)[key], config[key], f"{key}.")
            where = f"{study}." if study in config else f"studies.{study}."
            found += _differences(block, _home(config, study)[study], where)
        found = list(dict.fromkeys(found))
        return "; ".join(found[:3]) + (f"; and {len(found) - 3} more" if len(found) > 3 else "")

    def update(self, config: Tree, studies: list[str], numpy: str) -> None:
        """Store the config. Under ``only``, what is locked for the other studies stays."""
        old = self._config if config["only"] else {}
        locked = old or config | {"only": []}
        made_with = dict(old.get("locked_with", {}))
        for study in studies:
            own = _home(config, study) is not config
            blocks = locked.setdefault("studies", {}) if own else locked
            blocks[study] = _home(config, study)[study]
            made_with[study] = {
                "seed": config["seed"],
                "precision": config["precision"],
                "numpy": numpy,
            }
        _LOCK.write_text(json.dumps(locked | {"locked_with": made_with}, indent=1) + "\n")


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


def _same(column: str, expected: str, actual: str) -> bool:
    """Compare two fields. Words must be equal, and numbers may differ by rounding noise."""
    if expected == actual or not (expected and actual):
        return expected == actual
    if column in TOLERANCES:
        return math.isclose(float(expected), float(actual), rel_tol=0, abs_tol=TOLERANCES[column])
    was, now = _NUMBER.split(expected), _NUMBER.split(actual)
    return was[::2] == now[::2] and all(
        _same("value", *pair) for pair in zip(was[1::2], now[1::2], strict=True)
    )


def drifts(name: str, result: Path, studies: list[str] | None) -> Iterator[str]:
    """Yield a line for each entry that has moved, come or gone, among these ``studies``."""
    artefact = name.removesuffix(".csv")
    if not (REFERENCE / name).is_file():
        yield f"{artefact}: has no reference"
        return
    locked = read_csv(REFERENCE / name)
    if studies and "/" not in name:
        locked = [row for row in locked if row["study"] in studies]
    expected = _by_cell(locked)
    actual = _by_cell(read_csv(result))
    for cell in {**expected, **actual}:
        if cell not in expected or cell not in actual:
            yield f"{artefact} [{cell}]: {'missing' if cell in expected else 'new'}"
            continue
        for column in (*TOLERANCES, *_TEXTS):
            was, now = expected[cell].get(column, ""), actual[cell].get(column, "")
            if not _same(column, was, now):
                yield f"{artefact} [{cell}] {column}: expected {was or '-'}, actual {now or '-'}"
