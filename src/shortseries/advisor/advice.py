"""The result of ``advise``, and how it is printed."""

from dataclasses import dataclass, field

import pandas as pd

from shortseries.advisor.power import longest_planned
from shortseries.advisor.ranking import DEFAULT_METHOD, MATERIAL_GAIN
from shortseries.data.types import Floats
from shortseries.display.numbers import level_text
from shortseries.display.summary import wrapped
from shortseries.montecarlo.measures import Measure
from shortseries.options import PlannedInference, RegressionMethod
from shortseries.regression import RegressionFit


@dataclass(frozen=True, repr=False, eq=False)
class Advice:
    """The recommendation of ``advise``, with its evidence. Print it to read them.

    Attributes:
        method: The recommended method.
        ranking: Each method's ``rmse`` with its ``mcse``, its ``bias``, whether it is ``tied`` with
            the recommended one, its ``failed`` fits, and its worst ``coefficient_coverage``.
        plausible: For each simulated θ, the ``critical`` deviance and its ``coverage``.
        coverage: How often the interval for θ covered, on replications that did not set it.
        alpha: One less the confidence level.
        parameter: The name of θ.
        replications: The number of replications at each θ.
        seed: The seed of the simulation.
        fit: The data's fit by the recommended method, or None for a plan.
        estimate: That fit's θ, or None for a plan.
        interval: The interval for θ from the simulated critical values, or None for a plan.
        coefficient_coverage: How often each coefficient's interval covered.
        power: For a plan with a change, its ``power`` and the ``n_needed``. Otherwise None.
        wanted_power: The power that ``n_needed`` gives.
        inference: That of the coefficients' intervals, and of the power.
        notes: The model that a plan assumes, and any cautions.

    Examples:
        >>> import shortseries as ss
        >>> advice = ss.advise(n=20, replications=200)
        >>> advice.method, advice.ranking.columns[:3].tolist()
        ('rmele', ['rmse', 'mcse', 'bias'])
    """

    method: RegressionMethod
    ranking: pd.DataFrame
    plausible: pd.DataFrame
    coverage: Measure[float]
    alpha: float
    parameter: str
    replications: int
    seed: int
    fit: RegressionFit[Floats] | None
    estimate: float | None
    interval: tuple[float, float] | None
    coefficient_coverage: pd.DataFrame = field(default_factory=pd.DataFrame)
    power: pd.DataFrame | None = None
    wanted_power: float | None = None
    inference: PlannedInference = "averaged"
    notes: list[str] = field(default_factory=list)

    @property
    def tied(self) -> list[str]:
        """The methods that the simulation cannot tell from the recommended one.

        Examples:
            >>> import shortseries as ss
            >>> "mle" in ss.advise(n=20, replications=200).tied
            False
        """
        return [name for name in self.ranking.index[self.ranking["tied"]] if name != self.method]

    def _reason(self) -> str:
        rmse = self.ranking["rmse"]
        if self.method != DEFAULT_METHOD:
            gain = 1 - rmse[self.method] / rmse[DEFAULT_METHOD]
            return f"Its RMSE is {gain:.0%} below {DEFAULT_METHOD}'s."
        best = rmse.index[0]
        if best == DEFAULT_METHOD:
            return "It has the lowest RMSE."
        gain = 1 - rmse[best] / rmse[DEFAULT_METHOD]
        if gain <= MATERIAL_GAIN:
            return f"The RMSE of {best} is {gain:.1%} lower, too little to matter."
        return f"The RMSE of {best} is {gain:.1%} lower, only as its bias happens to help."

    def _sentences(self) -> list[str]:
        level = level_text(self.alpha)
        recommendation = f"Recommended method: {self.method}. {self._reason()}"
        if self.tied:
            recommendation += f" The simulation cannot tell it from {', '.join(self.tied)}."
        sentences = [recommendation]
        if self.interval:
            lower, upper = self.interval
            sentences.append(
                f"{self.parameter} = {self.estimate:.4f}, with {level} interval "
                f"[{lower:.4f}, {upper:.4f}]."
            )
        sentences.append(
            f"The interval for {self.parameter} inverts the marginal likelihood-ratio test, with "
            "simulated critical values. "
            f"In simulation it covered {self.coverage.value:.1%} (s.e. {self.coverage.mcse:.1%}), "
            f"and {self.plausible['coverage'].min():.1%} at the worst value."
        )
        if len(self.coefficient_coverage):
            lowest = self.coefficient_coverage.min()
            sentences.append(
                f"The coefficients' {self.inference} {level} intervals covered at least "
                f"{lowest['coverage']:.1%}, and {lowest['worst']:.1%} at the worst value."
            )
        if self.power is not None:
            sentences.append(
                f"n_needed is the length for a power of {self.wanted_power:.0%}, with the same "
                f"share of it before the interruption. It is missing if "
                f"{longest_planned(self.inference):,} are too few."
            )
        thetas = self.plausible.index
        sentences.append(
            f"Simulated with normal errors at {len(thetas)} values of {self.parameter} from "
            f"{thetas[0]:g} to {thetas[-1]:g}: {self.replications:,} replications each, seed "
            f"{self.seed}, {self.ranking['failed'].sum()} failed fits."
        )
        return sentences

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            f"Power of the {self.inference} test": self.power,
            f"Coverage of the coefficients' {self.inference} intervals": self.coefficient_coverage,
            "Methods by simulated RMSE": self.ranking,
        }
        return {
            heading: table.round(4)
            for heading, table in tables.items()
            if table is not None and len(table)
        }

    def __repr__(self) -> str:
        data = [f"Data: {self.fit._data_used()}"] if self.fit else []
        tables = [f"\n{heading}\n{table.to_string()}" for heading, table in self._tables().items()]
        return "\n".join([*data, *wrapped([*self._sentences(), *self.notes]), *tables])
