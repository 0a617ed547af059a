"""A formula's factors, such as ``np.log(x)`` or ``C(quarter)``: their values, and their columns."""

import ast
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic import FactorValues, ModelSpec, SimpleFormula
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices, Mask
from shortseries.data.conversion import as_floats
from shortseries.data.formulas.expressions import (
    Evaluator,
    Learnt,
    has_rows,
    syntax_of,
    table_of,
    take,
    unwrapped,
    value_names,
)
from shortseries.data.formulas.scopes import Scope
from shortseries.exceptions import InputError
from shortseries.options import listed


def _lag(keys: pd.MultiIndex, values: Any, offset: int = 1) -> Any:
    """Lag by time and within a series, so that a gap leaves the lag missing."""
    series, places = keys.get_level_values(0), keys.get_level_values(1)
    return take(values, keys.get_indexer(pd.MultiIndex.from_arrays([series, places - offset])))


def _labels_of(table: pd.DataFrame) -> NDArray[np.object_]:
    """Return the cells with None where they are missing, since pandas' NA cannot be compared."""
    return np.where(table.isna(), np.array(None), table.to_numpy(object))


class FactorRows(NamedTuple):
    """A factor's values at every row. Where it is ``missing`` they mean nothing."""

    values: Any
    missing: Mask

    @property
    def is_categorical(self) -> bool:
        values = self.values
        if isinstance(values, FactorValues):
            return bool(values.__formulaic_metadata__.kind is Factor.Kind.CATEGORICAL)
        return isinstance(values, pd.Series) and values.dtype.kind in "OU"

    def for_encoding(self, rows: Indices) -> Any:
        """Return some rows, with numbers as floats and categories with only their own levels."""
        values = take(unwrapped(self.values), rows)
        if self.is_categorical:
            values = values.astype("category").cat.remove_unused_categories()
        elif isinstance(values, pd.Series):
            values = as_floats("the formula's terms", values)
        elif isinstance(values, pd.DataFrame):
            values = {name: as_floats(str(name), column) for name, column in values.items()}
        if isinstance(self.values, FactorValues):
            return FactorValues(values, metadata=self.values.__formulaic_metadata__)
        return values

    def plain(self) -> "FactorRows":
        """Return the factor without formulaic's wrapper, which does not pickle."""
        values = unwrapped(self.values)
        return FactorRows(values.astype(object) if self.is_categorical else values, self.missing)

    def differs(self, other: "FactorRows") -> Mask:
        """Mark the rows at which this is known, and ``other`` is missing or unlike it."""
        n = len(self.missing)
        first = table_of(self.values)
        second = table_of(other.values)[:n]
        if self.is_categorical or other.is_categorical:
            same = _labels_of(first) == _labels_of(second)
        else:
            a, b = as_floats("a term", first), as_floats("a term", second)
            same = np.isclose(a, b, 1e-9, 1e-12 * np.abs(a[np.isfinite(a)]).max(initial=0))
        return np.asarray(~self.missing & (other.missing[:n] | ~same.all(axis=1)))


Factors = dict[str, FactorRows]


def known_rows(factors: Factors, rows: int) -> Mask:
    """Mark the rows at which no factor is missing."""
    return ~np.any([np.zeros(rows, dtype=bool), *(f.missing for f in factors.values())], axis=0)


class Side(NamedTuple):
    """One side of a formula. Its ``terms`` name their factors, which its ``trees`` compute."""

    terms: SimpleFormula
    trees: dict[str, ast.expr]

    @classmethod
    def of(cls, formula: SimpleFormula) -> "Side":
        trees: dict[str, ast.expr] = {}

        def looked_up(factor: Factor) -> Factor:
            if factor.eval_method is Factor.EvalMethod.LITERAL:
                return factor
            is_code = factor.eval_method is Factor.EvalMethod.PYTHON
            name = factor.expr
            trees[name] = syntax_of(name) if is_code else ast.Name(name, ast.Load())
            return Factor(name, eval_method="lookup")

        terms = [Term([looked_up(factor) for factor in term.factors]) for term in formula]
        return cls(SimpleFormula(terms, _ordering="none"), trees)

    @property
    def variables(self) -> list[str]:
        return [name for tree in self.trees.values() for name in value_names(tree)]

    def factors(
        self, frame: pd.DataFrame, keys: pd.MultiIndex, scope: Scope, learnt: dict[str, Learnt]
    ) -> Factors:
        """Evaluate every factor in order of time, and return the rows in the frame's order."""
        order, factors = keys.argsort(), {}
        back = order.argsort()
        by_time = frame.iloc[order].reset_index(drop=True)
        names = {**TRANSFORMS, **scope, "lag": partial(_lag, keys[order])}
        for name, value in scope.items():  # A frame that the formula names moves with the data.
            if isinstance(value, pd.DataFrame) and has_rows(value, len(frame)):
                names[name] = take(value, order)
        for name, tree in self.trees.items():
            values, missing = Evaluator(by_time, names, learnt.setdefault(name, {})).result(tree)
            if np.isscalar(values):
                values = np.full(len(frame), values)
            if not has_rows(values, len(frame)):
                raise InputError(f"the formula's term {name} must give one value for each row")
            factors[name] = FactorRows(take(values, back), missing[back])
        return factors


def model_matrix(spec: SimpleFormula | ModelSpec, factors: Factors, rows: Indices) -> Any:
    """Let formulaic turn some rows of the factors into columns."""
    context = {name: factor.for_encoding(rows) for name, factor in factors.items()}
    return spec.get_model_matrix(pd.DataFrame(index=range(len(rows))), context=context)


def unseen_levels(spec: ModelSpec, factors: Factors, refused: Mask) -> Mask:
    """Mark the rows with a level that the fit lacks. In the rows ``refused`` it is an error."""
    unseen = np.zeros(len(refused), dtype=bool)
    for name, (_, state) in spec.encoder_state.items():
        if name in factors and "categories" in state:
            values = unwrapped(factors[name].values).astype(object)
            levels = state["categories"]
            new = ~values.isin(levels).to_numpy() & ~factors[name].missing
            if (new & refused).any():
                raise InputError(
                    f"{name} is {values[new & refused].iloc[0]!r}, which the fit has not seen; "
                    f"its categories are: {listed(levels)}"
                )
            unseen |= new
    return unseen


def encoded_columns(spec: ModelSpec, factors: Factors, rows: Mask) -> Array:
    """Return the model's columns at the marked ``rows``, and NaN elsewhere."""
    columns = np.full((len(rows), len(spec.column_names)), np.nan)
    if rows.any():
        found = model_matrix(spec, factors, np.flatnonzero(rows))
        columns[rows] = as_floats("the formula's terms", unwrapped(found))
    return columns
