"""Columns as regressors: numbers stay, categories and text become dummies, dates are refused.

A regressor may also be the outcome's own past, as in ``y ~ lag(y)``.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, cast, runtime_checkable

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import (
    as_floats,
    column_names,
    no_column,
    refuse_infinite,
    refuse_repeated,
)
from shortseries.data.labels import is_unlabelled, rows_for
from shortseries.data.time.candidates import holds_dates
from shortseries.data.time.numeric_dates import coded_readings
from shortseries.data.types import Regressors
from shortseries.data.vocabulary import unit_named
from shortseries.exceptions import InputError
from shortseries.options import listed

_CONSTANT_NAMES = ("const", "constant", "intercept")
_MOST_LEVELS = 1000
_MOST_VALUES = 50_000_000


class Encoding(Protocol):
    """How the columns ``needed`` give the regressors ``names``, for the sample or the future."""

    @property
    def needed(self) -> list[str]: ...

    @property
    def names(self) -> list[str]: ...

    def future(self, frame: pd.DataFrame, places: Indices, series: Indices) -> Array: ...


class EncodedRegressors(NamedTuple):
    """Regressors as the array ``x``, with the ``encoding`` that gives future ones too.

    ``by_name`` says whether the user named them. A formula can remove the model's ``constant``.
    """

    x: Array
    encoding: Encoding
    by_name: bool
    constant: bool


def as_table(exog: Regressors) -> pd.DataFrame:
    """Turn any regressors into a frame. Columns without names are numbered from 0."""
    if isinstance(exog, pd.DataFrame):
        return exog
    if isinstance(exog, pd.Series):
        return exog.to_frame()
    try:
        if isinstance(exog, Mapping):
            return pd.DataFrame({k: v if np.ndim(v) else [v] for k, v in exog.items()})
        if isinstance(exog, pd.Categorical | pd.Index):
            return pd.Series(exog).to_frame()
        if isinstance(exog, np.ma.MaskedArray):
            exog = as_floats("exog", exog)
        shape = np.asarray(exog).shape
        if len(shape) in (1, 2):
            return pd.DataFrame(cast(Any, exog))
    except ValueError:
        raise InputError("exog's rows or columns have unequal lengths") from None
    raise InputError(f"exog must be a column or a table, but has shape {shape}")


def _levels(name: str, column: pd.Series) -> list[object] | None:
    """Return a column's categories, or None if it holds numbers."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return list(column.cat.remove_unused_categories().cat.categories)
    known = column.dropna()
    numeric = column.dtype.kind in "biufc"
    if numeric:
        # Under a name such as month, 202312 is a date.
        may_be_coded = unit_named(name) and len(known)
        if not (may_be_coded and coded_readings(as_floats(name, known), None)):
            return None
    if numeric or holds_dates(pd.Index(known)):
        raise InputError(
            f"the regressor {name} holds dates, which are not numbers. Name it as the time, and "
            'ask for a trend with trend="ct"'
        )
    words = pd.to_numeric(known.astype(object), errors="coerce").isna()
    if not words.any():
        return None
    if words.mean() < 0.5:
        raise InputError(
            f"the regressor {name} holds numbers, but also {known[words].iloc[0]!r} (label "
            f"{known.index[words][0]}); mend that, or make the column a category"
        )
    levels: list[object] = sorted(known.unique(), key=str)
    if len(levels) > max(2, len(known) / 2):
        raise InputError(
            f"the regressor {name} is text with {len(levels)} different values, such as "
            f"{levels[0]!r}: too many for dummies"
        )
    alike: dict[str, object] = {}
    for level in levels:
        other = alike.setdefault(" ".join(str(level).casefold().split()), level)
        if other != level:
            raise InputError(
                f"the regressor {name} has the categories {other!r} and {level!r}; spell them "
                "alike, or clearly apart"
            )
    return levels


def _dummies(name: str, column: pd.Series, levels: list[object]) -> Array:
    """Return an indicator for each level, with NaN where the column is missing."""
    codes = pd.Index(levels).get_indexer(pd.Index(np.asarray(column)))
    missing = column.isna().to_numpy()
    unknown = (codes < 0) & ~missing
    if unknown.any():
        raise InputError(
            f"{name} is {column[unknown].iloc[0]!r}, which the fit has not seen; its categories "
            f"are: {listed(levels)}"
        )
    return np.where(missing[:, None], np.nan, codes[:, None] == np.arange(len(levels)))


