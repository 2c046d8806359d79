"""Expressions such as ``W(log(lag(density)))``. They are parsed and never run as code."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..common.messages import InputError, counted

_FUNCTIONS = {"log": np.log, "log10": np.log10, "log1p": np.log1p, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs}
_ARITHMETIC = {"Add": np.add, "Sub": np.subtract, "Mult": np.multiply, "Div": np.divide, "Pow": np.power}
_COMPARISONS = {"Eq": np.equal, "NotEq": np.not_equal, "Lt": np.less, "LtE": np.less_equal}
_COMPARISONS |= {"Gt": np.greater, "GtE": np.greater_equal}
_OPERATIONS: dict[str, Callable[..., np.ndarray]] = {**_FUNCTIONS, **_ARITHMETIC, **_COMPARISONS, "USub": np.negative}
_QUOTED = r"""`[^`]*`|"[^"]*"|'[^']*'"""
_LONGEST = 500


@dataclass(frozen=True)
class Expression:
    """An operation on `parts`, or a leaf. Lags sit on the variables, so ``lag(log(x))`` equals ``log(lag(x))``.

    The leaves are a ``variable`` (`text`, `lag`), a ``number``, a ``text``, and ``during``: 1 in the period that ends
    in the year `number`. ``C`` makes categories, of which `text` is the base; ``is`` marks the category `text`.
    """

    kind: str
    parts: tuple[Expression, ...] = ()
    text: str = ""
    number: float = 0.0
    lag: int = 0

    def walk(self) -> Iterator[Expression]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def variables(self) -> list[Expression]:
        return list(dict.fromkeys(each for each in self.walk() if each.kind == "variable"))

    @property
    def is_spatial(self) -> bool:
        return any(each.kind == "W" for each in self.walk())

    @property
    def is_comparison(self) -> bool:
        return self.kind in _COMPARISONS

    def mapped(self, change: Callable[[Expression], Expression]) -> Expression:
        """The same expression with every variable changed."""
        if self.kind == "variable":
            return change(self)
        return replace(self, parts=tuple(part.mapped(change) for part in self.parts))

    def earlier(self, steps: int = 1) -> Expression:
        return self.mapped(lambda variable: replace(variable, lag=variable.lag + steps))

    def __mul__(self, other: Expression) -> Expression:
        return Expression("Mult", (self, other))


@dataclass(frozen=True)
class Term:
    """An expression, and its name as the user wrote it."""

    name: str
    expression: Expression


class Scope:
    """The areas at one date. A subclass says what the variables are, and who the neighbours."""

    @property
    def ids(self) -> pd.Index:
        raise NotImplementedError

    def variable(self, name: str, lag: int) -> np.ndarray:
        """Numbers, or text as objects, in the order of `ids`."""
        raise NotImplementedError

    def when(self, lag: int) -> str:
        """The date, as the end of a sentence: `` in 1990``."""
        return ""

    def neighbours(self, values: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def during(self, date: float) -> float:
        raise NotImplementedError

    def values(self, term: Term) -> np.ndarray:
        """The term in every area: missing where a variable is. Anywhere else that it is undefined is an error."""
        with np.errstate(all="ignore"):
            return self._value(term.expression, term)

    def _value(self, node: Expression, term: Term) -> np.ndarray:
        if node.kind == "variable":
            return self.variable(node.text, node.lag)
        if node.kind == "text":
            return np.full(len(self.ids), node.text, dtype=object)
        if not node.parts:
            return np.full(len(self.ids), self.during(node.number) if node.kind == "during" else node.number)
        parts = [self._value(part, term) for part in node.parts]
        if node.kind == "C":
            return as_categories(parts[0])
        if node.kind == "is":
            return (as_categories(parts[0]) == node.text).astype(float)
        if any(part.dtype == object for part in parts):
            if node.kind not in ("Eq", "NotEq"):
                raise InputError(
                    f"{term.name} does arithmetic on categories. Enter them as they are, as in C(kind), or pick one, "
                    "as in I(kind == 'city')."
                )
            return _OPERATIONS[node.kind](*map(as_categories, parts)).astype(float)
        result = self.neighbours(parts[0]) if node.kind == "W" else _OPERATIONS[node.kind](*parts).astype(float)
        known = np.logical_and.reduce([np.isfinite(part) for part in parts])
        if (undefined := known & ~np.isfinite(result)).any():
            when = self.when(min((each.lag for each in node.variables), default=0))
            raise InputError(
                f"{term.name} is undefined{when} for {counted(self.ids[undefined])}. A log needs values "
                "above zero, a root values from zero up and a ratio a divisor other than zero. "
                "Use another form, such as log1p, or remove those areas."
            )
        return result if known.all() else np.where(known, result, np.nan)


def as_categories(values: np.ndarray) -> np.ndarray:
    """Text as it is, and numbers as the text that names them."""
    if values.dtype == object:
        return values
    kinds, places = np.unique(values, return_inverse=True)
    return np.array([f"{kind:.15g}" for kind in kinds], dtype=object)[places]


def split(text: str, separator: str) -> list[str]:
    r"""Split at a pattern, outside brackets and quotes. The separators are kept, in the odd places.

    >>> split("a + log(b + 1)", r"\+")
    ['a', '+', 'log(b + 1)']
    """
    pieces, depth, start = [], 0, 0
    for found in re.finditer(rf"{_QUOTED}|[()]|(?P<cut>{separator})", text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if found["cut"] and depth == 0:
            pieces += [text[start : found.start()].strip(), found[0]]
            start = found.end()
    return [*pieces, text[start:].strip()]


def split_terms(text: str) -> list[str]:
    """Split a comma-separated list of expressions.

    >>> split_terms("log(density), `rent, median`, lag(old, 2)")
    ['log(density)', '`rent, median`', 'lag(old, 2)']
    """
    return [term for term in split(text, ",")[::2] if term]


def parse(text: str) -> Term:
    """Read an expression that names at least one variable.

    >>> parse("lag(log(x))").expression == parse("log(lag(x, 1))").expression
    True
    """
    text = text.strip()
    if len(text) > _LONGEST:
        raise InputError(f"The term {text[:40]!r}... is over {_LONGEST} characters. Shorten it.")
    quoted: dict[str, str] = {}

    def identifier(found: re.Match[str]) -> str:
        if not found[0].startswith("`"):
            return found[0]
        quoted[name := f"quoted_{len(quoted)}_"] = found[0][1:-1]
        return name

    try:
        expression = _node(ast.parse(re.sub(_QUOTED, identifier, text), mode="eval").body, quoted)
    except (SyntaxError, ValueError, OverflowError, RecursionError):
        raise InputError(
            f"Cannot read {text!r}. Use column names, numbers, + - * / **, comparisons, {', '.join(_FUNCTIONS)}, "
            "and in a formula lag(x), W(x) and C(x); put a name that has spaces or signs in `backticks`."
        ) from None
    if not expression.variables:
        raise InputError(f"The term {text!r} names no column. For a constant, use the intercept (--intercept).")
    return Term(text, expression)


