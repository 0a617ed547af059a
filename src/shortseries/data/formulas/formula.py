"""Formulas such as ``sales ~ price + C(quarter)``.

formulaic parses a formula and turns its factors into columns. In between, the factors are
evaluated on all rows and in order of time.
"""

import ast
import builtins
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from formulaic import Formula, ModelSpec, SimpleFormula
from formulaic.transforms import TRANSFORMS

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import as_floats, no_column, refuse_infinite
from shortseries.data.formulas.factors import (
    Factors,
    Learnt,
    Side,
    encoded_columns,
    function_names,
    has_rows,
    known_rows,
    model_matrix,
    names_across_rows,
    unseen_levels,
    value_names,
)
from shortseries.data.formulas.scopes import Scope
from shortseries.data.regressors import ColumnEncoding
from shortseries.data.time.candidates import holds_dates
from shortseries.exceptions import InputError

_BY_ROW = re.compile(r"\.(shift|diff|rolling|pct_change|ewm)\(")


@contextmanager
def _explained(text: str) -> Iterator[None]:
    """Turn whatever a user's formula raises into an error that names the formula."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # The formula is the user's code, and may raise anything.
        cause = re.sub(r"\x1b\[[\d;]*m", "", str(error)).partition("\n")[0]
        raise InputError(f"the formula {text!r} cannot be used: {cause}") from None


def _widened(column: pd.Series) -> pd.Series:
    """Return a column in the widest type of its kind, so that its storage changes no result."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    column = column.infer_objects()
    kind = column.dtype.kind
    complete = not column.hasnans
    if kind in "iu" and not (column > np.iinfo(np.int64).max).any():
        return column.astype("int64" if complete else "Int64")
    if kind in "iuf":
        return pd.Series(as_floats(str(column.name), column), column.index, name=column.name)
    if kind == "b":
        return column.astype("bool" if complete else "boolean")
    return column


def _continued(past: pd.Series, future: pd.Series) -> pd.Series:
    """Join a column's past and its future, which takes the past's type where it can."""
    if isinstance(past.dtype, pd.CategoricalDtype):
        levels = past.cat.categories.union(pd.Index(list(future.dropna().unique())), sort=False)
        kind = pd.CategoricalDtype(levels, past.cat.ordered)
        past = past.astype(kind)
        future = future.astype(object).astype(kind)
    elif past.dtype.kind in "biuf":
        future = pd.Series(as_floats(f"the regressor {past.name}", future))
        with np.errstate(invalid="ignore"):
            if future.notna().all() and (future.to_numpy().astype(past.dtype.type) == future).all():
                future = future.astype(past.dtype)
    return pd.concat([past, future], ignore_index=True)


