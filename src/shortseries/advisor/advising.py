"""``advise``."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from shortseries.advisor.advice import LONGEST, Advice
from shortseries.advisor.power import Plan, checked_plan, power_table
from shortseries.advisor.ranking import calibrate, coefficient_coverage, rank
from shortseries.advisor.simulation import Setting, run_trial
from shortseries.arrays import Array
from shortseries.data.conversion import choose, whole_number
from shortseries.data.copies import owned, owned_with_regressors
from shortseries.data.series import series_data
from shortseries.data.time.lookup import Moment
from shortseries.data.types import Regressors, Time, Values
from shortseries.exceptions import InputError
from shortseries.models.gls.criteria import fewest_observations
from shortseries.options import METHODS
from shortseries.regression import RegressionFit
from shortseries.results import check_alpha
from shortseries.specification import TRENDS, Problem

_PLAUSIBLE_ALPHA = 0.01
_USUAL_REPLICATIONS, _USUAL_VALUES = 4000, 240_000
_MOST_REPLICATIONS, _MOST_VALUES = 200_000, 20_000_000


def _lattice(n: int, errors: str) -> Array:
    """Values of θ about one standard error apart, or nearer."""
    steps = 10 * math.ceil(math.sqrt(n / 100))
    values = np.arange(-steps, steps + 1) / steps
    return values.clip(-0.99, 0.99) if errors == "ar1" else values


def _plausible(reml: RegressionFit, lattice: Array, alpha: float) -> Array:
    """The values within the marginal likelihood's 99% interval, and at least the likeliest."""
    low, high = reml.conf_int(min(_PLAUSIBLE_ALPHA, alpha / 5)).iloc[-2]
    heights = reml.criterion(lattice)
    return lattice[((low <= lattice) & (lattice <= high)) | (heights == heights.min())]


def _checked_interval(
    reml: RegressionFit, thetas: Array, critical: Array, estimate: float
) -> tuple[float, float]:
    """The span of the θ that their own critical deviances do not reject, and of the estimate."""
    low, high = reml.conf_int(math.erfc(math.sqrt(critical.max() / 2))).iloc[-2]
    grid = np.append(np.linspace(low, high, 1001), reml.params.iloc[-2])
    heights = reml.criterion(grid)
    kept = grid[2 * (heights - heights[-1]) <= np.interp(grid, thetas, critical) + 1e-6]
    return float(min(kept.min(), estimate)), float(max(kept.max(), estimate))


def advise(
    y: Values | str | None = None,
    exog: Regressors = None,
    *,
    n: int | None = None,
    errors: str = "ma1",
    trend: str = "c",
    alpha: float = 0.05,
    replications: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    data: pd.DataFrame | None = None,
    time: Time = None,
    interruption: Moment | None = None,
    level_change: float | None = None,
    slope_change: float | None = None,
    sd: float = 1.0,
    theta: float | Sequence[float] | None = None,
    power: float = 0.8,
) -> Advice:
    """Rank the regression methods by simulating at your own length, regressors and gaps.

    Give ``y`` as to ``fit_regression`` for advice on data, or ``n`` to plan a study over
    -0.9 ≤ θ ≤ 0.9. ``errors`` is ``"ma1"`` or ``"ar1"``. ``progress`` is called with the steps
    done and their total.

    A plan with a ``level_change`` or ``slope_change`` also gets the chance of finding it, and the
    n at which that is ``power``. The errors have the standard deviation ``sd`` and the parameter
    ``theta``. ``interruption`` then counts the times before it, by default half of them.
    """
    choose("errors", errors, ("ma1", "ar1"))
    choose("trend", trend, list(TRENDS))
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}")
    if (y is None) == (n is None):
        raise InputError("give either data, or n to plan a study")
    length = 0 if y is not None else whole_number("n", n, 4, LONGEST)
    stated = {"level_change": level_change, "slope_change": slope_change}
    if changes := {name: size for name, size in stated.items() if size is not None}:
        if y is not None or exog is not None:
            raise InputError("power is for a plan: give n, without data or regressors")
        trend = "ct" if "slope_change" in changes else trend
        interruption = length // 2 if interruption is None else interruption
    values, exog = owned_with_regressors(np.zeros(length) if y is None else y, exog)
    series = series_data(values, exog, data=owned(data), time=owned(time), constant=trend != "n")
    problem = Problem.of(series, errors, trend, interruption=interruption)
    thetas = checked_plan(changes, sd, theta, power)
    advice = advise_on(problem, y is not None, alpha, replications, seed, progress)
    if not (changes and problem.interruption):
        return advice
    plan = Plan(
        errors, trend, length, problem.interruption.place, sd, alpha, advice.replications, seed
    )
    return replace(
        advice, power=power_table(plan, changes, thetas, power, LONGEST), wanted_power=power
    )


def advise_on(
    problem: Problem,
    has_data: bool,
    alpha: float,
    replications: int | None,
    seed: int,
    progress: Callable[[int, int], None] | None,
) -> Advice:
    check_alpha(alpha)
    errors, trend, length = str(problem.structure), problem.trend, len(problem.x)
    if problem.batch is not None:
        raise InputError("advice is for one series, not a batch")
    if length > LONGEST:
        raise InputError(
            f"advice is limited to {LONGEST} observations; with {length} the methods agree"
        )
    missing = np.isnan(problem.y[0]) | np.isnan(problem.x).any(axis=1)
    observed, k = int((~missing).sum()), len(problem.names)
    methods = tuple(m for m in METHODS["regression"] if fewest_observations(m, k, 1) <= observed)
    if not methods:
        raise InputError(f"advice needs at least {k + 2} observations, but has {observed}")
    if replications is None:
        replications = max(400, min(_USUAL_REPLICATIONS, _USUAL_VALUES // length))
    most = min(_MOST_REPLICATIONS, _MOST_VALUES // length)
    own = problem.x[:, len(TRENDS[trend]) :].tobytes()
    counts = whole_number("replications", replications, 40, most), whole_number("seed", seed, 0)
    setting = Setting(errors, trend, own, missing.tobytes(), methods, *counts)

    reml = RegressionFit(problem, "reml") if has_data else None
    thetas = _plausible(reml, _lattice(length, errors), alpha) if reml else np.arange(-9, 10) / 10
    trials = []
    for done, theta in enumerate(thetas, 1):
        trials.append(run_trial(setting, float(theta), alpha))
        if progress:
            progress(done, len(thetas))
    (method, ranking), level = rank(trials, methods), calibrate(trials, alpha)

    parameter = problem.covariance.names[0]
    fit = estimate = interval = None
    if reml is not None:
        fit = RegressionFit(problem, method, "averaged")
        estimate = float(fit.params[parameter])
        interval = _checked_interval(reml, thetas, level.critical, estimate)
    plausible = pd.DataFrame(
        {"critical": level.critical, "coverage": level.by_theta},
        index=pd.Index(thetas, name=parameter),
    )
    return Advice(
        method,
        ranking,
        plausible,
        level.coverage,
        alpha,
        parameter,
        replications,
        seed,
        fit,
        estimate,
        interval,
        coefficient_coverage(trials, methods, problem.names),
    )
