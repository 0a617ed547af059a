"""Apply every estimator to each block of one part's draws."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shortseries.montecarlo.blocks import split_into_parts
from shortseries.montecarlo.storage import write_arrays


def run(
    inputs: list[Path],
    outputs: list[Path],
    module: str,
    design: str,
    settings: dict[str, Any],
    group: str,
    part: int,
) -> None:
    code = import_module(module)

    def estimates() -> Iterator[tuple[str, NDArray[Any]]]:
        with np.load(inputs[0]) as draws:
            for block in split_into_parts(import_module(design).groups(settings)[group])[part]:
                found = code.estimate(block.cell.key, draws[block.name], settings, *inputs[1:])
                yield from ((f"{block.name}/{name}", values) for name, values in found.items())

    write_arrays(outputs[0], estimates())
