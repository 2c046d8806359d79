"""Covariate expressions such as ``log(density)``. They are parsed and never run as code."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..common.messages import InputError, counted

_FUNCTIONS = {"log": np.log, "log10": np.log10, "log1p": np.log1p, "sqrt": np.sqrt, "exp": np.exp, "abs": np.abs}
_OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power}
_QUOTED = re.compile(r"`([^`]+)`")
_LONGEST = 500

Lookup = Callable[[str], pd.Series]


def split_terms(text: str) -> list[str]:
    """Split a comma-separated list of expressions.

    >>> split_terms("log(density), `rent, median`")
    ['log(density)', '`rent, median`']
    """
    return [term.strip() for term in re.findall(r"(?:`[^`]*`|[^,])+", text) if term.strip()]


def evaluate(expression: str, lookup: Lookup, year: float) -> pd.Series:
    """The value of an expression in every area. `lookup` gives a covariate by name; `year` is for messages.

    The result is missing where a covariate is. Any other area where it is undefined is an error.

    >>> evaluate("sqrt(x) + 1", lambda name: pd.Series([4.0, 9.0]), 1990).tolist()
    [3.0, 4.0]
    """
    if len(expression) > _LONGEST:
        raise InputError(f"The covariate {expression[:40]!r}... is over {_LONGEST} characters. Shorten it.")
    unreadable = InputError(
        f"Cannot read the covariate {expression!r}. Use column names, numbers, + - * / ** and "
        f"{', '.join(_FUNCTIONS)}; put a name that has spaces or signs in `backticks`."
    )

    inputs: list[pd.Series] = []

    def value(node: ast.expr) -> pd.Series | float:
        match node:
            case ast.Name(id=name) | ast.Constant(value=str(name)):
                inputs.append(lookup(name))
                return inputs[-1]
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -value(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise unreadable

    try:
        tree = ast.parse(_QUOTED.sub(lambda found: repr(found[1]), expression.strip()), mode="eval")
        with np.errstate(all="ignore"):
            result = value(tree.body)
    except (SyntaxError, OverflowError):
        raise unreadable from None
    if not isinstance(result, pd.Series):
        raise InputError(f"The covariate {expression!r} names no column. For a constant, use --intercept.")
    known = np.all([np.isfinite(values) for values in inputs], axis=0)
    if (undefined := known & ~np.isfinite(result)).any():
        raise InputError(
            f"{expression} is undefined in {year} for {counted(result.index[undefined])}. A log needs values "
            "above zero, a root values from zero up and a ratio a divisor other than zero. "
            "Use another form, such as log1p, or remove those areas."
        )
    return result.where(known).rename(expression)
