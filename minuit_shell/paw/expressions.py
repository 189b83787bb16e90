"""One parser for the three kinds of formula: macro arithmetic, SIGMA, and ntuple selections."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from minuit_shell.errors import InputError
from minuit_shell.paw import limits
from minuit_shell.paw.problems import LimitError

_Value = TypeVar("_Value")

# In 1.EQ.2 the first point belongs to the operator.
_TOKEN = re.compile(
    r"""\s*(?:
    (?P<number>(?:[0-9]+(?:\.(?![A-Z]{2,5}\.)[0-9]*)?|\.[0-9]+)(?:[ED][-+]?[0-9]+)?)
    |(?P<name>[A-Z_?$][A-Z0-9_]*)
    |(?P<text>'[^']*'|"[^"]*")
    |(?P<sign>\.[A-Z]+\.|\*\*|<=|>=|<>|==|!=|&&|\|\||\S))""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


class Role(Enum):
    NUMBER = auto()
    TEXT = auto()
    NAME = auto()
    CALL = auto()  # of a function, or of a vector for one of its elements
    OPERATOR = auto()


class Term(NamedTuple):
    """One step of a formula in postfix order: it takes `arity` values and leaves one."""

    role: Role
    text: str
    arity: int = 0


@dataclass(frozen=True, eq=False)
class Grammar:
    """How tightly each operator binds."""

    infix: Mapping[str, int]
    prefix: Mapping[str, int]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    from_right: tuple[str, ...] = ()
    chaining: tuple[str, ...] = ()  # a < b < c means a < b and b < c
    has_text: bool = False  # whether a value may be a text in quotes


def evaluate(
    text: str, grammar: Grammar, meaning: Callable[[Term, list[_Value]], _Value]
) -> _Value:
    stack: list[_Value] = []
    for term in _parse(text, grammar):
        start = len(stack) - term.arity
        stack[start:] = [meaning(term, stack[start:])]
    return stack[0]


def literal(term: Term) -> float:
    return float(term.text.replace("D", "E"))


def check_depth(depth: int) -> None:
    if depth > limits.EXPRESSION_DEPTH:
        raise LimitError(f"an expression may be nested at most {limits.EXPRESSION_DEPTH} deep")


@functools.lru_cache(maxsize=256)
def _parse(text: str, grammar: Grammar) -> list[Term]:
    parser = _Parser(text, grammar)
    parser.expression(0, 0)
    parser.expect("")
    return parser.terms


class _Parser:
    def __init__(self, text: str, grammar: Grammar) -> None:
        self.terms: list[Term] = []
        self._source, self._grammar = text.strip(), grammar
        self._tokens = _TOKEN.finditer(self._source)
        self._kind = self._text = ""
        self._advance()

    def expression(self, binding: int, depth: int) -> None:
        """Read operands for as long as the operators between them bind tighter than `binding`."""
        check_depth(depth)
        grammar, shared = self._grammar, None
        self._operand(depth)
        while (strength := grammar.infix.get(self._text, 0)) > binding:
            operator = self._advance()
            chained = shared if operator in grammar.chaining else None
            self.terms += chained or []
            start = len(self.terms)
            self.expression(strength - (operator in grammar.from_right), depth + 1)
            shared = self.terms[start:] if operator in grammar.chaining and not chained else None
            self.terms.append(Term(Role.OPERATOR, operator, 2))
            if chained:
                self.terms.append(Term(Role.OPERATOR, "AND", 2))

    def expect(self, text: str) -> None:
        if self._text != text:
            raise self._surprise(f"'{text}'" if text else "an operator")
        self._advance()

    def _operand(self, depth: int) -> None:
        if self._text in self._grammar.prefix:
            operator = self._advance()
            self.expression(self._grammar.prefix[operator], depth + 1)
            self.terms.append(Term(Role.OPERATOR, operator, 1))
        elif self._kind == "number":
            self.terms.append(Term(Role.NUMBER, self._advance()))
        elif self._kind == "text" and self._grammar.has_text:
            self.terms.append(Term(Role.TEXT, self._advance()[1:-1]))
        elif self._kind == "name":
            name = self._advance()
            count = self._arguments(depth) if self._text == "(" else 0
            self.terms.append(Term(Role.CALL if count else Role.NAME, name, count))
        elif self._text == "(":
            self._advance()
            self.expression(0, depth + 1)
            self.expect(")")
        else:
            raise self._surprise("a value")

    def _arguments(self, depth: int) -> int:
        count = 0
        while not count or self._text == ",":
            self._advance()
            self.expression(0, depth + 1)
            count += 1
        self.expect(")")
        return count

    def _advance(self) -> str:
        passed, token = self._text, next(self._tokens, None)
        self._kind = (token and token.lastgroup) or ""
        text = token[self._kind] if token else ""
        text = text if self._kind == "text" else text.upper()
        self._text = self._grammar.synonyms.get(text, text)
        return passed

    def _surprise(self, wanted: str) -> InputError:
        found = f"'{self._text[:20]}'" if self._text else "the end"
        return InputError(f"cannot evaluate {self._source[:80]}: expected {wanted}, found {found}")
