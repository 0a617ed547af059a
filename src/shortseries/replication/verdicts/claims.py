"""The one rule that grades every claim.

A claim is split into parts, each a margin that is positive if the part is true. A part is decided
if its margin is clear of its Monte Carlo error. The claim holds if most parts are decided for it
and none against, fails if most are against and none for, and holds in part if there are both. The
rule is applied at 2 and at 4 standard errors. If the two disagree, the claim is too close to call.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from shortseries.replication.verdicts.records import Claim

HOLDS = "holds"
IN_PART = "holds in part"
FAILS = "fails"
TOO_CLOSE = "too close to call"
NOT_GRADED = "not graded"
CLAIM_VERDICTS = (HOLDS, IN_PART, FAILS, TOO_CLOSE, NOT_GRADED)
# The rule is applied at so many standard errors.
LENIENT = 2.0
STRICT = 4.0
# What every claim means by similar, close or small: a quarter of the quantity that sets the scale.
QUARTER = 0.25


class Part(NamedTuple):
    """One part of a claim, which is true if its ``margin`` is positive.

    Exact results and printed numbers have no ``error``. A margin of exactly 0 decides nothing.
    """

    margin: float
    error: float = 0.0

    @property
    def z(self) -> float:
        """The margin in standard errors."""
        if self.error > 0:
            return self.margin / self.error
        return math.copysign(math.inf, self.margin) if self.margin else 0.0


def true_if(condition: bool) -> Part:
    """Return a part that is plainly true or false."""
    return Part(1.0 if condition else -1.0)


def within(value: float, error: float, tolerance: float = QUARTER) -> Part:
    """Return the part that a value is within ``tolerance`` of 0."""
    return Part(tolerance - abs(value), error)


def _known(parts: Iterable[Part]) -> list[Part]:
    return [part for part in parts if not math.isnan(part.margin + part.error)]


def most(parts: Iterable[Part]) -> Part:
    """Return the one part that over half of some cases are true."""
    cases = _known(parts)
    if not cases:
        return Part(math.nan)
    chances = [NormalDist().cdf(part.z) for part in cases if part.error]
    share = sum(part.margin > 0 for part in cases) / len(cases)
    return Part(share - 0.5, math.sqrt(sum(p * (1 - p) for p in chances)) / len(cases))


def count(parts: Iterable[Part]) -> str:
    """Say how many parts are true as they stand, as in "15 of 18"."""
    cases = _known(parts)
    return f"{sum(part.margin > 0 for part in cases)} of {len(cases)}"


def _verdict_at(parts: list[Part], errors: float) -> str:
    true = sum(part.z > errors for part in parts)
    false = sum(part.z < -errors for part in parts)
    if true and false:
        return IN_PART
    if true > len(parts) / 2:
        return HOLDS
    return FAILS if false > len(parts) / 2 else TOO_CLOSE


@dataclass(frozen=True)
class Evidence:
    """A claim's parts on one set of numbers, and a sentence that gives those numbers."""

    text: str
    parts: list[Part]

    @property
    def verdict(self) -> str:
        parts = _known(self.parts)
        if not parts:
            return NOT_GRADED
        lenient, strict = _verdict_at(parts, LENIENT), _verdict_at(parts, STRICT)
        return strict if lenient == strict else TOO_CLOSE


def claim(
    statement: str,
    section: str,
    ours: Evidence,
    printed: Evidence | None = None,
    reconstructed: Evidence | None = None,
) -> Claim:
    """Grade a ``statement``, which is our paraphrase, on each set of numbers that bears on it."""
    return Claim(
        claim=statement,
        evidence=ours.text,
        verdict=ours.verdict,
        section=section,
        printed_verdict=printed.verdict if printed else "",
        printed_evidence=printed.text if printed else "",
        reconstructed_verdict=reconstructed.verdict if reconstructed else "",
        reconstructed_evidence=reconstructed.text if reconstructed else "",
    )
