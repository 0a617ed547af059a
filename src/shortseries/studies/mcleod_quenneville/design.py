"""The cells of Section 4.5: one for each θ."""

from typing import Any

from shortseries.montecarlo.blocks import Cell, scaled

ESTIMATORS = {"mle": "mle", "mele": "mele", "bayes": "jeffreys"}
RIVALS = ("mele", "bayes")
MEANS = ("known", "estimated")


def groups(settings: dict[str, Any]) -> dict[str, list[Cell]]:
    n, steps = settings["length"], settings["theta_points"] - 1
    replications = scaled(settings["replications"], settings)
    thetas = [(2 * step - steps) / steps for step in range(steps + 1)]
    return {"ma1": [Cell({"n": n, "theta": t}, replications, n, 7, 8e-7 * n) for t in thetas]}
