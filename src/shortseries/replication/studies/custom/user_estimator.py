"""A user's function as one of a study's estimators: what it is given, and how it is scored."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes, completed
from shortseries.replication.studies.custom.answers import no_answer, read_answer, stacked
from shortseries.replication.studies.custom.design import Design, Key
from shortseries.replication.studies.custom.error_processes import specification_of, true_errors
from shortseries.replication.studies.custom.simulation import covered, true_values
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, workers
from shortseries.status import Status


@dataclass(frozen=True)
class OwnEstimator:
    """A user's function in one cell. In a study ``of_intervals``, its limits are stored."""

    name: str
    function: Function
    arguments: dict[str, object]
    key: Key
    design: Design
    seconds: float | None = field(compare=False)
    of_intervals: bool = False

    @cached_property
    def _offer(self) -> tuple[dict[str, object], int]:
        """What the function may ask for by name, and how many coefficients the model has."""
        if self.key["model"] == "vma":
            return {"order": len(self.key["ma"])}, 0
        if self.key["model"] == "panel":
            return {}, 1
        problem = specification_of(self.key, self.design).problem
        offer: dict[str, object] = {
            "exog": problem.levels_x,
            "errors": self.design.errors or true_errors(self.key),
        }
        offer |= {"diff": problem.differencing.diff, "seasonal_diff": problem.differencing.period}
        return offer, len(problem.names)

    def fit(self, samples: Array, entropies: list[int], tick: Callable[[], None]) -> Outcomes:
        truth = true_values(self.key)
        offered, coefficients = self._offer
        n, name = self.key["n"], self.name
        sizes = {"parameters": len(truth), "coefficients": coefficients}
        read = partial(read_answer, **sizes)
        calls = Calls(entropies, samples[:, :n], self.arguments, offered, read)
        answers = []
        for answer in workers[self.function].ask(calls):
            answers.append(no_answer(str(answer)) if isinstance(answer, CallError) else answer)
            tick()
        fields = stacked(answers, **sizes)
        codes = np.where(completed(fields["estimate"]), Status.OK.code, Status.FAILED.code)
        results: Outcomes = {
            name: fields["estimate"],
            name + STATUS: codes.astype(np.int8),
            name + REMARK: np.array([answer.remark for answer in answers]),
        }
        if self.of_intervals:
            forecasts = np.full((len(samples), samples.shape[1] - n), np.nan)
            for end in ("lower", "upper"):
                limits = np.hstack([fields[f"coefficient_{end}"], forecasts])
                results[f"{name} {end}"] = limits
            return results | {name: np.full(limits.shape, np.nan)}
        results |= {f"{name} {part}": fields[part] for part in ("se", "lower", "upper")}
        for prefix, true in (("", truth), ("coefficient_", np.zeros(coefficients))):
            lower, upper = fields[f"{prefix}lower"], fields[f"{prefix}upper"]
            is_given = ~np.isnan(lower).all(axis=1)
            results[f"{name} {prefix}coverage"] = np.where(
                is_given, covered(lower, upper, true), np.nan
            )
        return results
