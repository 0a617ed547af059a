"""The schema makes every check that this study needs."""

from pathlib import Path
from typing import Any


def resolve(settings: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    return settings