@dataclass(frozen=True)
class FormulaTerms:
    """A formula's right side. It keeps the sample, which a lag reaches back into.

    ``outcome`` names the outcome's column if the right side uses its earlier values.
    """

    text: str
    side: Side
    spec: ModelSpec
    scope: Scope
    learnt: dict[str, Learnt]
    past: pd.DataFrame
    keys: pd.MultiIndex
    fitted: Factors
    outcome: str | None

    @property
    def constant(self) -> bool:
        return "Intercept" in self.spec.column_names[:1]

    @property
    def first_regressor(self) -> int:
        """The first of formulaic's columns after any intercept, which the model adds itself."""
        return 1 if self.constant else 0

    @property
    def needed(self) -> list[str]:
        return [name for name in self.past.columns if name != self.outcome]

    @property
    def names(self) -> list[str]:
        return list(self.spec.column_names[self.first_regressor :])

    def _factors(self, frame: pd.DataFrame, keys: pd.MultiIndex) -> Factors:
        return self.side.factors(frame, keys, self.scope, self.learnt)

    def first_feedback(self, place: int) -> int:
        """Find the first place whose regressors use an outcome from ``place`` on, or the end."""
        places = self.keys.get_level_values(1).to_numpy()
        hidden = self.past.copy()
        hidden[self.outcome] = hidden[self.outcome].where(places < place)
        with _explained(self.text):
            factors = self._factors(hidden, self.keys)
            changed = [self.fitted[name].differs(now) for name, now in factors.items()]
        return int(places[np.any(changed, axis=0)].min(initial=places.max() + 1))

    def _refuse_changed_meaning(self, factors: Factors) -> None:
        for name, now in factors.items():
            if self.fitted[name].differs(now).any():
                raise InputError(
                    f"the term {name} cannot be forecast: its values in the sample change once "
                    "the future rows are added. Write its constants or breaks as numbers, or "
                    "make it a column of the data"
                )

    def _refuse_future_outcomes(self, factors: Factors, places: Indices) -> None:
        for name, factor in factors.items():
            unknown = factor.missing[len(self.past) :]
            if len(places) > np.ptp(places) + 1:  # In a panel, a series may have ended early.
                unknown = unknown & (places > places.min())
            if self.outcome in value_names(self.side.trees[name]) and unknown.any():
                raise InputError(
                    f"the term {name} needs values of {self.outcome} that are not known, so "
                    f"the forecast stops after {places[unknown].min() - places.min()} step(s). "
                    'To look further, model the dependence in the errors, as errors="ar1" does'
                )

    def future(self, frame: pd.DataFrame, places: Indices, series: Indices) -> Array:
        """Return the regressors at future places, from the future's own columns and the sample."""
        keys = self.keys.append(pd.MultiIndex.from_arrays([series, places]))
        is_future = np.arange(len(keys)) >= len(self.past)
        with _explained(self.text):
            both = self.past.reindex(range(len(keys)))
            for name in self.needed:
                both[name] = _continued(self.past[name], frame[name])
            factors = self._factors(both, keys)
            self._refuse_changed_meaning(factors)
            self._refuse_future_outcomes(factors, places)
            unseen_levels(self.spec, factors, refused=is_future)
            usable = is_future & known_rows(factors, len(keys))
            x = encoded_columns(self.spec, factors, usable)[is_future]
        for name, values in zip(self.spec.column_names, x.T, strict=True):
            refuse_infinite(f"the future regressor {name}", values)
        return x[:, self.first_regressor :]


class Sides(NamedTuple):
    """A parsed formula. ``left`` and ``right`` are the columns that each side uses."""

    text: str
    outcome: Side
    regressors: Side
    scope: Scope
    left: list[str]
    right: list[str]


def _other_columns(data: pd.DataFrame) -> list[str]:
    """Return what a dot stands for: the columns, without the index and without dates."""
    labels = {"index", *data.index.names}
    names = [name for name in data.columns if isinstance(name, str) and name not in labels]
    return [name for name in names if not holds_dates(pd.Index(data[name]))]


def _scope_of(sides: list[Side], data: pd.DataFrame) -> Scope:
    """Collect the caller's functions and constants. A value for each row must be a column."""
    trees = [tree for side in sides for tree in side.trees.values()]
    outside = [name for side in sides for name in side.variables if name not in data]
    scope = Scope.of_caller(set(outside).union(*map(function_names, trees)))
    # A variable that cannot be called does not hide the formula's function of its name.
    scope = Scope({k: v for k, v in scope.items() if k in outside or callable(v)})
    alone = {tree.id for tree in trees if isinstance(tree, ast.Name)}
    for name in outside:
        value = scope.get(name)
        is_column = isinstance(value, np.ndarray | pd.Series | list) and has_rows(value, len(data))
        is_table = isinstance(value, pd.DataFrame) and has_rows(value, len(data))
        if is_column or (is_table and not data.index.equals(getattr(value, "index", None))):
            raise InputError(
                f"in the formula, {no_column(name, data.columns)}. Your variable of that name has "
                "a value for each row, so add it to the data"
            )
        built_in = name in TRANSFORMS or hasattr(builtins, name)
        if name not in scope and (name in alone or not built_in):
            raise InputError(f"in the formula, {no_column(name, data.columns)}")
    return scope


