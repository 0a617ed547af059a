# A function's process imports this as its second thread starts, and coverage.py can then unload it.
import py_compile  # noqa: F401
import warnings

import pytest

from shortseries.replication.studies.custom import own_functions
from shortseries.replication.studies.worker import workers


@pytest.fixture
def new_job():
    """Return a function that ends users' processes and forgets their draws, as a job's end does."""

    def new_job():
        for worker in workers.values():
            worker._process.kill()
            worker._process.join()
        workers.clear()
        own_functions._samples.clear()

    with warnings.catch_warnings():
        # The test runner has threads of its own.
        warnings.filterwarnings("ignore", "This process .* is multi-threaded")
        yield new_job
    new_job()
