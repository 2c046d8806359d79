"""Formulas such as ``y ~ x * C(kind) + W(x) - 1``, and the columns that they stand for."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, product
from operator import mul

from ..common.messages import InputError, listing
from .expressions import Expression, Term, parse, split

_MOST_TERMS, _DEEPEST = 1_000, 30

Product = tuple[Term, ...]
"""One term of a formula: a variable, or the interaction of several."""


@dataclass(frozen=True)
class Formula:
    """An outcome and the terms that explain it, in the order written."""

    outcome: Term
    terms: tuple[Product, ...]
    intercept: bool = True

    def __str__(self) -> str:
        right = " + ".join(":".join(factor.name for factor in term) for term in self.terms) or "1"
        return f"{self.outcome.name} ~ {right}{'' if self.intercept else ' - 1'}"

    @property
    def factors(self) -> list[Term]:
        return list(dict.fromkeys(factor for term in self.terms for factor in term))


@dataclass(frozen=True)
class Column:
    """One regressor. A `constant` is the intercept or a period's; `regime` marks the rows where it is not zero."""

    label: str
    expression: Expression
    constant: bool = False
    regime: str = ""
    within: Expression | None = None

    @property
    def name(self) -> str:
        return f"{self.label} [{self.regime}]" if self.regime else self.label

    @property
    def term(self) -> Term:
        return Term(self.label, self.expression if self.within is None else self.expression * self.within)

    @property
    def source(self) -> tuple[Expression, int]:
        """What the column is a neighbours' mean of, and how many times over: 0 for an area's own value."""
        inner, order = self.expression, 0
        while inner.kind == "W":
            inner, order = inner.parts[0], order + 1
        return inner.mapped(lambda variable: replace(variable, text=variable.text.lower())), order


INTERCEPT = Column("intercept", Expression("number", number=1.0), constant=True)


def read_formula(text: str) -> Formula:
    """Read ``outcome ~ terms``. As in R, ``a:b`` is an interaction, ``a*b`` is ``a + b + a:b``, and ``-`` removes.

    >>> print(read_formula("y ~ (a + b)*C(kind) - b:C(kind) - 1"))
    y ~ a + b + C(kind) + a:C(kind) - 1
    """
    sides = split(text, "~")[::2]
    if len(sides) != 2 or not all(sides):
        raise InputError(f'Cannot read the formula {text!r}. Write the outcome, ~ and the terms: "y ~ x + W(x)".')
    if max(accumulate((sign == "(") - (sign == ")") for sign in text)) > _DEEPEST:
        raise InputError("Cannot read the formula: its brackets go too deep. Simplify it.")
    outcome, (terms, intercept) = parse(sides[0]), _sum(sides[1])
    if any(_identity(term) == {outcome.expression} for term in terms):
        raise InputError(f"{outcome.name} is on both sides of the formula. Leave it out, or use lag({outcome.name}).")
    around = neighbours_of(outcome)
    if any(around.expression in factor.expression.walk() for term in terms for factor in term):
        raise InputError(
            f"{around.name} depends on {outcome.name} itself, so its coefficient would be biased. Leave it out and "
            f"use --model lag, whose rho is that coefficient; or use W(lag({outcome.name}))."
        )
    if not terms and not intercept:
        raise InputError(f"The formula {text!r} has neither terms nor an intercept. Add one.")
    return Formula(outcome, tuple(terms), intercept)


def _sum(text: str) -> tuple[list[Product], bool]:
    pieces = split(text, r"[-+]")
    pieces = ["+", *pieces] if pieces[0] else pieces[1:]
    terms: dict[frozenset[Expression], Product] = {}
    intercept = True
    for sign, piece in zip(pieces[::2], pieces[1::2], strict=True):
        if piece in ("0", "1"):
            intercept = (sign == "+") == (piece == "1")
            continue
        for term in _crossed(piece):
            if sign == "+":
                terms.setdefault(_identity(term), term)
            elif terms.pop(_identity(term), None) is None:
                raise InputError(
                    f"In a formula, - removes a term, and {piece} is not among those before it. "
                    "For a difference, write I(a - b)."
                )
    return list(terms.values()), intercept


