"""The status with which each fit ends."""

from enum import StrEnum


class Status(StrEnum):
    """The outcome of one fit. Each member equals its lower-case name as a string.

    Attributes:
        OK: The estimate is inside the parameter space.
        BOUNDARY: The estimate is on its edge, where the usual standard errors do not apply.
        NOT_CONVERGED: The optimiser stopped early, and the estimate is its best point.
        INVALID_DATA: The series cannot be used. A single fit raises ``InputError`` instead.
        DEGENERATE: The series has no noise to model. A single fit raises ``InputError`` instead.
        FAILED: The method broke down on this series.

    Examples:
        >>> import shortseries as ss
        >>> status = ss.fit_regression(ss.load_nile(), errors="ar1").status
        >>> status == "ok", status.has_estimate
        (True, True)
        >>> status.message
        'The estimate is inside the parameter space.'
    """

    OK = "ok"
    BOUNDARY = "boundary"
    NOT_CONVERGED = "not_converged"
    INVALID_DATA = "invalid_data"
    DEGENERATE = "degenerate"
    FAILED = "failed"

    @property
    def code(self) -> int:
        """The integer that stands for this status in arrays. Stored results rely on the order."""
        return list(Status).index(self)

    @property
    def has_estimate(self) -> bool:
        """Whether the fit returned numbers, and not NaN."""
        return self in (Status.OK, Status.BOUNDARY, Status.NOT_CONVERGED)

    @property
    def message(self) -> str:
        """What the status means, and what to do about it."""
        return _MESSAGES[self]


_MESSAGES = {
    Status.OK: "The estimate is inside the parameter space.",
    Status.BOUNDARY: (
        "The estimate is on the edge of the parameter space, where the usual standard errors "
        "do not apply."
    ),
    Status.NOT_CONVERGED: (
        "The optimiser stopped early, and the best point found is reported. Try a simpler model."
    ),
    Status.INVALID_DATA: (
        "The series has infinite values, too few observations, or gaps that this method "
        "cannot use. Fit it alone to see which."
    ),
    Status.DEGENERATE: "The series is constant or fitted perfectly, so no noise is left to model.",
    Status.FAILED: "The method broke down on this series. Try another method.",
}
