"""The script that every rule runs. It loads the package that it lies in, and no other copy."""

import gc
import os
import py_compile
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import util
from pathlib import Path

# PEP 552 marks bytecode so if Python must check it against a hash of its source.
_CHECKED_BY_HASH = util.MAGIC_NUMBER + (0b11).to_bytes(4, "little")


def refresh_bytecode(sources: Iterable[Path]) -> None:
    """Compile what has changed. Python alone goes by size and time, and so can run old code."""
    for source in sources:
        header = _CHECKED_BY_HASH + util.source_hash(source.read_bytes())
        with suppress(OSError), Path(util.cache_from_source(str(source))).open("rb") as bytecode:
            if bytecode.read(len(header)) == header:
                continue
        if os.access(source, os.W_OK):
            mode = py_compile.PycInvalidationMode.CHECKED_HASH
            with suppress(OSError):
                py_compile.compile(str(source), invalidation_mode=mode, quiet=2)


def pin_package() -> None:
    """Make ``shortseries`` mean this copy, whichever is installed. The Snakefile calls it too."""
    package = Path(__file__).resolve().parents[2]
    refresh_bytecode(package.rglob("*.py"))
    loaded = getattr(sys.modules.get("shortseries"), "__file__", None)
    if loaded and Path(loaded).resolve().parent == package:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "shortseries"]:
        del sys.modules[name]
    spec = util.spec_from_file_location("shortseries", package / "__init__.py")
    assert spec and spec.loader
    sys.modules["shortseries"] = module = util.module_from_spec(spec)
    spec.loader.exec_module(module)


if __name__ == "__main__":
    # Ctrl-C ends the job at once. As an exception, it would pass for a fault of a user's function.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The order of a threaded sum would make results depend on the number of cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Most of a short job is imports, which leave no garbage to look for.
    gc.set_threshold(50_000)
    pin_package()
    from shortseries.replication.pipeline.job import main

    # Every file is closed by now, and tearing down pandas and matplotlib takes a tenth of a second.
    os._exit(main())
