"""The two models of Section 3: at the paper's size, and again at a size that can judge GHR."""

from typing import Any

from shortseries.montecarlo.blocks import Cell, scaled

PAPER_ESTIMATORS = ("GHR", "DR", "EML")
ESTIMATORS = ("GHR", "DR", "HR", "EML")
EQUATION_39 = "GHR with eq. 39"


def groups(settings: dict[str, Any]) -> dict[str, list[Cell]]:
    def cell(model: dict[str, Any], replications: int, assessment: bool) -> list[Cell]:
        k, n = len(model["sigma"]), settings["length"]
        key = model | {"n": n, "assessment": assessment}
        outputs = 10 * len(model["theta"]) * k * k
        return [Cell(key, scaled(replications, settings), n * k, outputs, 0.045, largest_block=50)]

    found = {}
    for name, model in settings["models"].items():
        found[name] = cell(model, settings["replications"], False)
        found[f"{name}_assessment"] = cell(model, settings["assessment_replications"], True)
    return found
