"""The config: merged over the defaults, validated, and resolved into each study's settings."""

import math
from difflib import get_close_matches
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from shortseries.estimators.errors import InputError
from shortseries.locations import PACKAGE, ROOT

Settings = dict[str, Any]
_STUDIES = PACKAGE / "studies"
_RESERVED = ("logs", "downloads", "custom", "all", "check")
# A replication's results are held a few times over while they are summarised; one data set,
# many times over while it is fitted.
_BASE_BYTES, _BYTES_PER_OUTPUT, _BYTES_PER_NUMBER = 200e6, 48, 400


def _read_yaml(path: Path) -> Any:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _merge(base: Any, changes: Any) -> Any:
    """Mappings merge key by key, a null removes its key, and anything else replaces."""
    if not isinstance(changes, dict):
        return changes
    base = base if isinstance(base, dict) else {}
    merged = {**base, **{key: _merge(base.get(key), value) for key, value in changes.items()}}
    return {str(key): value for key, value in merged.items() if value not in (None, "null")}


def _coerce(value: Any, schema: dict[str, Any], where: str) -> Any:
    """Give values the schema's types: ``--config`` delivers strings, and 0 must equal 0.0."""
    kind = schema.get("type")
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {k: _coerce(v, known.get(k, other), f"{where}.{k}") for k, v in value.items()}
    if isinstance(value, list):
        return [_coerce(item, schema.get("items", {}), where) for item in value]
    if kind == "boolean" and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    if kind == "array" and isinstance(value, str | int | float):
        return _coerce([value], schema, where)
    if kind in ("integer", "number") and type(value) in (str, int, float):
        try:
            number = float(value)
        except (ValueError, OverflowError):
            return value
        if not math.isfinite(number):
            raise InputError(f"{where[1:]}: {value} is not a finite number")
        if kind == "integer" and number.is_integer():
            return int(value) if str(value).isdigit() else int(number)
        return number + 0.0
    return value


def _one_line(error: ValidationError) -> str:
    path = [str(step) for step in error.absolute_path]
    if error.validator == "additionalProperties":
        schema: Any = error.schema
        given: Any = error.instance
        unknown = next(key for key in given if key not in schema["properties"])
        close = get_close_matches(unknown, schema["properties"], n=1)
        hint = f"did you mean {close[0]}?" if close else f"use {', '.join(schema['properties'])}"
        return f"{'.'.join([*path, unknown])}: unknown key; {hint}"
    return f"{'.'.join(path)}: {error.message}"


def load_config(overrides: dict[str, Any]) -> dict[str, Any]:
    """The default config with the user's changes, or an ``InputError`` that names the key."""
    schema = _read_yaml(ROOT / "workflow" / "schemas" / "config.schema.yaml")
    config = _coerce(_merge(_read_yaml(ROOT / "config" / "config.yaml"), overrides), schema, "")
    if error := best_match(Draft202012Validator(schema).iter_errors(config)):
        raise InputError(_one_line(error))
    return config


def is_paper(study: str) -> bool:
    return study != "custom" and (_STUDIES / study / "design.py").is_file()


def package_of(study: str) -> str:
    return f"shortseries.studies.{study if is_paper(study) else 'custom'}"


def _refuse_oversized(study: str, settings: Settings, limit_mb: int) -> None:
    for cells in import_module(f"{package_of(study)}.design").groups(settings).values():
        for cell in cells:
            results = cell.replications * cell.outputs * _BYTES_PER_OUTPUT
            needed = (_BASE_BYTES + max(results, cell.numbers * _BYTES_PER_NUMBER)) / 1e6
            if needed > limit_mb:
                raise InputError(
                    f"{cell.replications:,} replications of {cell.numbers:,} values need about "
                    f"{needed:,.0f} MB in one job, over memory_limit_mb = {limit_mb}; lower the "
                    "replications, precision or sizes, or raise the limit"
                )


def resolve_studies(config: dict[str, Any], folders: list[Path]) -> dict[str, Settings]:
    """Each study's complete settings. Users' files are looked for in ``folders``."""
    blocks = {name: (name, block) for name, block in config.items() if is_paper(name)}
    for name, block in config.get("studies", {}).items():
        if is_paper(name) or name in _RESERVED:
            raise InputError(f"studies.{name}: this name is taken; choose another")
        blocks[name] = (f"studies.{name}", block)
    if unknown := [name for name in config["only"] if name not in blocks]:
        raise InputError(f"only: there is no study {unknown[0]!r}; use {', '.join(blocks)}")
    studies = {}
    for name, (where, block) in blocks.items():
        studies[name] = {**block, "seed": config["seed"], "precision": config["precision"]}
        try:
            if find_spec(checks := f"{package_of(name)}.settings"):
                studies[name] = import_module(checks).resolve(studies[name], folders)
        except InputError as error:
            raise InputError(f"{where}.{error}") from None
        try:
            _refuse_oversized(name, studies[name], config["memory_limit_mb"])
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return studies
