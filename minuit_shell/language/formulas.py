"""The one parser of formulas: macro arithmetic, SIGMA, cuts, CONSTRAIN and PROPAGATE.

Each of those brings a `Grammar`, and gives the terms their meaning. Nothing is passed to eval.
"""

import functools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from minuit_shell import capacity
from minuit_shell.errors import FormulaError, InputError, TooLargeError

_Value = TypeVar("_Value")

WORD = r"[^\W\d]\w*"
# In 1.EQ.2 the first point belongs to the operator.
_NUMBER = r"(?:[0-9]+(?:\.(?![A-Z]{2,5}\.)[0-9]*)?|\.[0-9]+)(?:[ED][-+]?[0-9]+)?"
_TEXT = r"""'(?:[^']|'')*'|"[^"]*\""""
_SIGN = r"\.[A-Z]+\.|\*\*|<=|>=|<>|==|!=|&&|\|\||\S"


class Role(Enum):
    NUMBER = auto()
    TEXT = auto()
    NAME = auto()
    CALL = auto()  # of a function, or of a vector for one of its elements
    OPERATOR = auto()
    OMITTED = auto()  # an end of a range


class Term(NamedTuple):
    """One step of a formula in postfix order: it takes `arity` values and leaves one."""

    role: Role
    text: str  # in capitals and by its usual spelling; for a text, what is within the quotes
    arity: int = 0
    written: str = ""
    column: int = 0


@dataclass(frozen=True, eq=False)
class Grammar:
    """How tightly each operator binds."""

    infix: Mapping[str, int]
    prefix: Mapping[str, int]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    from_right: tuple[str, ...] = ()
    chaining: tuple[str, ...] = ()  # a < b <= c is one operator, "< <=", of three operands
    implied: str | None = None  # the operator that may be left out before a name, as in 2 x
    has_text: bool = False  # whether a value may be a text in quotes
    has_ranges: bool = False  # whether there may be no argument, or one such as 1:n, 2: or :
    name: str = rf"{WORD}|[?$]\w*"  # the pattern of one
    operand: str = "a value"  # in words, for messages
    deepest: int = capacity.EXPRESSION_DEPTH

    @functools.cached_property
    def token(self) -> re.Pattern[str]:
        kinds = f"(?P<number>{_NUMBER})|(?P<name>{self.name})|(?P<text>{_TEXT})|(?P<sign>{_SIGN})"
        return re.compile(kinds, re.IGNORECASE)


class _NestingError(FormulaError, TooLargeError):
    pass


def evaluate(
    text: str, grammar: Grammar, meaning: Callable[[Term, list[_Value]], _Value]
) -> _Value:
    """For a formula that substitution has made, so that a fault must quote it."""
    try:
        terms = parse(text, grammar)
    except _NestingError:
        raise
    except FormulaError as error:
        raise InputError(f"cannot evaluate {text.strip()[:80]}: {error.cause}") from None
    return fold(terms, meaning)


def fold(terms: Iterable[Term], meaning: Callable[[Term, list[_Value]], _Value]) -> _Value:
    stack: list[_Value] = []
    for term in terms:
        start = len(stack) - term.arity
        stack[start:] = [meaning(term, stack[start:])]
    return stack[0]


def literal(term: Term) -> float:
    return float(term.text.replace("D", "E"))


