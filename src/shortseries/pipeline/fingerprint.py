"""Hashes of the code and files that a job depends on. Contents count; time stamps do not."""

import ast
import json
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shortseries.locations import PACKAGE

# Fits import these only to print or plot themselves, which no estimation job does.
_DISPLAY = "shortseries.estimators.display"
_NUMERIC_PACKAGES = ("numpy", "scipy", "pandas")


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def file_hash(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def _source(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)


def _imported_names(node: ast.AST, package: str, deferred: bool) -> Iterator[tuple[str, bool]]:
    if isinstance(node, ast.Import):
        yield from ((alias.name, deferred) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        parents = [package.rsplit(".", node.level - 1)[0]] if node.level else []
        base = ".".join(parents + ([node.module] if node.module else []))
        yield from ((f"{base}.{alias.name}", deferred) for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
        for statement in node.orelse:
            yield from _imported_names(statement, package, deferred)
    else:
        deferred = deferred or isinstance(node, ast.FunctionDef)
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imported_names(child, package, deferred)


@cache
def _direct_imports(module: str) -> list[str]:
    found = [module.rpartition(".")[0]]
    if source := _source(module):
        package = module if source.name == "__init__.py" else found[0]
        for name, deferred in _imported_names(ast.parse(source.read_bytes()), package, False):
            if not (deferred and name.startswith(_DISPLAY)):
                found.append(name)
    return [name for name in found if name.partition(".")[0] == "shortseries"]


@cache
def tracked_modules(*roots: str) -> dict[str, str]:
    """The hash of every module of this package that the roots import, however indirectly."""
    seen: set[str] = set()
    waiting = list(roots)
    while waiting:
        if (module := waiting.pop()) not in seen:
            seen.add(module)
            waiting += _direct_imports(module)
    return {name: file_hash(source) for name in sorted(seen) if (source := _source(name))}


@cache
def versions(packages: tuple[str, ...] = _NUMERIC_PACKAGES) -> dict[str, str]:
    return {name: version(name) for name in packages}


def code_hash(roots: Iterable[str], files: Iterable[Path] = ()) -> str:
    """One hash for the modules, the other files and the numerical libraries that a job uses."""
    others = sorted((path.name, file_hash(path)) for path in files)
    return digest([tracked_modules(*roots), others, versions()])
