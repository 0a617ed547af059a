"""A formula's factors, such as ``np.log(x)`` or ``C(quarter)``: their values, and their columns.

The Python expression behind a factor is evaluated from the inside out, on all rows. That lets a
missing value stay missing through a comparison, and lets a forecast reuse what the fit learnt from
the sample.
"""

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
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
from shortseries.data.formulas.scopes import Scope
from shortseries.exceptions import InputError
from shortseries.options import listed

# What each call has learnt from the sample, by its number: a mean, say, or a spline's knots.
Learnt = dict[int, object]

# A row of these calls' results can be known although the same row of their input is missing.
_ACROSS_ROWS = {"lag", "shift", "roll", "rolling", "ewm", "expanding", "groupby"}
_FILLING = {"fillna", "ffill", "bfill", "interpolate", "combine_first", "nan_to_num"}
_TESTING = {"isna", "isnull", "notna", "notnull", "isnan", "isfinite"}
_LARGEST_INTEGER = 2.0**63


class _QuotedNames(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
                return ast.Name(name, ast.Load())
        return self.generic_visit(node)


def _syntax_of(code: str) -> ast.expr:
    """Parse an expression. A name in backticks or in ``Q("…")`` becomes a plain name."""
    quoted = re.sub(r"`([^`]*)`", lambda found: f"Q({found[1]!r})", code)
    tree: ast.expr = _QuotedNames().visit(ast.parse(quoted.strip(), mode="eval").body)
    return tree


def _called(node: ast.Call) -> str:
    return str(getattr(node.func, "attr", getattr(node.func, "id", "")))


def function_names(tree: ast.AST) -> set[str]:
    """Return the names that an expression calls."""
    functions = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return {function.id for function in functions if isinstance(function, ast.Name)}


def value_names(tree: ast.AST) -> list[str]:
    """Return the other names from left to right, without those that a lambda or a loop binds."""
    if isinstance(tree, ast.Name):
        return [tree.id]
    parts = list(ast.iter_child_nodes(tree))
    if isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name):
        parts.remove(tree.func)
    own = {argument.arg for argument in tree.args.args} if isinstance(tree, ast.Lambda) else set()
    for loop in getattr(tree, "generators", []):
        own.update(value_names(loop.target))
    return [name for part in parts for name in value_names(part) if name not in own]


def names_across_rows(tree: ast.AST) -> set[str]:
    """Return the names whose values at other times an expression uses."""
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return {name for call in calls if _called(call) in _ACROSS_ROWS for name in value_names(call)}


def _unwrapped(value: object) -> Any:
    """Take a value out of formulaic's wrapper, if it is in one."""
    return value.__wrapped__ if isinstance(value, FactorValues) else value


def has_rows(value: object, count: int) -> bool:
    """Say whether a value has an entry for each row. formulaic's splines are dicts of columns."""
    value = _unwrapped(value)
    if isinstance(value, dict):
        return bool(value) and all(
            isinstance(column, np.ndarray | pd.Series) and has_rows(column, count)
            for column in value.values()
        )
    if isinstance(value, list):
        return len(value) == count
    return getattr(value, "shape", ())[:1] == (count,)


def _table_of(value: object) -> pd.DataFrame:
    return pd.DataFrame(_unwrapped(value))


def _take(value: Any, rows: Indices) -> Any:
    """Return some rows of a column or of several. Row -1 is missing."""
    if isinstance(value, FactorValues):
        return FactorValues(_take(value.__wrapped__, rows), metadata=value.__formulaic_metadata__)
    if isinstance(value, dict):
        return {name: _take(column, rows) for name, column in value.items()}
    table = pd.Series(value) if np.ndim(value) == 1 else pd.DataFrame(value)
    taken = table.reset_index(drop=True).reindex(rows).reset_index(drop=True)
    return taken.to_numpy() if isinstance(value, np.ndarray) and value.ndim > 1 else taken


def _positions_among(chosen: Mask) -> Indices:
    """Return each row's position among the chosen ones, or -1."""
    return np.where(chosen, chosen.cumsum() - 1, -1)


def _is_integer(value: object) -> bool:
    return isinstance(value, pd.Series | np.ndarray | np.integer) and value.dtype.kind in "iu"


def _run(node: ast.expr, values: Mapping[str, Any]) -> Any:
    code = compile(ast.fix_missing_locations(ast.Expression(node)), "<formula>", "eval")
    return eval(code, dict(values))


def _run_without_overflow(node: ast.expr, values: Mapping[str, Any]) -> Any:
    """Evaluate a node. Whole numbers, which may name categories, stay so unless too large."""
    whole = [name for name in value_names(node) if _is_integer(values.get(name))]
    as_real = {**values, **{name: values[name].astype(float) for name in whole}}
    try:
        value = _run(node, values)
    except ValueError:  # numpy refuses negative powers of whole numbers.
        return _run(node, as_real)
    if whole and _is_integer(value):
        with suppress(Exception):
            real = _run(node, as_real)
            if (np.abs(real) >= _LARGEST_INTEGER).any():
                return real
    return value


