"""Which estimator to use on this design, settled by simulating it."""

from shortseries.advisor.advice import Advice
from shortseries.advisor.advising import advise

__all__ = ["Advice", "advise"]
