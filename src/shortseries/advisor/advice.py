"""``advise`` and its result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shortseries.advisor.trials import Setting, run_trial
from shortseries.advisor.weighing import calibrate, rank
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.criteria import fewest_observations
from shortseries.estimators.inputs import choose, whole_number
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression import RegressionFit
from shortseries.estimators.regression.problem import TRENDS, Problem
from shortseries.estimators.results import Array, check_alpha
from shortseries.montecarlo.measures import Measure

_LONGEST, _PLAUSIBLE_ALPHA = 2000, 0.01
_USUAL_REPLICATIONS, _USUAL_VALUES = 4000, 240_000


@dataclass(frozen=True, repr=False, eq=False)
class Advice:
    """The recommendation and its evidence. A plan has no ``fit``, ``estimate`` or ``interval``."""

    method: str
    ranking: pd.DataFrame
    plausible: pd.DataFrame
    coverage: Measure
    alpha: float
    calibrated_alpha: float
    parameter: str
    replications: int
    seed: int
    fit: RegressionFit | None
    estimate: float | None
    interval: tuple[float, float] | None

    @property
    def tied(self) -> list[str]:
        """The methods that the simulation cannot tell from the recommended one."""
        return [name for name in self.ranking.index[self.ranking["tied"]] if name != self.method]

    def _sentences(self) -> list[str]:
        values, lowest = self.plausible.index, self.plausible["coverage"].min()
        lead = (
            f"The simulation cannot tell it from {', '.join(self.tied)}."
            if self.tied
            else "Its lead is beyond Monte Carlo error."
        )
        sentences = [f"Recommended method: {self.method}. {lead}"]
        if self.interval:
            sentences.append(
                f"{self.parameter} = {self.estimate:.4f}, with "
                f"{100 * (1 - self.alpha):g}% interval "
                f"[{self.interval[0]:.4f}, {self.interval[1]:.4f}]."
            )
        return [
            *sentences,
            "The interval is from the marginal likelihood, at a nominal "
            f"{1 - self.calibrated_alpha:.1%}. "
            f"In simulation it covered {self.coverage.value:.1%} (s.e. {self.coverage.mcse:.1%}), "
            f"and {lowest:.1%} at the worst value.",
            f"Simulated with normal errors at {len(values)} values of "
            f"{self.parameter} from {values[0]:g} to "
            f"{values[-1]:g}: {self.replications:,} replications each, seed {self.seed}, "
            f"{self.ranking['failed'].sum()} failed fits.",
        ]

    def __repr__(self) -> str:
        return "\n".join(
            [*self._sentences(), "", self.ranking.to_string(float_format="{:.4f}".format)]
        )


def _lattice(n: int, errors: str) -> Array:
    """Values of θ about one standard error apart, or nearer."""
    steps = 10 * math.ceil(math.sqrt(n / 100))
    values = np.arange(-steps, steps + 1) / steps
    return values.clip(-0.99, 0.99) if errors == "ar1" else values


def _plausible(reml: RegressionFit, lattice: Array) -> tuple[Array, Array]:
    """The values within the marginal likelihood's 99% interval, weighted by that likelihood."""
    low, high = reml.conf_int(_PLAUSIBLE_ALPHA).iloc[-2]
    heights = reml.criterion(lattice)
    kept = ((low <= lattice) & (lattice <= high)) | (heights == heights.min())
    weights = np.exp(heights.min() - heights[kept])
    return lattice[kept], weights / weights.sum()


def advise(
    y: Any = None,
    exog: Any = None,
    *,
    n: int | None = None,
    errors: str = "ma1",
    trend: str = "c",
    alpha: float = 0.05,
    replications: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Advice:
    """Rank the regression methods by simulating at your own length, regressors and gaps.

    Give ``y`` for advice on data, or ``n`` to plan a study over -0.9 ≤ θ ≤ 0.9. ``errors`` is
    ``"ma1"`` or ``"ar1"``. ``progress`` is called with the steps done and their total.
    """
    choose("errors", errors, ("ma1", "ar1"))
    check_alpha(alpha)
    if (y is None) == (n is None):
        raise InputError("give either data, or n to plan a study")
    length = whole_number("n", n, 4) if y is None else len(y) if hasattr(y, "__len__") else 0
    if length > _LONGEST:
        raise InputError(
            f"advice is limited to {_LONGEST} observations; with {length} the methods agree"
        )
    problem = Problem.of(np.zeros(length) if y is None else y, exog, errors, trend, None)
    if problem.batch is not None:
        raise InputError("advice is for one series, not a batch")
    missing = np.isnan(problem.y[0]) | np.isnan(problem.x).any(axis=1)
    observed, k = int((~missing).sum()), len(problem.names)
    methods = tuple(m for m in METHODS["regression"] if fewest_observations(m, k, 1) <= observed)
    if not methods:
        raise InputError(f"advice needs at least {k + 2} observations, but has {observed}")
    if replications is None:
        replications = max(400, min(_USUAL_REPLICATIONS, _USUAL_VALUES // length))
    own = problem.x[:, len(TRENDS[trend]) :].tobytes()
    counts = whole_number("replications", replications, 40), whole_number("seed", seed, 0)
    setting = Setting(errors, trend, own, missing.tobytes(), methods, *counts)

    lattice, reml = _lattice(length, errors), None
    if y is None:
        thetas: Array = np.arange(-9, 10) / 10
        weights: Array = np.full(len(thetas), 1 / len(thetas))
    else:
        reml = RegressionFit(problem, "reml")
        thetas, weights = _plausible(reml, lattice)
    trials = []
    for done, theta in enumerate(thetas, 1):
        trials.append(run_trial(setting, float(theta)))
        if progress:
            progress(done, len(thetas))
    ranking, level = rank(trials, weights, methods), calibrate(trials, weights, alpha)

    method, parameter = ranking.index[0], problem.covariance.names[0]
    fit = estimate = interval = None
    if reml is not None:
        fit = RegressionFit(problem, method)
        estimate = float(fit.params[parameter])
        low, high = reml.conf_int(level.alpha).loc[parameter]
        interval = (min(low, estimate), max(high, estimate))
    plausible = pd.DataFrame(
        {"weight": weights, "coverage": level.by_theta}, index=pd.Index(thetas, name=parameter)
    )
    return Advice(
        method,
        ranking,
        plausible,
        level.coverage,
        alpha,
        level.alpha,
        parameter,
        replications,
        seed,
        fit,
        estimate,
        interval,
    )
