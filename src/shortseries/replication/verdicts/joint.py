"""A Monte Carlo test of a whole printed column, whose values can each agree and yet not together.

The column is set among columns simulated from our own run, in which the values share their draws
as they do in the paper. Two statistics of its z-scores are tried. Their sum finds values that all
lean one way, and their Mahalanobis distance finds any other pattern that shared draws rule out.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from shortseries.arrays import Array
from shortseries.replication.verdicts.comparison import Place, Printed
from shortseries.replication.verdicts.predictions import LEVEL, Prediction
from shortseries.replication.verdicts.records import JointTest

# Added to the variance of each z, since a value can be constant, or repeat another.
_RIDGE = 0.01
# Labels on which two values must be equal to share their draws. With none, all values share them.
Sharing = tuple[str, ...]
ALL_SHARE: tuple[Sharing, ...] = ((),)


def _scores(printed: Printed, ours: Prediction) -> Array:
    """Return the z of the printed value, and then of each simulated one, rounded as it is."""
    assert ours.resampled is not None
    # The printed value is rounded too, so that it ties exactly with a run that would print it.
    values = np.append(printed.value, ours.resampled)
    return ours.z(np.rint(values / printed.unit) * printed.unit, printed.unit)


def _drawn_apart(scores: Array, column: list[Prediction], sharing: Sharing) -> Array:
    """Pair each run of one set of values with another run of the next, as if drawn apart."""
    sets = [tuple(ours[label] for label in sharing) for ours in column]
    shifted = [np.roll(row[1:], sets.index(own)) for row, own in zip(scores, sets, strict=True)]
    return np.column_stack([scores[:, 0], shifted])


def _pvalue(scores: Array) -> float:
    """Test the first of the columns of ``scores``, which is the printed one, against the rest.

    The smaller of the two statistics' p-values is doubled, which is Bonferroni's correction.
    """
    if not np.isfinite(scores[:, 0]).all():
        return 0.0
    scores = scores[:, np.isfinite(scores).all(axis=0)]
    centred = scores - scores.mean(axis=1, keepdims=True)
    covariance = centred @ centred.T / centred.shape[1] + _RIDGE * np.eye(len(centred))
    lean = np.abs(centred.sum(axis=0))
    distance = (centred * (np.linalg.inv(covariance) @ centred)).sum(axis=0)
    smaller = min(np.mean(statistic >= statistic[0]) for statistic in (lean, distance))
    return min(1.0, 2 * float(smaller))


def joint_tests(
    printed: Iterable[Printed],
    ours: Mapping[Place, Prediction],
    version: str,
    sharings: Sequence[Sharing] = ALL_SHARE,
) -> Iterator[JointTest]:
    """Test each table's column for an estimator and a statistic, if it has several values.

    A paper may not say which of its cells share their draws. The p-value is then the largest under
    any of the ``sharings``, so that it is valid under each.
    """
    columns: dict[tuple[str, str, str], list[Printed]] = defaultdict(list)
    for value in printed:
        prediction = ours[value.place]
        if prediction.resampled is not None:
            name = value.artefact, str(prediction["estimator"]), str(prediction["statistic"])
            columns[name].append(value)
    for (artefact, estimator, statistic), values in columns.items():
        if len(values) > 1:
            column = [ours[value.place] for value in values]
            scores = np.array(list(map(_scores, values, column)))
            pvalue = max(_pvalue(_drawn_apart(scores, column, sharing)) for sharing in sharings)
            verdict = "agrees" if pvalue > LEVEL else "differs"
            yield JointTest(artefact, estimator, statistic, version, pvalue, verdict)
