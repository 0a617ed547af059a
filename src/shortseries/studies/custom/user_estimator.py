"""A user's function as one of a study's estimators: what it is given, and how it is scored."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.status import Status
from shortseries.montecarlo.outcomes import REMARK, STATUS, Outcomes
from shortseries.studies.custom.design import Design, Key
from shortseries.studies.custom.simulation import covered, true_values
from shortseries.studies.custom.worker import Function, Question, worker_for
from shortseries.studies.user_files import trend_columns


@dataclass(frozen=True)
class OwnEstimator:
    """Meets ``contract.UserEstimator`` for one cell."""

    function: Function
    key: Key
    design: Design
    seconds: float | None = field(compare=False)

    @property
    def name(self) -> str:
        return self.function.name

    @property
    def folder(self) -> Path:
        return self.function.path.parent

    @cached_property
    def _offer(self) -> tuple[dict[str, object], int]:
        """What the function may ask for by name, and how many coefficients the model has."""
        if self.key["model"] == "vma":
            return {"order": len(self.key["ma"])}, 0
        if self.key["model"] == "panel":
            return {}, 1
        exog = trend_columns(self.design.trend, self.key["n"])
        if self.design.file:
            exog = np.hstack([exog, self.design.file.read(self.design.trend, self.key["n"])])
        return {"exog": exog, "errors": self.key["process"]}, exog.shape[1]

    def fit(self, sample: Array, entropy: int) -> Outcomes:
        truth, (extras, coefficients) = true_values(self.key), self._offer
        question = Question(sample, extras, entropy, len(truth), coefficients)
        answer = worker_for(self.function).ask(question)
        estimate, name = answer.fields["estimate"], self.name
        status = Status.OK if np.isfinite(estimate).all() else Status.FAILED
        results: Outcomes = {
            name: (estimate - truth)[None],
            name + STATUS: np.array([status.code], dtype=np.int8),
            name + REMARK: np.array([answer.remark]),
        }
        for prefix, true in (("", truth), ("coefficient_", np.zeros(coefficients))):
            lower, upper = (answer.fields[prefix + end][None] for end in ("lower", "upper"))
            offered = ~np.isnan(lower).all(axis=1)
            results[f"{name} {prefix}coverage"] = np.where(
                offered, covered(lower, upper, true), np.nan
            )
        return results

    def sources(self) -> tuple[dict[str, str], list[str]]:
        return worker_for(self.function).used
