import gc
import runpy
import sys
from pathlib import Path

# Searching Snakemake's imports for garbage would take a fifth of a run with nothing to do.
gc.freeze()
gc.set_threshold(50_000)

# In a checkout or a wheel, the workflow runs the package that came with it, whichever is installed.
root = Path(str(workflow.current_basedir)).parents[1]
for package in (root / "src" / "shortseries", root.parent):
    if (launch := package / "replication/pipeline/launch.py").is_file():
        runpy.run_path(str(launch))["pin_package"]()
        break

from shortseries.exceptions import InputError
from shortseries.locations import ENVIRONMENT
from shortseries.replication.pipeline.workflow import Pipeline

try:
    pipeline = Pipeline(workflow, config)
except InputError as error:
    print(f"Error in config: {error}", file=sys.stderr)
    sys.exit(2)

ENVIRONMENT = str(ENVIRONMENT)
# With --show at its end, a command prints the job's settings and dependencies instead.
COMMAND = "{params.run} {input:q} --output {output:q} --log {log:q}"
MEMORY = pipeline.config["memory_limit_mb"]


wildcard_constraints:
    study="|".join(pipeline.studies),
    group=r"(?!verdicts|exact)[a-z0-9_]+",
    part=r"\d+",
