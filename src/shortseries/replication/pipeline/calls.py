"""A call with its settings bound, as JSON that a job can run and a person can read.

A step is a module-level function of this package, or a ``functools.partial`` of one. Its
arguments are plain data, dataclasses and other steps. So the arguments are all the settings that
a step can use, and a job imports only the modules that it calls.
"""

import json
from dataclasses import fields, is_dataclass
from functools import partial
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"


def _name_of(thing: FunctionType | type) -> str:
    name = f"{thing.__module__}:{thing.__qualname__}"
    if "<" in name or not name.startswith("shortseries."):
        raise TypeError(f"{name} cannot go to a job; use a module-level function of shortseries")
    return name


def _named(name: str) -> Any:
    module, _, attribute = name.partition(":")
    if not module.startswith("shortseries."):
        raise TypeError(f"{name} is not part of shortseries")
    return getattr(import_module(module), attribute)


def encode(value: object, whole: bool = True) -> Json:
    """Turn a step into JSON. Unless ``whole``, leave out fields marked ``compare=False``."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return [encode(item, whole) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: encode(item, whole) for key, item in value.items()}
    if isinstance(value, tuple):
        return {"$tuple": encode(list(value), whole)}
    if isinstance(value, Path):
        return {"$path": str(value)}
    if isinstance(value, FunctionType):
        return {"$function": _name_of(value)}
    if isinstance(value, partial) and isinstance(value.func, FunctionType) and not value.args:
        settings = {key: encode(item, whole) for key, item in value.keywords.items()}
        return {"$function": _name_of(value.func), **settings}
    if is_dataclass(value):
        kept = [field.name for field in fields(value) if whole or field.compare]
        return {
            "$new": _name_of(type(value)),
            **{k: encode(getattr(value, k), whole) for k in kept},
        }
    raise TypeError(f"{value!r} cannot go to a job; bind plain data or dataclasses, by keyword")


def decode(data: Json) -> Any:
    """Rebuild what ``encode`` was given."""
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    values = {key: decode(item) for key, item in data.items()}
    if "$tuple" in values:
        return tuple(values["$tuple"])
    if "$path" in values:
        return Path(values["$path"])
    if "$new" in values:
        return _named(values.pop("$new"))(**values)
    if "$function" in values:
        function = _named(values.pop("$function"))
        return partial(function, **values) if values else function
    return values


def digest(value: object) -> str:
    """Return a short hash of all in a value that can change a result."""
    return sha256(json.dumps(encode(value, whole=False)).encode()).hexdigest()[:16]
