"""Users' predictors and regression formulas are parsed, and never evaluated as code.

    a predictor   (current_assets - current_liabilities) / total_assets
    a formula     dependent ~ term + ln(a / b) + term:term + C(dummies) | dummies + dummies

A name with spaces or signs in it goes between backticks. In a formula, + parts the terms, and
other programs give -, * and ^ meanings of their own. So there those four go inside brackets.
"""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import polars as pl

NAME = r"[^\W\d][\w.]*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
TOKEN = re.compile(rf"`[^`]+`|{NAME}|{NUMBER}|\*\*|\S")
MAX_TOKENS, MAX_DEPTH = 600, 20

FUNCTIONS: Mapping[str, Callable[[pl.Expr], pl.Expr]] = {
    "ln": pl.Expr.log,
    "log": pl.Expr.log,
    "exp": pl.Expr.exp,
    "sqrt": pl.Expr.sqrt,
    "abs": pl.Expr.abs,
    "I": operator.pos,
}
OPERATORS: Mapping[str, Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    ":": operator.mul,
    "/": operator.truediv,
}


@dataclass(frozen=True)
class Term:
    """A term is arithmetic over columns."""

    label: str
    columns: tuple[str, ...]
    expression: pl.Expr = field(compare=False)
    is_plain: bool = False
    """Say whether it is just a column's name."""
    as_dummies: bool = False
    """This is true if it was written C(column)."""

    @property
    def values(self) -> pl.Expr:
        return self.expression.alias(self.label)


@dataclass(frozen=True)
class Formula:
    dependent: Term
    terms: tuple[Term, ...]
    dummies: tuple[str, ...]

    @property
    def numeric_columns(self) -> list[str]:
        return [column for term in (self.dependent, *self.terms) for column in term.columns]


def parse_predictor(text: str) -> Term:
    """The term is named as it was written. A ValueError says how to write one."""
    try:
        parser = _Parser(text)
        term = parser.term(parser.sum)
        parser.expect("")
    except _Unreadable as cause:
        raise ValueError(
            f"cannot read the predictor '{text}': {cause}. Write it with columns, numbers, "
            "+ - * / ^, brackets, ln, exp, sqrt and abs, such as ln(a / b), or as C(column) for "
            "dummies. A name with spaces goes between backticks."
        ) from None
    return replace(term, label=text.strip())


def parse_formula(text: str) -> Formula:
    """Parse a formula, or raise a ValueError that says how to write one."""
    try:
        return _Parser(text).formula()
    except _Unreadable as cause:
        raise ValueError(
            f"cannot read the model '{text}': {cause}. Write it as y ~ a + ln(b) + a:b + (a - b) "
            "| year + country, with arithmetic in brackets and dummies after the bar."
        ) from None


def written(column: str) -> str:
    """Spell a column's name as a predictor or a formula must."""
    return column if re.fullmatch(NAME, column) else f"`{column}`"


class _Unreadable(Exception):
    pass


class _Parser:
    """This parses by recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        found = list(TOKEN.finditer(text))
        if len(found) > MAX_TOKENS:
            raise _Unreadable("it is too long")
        self._tokens = [*(token[0] for token in found), ""]
        self._places = [*(token.start() for token in found), len(text)]
        self._at = self._depth = 0
        self._columns: list[str] = []

    def formula(self) -> Formula:
        dependent = self.term(self._interaction)
        if dependent.as_dummies or not self._take("~"):
            raise _Unreadable("it needs one ~, with a dependent variable before it")
        right = self._terms()
        after_bar = self._terms() if self._take("|") else []
        self.expect("")
        if not all(term.is_plain or term.as_dummies for term in after_bar):
            raise _Unreadable("dummies are plain columns, on the right of ~")
        terms = [term for term in right if not term.as_dummies]
        if not terms or dependent in terms:
            raise _Unreadable("it needs a term on the right that is not the dependent variable")
        dummies = [term.columns[0] for term in right if term.as_dummies]
        dummies += [term.columns[0] for term in after_bar]
        return Formula(dependent, tuple(dict.fromkeys(terms)), tuple(dict.fromkeys(dummies)))

    def term(self, read: Callable[[], pl.Expr]) -> Term:
        start, self._columns = self._at, []
        as_dummies = self._tokens[start : start + 2] == ["C", "("]
        if as_dummies:
            self._at += 2
            expression = self._column()
            self.expect(")")
        else:
            expression = read()
        tokens = self._tokens[start : self._at]
        label = "".join(f" {t} " if t in ("+", "-", "*", "/") else t.strip("`") for t in tokens)
        label = label.replace("( - ", "(-")
        if not self._columns:
            raise _Unreadable(f"{label} names no column")
        columns = tuple(dict.fromkeys(self._columns))
        return Term(label, columns, expression, len(tokens) == 1, as_dummies)

    def sum(self) -> pl.Expr:
        return self._chain(self._product, "+", "-")

    def expect(self, token: str) -> None:
        if self._tokens[self._at] != token:
            raise self._stuck()
        self._at += 1

    def _terms(self) -> list[Term]:
        terms = [self.term(self._interaction)]
        while self._take("+"):
            terms.append(self.term(self._interaction))
        return terms

    def _interaction(self) -> pl.Expr:
        return self._chain(self._atom, ":", "/")

    def _product(self) -> pl.Expr:
        return self._chain(self._power, "*", ":", "/")

    def _chain(self, operand: Callable[[], pl.Expr], *signs: str) -> pl.Expr:
        result = operand()
        while sign := self._take(*signs):
            result = OPERATORS[sign](result, operand())
        return result

    def _power(self) -> pl.Expr:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _Unreadable("it is nested too deeply")
        result = -self._power() if self._take("-") else self._atom()
        if self._take("^", "**"):
            result = result ** self._power()
        self._depth -= 1
        return result

    def _atom(self) -> pl.Expr:
        token = self._tokens[self._at]
        if re.fullmatch(NUMBER, token):
            self._at += 1
            return pl.lit(float(token), pl.Float64)
        is_call = token in FUNCTIONS and self._tokens[self._at + 1] == "("
        if is_call:
            self._at += 1
        if not self._take("("):
            return self._column()
        inner = self.sum()
        self.expect(")")
        return FUNCTIONS[token](inner) if is_call else inner

    def _column(self) -> pl.Expr:
        token = self._tokens[self._at]
        if not re.fullmatch(rf"`.+`|{NAME}", token):
            raise self._stuck()
        if self._tokens[self._at + 1] == "(":
            raise _Unreadable(f"{token}() is not a function that can stand there")
        self._at += 1
        self._columns.append(token.strip("`"))
        return pl.col(self._columns[-1]).cast(pl.Float64)

    def _take(self, *tokens: str) -> str | None:
        if (token := self._tokens[self._at]) not in tokens:
            return None
        self._at += 1
        return token

    def _stuck(self) -> _Unreadable:
        return _Unreadable(f"it goes wrong at character {self._places[self._at] + 1}")
