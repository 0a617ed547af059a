"""An estimator in R. One R process serves all the replications of a job."""

import subprocess
from functools import cache
from pathlib import Path


@cache
def _r():
    command = ["Rscript", Path(__file__).with_name("fit.R")]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def arima(y):
    print(*y.tolist(), file=_r().stdin, flush=True)
    answer = _r().stdout.readline()
    if not answer:
        _r.cache_clear()
        raise OSError("R has stopped, and the job's log says why")
    estimate, se = map(float, answer.replace("NA", "NaN").split())
    lower, upper = estimate - 1.96 * se, estimate + 1.96 * se
    return {"estimate": estimate, "se": se, "lower": lower, "upper": upper}