def _crossed(text: str) -> list[Product]:
    terms: list[Product] = []
    for piece in split(text, r"(?<!\*)\*(?!\*)")[::2]:
        more = [_joined(each) for each in product(*map(_bracketed, split(piece, ":")[::2]))]
        terms += [*more, *map(_joined, product(terms, more))]
        if len(terms) > _MOST_TERMS:
            raise InputError(f"{text[:60]} makes over {_MOST_TERMS:,} interactions, too many. Join terms with +.")
    return terms


def _bracketed(text: str) -> list[Product]:
    if not text:
        raise InputError("The formula has a sign with nothing beside it. Add the term, or remove the sign.")
    if re.fullmatch(r"\(.+\)", text, re.DOTALL) and len(split(text, r"[^\s()]")) == 1:
        return _sum(text[1:-1])[0]
    if len(split(text, r"[/<>=^|]")) > 1:
        raise InputError(
            f"In a formula, {text} is not arithmetic. Wrap ratios and comparisons in I(), as in I(a / b) and "
            "I(a > 100); write a power as a**2; and give fixed effects with --effects."
        )
    return [(parse(text),)]


def _joined(terms: Sequence[Product]) -> Product:
    return tuple({factor.expression: factor for term in terms for factor in term}.values())


def _identity(term: Sequence[Term]) -> frozenset[Expression]:
    return frozenset(factor.expression for factor in term)


def columns_of(formula: Formula, levels: Mapping[Expression, Sequence[str]]) -> list[Column]:
    """The regressors, given the `levels` of each factor that holds categories.

    As in R, a category's base level is left out wherever the formula holds the term without that category.
    """
    columns = [INTERCEPT] if formula.intercept else []
    present = {_identity(term) for term in [*formula.terms, *([()] if formula.intercept else [])]}
    for term in formula.terms:
        choices = [
            _dummies(factor, levels[factor.expression], _identity(term) - {factor.expression} in present)
            if factor.expression in levels
            else [factor]
            for factor in term
        ]
        if len(term) == 1 and term[0].expression in levels:
            present.add(frozenset())  # all its levels together are a constant
        for parts in product(*choices):
            columns.append(Column(":".join(part.name for part in parts), reduce(mul, (p.expression for p in parts))))
    return columns


def _dummies(factor: Term, levels: Sequence[str], without_base: bool) -> list[Term]:
    base = (factor.expression.kind == "C" and factor.expression.text) or levels[0]
    if base not in levels:
        raise InputError(f"{factor.name} has no category {base!r}. Choose from {listing(levels, 20)}.")
    if len(levels) == 1:
        raise InputError(f"{factor.name} is {base!r} in every area. Leave it out.")
    kept = [level for level in levels if level != base or not without_base]
    return [Term(f"{factor.name}[{level}]", marks(factor.expression, level)) for level in kept]


def marks(categories: Expression, level: str) -> Expression:
    """1 where the category is `level`, and 0 elsewhere."""
    return Expression("is", (categories,), text=level)


def neighbours_of(term: Term) -> Term:
    """The neighbours' mean of a term."""
    return Term(f"W({term.name})", Expression("W", (term.expression,)))


def with_neighbours(columns: Sequence[Column]) -> list[Column]:
    """The Durbin terms: the columns, then the neighbours' mean of each own value that does not have one yet."""
    present = {column.source for column in columns}
    own = [each for each in columns if not (each.constant or each.source[1] or (each.source[0], 1) in present)]
    return [*columns, *(Column(term.name, term.expression) for term in (neighbours_of(each.term) for each in own))]


def with_periods(columns: Sequence[Column], dates: Sequence[float]) -> list[Column]:
    """An intercept for each period, in place of the common one."""
    effects = [Column(f"period[{date}]", Expression("during", number=date), constant=True) for date in dates]
    return [*effects, *(column for column in columns if not column.constant)]


def in_regimes(columns: Sequence[Column], regimes: Term, levels: Sequence[str]) -> list[Column]:
    """Every column once for each of the `levels` that `regimes` takes."""
    if len(levels) == 1:
        raise InputError(f"{regimes.name} is {levels[0]} in every area, so there is one regime. Choose another split.")
    conditional = regimes.expression.is_comparison
    names = [{"0": "no", "1": "yes"}[level] if conditional else level for level in levels]
    pairs = zip(names, (marks(regimes.expression, level) for level in levels), strict=True)
    return [replace(column, regime=name, within=mark) for name, mark in pairs for column in columns]
