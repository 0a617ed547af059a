"""The result of ``advise``, and how it reads."""

from dataclasses import dataclass, field

import pandas as pd

from shortseries.advisor.ranking import MATERIAL_GAIN, USUAL
from shortseries.montecarlo.measures import Measure
from shortseries.regression import RegressionFit

LONGEST = 2000


@dataclass(frozen=True, repr=False, eq=False)
class Advice:
    """The recommendation and its evidence. A plan has no ``fit``, ``estimate`` or ``interval``."""

    method: str
    ranking: pd.DataFrame
    plausible: pd.DataFrame
    coverage: Measure
    alpha: float
    parameter: str
    replications: int
    seed: int
    fit: RegressionFit | None
    estimate: float | None
    interval: tuple[float, float] | None
    coefficient_coverage: pd.DataFrame = field(default_factory=pd.DataFrame)
    power: pd.DataFrame | None = None
    wanted_power: float | None = None

    @property
    def tied(self) -> list[str]:
        """The methods that the simulation cannot tell from the recommended one."""
        return [name for name in self.ranking.index[self.ranking["tied"]] if name != self.method]

    def _choice(self) -> str:
        errors = self.ranking["rmse"]
        best, tie = errors.index[0], f" The simulation cannot tell it from {', '.join(self.tied)}."
        if self.method != USUAL:
            reason = f"Its RMSE is {1 - errors[self.method] / errors[USUAL]:.0%} below {USUAL}'s."
        elif best == USUAL:
            reason = "It has the lowest RMSE."
        else:
            gain = 1 - errors[best] / errors[USUAL]
            caveat = (
                "too little to matter"
                if gain <= MATERIAL_GAIN
                else "only as its bias happens to help"
            )
            reason = f"The RMSE of {best} is {gain:.1%} lower, {caveat}."
        return f"Recommended method: {self.method}. {reason}{tie * bool(self.tied)}"

    def _sentences(self) -> list[str]:
        values, lowest = self.plausible.index, self.plausible["coverage"].min()
        sentences, level = [self._choice()], f"{100 * (1 - self.alpha):g}%"
        if self.interval:
            sentences.append(
                f"{self.parameter} = {self.estimate:.4f}, with {level} interval "
                f"[{self.interval[0]:.4f}, {self.interval[1]:.4f}]."
            )
        sentences.append(
            f"The interval for {self.parameter} inverts the marginal likelihood-ratio test, with "
            "simulated critical values. "
            f"In simulation it covered {self.coverage.value:.1%} (s.e. {self.coverage.mcse:.1%}), "
            f"and {lowest:.1%} at the worst value."
        )
        if len(shares := self.coefficient_coverage):
            sentences.append(
                f"The coefficients' averaged {level} intervals covered at least "
                f"{shares['coverage'].min():.1%}, and {shares['worst'].min():.1%} at the worst "
                "value."
            )
        if self.power is not None:
            sentences.append(
                f"n_needed is the length for a power of {self.wanted_power:.0%}, with the same "
                "share of it "
                f"before the interruption. It is missing if {LONGEST:,} are too few."
            )
        return [
            *sentences,
            f"Simulated with normal errors at {len(values)} values of {self.parameter} from "
            f"{values[0]:g} to {values[-1]:g}: {self.replications:,} replications each, seed "
            f"{self.seed}, {self.ranking['failed'].sum()} failed fits.",
        ]

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "Power of the averaged test": self.power,
            "Coverage of the coefficients' averaged intervals": self.coefficient_coverage,
            "Methods by simulated RMSE": self.ranking,
        }
        return {name: t.round(4) for name, t in tables.items() if t is not None and len(t)}

    def __repr__(self) -> str:
        read = [f"Data: {self.fit._read()}"] if self.fit else []
        tables = [f"\n{name}\n{table.to_string()}" for name, table in self._tables().items()]
        return "\n".join([*read, *self._sentences(), *tables])
