"""The study: one cell for each θ (Section 4.5), and the figures that need no simulation."""

from dataclasses import replace
from functools import partial

from shortseries.montecarlo.blocks import scaled
from shortseries.replication.studies.contract import VECTOR_MODELS, Cell, Run, Study
from shortseries.replication.studies.mcleod_quenneville import exact, simulation, summary
from shortseries.replication.studies.mcleod_quenneville.artefacts import catalogue
from shortseries.replication.studies.mcleod_quenneville.design import (
    CLOSE_RUNS,
    CLOSE_THETA,
    PAPER_REPLICATIONS,
    QUOTED_THETAS,
    RATE_LENGTHS,
    RATE_THETA,
    Settings,
)
from shortseries.replication.studies.mcleod_quenneville.verdicts import judge


def _large_cells(n: int, replications: int) -> list[Cell]:
    """Return larger runs for two probabilities and a closeness that the figures leave open."""
    closeness = Cell(
        key={"n": n, "theta": CLOSE_THETA, "large": True},
        replications=CLOSE_RUNS * replications,
        fixed=True,
        numbers=n,
        outputs=2,
        seconds=6e-8 * n,
        draw=partial(simulation.draw, n=n, theta=CLOSE_THETA),
        estimate=simulation.mle_and_mele,
        summarise=partial(summary.closeness, theta=CLOSE_THETA),
        truth={"theta": CLOSE_THETA},
    )
    quoted = [
        replace(
            closeness,
            key={"n": n, "theta": theta, "large": True},
            replications=runs * replications,
            draw=partial(simulation.draw, n=n, theta=theta),
            estimate=simulation.mle_alone,
            summarise=partial(summary.share_at_one, theta=theta),
            truth={"theta": theta},
        )
        for theta, runs in QUOTED_THETAS.items()
    ]
    return [closeness, *quoted]


def mcleod_quenneville(settings: Settings, run: Run) -> Study:
    n = settings["length"]
    steps = settings["theta_points"] - 1
    cells = [
        Cell(
            key={"n": n, "theta": theta},
            replications=settings["replications"],
            numbers=n,
            outputs=7,
            seconds=2e-7 * n,
            draw=partial(simulation.draw, n=n, theta=theta),
            estimate=simulation.estimate,
            summarise=partial(summary.summarise, theta=theta, confidence=settings["confidence"]),
            truth={"theta": theta},
        )
        for theta in ((2 * step - steps) / steps for step in range(steps + 1))
    ]
    rate = [
        Cell(
            key={"n": length, "theta": RATE_THETA, "rate": True},
            replications=max(settings["replications"] // 10, 2),
            numbers=length,
            outputs=2,
            seconds=4e-7 * length,
            draw=partial(simulation.draw, n=length, theta=RATE_THETA),
            estimate=simulation.mle_and_mele,
            summarise=partial(summary.log_distance, n=length, theta=RATE_THETA),
            truth={"theta": RATE_THETA},
        )
        for length in RATE_LENGTHS
    ]
    in_figures = scaled(settings["replications"], run.precision)
    in_verdicts = settings["verdict_multiple"] * min(in_figures, PAPER_REPLICATIONS)
    return Study(
        title="McLeod and Quenneville",
        groups={"ma1": cells + rate, "large": _large_cells(n, in_verdicts)},
        exact=partial(
            exact.compute,
            binomial_sizes=settings["binomial_sizes"],
            exponential_largest_size=settings["exponential_largest_size"],
            length=n,
        ),
        artefacts=catalogue(settings, run.precision),
        judge=partial(judge, length=n),
        facts={**settings, "in_figures": in_figures},
        unused=VECTOR_MODELS,
    )
