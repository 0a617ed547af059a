"""The study: one cell for each θ (Section 4.5), and the figures that need no simulation."""

from functools import partial

from shortseries.studies.contract import Cell, Run, Study
from shortseries.studies.mcleod_quenneville import exact, simulation, summary
from shortseries.studies.mcleod_quenneville.artefacts import catalogue
from shortseries.studies.mcleod_quenneville.design import RATE_LENGTHS, RATE_THETA, Settings
from shortseries.studies.mcleod_quenneville.verdicts import judge


def mcleod_quenneville(settings: Settings, run: Run) -> Study:
    n, steps = settings["length"], settings["theta_points"] - 1
    cells = [
        Cell(
            key={"n": n, "theta": theta},
            replications=settings["replications"],
            numbers=n,
            outputs=7,
            seconds=8e-7 * n,
            draw=partial(simulation.draw, n=n, theta=theta),
            estimate=simulation.estimate,
            summarise=partial(summary.summarise, theta=theta, confidence=settings["confidence"]),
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
            estimate=simulation.distance,
            summarise=partial(summary.log_distance, n=length, theta=RATE_THETA),
        )
        for length in RATE_LENGTHS
    ]
    return Study(
        title="McLeod and Quenneville",
        groups={"ma1": cells + rate},
        exact=partial(
            exact.compute,
            binomial_sizes=settings["binomial_sizes"],
            exponential_largest_size=settings["exponential_largest_size"],
            length=n,
        ),
        artefacts=catalogue(settings, run.precision),
        judge=partial(judge, length=n),
        facts={**settings, "precision": run.precision},
    )
