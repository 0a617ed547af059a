"""The script that every rule runs. It loads the package that it lies in, and no other copy."""

import gc
import os
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def pin_package() -> None:
    """Make ``shortseries`` mean this copy, whichever is installed. The Snakefile calls it too."""
    package = Path(__file__).resolve().parents[2]
    loaded = getattr(sys.modules.get("shortseries"), "__file__", None)
    if loaded and Path(loaded).resolve().parent == package:
        return
    for name in [name for name in sys.modules if name.partition(".")[0] == "shortseries"]:
        del sys.modules[name]
    spec = spec_from_file_location("shortseries", package / "__init__.py")
    assert spec and spec.loader
    sys.modules["shortseries"] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


if __name__ == "__main__":
    # The order of a threaded sum would make results depend on the number of cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Most of a short job is imports, which leave no garbage to look for.
    gc.set_threshold(50_000)
    pin_package()
    from shortseries.replication.pipeline.watch import watch_our_files

    watch = watch_our_files()
    watch.note(str(Path(__file__).resolve()))
    from shortseries.replication.pipeline.job import main

    # Every file is closed by now, and tearing down pandas and matplotlib takes a tenth of a second.
    os._exit(main(watch))