@functools.lru_cache(maxsize=256)
def parse(text: str, grammar: Grammar, *, equation: bool = False) -> list[Term]:
    """The terms, which callers share. Those of an equation give its left side less its right."""
    parser = _Parser(text, grammar)
    parser.expression(0, 0)
    if equation:
        sign = parser.expect("=")
        parser.expression(0, 0)
        parser.terms.append(sign._replace(text="-", arity=2))
    parser.expect("")
    return parser.terms


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str, grammar: Grammar) -> None:
        self.terms: list[Term] = []
        self._grammar = grammar
        self._tokens = map(self._as_term, grammar.token.finditer(text))
        self._end = Term(Role.OPERATOR, "", column=len(text))
        self._next = next(self._tokens, self._end)

    def expression(self, binding: int, depth: int) -> None:
        """Read operands for as long as the operators between them bind tighter than `binding`."""
        grammar, follows_chaining = self._grammar, False
        try:
            capacity.check_nesting(depth, grammar.deepest)
        except TooLargeError as error:
            raise _NestingError(error.cause, self._next.column) from None
        self._operand(depth)
        while (strength := grammar.infix.get(sign := self._infix(), 0)) > binding:
            token = self._advance() if sign == self._sign else self._next
            before = self.terms.pop() if follows_chaining and sign in grammar.chaining else None
            self.expression(strength - (sign in grammar.from_right), depth + 1)
            text, arity = (f"{before.text} {sign}", before.arity + 1) if before else (sign, 2)
            self.terms.append(token._replace(role=Role.OPERATOR, text=text, arity=arity))
            follows_chaining = sign in grammar.chaining

    def expect(self, sign: str) -> Term:
        if self._sign != sign:
            raise self._surprise(f"an operator or {sign}" if sign else "an operator")
        return self._advance()

    @property
    def _sign(self) -> str:
        """The next token as an operator or a bracket might be spelled."""
        return self._next.written if self._next.role is Role.TEXT else self._next.text

    def _infix(self) -> str:
        is_named = self._next.role in (Role.NAME, Role.TEXT)
        return self._grammar.implied if is_named and self._grammar.implied else self._sign

    def _operand(self, depth: int) -> None:
        grammar, token = self._grammar, self._next
        if self._sign in grammar.prefix:
            self.expression(grammar.prefix[self._advance().text], depth + 1)
            self.terms.append(token._replace(role=Role.OPERATOR, arity=1))
        elif token.role is Role.NUMBER or (token.role is Role.TEXT and grammar.has_text):
            self.terms.append(self._advance())
        elif token.role is Role.NAME:
            self._advance()
            if self._sign == "(":
                token = token._replace(role=Role.CALL, arity=self._arguments(depth))
            self.terms.append(token)
        elif self._sign == "(":
            self._advance()
            self.expression(0, depth + 1)
            self.expect(")")
        else:
            raise self._surprise(grammar.operand)

    def _arguments(self, depth: int) -> int:
        count = 0
        while not count or self._sign == ",":
            self._advance()
            if not self._grammar.has_ranges:
                self.expression(0, depth + 1)
            elif count or self._sign != ")":
                self._index(depth + 1)
            else:
                break
            count += 1
        self.expect(")")
        return count

    def _index(self, depth: int) -> None:
        """A value, or a range as the operator ``:``. Nothing at all is the whole range."""
        has_first = self._range_end(depth)
        if self._sign == ":" or not has_first:
            colon = self._advance() if self._sign == ":" else self._next
            self._range_end(depth)
            self.terms.append(colon._replace(role=Role.OPERATOR, text=":", arity=2))

    def _range_end(self, depth: int) -> bool:
        if self._sign in (":", ",", ")"):
            self.terms.append(Term(Role.OMITTED, ""))
            return False
        self.expression(0, depth)
        return True

    def _advance(self) -> Term:
        passed, self._next = self._next, next(self._tokens, self._end)
        return passed

    def _as_term(self, token: re.Match[str]) -> Term:
        written, kind = token[0], token.lastgroup
        if kind == "text":
            inside = written[1:-1].replace(2 * written[0], written[0])
            return Term(Role.TEXT, inside, 0, written, token.start())
        role = Role.NUMBER if kind == "number" else Role.NAME if kind == "name" else Role.OPERATOR
        text = written.upper()
        return Term(role, self._grammar.synonyms.get(text, text), 0, written, token.start())

    def _surprise(self, wanted: str) -> FormulaError:
        found = self._next.written[:40] or "the end"
        return FormulaError(f"expected {wanted}, not {found}", self._next.column)
