import os
from pathlib import Path

import pytest

# Test processes run side by side, so each keeps to one BLAS thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(scope="session")
def shared_data():
    """Real data that the project may not ship, where a copy lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the third-party reference data is not beside the checkout")
    return folder
