"""Help with a target that does not exist."""

from collections.abc import Iterable
from difflib import get_close_matches


def no_such_target(name: str, known: Iterable[str]) -> str:
    near = get_close_matches(name, list(known), n=4, cutoff=0.5)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    return f"there is no target {name!r}.{hint} `shortseries reproduce --list` shows them all."
