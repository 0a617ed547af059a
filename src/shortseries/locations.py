"""Where the workflow, config, templates and printed values are, in a checkout or a wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_BUNDLE = PACKAGE / "_bundle"
IN_CHECKOUT = not _BUNDLE.is_dir()
ROOT = PACKAGE.parents[1] if IN_CHECKOUT else _BUNDLE
ENVIRONMENT = ROOT / "environment.yml"
EXAMPLES = ROOT / "examples"
TEMPLATES = ROOT / "reports" / "templates"
PUBLISHED = ROOT / "reports" / "published"
REFERENCE = ROOT / "reports" / "reference"
# Laskar and King's verdicts on the real X2, whose data the project may not ship.
HELD_OUT = ROOT / "reports" / "held_out" / "comparison.csv"