def parse_formula(text: str, data: pd.DataFrame, constant: bool) -> Sides:
    """Parse a formula, and find the columns and the caller's names that it uses."""
    with _explained(text):
        has_dot = re.search(r"(?<![\w)\]`])\.(?!\w)", text)
        context = {"__formulaic_variables_available__": _other_columns(data) if has_dot else []}
        formula = Formula(text if constant else f"{text} - 1", _context=context)
        parts = [getattr(formula, side, None) for side in ("lhs", "rhs")]
        sides = [Side.of(part) for part in parts if isinstance(part, SimpleFormula)]
    if len(sides) != 2:
        raise InputError(f"the formula {text!r} must have the form y ~ x1 + x2")
    left, right = ([name for name in data.columns if name in side.variables] for side in sides)
    if repeated := [name for name in left + right if list(data.columns).count(name) > 1]:
        raise InputError(f"more than one column is called {repeated[0]!r}")
    return Sides(text, sides[0], sides[1], _scope_of(sides, data), left, right)


def _lagged_outcome(sides: Sides) -> str | None:
    """Name the outcome's column, if the right side uses its earlier values.

    In ``I(y / pop) ~ pop + lag(y)`` that column is y, the first on the left.
    """
    outcome = next((name for name in sides.outcome.variables if name in sides.left), None)
    lagged = set().union(*map(names_across_rows, sides.regressors.trees.values()))
    # If the left side has no other column, any use on the right can only be of its past.
    return outcome if outcome in (sides.right if len(sides.left) == 1 else lagged) else None


def _checked_columns(sides: Sides, data: pd.DataFrame) -> pd.DataFrame:
    if dates := [name for name in sides.left if holds_dates(pd.Index(data[name]))]:
        raise InputError(f"{dates[0]} holds dates, which are not numbers")
    columns = {name: _widened(data[name]) for name in sides.left + sides.right}
    for name in sides.right:
        if name in sides.regressors.trees:
            # A bare column is held to the same rules as a column of exog.
            numeric = ColumnEncoding.of(data[[name]], False).levels[name] is None
            if numeric and data[name].dtype.kind in "OU":
                columns[name] = pd.Series(as_floats(name, data[name]), data.index)
    return pd.DataFrame(columns, data.index).reset_index(drop=True)


def evaluate_formula(
    sides: Sides, data: pd.DataFrame, places: Indices, series: Indices
) -> tuple[pd.Series, Array, FormulaTerms]:
    """Return the series, the regressors without the constant, and the terms for a forecast."""
    text = sides.text
    keys = pd.MultiIndex.from_arrays([series, places])
    n = len(data)
    by_row = _BY_ROW.search(text)
    if by_row and (series.any() or places.max() >= len(places)):
        raise InputError(
            f"the formula's .{by_row[1]}() would reach across a gap or another series; use lag(x)"
        )
    frame = _checked_columns(sides, data)
    past = frame[sides.right]
    learnt: dict[str, Learnt] = {}
    with _explained(text):
        left = sides.outcome.factors(frame[sides.left], keys, sides.scope, {})
        right = sides.regressors.factors(past, keys, sides.scope, learnt)
        observed, known = known_rows(left, n), known_rows(right, n)
        used = observed & known
        if not used.any():
            raise InputError(f"no row has all the values that the formula {text!r} needs")
        # The rows that the fit uses settle each category's levels, and so its base.
        left_spec = model_matrix(sides.outcome.terms, left, np.flatnonzero(used)).model_spec
        spec = model_matrix(sides.regressors.terms, right, np.flatnonzero(used)).model_spec
        if len(left_spec.column_names) != 1 or any(f.is_categorical for f in left.values()):
            raise InputError(f"the left side of the formula {text!r} must be one column of numbers")
        y = encoded_columns(left_spec, left, observed)[:, 0]
        x = encoded_columns(spec, right, known & ~unseen_levels(spec, right, refused=used))
    for name, values in zip(spec.column_names, x.T, strict=True):
        refuse_infinite(f"the regressor {name}", values, data.index)
    terms = FormulaTerms(
        text=text,
        side=sides.regressors,
        spec=spec,
        scope=sides.scope.snapshot(),
        learnt=learnt,
        past=past,
        keys=keys,
        fitted={name: factor.plain() for name, factor in right.items()},
        outcome=_lagged_outcome(sides),
    )
    outcome = pd.Series(y, data.index, name=left_spec.column_names[0])
    return outcome, x[:, terms.first_regressor :], terms
