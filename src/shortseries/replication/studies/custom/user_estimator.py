"""A user's function as one of a study's estimators: what it is given, and how it is scored."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes
from shortseries.replication.studies.custom.answers import no_answer, read_answer
from shortseries.replication.studies.custom.design import Design, Key
from shortseries.replication.studies.custom.error_processes import specification_of, true_errors
from shortseries.replication.studies.custom.simulation import covered, true_values
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Question, workers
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

    def fit(self, sample: Array, entropy: int) -> Outcomes:
        truth = true_values(self.key)
        offered, coefficients = self._offer
        fitted = sample[: self.key["n"]]
        sizes = {"parameters": len(truth), "coefficients": coefficients}
        question = Question(
            (fitted,), self.arguments, offered, entropy, partial(read_answer, **sizes)
        )
        try:
            answer = workers[self.function].ask(question)
        except CallError as error:
            answer = no_answer(str(error), **sizes)
        estimate = answer.fields["estimate"]
        name = self.name
        status = Status.OK if np.isfinite(estimate).all() else Status.FAILED
        results: Outcomes = {
            name: estimate[None],
            name + STATUS: np.array([status.code], dtype=np.int8),
            name + REMARK: np.array([answer.remark]),
        }
        if self.of_intervals:
            unknown = np.full(len(sample) - len(fitted), np.nan)
            for end in ("lower", "upper"):
                limits = np.append(answer.fields[f"coefficient_{end}"], unknown)
                results[f"{name} {end}"] = limits[None]
            return results | {name: np.full((1, len(limits)), np.nan)}
        results |= {
            f"{name} {part}": answer.fields[part][None] for part in ("se", "lower", "upper")
        }
        for prefix, true in (("", truth), ("coefficient_", np.zeros(coefficients))):
            lower, upper = (answer.fields[prefix + end][None] for end in ("lower", "upper"))
            is_given = ~np.isnan(lower).all(axis=1)
            results[f"{name} {prefix}coverage"] = np.where(
                is_given, covered(lower, upper, true), np.nan
            )
        return results