class _Evaluator(ast.NodeTransformer):
    """An evaluator that replaces each call and operation by a name for its value, inside out."""

    def __init__(self, frame: pd.DataFrame, scope: Mapping[str, Any], learnt: Learnt) -> None:
        self._length = len(frame)
        self._scope = scope
        self._learnt = learnt
        self._calls = 0
        self._values = {**scope, **{name: frame[name] for name in frame.columns}}
        self._missing = {name: column.isna().to_numpy() for name, column in frame.items()}

    def result(self, tree: ast.expr) -> tuple[Any, Mask]:
        """Return the expression's value, and the rows at which it is missing."""
        node = self.visit(deepcopy(tree))
        value = _run(node, self._values)
        if isinstance(value, pd.Series) and len(value) < self._length:
            value = value.reindex(range(self._length))
        return value, self._missing_inputs(node) | self._nulls(value)

    def _nulls(self, value: object) -> Mask:
        if not has_rows(value, self._length):
            return np.zeros(self._length, dtype=bool)
        return np.asarray(_table_of(value).isna().any(axis=1))

    def _missing_inputs(self, node: ast.AST) -> Mask:
        missing = np.zeros(self._length, dtype=bool)
        for name in value_names(node):
            missing |= self._missing.get(name, False)
        return missing

    def _named(self, value: object, missing: Mask | bool = False) -> ast.Name:
        """Store a value, and return a new name that stands for it."""
        name = f"<{len(self._values)}>"
        self._values[name] = value
        if has_rows(value, self._length):
            self._missing[name] = self._nulls(value) | missing
        return ast.Name(name, ast.Load())

    def _with_gaps(self, node: ast.expr) -> ast.expr:
        """Make an argument hold NaN where it is missing, even if it is ``x > 0``."""
        missing = self._missing_inputs(node)
        if not missing.any():
            return node
        value = _run(node, self._values)
        if has_rows(value, self._length):
            value = _take(value, np.where(missing, -1, np.arange(self._length)))
        return self._named(value)

    def _on_known_rows(self, node: ast.Call, known: Mask) -> Any:
        by_row = set(value_names(node)) & set(self._missing)
        values = {name: _take(self._values[name], np.flatnonzero(known)) for name in by_row}
        value = _run(node, {**self._values, **values})
        return _take(value, _positions_among(known)) if has_rows(value, known.sum()) else value

    def _on_all_rows(self, node: ast.Call, known: Mask) -> Any:
        """Evaluate a call. A summary, or a function that fails on NaN, sees only known rows."""
        if known.all():
            return _run_without_overflow(node, self._values)
        with suppress(Exception):
            value = _run_without_overflow(node, self._values)
            if has_rows(value, self._length) and not self._nulls(value).all():
                return value
        return self._on_known_rows(node, known)

    def _is_summary(self, value: object) -> bool:
        is_data = pd.api.types.is_scalar(value) or isinstance(value, np.ndarray | pd.Series)
        return is_data and not has_rows(value, self._length)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        called = _called(node)
        if called == "len":  # np.arange(len(x)) must grow with a forecast.
            return node
        self.generic_visit(node)
        self._calls += 1
        if isinstance(node.func, ast.Name):  # A column may be named like a function.
            node.func = self._named(_run(node.func, self._scope))
        if called in _ACROSS_ROWS | _FILLING | _TESTING:
            tested = value_names(node) if called in _TESTING else []
            node.args = [self._with_gaps(argument) for argument in node.args]
            if isinstance(node.func, ast.Attribute):
                node.func.value = self._with_gaps(node.func.value)
            for name in tested:  # The formula itself says what to do where these are missing.
                self._missing[name] = np.zeros(self._length, dtype=bool)
            return self._named(_run(node, self._values))
        missing = self._missing_inputs(node)
        if getattr(_run(node.func, self._values), "__is_stateful_transform__", False):
            state = self._learnt.setdefault(self._calls, {})
            node.keywords.append(ast.keyword("_state", self._named(state)))
            return self._named(self._on_known_rows(node, ~missing), missing)
        if self._calls in self._learnt:
            return self._named(self._learnt[self._calls])
        value = self._on_all_rows(node, ~missing)
        if self._is_summary(value):
            self._learnt[self._calls] = value
        return self._named(value, missing)

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return self._named(_run_without_overflow(node, self._values), self._missing_inputs(node))

    def visit(self, node: ast.AST) -> Any:
        """Visit a node, but leave a lambda or a comprehension, which runs row by row."""
        has_body = isinstance(node, ast.Lambda) or hasattr(node, "generators")
        return node if has_body else super().visit(node)


def _lag(keys: pd.MultiIndex, values: Any, offset: int = 1) -> Any:
    """Lag by time and within a series, so that a gap leaves the lag missing."""
    series, places = keys.get_level_values(0), keys.get_level_values(1)
    return _take(values, keys.get_indexer(pd.MultiIndex.from_arrays([series, places - offset])))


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
        values = _take(_unwrapped(self.values), rows)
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
        values = _unwrapped(self.values)
        return FactorRows(values.astype(object) if self.is_categorical else values, self.missing)

    def differs(self, other: "FactorRows") -> Mask:
        """Mark the rows at which this is known, and ``other`` is missing or unlike it."""
        n = len(self.missing)
        first = _table_of(self.values)
        second = _table_of(other.values)[:n]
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
            trees[name] = _syntax_of(name) if is_code else ast.Name(name, ast.Load())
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
                names[name] = _take(value, order)
        for name, tree in self.trees.items():
            values, missing = _Evaluator(by_time, names, learnt.setdefault(name, {})).result(tree)
            if np.isscalar(values):
                values = np.full(len(frame), values)
            if not has_rows(values, len(frame)):
                raise InputError(f"the formula's term {name} must give one value for each row")
            factors[name] = FactorRows(_take(values, back), missing[back])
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
            values = _unwrapped(factors[name].values).astype(object)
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
        columns[rows] = as_floats("the formula's terms", _unwrapped(found))
    return columns
