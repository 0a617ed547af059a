"""Give a study's verdicts: on printed numbers, on claims, and on errata."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.reporting.rows import read_summaries, write_summary


def run(inputs: list[Path], outputs: list[Path], module: str, settings: dict[str, Any]) -> None:
    verdicts = import_module(module).judge(read_summaries(inputs), settings)
    empty: dict[str, Any] = {part: [] for part in ("rows", "comparison", "claims", "errata")}
    write_summary(outputs[0], **empty | verdicts, statuses=read_summaries(inputs, "statuses"))
