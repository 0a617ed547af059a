"""``python -m shortseries``."""

from shortseries.cli.main import main

main(prog_name="shortseries")