@dataclass(frozen=True)
class ColumnEncoding:
    """The encoding of plain columns, with the ``levels`` of each that is a category.

    A category's first level is its base. In a model without a constant, the one called ``full`` has
    no base.
    """

    levels: dict[str, list[object] | None]
    full: str | None

    @classmethod
    def of(cls, frame: pd.DataFrame, constant: bool) -> "ColumnEncoding":
        levels: dict[str, list[object] | None] = {}
        has_ones = False
        for label, column in frame.items():
            name = cast(str, label)
            found = _levels(name, column)
            ones = found is None and bool((as_floats(name, column) == 1).all())
            if found is not None and len(found) < (2 if constant else 1):
                raise InputError(f"the regressor {name} has only one category; remove it")
            # The model's own constant stands for one that statsmodels' add_constant has added.
            if not (ones and constant and name.casefold() in _CONSTANT_NAMES):
                levels[name] = found
                has_ones = has_ones or ones
        first = next((name for name, found in levels.items() if found), None)
        columns = cls(levels, None if constant or has_ones else first)
        k = len(columns.names)
        if k > _MOST_LEVELS or k * len(frame) > _MOST_VALUES:
            most = min(_MOST_LEVELS, _MOST_VALUES // len(frame))
            raise InputError(f"{len(frame):,} rows are limited to {most:,} regressors, not {k:,}")
        return columns

    @property
    def needed(self) -> list[str]:
        return list(self.levels)

    @property
    def names(self) -> list[str]:
        names = []
        for name, levels in self.levels.items():
            if levels is None:
                names.append(name)
            elif name == self.full:
                names += [f"{name}[{level}]" for level in levels]
            else:
                names += [f"{name}[T.{level}]" for level in levels[1:]]
        return names

    def matrix(self, frame: pd.DataFrame) -> Array:
        """Encode the rows of a frame."""
        parts: list[Array] = [np.empty((len(frame), 0))]
        for name, levels in self.levels.items():
            if levels is None:
                parts.append(as_floats(f"the regressor {name}", frame[name])[:, None])
                refuse_infinite(f"the regressor {name}", parts[-1][:, 0], frame.index)
            else:
                dummies = _dummies(name, frame[name], levels)
                parts.append(dummies if name == self.full else dummies[:, 1:])
        return np.hstack(parts)

    def future(self, frame: pd.DataFrame, places: Indices, series: Indices) -> Array:
        return self.matrix(frame)


def has_names(exog: Regressors) -> bool:
    """Say whether the user has named the regressors."""
    named_column = isinstance(exog, pd.Series | pd.Index) and exog.name is not None
    return named_column or isinstance(exog, pd.DataFrame | Mapping)


def regressor_table(exog: Regressors, rows: pd.Index, labelled: bool) -> pd.DataFrame:
    """Return a row of regressors for each of ``rows``, by label if both have labels."""
    table = as_table(exog)
    if labelled and isinstance(exog, pd.Series | pd.DataFrame | dict):
        own_labels = not isinstance(exog, dict) or not is_unlabelled(table.index)
        table = table.iloc[rows_for("exog", rows, table.index)] if own_labels else table
    if len(table) != len(rows):
        raise InputError(
            f"exog needs {len(rows)} rows, one for each time, but has shape {table.shape}"
        )
    table = (
        table.rename(columns=str)
        if has_names(exog)
        else table.set_axis(column_names(None, table.shape[1], "x"), axis=1)
    )
    refuse_repeated(list(table.columns))
    return table


def _in_the_same_order(offered: pd.Index, needed: list[str]) -> bool:
    """Say whether other names, such as x_future, can be taken in the order of the fit's.

    They cannot if one of them contains the name of a different regressor.
    """
    return len(offered) == len(needed) and not any(
        other.casefold() in name.casefold() and own.casefold() not in name.casefold()
        for name, own in zip(offered, needed, strict=True)
        for other in needed
    )


def needed_columns(frame: pd.DataFrame, needed: list[str], by_name: bool, h: int) -> pd.DataFrame:
    """Pick the columns of future regressors, by name if both they and the fit's have names."""
    renamed = frame.rename(columns=str)
    absent = [name for name in needed if list(renamed.columns).count(name) != 1]
    if not absent and (needed or not frame.shape[1]):
        return renamed[needed]
    if by_name and absent and frame.shape[1] and not _in_the_same_order(renamed.columns, needed):
        raise InputError(f"in exog, {no_column(absent[0], frame.columns)}")
    if frame.shape[1] != len(needed):
        raise InputError(f"exog must give the next {h} values of: {listed(needed) or 'nothing'}")
    return frame.set_axis(needed, axis=1)


_LONGEST_LAG = 400
_MOST_COMPARED = 2000
# So many different values do not agree by chance.
_BEYOND_CHANCE = 6


@runtime_checkable
class Feedback(Protocol):
    """The part of a formula's terms that knows of a lagged ``outcome``."""

    @property
    def outcome(self) -> str | None: ...

    @property
    def past(self) -> pd.DataFrame: ...

    @property
    def needed(self) -> list[str]: ...

    def first_feedback(self, place: int) -> int: ...


def feedback_of(encoding: object) -> Feedback | None:
    """Return the encoding if it is that of a formula with a lagged outcome, and else None."""
    return encoding if isinstance(encoding, Feedback) and encoding.outcome else None


def future_regressors(encoding: object, exog: Regressors) -> Regressors:
    """Prepare future regressors, which may have a column for the outcome that is not used."""
    feedback = feedback_of(encoding)
    if not feedback or exog is None:
        return exog
    if not has_names(exog):
        table = as_table(exog)
        if table.shape[1] == feedback.past.shape[1]:
            exog = table.set_axis(feedback.past.columns, axis=1)
    return exog if feedback.needed else None


def lag_of(x: Array, y: Array) -> float:
    """Return the lag at which a ready-made regressor repeats the outcome, or infinity."""
    x, y = x[-_MOST_COMPARED:], y[-_MOST_COMPARED:]
    if len(np.unique(x)) < _BEYOND_CHANCE:
        return np.inf
    for lag in range(1, min(len(y) // 2, _LONGEST_LAG) + 1):
        both = ~np.isnan(x[lag:] + y[:-lag])
        earlier = y[:-lag][both]
        if np.array_equal(x[lag:][both], earlier) and len(np.unique(earlier)) >= _BEYOND_CHANCE:
            return lag
    return np.inf