def _node(node: ast.expr, quoted: dict[str, str]) -> Expression:
    def side(each: ast.expr) -> Expression:
        is_text = isinstance(each, ast.Constant) and isinstance(each.value, str)
        return Expression("text", text=ast.literal_eval(each)) if is_text else _node(each, quoted)

    match node:
        case ast.Name(id=name) | ast.Constant(value=str(name)):
            return Expression("variable", text=quoted.get(name, name))
        case ast.Constant(value=int(number) | float(number)):
            return Expression("number", number=float(number))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Expression("USub", (_node(operand, quoted),))
        case ast.BinOp(left=left, op=op, right=right) if type(op).__name__ in _ARITHMETIC:
            return Expression(type(op).__name__, (_node(left, quoted), _node(right, quoted)))
        case ast.Compare(left=left, ops=[test], comparators=[right]) if type(test).__name__ in _COMPARISONS:
            return Expression(type(test).__name__, (side(left), side(right)))
        case ast.Call(func=ast.Name(id=name), args=[first, *rest], keywords=keywords):
            return _call(name, _node(first, quoted), [*rest, *(each.value for each in keywords)])
    raise SyntaxError


def _call(name: str, first: Expression, others: list[ast.expr]) -> Expression:
    match name, others:
        case "I", []:
            return first
        case "lag", []:
            return first.earlier()
        case "lag", [ast.Constant(value=int(steps))] if steps > 0:
            return first.earlier(steps)
        case "C", [ast.Constant(value=base)]:
            return Expression("C", (first,), text=str(base))
        case _, [] if name in (*_FUNCTIONS, "W", "C"):
            return Expression(name, (first,))
    raise SyntaxError


def evaluate(expression: str, lookup: Callable[[str], pd.Series], year: float) -> pd.Series:
    """The value of an expression without lags or neighbours. `lookup` gives a variable; `year` is for messages.

    >>> evaluate("sqrt(x) + 1", lambda name: pd.Series([4.0, 9.0]), 1990).tolist()
    [3.0, 4.0]
    """
    term = parse(expression)
    if any(each.lag or each.kind in ("W", "C") for each in term.expression.walk()):
        raise InputError(f"The covariate {expression!r} uses lag, W or C, which only a formula can. See regress.")
    scope = _Columns({each.text: lookup(each.text) for each in term.expression.variables}, year)
    return pd.Series(scope.values(term), index=scope.ids, name=expression)


class _Columns(Scope):
    def __init__(self, columns: dict[str, pd.Series], year: float) -> None:
        self._table, self._year = pd.DataFrame(columns), year

    @property
    def ids(self) -> pd.Index:
        return self._table.index

    def variable(self, name: str, lag: int) -> np.ndarray:
        values = self._table[name].to_numpy(float)
        return np.where(np.isfinite(values), values, np.nan)

    def when(self, lag: int) -> str:
        return f" in {self._year}"
