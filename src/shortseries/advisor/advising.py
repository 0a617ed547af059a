"""``advise``, which chooses the values of θ to simulate and puts the evidence together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import cast, get_args

import numpy as np
import pandas as pd

from shortseries.advisor.advice import Advice
from shortseries.advisor.interrupted_plan import InterruptedPlan, PlannedOptions, with_normal_errors
from shortseries.advisor.power import (
    LONGEST_SERIES,
    Plan,
    StudyPlan,
    check_plan,
    longest_planned,
    planned_thetas,
    power_table,
)
from shortseries.advisor.ranking import (
    Experiment,
    calibrate_deviance,
    coefficient_coverage,
    rank_methods,
    replicate,
)
from shortseries.arrays import Array
from shortseries.cautions import NO_TREND, cautions_on, lacks_trend
from shortseries.covariances import covariance_of
from shortseries.data.copies import copy_series_and_regressors, private_copy
from shortseries.data.series import series_data
from shortseries.data.time.lookup import TimeLabel
from shortseries.data.types import Floats, Regressors, Time, Values
from shortseries.exceptions import InputError
from shortseries.interrupted.model import Assumption
from shortseries.interrupted.season import SeasonTerms
from shortseries.interruption import Interruption, InterruptionTimes
from shortseries.models.gls.criteria import fewest_observations
from shortseries.models.problem import TREND_NAMES
from shortseries.options import (
    CHANGES,
    REGRESSION_METHODS,
    TRENDS,
    Change,
    FirstOrder,
    Persistence,
    PlannedInference,
    Trend,
    check_alpha,
    checked_persistence,
    choose,
    default,
    is_default,
    switch,
    whole_number,
)
from shortseries.regression import RegressionFit
from shortseries.specification import Specification

# Values of θ are plausible if the marginal likelihood's interval at this level holds them.
_PLAUSIBLE_ALPHA = 0.01
# A longer series gets fewer replications, so that each θ has about so many simulated values.
_USUAL_REPLICATIONS = 4000
_USUAL_VALUES = 240_000
_FEWEST_USUAL_REPLICATIONS = 400
_MOST_REPLICATIONS = 200_000
_MOST_VALUES = 20_000_000

# This is called with the number of steps done, and their total.
Progress = Callable[[int, int], None]


def _grid_of_thetas(n: int, errors: FirstOrder) -> Array:
    """Return values of θ that are about one standard error apart, or nearer."""
    steps = 10 * math.ceil(math.sqrt(n / 100))
    thetas = np.arange(-steps, steps + 1) / steps
    return thetas.clip(-0.99, 0.99) if errors == "ar1" else thetas


def _limits_of_theta(fit: RegressionFit[Floats], alpha: float) -> tuple[float, float]:
    lower, upper = fit.conf_int(alpha).loc[fit._error_names].to_numpy().ravel()
    return lower, upper


def _plausible_thetas(reml: RegressionFit[Floats], grid: Array, alpha: float) -> Array:
    """Keep the values that the data allows, and in any case the likeliest."""
    lower, upper = _limits_of_theta(reml, min(_PLAUSIBLE_ALPHA, alpha / 5))
    criterion = reml.criterion(grid)
    return grid[((lower <= grid) & (grid <= upper)) | (criterion == criterion.min())]


def _calibrated_interval(
    reml: RegressionFit[Floats], thetas: Array, critical: Array, estimate: float
) -> tuple[float, float]:
    """Invert the likelihood-ratio test, in which each θ has its own ``critical`` deviance.

    The interval runs from the first to the last θ that is not rejected. It is widened if need be
    to hold the ``estimate``, which may come from another method.
    """
    # No θ is kept outside the chi-squared interval at the largest critical value.
    lower, upper = _limits_of_theta(reml, math.erfc(math.sqrt(critical.max() / 2)))
    grid = np.append(np.linspace(lower, upper, 1001), reml.params[reml._error_names])
    criterion = reml.criterion(grid)
    deviance = 2 * (criterion - criterion[-1])
    kept = grid[deviance <= np.interp(grid, thetas, critical) + 1e-6]
    return float(min(kept.min(), estimate)), float(max(kept.max(), estimate))


def _experiment(
    specification: Specification,
    replications: int | None,
    seed: int,
    inference: PlannedInference,
    persistence: Persistence | None,
    noise: bool,
) -> Experiment:
    """Describe a simulation with the user's own length, regressors and gaps."""
    problem = specification.problem
    assert problem.first_order
    n, k = problem.x.shape
    if not problem.single:
        raise InputError("advice is for one series, not a batch")
    if n > LONGEST_SERIES:
        raise InputError(
            f"advice is limited to {LONGEST_SERIES} observations; with {n} the methods agree"
        )
    missing = np.isnan(problem.y[0]) | np.isnan(problem.x).any(axis=1)
    observed = int((~missing).sum())
    methods = tuple(m for m in REGRESSION_METHODS if fewest_observations(m, k, 1) <= observed)
    if not methods:
        raise InputError(f"advice needs at least {k + 2} observations, but has {observed}")
    if replications is None:
        replications = max(_FEWEST_USUAL_REPLICATIONS, min(_USUAL_REPLICATIONS, _USUAL_VALUES // n))
    most = min(_MOST_REPLICATIONS, _MOST_VALUES // n)
    return Experiment(
        errors=problem.first_order,
        trend=problem.trend,
        exog=problem.x[:, len(TREND_NAMES[problem.trend]) :].tobytes(),
        missing=missing.tobytes(),
        methods=methods,
        replications=whole_number("replications", replications, 40, most),
        seed=whole_number("seed", seed, 0),
        inference=inference,
        persistence=persistence,
        noise=switch("noise", noise),
    )


def advise_on(
    specification: Specification,
    *,
    has_data: bool,
    alpha: float,
    replications: int | None,
    seed: int,
    progress: Progress | None,
    inference: PlannedInference,
    persistence: Persistence | None,
    noise: bool,
) -> Advice:
    """Advise on a regression with MA(1) or AR(1) errors. Without data, only its design counts."""
    check_alpha(alpha)
    persistence = None if persistence is None else checked_persistence(persistence)
    experiment = _experiment(specification, replications, seed, inference, persistence, noise)
    problem = specification.problem
    (parameter,) = problem.covariance.names
    reml: RegressionFit[Floats] | None = None
    thetas: Array = np.arange(-9, 10) / 10
    if has_data:
        reml = RegressionFit(specification, "reml")
        thetas = _plausible_thetas(reml, _grid_of_thetas(len(problem.x), experiment.errors), alpha)

    by_theta = []
    for theta in thetas:
        by_theta.append(replicate(experiment, float(theta), alpha))
        if progress:
            progress(len(by_theta), len(thetas))
    method, ranking = rank_methods(by_theta, experiment.methods)
    calibration = calibrate_deviance(by_theta, alpha)

    advice = Advice(
        method=method,
        ranking=ranking,
        plausible=pd.DataFrame(
            {"critical": calibration.critical, "coverage": calibration.coverage_by_theta},
            index=pd.Index(thetas, name=parameter),
        ),
        coverage=calibration.coverage,
        alpha=alpha,
        parameter=parameter,
        replications=experiment.replications,
        seed=seed,
        fit=None,
        estimate=None,
        interval=None,
        coefficient_coverage=coefficient_coverage(by_theta, experiment.methods, problem.names),
        inference=inference,
        notes=[NO_TREND] if lacks_trend(specification) else [],
    )
    if reml is None:
        return advice
    fit: RegressionFit[Floats] = RegressionFit(
        specification, method, inference, persistence=persistence, noise=noise
    )
    estimate = float(fit.params[parameter])
    interval = _calibrated_interval(reml, thetas, calibration.critical, estimate)
    notes = fit._notes_on_calibration() + cautions_on(specification, fit._is_calibrated)
    return replace(advice, fit=fit, estimate=estimate, interval=interval, notes=notes)


def _with_changes(specification: Specification, analysed: Interruption) -> Specification:
    """Return a plan's design with just the changes that are ``analysed``."""
    if analysed == specification.interruption:
        return specification
    n = specification.data.timeline.length
    exog = analysed.table(n)
    return Specification.of(series_data(np.zeros(n), exog), specification.problem.covariance, "ct")


def _refuse_unfitted(changes: dict[str, float], analysed: Interruption) -> None:
    unfitted = [name for name in changes if name not in analysed.names]
    if unfitted and not analysed.has_any_shape:
        raise InputError(
            f"an analysis in which change is {analysed.change} cannot find a {unfitted[0]}"
        )


def advise(
    y: Values | str | None = None,
    exog: Regressors = None,
    *,
    n: int | None = None,
    errors: FirstOrder = default("ma1"),
    trend: Trend = default("c"),
    alpha: float = 0.05,
    replications: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    data: pd.DataFrame | None = None,
    time: Time = None,
    interruption: InterruptionTimes | None = None,
    level_change: float | None = None,
    slope_change: float | None = None,
    sd: float | None = None,
    theta: float | Sequence[float] | None = None,
    power: float = 0.8,
    inference: PlannedInference = default("averaged"),
    change: Change | None = None,
    persistence: Persistence | None = None,
    noise: bool = True,
    phase_in: int = 0,
    until: TimeLabel | None = None,
    season: SeasonTerms | None = None,
    period: float | None = None,
    log: bool = False,
    exposure: Values | None = None,
    counts: bool = False,
    trials: Values | int | None = None,
    baseline: float | None = None,
) -> Advice:
    """Rank the regression methods by simulating at your own length, regressors and gaps.

    With data, the simulation covers the values of θ that the data makes plausible. A plan without
    data covers -0.9 ≤ θ ≤ 0.9, and can also find the power to detect an interruption.

    The options from ``phase_in`` on, several interruptions and ``change="any"`` plan
    for ``fit_interrupted``, and so make calibrated inference the default.

    Args:
        y: One series, as for ``fit_regression``. Leave it out, and give ``n``, to plan a study.
        exog: The regressors, as for ``fit_regression``. The power allows for them only in a plan
            for ``fit_interrupted``.
        n: The length of a planned study.
        errors: ``"ma1"`` or ``"ar1"``.
        trend: ``"n"`` for none, ``"c"`` for a constant, ``"ct"`` to add the times 1 … n.
        alpha: One less the confidence level.
        replications: The number for each θ. The default is 4,000, and fewer for a long series.
        seed: The seed of the simulation.
        progress: A function that is called with the number of steps done, and their total.
        data: The frame whose columns ``y``, ``exog`` and ``time`` name.
        time: The times, as for ``fit_regression``.
        interruption: The first time after a change. In a plan it counts the times before the
            change, and with a change to detect the default is half of them. Of several, the first
            has the change.
        level_change: A change of level that a plan is to detect.
        slope_change: A change of slope, per step, that a plan is to detect. It implies a trend.
        sd: The standard deviation of a plan's errors, in the units of those changes. The default is
            1. For counts it is that of shocks to the log of the mean, and the default is none.
        theta: The values of θ at which to find the power. The default is 0, 0.3 and 0.6.
        power: The power for which to find the length that is needed.
        inference: ``"averaged"``, or ``"calibrated"`` for the analysis of ``fit_interrupted``. The
            defaults are then its AR(1) errors and, with an interruption, its trend. ``theta`` may
            then be 1 or more, for a walk whose steps have the standard deviation ``sd``.
        change: The changes that a planned analysis will fit beside a trend, as for
            ``fit_interrupted``. The default is both if there is a trend, and else the level.
            With ``"any"`` the power is that of the total.
        persistence: The range over which calibrated intervals must hold.
        noise: Whether calibrated intervals also hold for wandering that is seen through noise.
        phase_in: The times that a planned analysis will leave out from each interruption on.
        until: The last time that is affected, counted from 0.
        season: ``"dummies"``, or a number of pairs of harmonics.
        period: The number of times in that season. The default is 12.
        log: The log will be modelled, so that the changes and ``sd`` are in logs.
        exposure: The exposure at each of the n times.
        counts: The series will be counts. The changes are then in logs.
        trials: The series will be counts out of so many trials. The changes are in log odds.
        baseline: For counts, the mean before the change. With an exposure it is the rate, and with
            trials the proportion.

    Returns:
        The recommended method with its evidence, and with data its fit and an interval for θ.

    Examples:
        >>> import shortseries as ss
        >>> advice = ss.advise(ss.load_nile()[:25], errors="ar1", replications=400)
        >>> advice.method
        'rmele'
        >>> plan = ss.advise(n=30, errors="ar1", level_change=-1.5, theta=0.3, replications=400)
        >>> plan.power["power"].round(1).tolist()
        [0.6]

    References:
        Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical
        methods", describe the measures and their Monte Carlo standard errors.
    """
    choose("errors", errors, get_args(FirstOrder))
    choose("trend", trend, TRENDS)
    choose("inference", inference, get_args(PlannedInference))
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}")
    has_data = y is not None
    if has_data == (n is not None):
        raise InputError("give either data, or n to plan a study")
    stated = {"level_change": level_change, "slope_change": slope_change}
    changes = {name: size for name, size in stated.items() if size is not None}
    if changes and has_data:
        raise InputError("power is for a plan: give n, without data")

    further = PlannedOptions(
        phase_in, until, season, period, log, exposure, counts, trials, baseline
    )
    options = further.given + (["change"] if change == "any" else [])
    if np.ndim(cast(Values, interruption)):
        options.append("a list of interruptions")
    if not changes and (options or change):
        option = options[0] if options else "change"
        raise InputError(f"{option} is for a plan with a level_change or a slope_change to detect")
    inference = "calibrated" if options and is_default(inference) else inference
    length = 0 if has_data else whole_number("n", n, 4, longest_planned(inference))
    if changes and interruption is None:
        interruption = length // 2
    if "slope_change" in changes or change:
        trend = "ct"
    if inference == "calibrated" or options:
        errors = "ar1" if is_default(errors) else errors
        trend = "ct" if is_default(trend) and interruption is not None else trend
    is_as_interrupted = (errors, trend) == ("ar1", "ct")
    if options and not is_as_interrupted:
        raise InputError(f"{options[0]} is for fit_interrupted, which has ar1 errors and a trend")
    has_stated_sd = sd is not None
    sd = 1.0 if sd is None else sd
    check_plan(changes, sd, power)
    thetas = planned_thetas(theta, inference)
    advice_on = partial(
        advise_on,
        has_data=has_data,
        alpha=alpha,
        replications=replications,
        seed=seed,
        progress=progress,
        inference=choose("inference", inference, get_args(PlannedInference)),
        persistence=persistence,
        noise=noise,
    )

    # A plan has only a design, so zeros stand in for its series.
    values, exog = copy_series_and_regressors(y if has_data else np.zeros(length), exog)
    series = series_data(
        values, exog, data=private_copy(data), time=private_copy(time), constant=trend != "n"
    )
    plan: Plan
    if changes and is_as_interrupted and (options or inference == "calibrated"):
        times = cast(InterruptionTimes, interruption)
        assumption = Assumption(inference, persistence, noise)
        model = further.model(series, times, change or "both", assumption)
        _refuse_unfitted(changes, model.interruption)
        if model.outcome.is_counted and not has_stated_sd:
            if theta is not None:
                raise InputError("theta is that of the shocks to a mean count, so give their sd")
            sd, thetas = 0.0, [0.0]
        advice = advice_on(with_normal_errors(model))
        plan = InterruptedPlan(model, sd, baseline, alpha, advice.replications, seed)
    elif changes and exog is not None:
        raise InputError("power with regressors is for a plan with calibrated inference")
    else:
        specification = Specification.of(
            series, covariance_of(errors), trend, interruption=cast(TimeLabel | None, interruption)
        )
        if not (changes and specification.interruption):
            return advice_on(specification)
        change = choose("change", change or specification.interruption.change, CHANGES)
        analysed = replace(specification.interruption, change=change)
        _refuse_unfitted(changes, analysed)
        advice = advice_on(_with_changes(specification, analysed))
        plan = StudyPlan(
            errors=errors,
            trend=trend,
            n=length,
            before=analysed.first,
            sd=sd,
            alpha=alpha,
            replications=advice.replications,
            seed=seed,
            change=change,
            inference=advice.inference,
            persistence=persistence,
            noise=noise,
        )
    table = power_table(plan, changes, thetas, power, longest_planned(inference))
    return replace(advice, power=table, wanted_power=power, notes=[str(plan), *advice.notes])
