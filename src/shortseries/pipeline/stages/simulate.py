"""Draw one part's blocks of data."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.montecarlo.blocks import split_into_parts
from shortseries.montecarlo.storage import write_arrays


def run(
    inputs: list[Path],
    outputs: list[Path],
    module: str,
    design: str,
    settings: dict[str, Any],
    study: str,
    group: str,
    part: int,
) -> None:
    code = import_module(module)
    draws = (
        (block.name, code.draw(block.cell.key, block.stream(settings["seed"], study), block.size))
        for block in split_into_parts(import_module(design).groups(settings)[group])[part]
    )
    write_arrays(outputs[0], draws)
