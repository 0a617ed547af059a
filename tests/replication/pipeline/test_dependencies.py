"""What the fits are declared to depend on, against the code that they are seen to run."""

import sys
from dataclasses import replace

import pytest

from shortseries.locations import PACKAGE, ROOT
from shortseries.replication.pipeline.batches import Batch
from shortseries.replication.pipeline.config import load_config, read_yaml
from shortseries.replication.pipeline.plan import Plan

SHARED = {"sizes": [40], "replications": 4}
OWN = {
    "arma": {"model": "regression", "grid": {"arma": [{"ar": [0.5], "ma": [0.3], "diff": 1}]}},
    "panel": {"model": "panel", "grid": {"ar1": [0.5]}, "estimators": ["exact", "conditional"]},
    "vma": {"model": "vma", "grid": {"scale": [1]}, "estimators": ["eml", "ghr"]}
    | {"ma": [[[0.5, 0], [0.1, 0.3]]], "sigma": [[1, 0], [0, 1]]},
}
STUDIES = {name: SHARED | {"estimators": ["mle"]} | block for name, block in OWN.items()}
PLAN = Plan(load_config(read_yaml(ROOT / "config/quick.yaml"), {"studies": STUDIES}))


def files_run_by(work):
    """Name our files in which a function runs when the work is done a second time."""
    files = set()
    for profile in (None, lambda frame, *_: files.add(frame.f_code.co_filename)):
        sys.setprofile(profile)
        try:
            for fitting in work:
                span = fitting.spans[0]
                sample = Batch(fitting, replace(span, stop=min(span.stop, span.start + 2)))
                fitting.estimate(sample.draw())
        finally:
            sys.setprofile(None)
    return {name.removeprefix(f"{PACKAGE}/") for name in files if name.startswith(f"{PACKAGE}/")}


@pytest.mark.parametrize("job", PLAN.work)
@pytest.mark.slow
def test_a_fitting_job_declares_every_file_that_it_runs(job):
    used = files_run_by(PLAN.work[job])
    assert any(name.startswith("models/") for name in used)
    assert used - PLAN.task(job).planned.sources.keys() == set()
