"""The script that every rule runs. It loads the package that it lies in, and no other copy."""

import gc
import os
import signal
import sys
from importlib import util
from pathlib import Path
from types import ModuleType


def _load(name: str, path: Path) -> ModuleType:
    spec = util.spec_from_file_location(name, path)
    assert spec and spec.loader
    sys.modules[name] = module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _beside(name: str) -> ModuleType:
    """Load a module of this folder by itself, before any copy of the package is chosen."""
    return _load(f"shortseries_{name}", Path(__file__).with_name(f"{name}.py"))


def pin_package() -> None:
    """Make ``shortseries`` mean this copy, whichever is installed. The Snakefile calls it too."""
    package = Path(__file__).resolve().parents[2]
    _beside("bytecode").refresh_bytecode(package.rglob("*.py"))
    loaded = getattr(sys.modules.get("shortseries"), "__file__", None)
    if loaded and Path(loaded).resolve().parent == package:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "shortseries"]:
        del sys.modules[name]
    _load("shortseries", package / "__init__.py")


def _run() -> int:
    """Run a job, here or by the run's server. With ``--serve``, be that server."""
    # Ctrl-C ends the job at once. As an exception, it would pass for a fault of a user's function.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The order of a threaded sum would make results depend on the number of cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # A notebook names a backend of its own, which matplotlib refuses if it is not installed.
    os.environ["MPLBACKEND"] = "agg"
    # Most of a short job is imports, which leave no garbage to look for.
    gc.set_threshold(50_000)
    fork_server = _beside("fork_server")
    is_server = sys.argv[1:2] == ["--serve"]
    if not is_server and (status := fork_server.hand_over()) is not None:
        return status
    pin_package()
    from shortseries.replication.pipeline.job import main
    from shortseries.replication.pipeline.watch import our_states

    loaded = our_states()
    if not is_server:
        return main(loaded)
    fork_server.serve(sys.argv[2:], lambda: main(loaded))
    return 0


if __name__ == "__main__":
    # Every file is closed by now, and tearing down pandas and matplotlib takes a tenth of a second.
    os._exit(_run())
