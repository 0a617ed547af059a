"""``shortseries advise``."""

from pathlib import Path
from typing import Unpack, cast, get_args

import click

from shortseries.advisor import advising
from shortseries.advisor.advice import Advice
from shortseries.cli import options, progress
from shortseries.cli.report import Report, Section
from shortseries.cli.sections import (
    USUAL_ALPHA,
    data_section,
    estimates_section,
    likelihood_section,
)
from shortseries.covariances import covariance_of
from shortseries.exceptions import InputError
from shortseries.interrupted.season import SeasonTerms
from shortseries.models.differencing import Differencing
from shortseries.options import (
    CHANGES,
    Change,
    FirstOrder,
    Persistence,
    PlannedInference,
    Trend,
    default,
)
from shortseries.specification import Specification


def _as_json(advice: Advice) -> dict[str, object]:
    values = (
        "method",
        "tied",
        "parameter",
        "estimate",
        "interval",
        "replications",
        "seed",
        "inference",
    )
    keys = {name: getattr(advice, name) for name in values}
    keys["coverage"] = advice.coverage._asdict()
    for name in ("ranking", "plausible", "coefficient_coverage", "power"):
        table = getattr(advice, name)
        if table is not None:
            keys[name] = table.reset_index().to_dict("records")
    return keys


@click.command(
    cls=options.ListCommand,
    epilog=(
        "\b\nExamples:\n  shortseries advise sales.csv --y sales --x price\n  "
        "shortseries advise --n 30 --level-change 1.5 --inference calibrated"
    ),
)
@click.argument("file", type=options.FILE, required=False)
@options.regression_options
@click.option("--n", type=int, help="Plan a study of this length, without a file.")
@click.option(
    "--errors",
    type=click.Choice(["ma1", "ar1"]),
    help="The default is ar1 with an interruption or calibration, and otherwise ma1.",
)
@options.interruption_option
@click.option("--level-change", type=float, help="Plan to find a change of level of this size.")
@click.option("--slope-change", type=float, help="Plan to find this change of slope, per step.")
@click.option("--sd", type=float, help="The errors' standard deviation: 1, or for counts 0.")
@click.option("--theta", type=float, multiple=True, help="The errors' parameter, for the power.")
@click.option("--power", default=0.8, show_default=True, help="The power that n must give.")
@click.option(
    "--inference",
    type=click.Choice(get_args(PlannedInference)),
    help="With calibrated, plan for the command interrupted. The default is otherwise averaged.",
)
@click.option(
    "--change", type=click.Choice(CHANGES), help="The changes that the analysis will fit."
)
@options.analysis_options
@click.option("--trials", type=int, help="The series will count successes in so many trials.")
@click.option("--baseline", type=float, help="The mean count, or with --trials the proportion.")
@options.calibration_options
@click.option(
    "--replications",
    type=int,
    help="The number at each θ. The default is 4,000, or fewer for a long series.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="The seed of the simulation.")
@options.shared_options
@progress.showing_calibration()
def advise(
    file: Path | None,
    y: str | None,
    x: tuple[str, ...],
    diff: int,
    seasonal_diff: int,
    trend: Trend | None,
    n: int | None,
    errors: str | None,
    interruption: str | None,
    level_change: float | None,
    slope_change: float | None,
    sd: float | None,
    theta: tuple[float, ...],
    power: float,
    inference: PlannedInference | None,
    change: Change | None,
    until: str | None,
    phase_in: int,
    season: SeasonTerms | None,
    period: float | None,
    log: bool,
    counts: bool,
    trials: int | None,
    baseline: float | None,
    persistence: Persistence | None,
    noise: bool,
    replications: int | None,
    seed: int,
    **shared: Unpack[options.Shared],
) -> None:
    """Rank the estimators by simulating the design of FILE, and fit the one to use."""
    notes: list[str] = []
    differencing = Differencing.of(diff, seasonal_diff)
    planned = level_change is not None or slope_change is not None
    interrupted = planned or interruption is not None
    errors = errors or ("ar1" if inference == "calibrated" else None)
    trend, errors = options.usual_model(trend, errors, interrupted, differencing)
    of_a_plan = (planned, change, until, phase_in, season, period, log, counts, trials, baseline)
    if bool(file) == (n is not None) or (file and any(of_a_plan)):
        raise InputError("give either data, or n to plan a study")
    if file:
        table = options.open_table(file, shared)
        data = options.regression_data(
            table, y, x, trend, options.time_choice(shared), interruption
        )
        specification = Specification.of(
            data, covariance_of(errors), trend, differencing=differencing, interruption=interruption
        )
        advice = advising.advise_on(
            specification,
            has_data=True,
            alpha=USUAL_ALPHA,
            replications=replications,
            seed=seed,
            progress=progress.show_simulation,
            inference=inference or "averaged",
            persistence=persistence,
            noise=noise,
        )
        notes = table.notes
    elif y or x or shared["time"] or differencing.lost or shared["plot"]:
        raise InputError("--y, --x, --time, --diff and --plot need a file")
    else:
        advice = advising.advise(
            n=n,
            errors=cast(FirstOrder, errors),
            trend=trend,
            replications=replications,
            seed=seed,
            progress=progress.show_simulation,
            interruption=interruption,
            level_change=level_change,
            slope_change=slope_change,
            sd=sd,
            theta=theta or None,
            power=power,
            inference=inference or cast(PlannedInference, default("averaged")),
            change=change,
            persistence=persistence,
            noise=noise,
            phase_in=phase_in,
            until=until,
            season=season,
            period=period,
            log=log,
            counts=counts,
            trials=trials,
            baseline=baseline,
        )
    sections = [
        Section(
            lambda: {"advice": _as_json(advice)},
            findings=advice._sentences(),
            tables=advice._tables(),
            notes=advice.notes,
        )
    ]
    if fit := advice.fit:
        fits = {str(advice.method): fit}
        sections = [
            data_section(fit._data_used(), notes),
            estimates_section(fits, without_interval=advice.parameter),
            likelihood_section(fits if fit.status.has_estimate else {}),
            *sections,
        ]
    else:
        sections.insert(0, Section(lambda: {"fits": {}}))
    Report("Advice", sections).deliver(shared)
