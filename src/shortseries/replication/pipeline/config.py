"""The config: the user's changes merged over the defaults, validated, and made into studies."""

import math
from dataclasses import replace
from difflib import get_close_matches
from functools import partial, reduce
from itertools import chain
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from shortseries.exceptions import InputError, naming
from shortseries.locations import REFERENCE, ROOT
from shortseries.replication.pipeline.batches import replications_of
from shortseries.replication.pipeline.invocation import Invocation
from shortseries.replication.pipeline.reference import Tree
from shortseries.replication.studies.contract import Run, Study
from shortseries.replication.studies.custom.design import WALKS
from shortseries.replication.studies.custom.study import own_study
from shortseries.replication.studies.papers import PAPERS

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DEFAULTS = "config/config.yaml"
_RESERVED = ("logs", "downloads", "custom", "all", "check")
# A replication's results are held a few times over while they are summarised; one data set,
# many times over while it is fitted.
_BASE_BYTES = 200e6
_BYTES_PER_OUTPUT = 48
_BYTES_PER_NUMBER = 400


def read_yaml(path: Path) -> Tree:
    """Read a config in UTF-8, or in UTF-16 with its byte order mark."""
    try:
        content = yaml.load(path.read_bytes(), _LOADER) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values, such as `seed: 1`")
    return content


def _at(tree: object, *keys: str) -> Tree:
    """Return the mapping under some keys of a config that is not yet checked, or an empty one."""
    for key in keys:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree if isinstance(tree, dict) else {}


def _merge(base: Any, changes: Any) -> Any:
    """Merge mappings key by key. A null removes its key, and anything else replaces."""
    if not isinstance(changes, dict):
        return changes
    base = base if isinstance(base, dict) else {}
    merged = {**base, **{key: _merge(base.get(key), value) for key, value in changes.items()}}
    return {str(key): value for key, value in merged.items() if value not in (None, "null")}


def _coerce(value: Any, schema: Tree, where: str) -> Any:
    """Give values the schema's types: ``--config`` delivers strings, and 0 must equal 0.0."""
    kind = schema.get("type")
    kind = kind[0] if isinstance(kind, list) else kind
    if isinstance(value, dict):
        known = schema.get("properties", {})
        other = schema.get("additionalProperties") or {}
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


def load_config(*changes: Tree) -> Tree:
    """Apply the user's changes to the default config, or raise an error that names the key."""
    schema = read_yaml(ROOT / "workflow" / "schemas" / "config.schema.yaml")
    defaults = read_yaml(ROOT / _DEFAULTS)
    merged = reduce(_merge, changes, defaults)
    ours = _at(merged, "studies", "intervals")
    if ours and "intervals" not in ours:
        # The user has made this a study of θ, which our walks lack.
        no_walks = {"studies": {"intervals": {"grid": dict.fromkeys(WALKS)}}}
        merged = reduce(_merge, [no_walks, *changes], defaults)
    config = _coerce(merged, schema, "")
    if error := best_match(Draft202012Validator(schema).iter_errors(config)):
        raise InputError(_one_line(error))
    return config


def reference_folder(study: str, invocation: Invocation) -> Path:
    """Return where a config's study is locked: beside the first config that has it, unless ours."""
    for path in (ROOT / _DEFAULTS, *invocation.configfiles):
        if study in _at(read_yaml(path), "studies"):
            return REFERENCE if path == ROOT / _DEFAULTS else path.parent / "reference"
    return invocation.directory / "reference"


def _refuse_oversized(study: Study, precision: float, limit_mb: int) -> None:
    for cell in chain.from_iterable(study.groups.values()):
        replications = replications_of(cell, precision)
        results = replications * cell.outputs * _BYTES_PER_OUTPUT
        needed = (_BASE_BYTES + max(results, cell.numbers * _BYTES_PER_NUMBER)) / 1e6
        if needed > limit_mb:
            raise InputError(
                f"{replications:,} replications of {cell.numbers:,} values need about "
                f"{needed:,.0f} MB in one job, over memory_limit_mb = {limit_mb}; lower the "
                "replications, precision or sizes, or raise the limit"
            )


def describe_studies(config: Tree, run: Run) -> dict[str, Study]:
    """Build the papers' studies and the config's own, or raise an error that names the key."""
    blocks = config.get("studies", {}).values()
    names = [
        Path(block["published"]["file"]).expanduser() for block in blocks if "published" in block
    ]
    printed = frozenset((folder / name).resolve() for folder in run.folders for name in names)
    run = replace(run, printed=printed)
    recipes = {p.name: (p.name, partial(p.study, config[p.name])) for p in PAPERS}
    for name, block in config.get("studies", {}).items():
        if name in recipes or name in _RESERVED:
            raise InputError(f"studies.{name}: this name is taken; choose another")
        recipes[name] = (f"studies.{name}", partial(own_study, name, block))
    if unknown := [name for name in config["only"] if name not in recipes]:
        raise InputError(f"only: there is no study {unknown[0]!r}; use {', '.join(recipes)}")
    studies = {}
    for name, (where, describe) in recipes.items():
        try:
            studies[name] = describe(run)
        except InputError as error:
            raise InputError(f"{where}.{error}") from None
        with naming(where):
            _refuse_oversized(studies[name], run.precision, config["memory_limit_mb"])
    return studies
