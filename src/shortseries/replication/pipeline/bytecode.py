"""Keep Python from running old bytecode, of ours or of a user's.

This file imports nothing from shortseries, so that a command can use it before it loads any.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from importlib import util
from pathlib import Path

# PEP 552 marks bytecode so if Python must check it against a hash of its source.
_CHECKED_BY_HASH = util.MAGIC_NUMBER + (0b11).to_bytes(4, "little")


def refresh_bytecode(sources: Iterable[Path]) -> None:
    """Compile what has changed. Python alone goes by size and time, and so can run old code."""
    import py_compile

    for source in sources:
        header = _CHECKED_BY_HASH + util.source_hash(source.read_bytes())
        with suppress(OSError), Path(util.cache_from_source(str(source))).open("rb") as bytecode:
            if bytecode.read(len(header)) == header:
                continue
        if os.access(source, os.W_OK):
            mode = py_compile.PycInvalidationMode.CHECKED_HASH
            with suppress(OSError):
                py_compile.compile(str(source), invalidation_mode=mode, quiet=2)
